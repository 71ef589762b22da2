"""The choice under `choose_by: variance`: on one half of the ground tracks, tested on the other."""

from typing import NamedTuple

import pandas as pd

from ionofilter.statistics.choice import Outcome, ranked
from ionofilter.statistics.vetoes import vetoes

#: With fewer ground tracks in a half, an interval is too fragile to overturn the reference.
MIN_TRACKS = 5


class Decision(NamedTuple):
    recommended: str
    candidate: str  # the best on the choosing half, whether or not the other half confirms it
    outcome: Outcome
    reason: str


def decide(
    choose: pd.DataFrame, report: pd.DataFrame, tracks: int, slack: float | None
) -> Decision:
    """Choose on one half of the ground tracks, and test that one choice on the other.

    The frames hold one mission's parameter sets. `tracks` is the size of the smaller half, and
    `slack` the coverage, in percentage points, that a set may give up.
    """
    if tracks < MIN_TRACKS:
        return Decision(
            "reference",
            "reference",
            "too_little_data",
            f"Too little data to choose: each half needs {MIN_TRACKS} ground tracks, not {tracks}.",
        )
    fair = vetoes(choose, slack) == ""
    better = ranked(choose[fair & (choose["gain_cm2"] > 0)], "variance")
    if better.empty:
        return Decision(
            "reference",
            "reference",
            "not_confirmed",
            "No set beats the reference without earning a veto.",
        )
    candidate = str(better["set"].iloc[0])
    if report.loc[report["set"] == candidate, "gain_low_cm2"].iloc[0] > 0:
        return Decision(
            candidate,
            candidate,
            "better",
            "It beats the reference on ground tracks that had no part in choosing it.",
        )
    return Decision(
        "reference",
        candidate,
        "not_confirmed",
        "Nothing beats the reference beyond doubt: the best set on one half of the ground tracks "
        "is not confirmed on the other.",
    )
