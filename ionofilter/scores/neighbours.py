"""How well the records around a record are measured."""

import numpy as np

from ionofilter.filter.tracks import Tracks
from ionofilter.support.arrays import Bools, Ints
from ionofilter.support.jit import kernel

REACH = 20  # steps of the time grid on each side, about 120 km
ENOUGH = 30  # of the 41 steps within reach


@kernel
def _count(start: Ints, slot: Ints, good: Bools, beyond_ends: bool) -> Ints:
    counts = np.empty(len(good), np.int64)
    for p in range(len(start) - 1):
        first, end = start[p], start[p + 1]
        low, high, count = first, first, 0
        for i in range(first, end):
            while high < end and slot[high] - slot[i] <= REACH:
                count, high = count + good[high], high + 1
            while slot[i] - slot[low] > REACH:
                count, low = count - good[low], low + 1
            before, after = slot[i] - slot[first], slot[end - 1] - slot[i]
            outside = max(0, REACH - before) + max(0, REACH - after)
            counts[i] = count + outside * beyond_ends
    return counts


def surrounded(tracks: Tracks, good: Bools, beyond_ends: bool = False) -> Bools:
    """The records with `ENOUGH` good ones around them. A record that the product leaves out is not
    good; `beyond_ends` says whether the steps past the ends of a pass are."""
    return _count(tracks.start, tracks.slot, good, beyond_ends) >= ENOUGH
