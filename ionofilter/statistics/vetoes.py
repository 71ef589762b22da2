"""Why a set may not be chosen, however small its error seems.

Only sea level can show a bias that all the raw values of a stretch share.
"""

import numpy as np
import pandas as pd

#: Each veto, and what the set does to earn it.
VETOES = {
    "variance": "raises sea level variance beyond its interval",
    "coverage": "leaves more records without a value than `coverage_slack_percent` allows",
    "recovered": "fills gaps with values that are worse for sea level than GIM's",
}


def vetoes(sets: pd.DataFrame, slack: float | None) -> pd.Series:
    """Each row's first veto, or no text. `slack` is in percentage points of coverage, and None
    puts no limit on it."""
    reference = sets.loc[sets["set"] == "reference", "coverage_percent"].iloc[0]
    earned = [
        sets["gain_high_cm2"] < 0,
        sets["coverage_percent"] < reference - (np.inf if slack is None else slack),
        sets["recovered_gain_over_gim_high_cm2"] < 0,
    ]
    return pd.Series(np.select(earned, list(VETOES), ""), sets.index)
