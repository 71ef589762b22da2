"""The sets that no other beats on both explained variance and edited records."""

import numpy as np
import pandas as pd

from ionofilter.statistics.columns import WITHHELD
from ionofilter.study.metrics.comparison import parameter_sets
from ionofilter.support.arrays import Bools, Floats

_COLUMNS = ["set", "set_id", "kind", "gain_cm2", "gain_low_cm2", "gain_high_cm2", "n_edited"]
_COLUMNS += [WITHHELD, "withheld_gain_low_mm2", "withheld_gain_high_mm2", "veto"]


def pareto_front(gain: Floats, edited: Floats) -> Bools:
    """A mask of the sets that no other beats on `gain` (higher) or on `edited` records (fewer)
    while at least matching them on the other."""
    front = np.zeros(len(gain), bool)
    best, cost = -np.inf, np.nan
    for i in np.lexsort((-gain, edited)):
        if gain[i] > best or (gain[i] == best and edited[i] == cost):
            front[i], best, cost = True, gain[i], edited[i]
    return front


def pareto_table(overall: pd.DataFrame) -> pd.DataFrame:
    sets = parameter_sets(overall)
    return sets.loc[
        pareto_front(sets["gain_cm2"].to_numpy(), sets["n_edited"].to_numpy()), _COLUMNS
    ]
