"""The Pareto front."""

import numpy as np

from ionofilter.support.arrays import Bools, Floats


def pareto_front(gain: Floats, edited: Floats) -> Bools:
    """A mask of the sets that no other beats on `gain` (higher) or on `edited` records (fewer)
    while at least matching them on the other."""
    front = np.zeros(len(gain), bool)
    best, cost = -np.inf, np.nan
    for i in np.lexsort((-gain, edited)):
        if gain[i] > best or (gain[i] == best and edited[i] == cost):
            front[i], best, cost = True, gain[i], edited[i]
    return front
