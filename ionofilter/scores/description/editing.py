"""Counting what each test of an editing removes."""

import numpy as np

from ionofilter.support.arrays import Bools
from ionofilter.support.named_sums import NUMBER, Sums, declare

#: `alone` counts what no other test removes.
EDITING_SUMS = declare(candidates=NUMBER, removed=NUMBER, alone=NUMBER)


def editing_sums(failing: list[Bools]) -> Sums:
    """The `EDITING_SUMS` of each test, from the records that fail it, and last of all together."""
    failures = np.sum(failing, axis=0)
    sums = np.zeros(len(failing) + 1, EDITING_SUMS)
    sums["candidates"] = len(failures)
    sums["removed"] = [fails.sum() for fails in (*failing, failures > 0)]
    sums["alone"] = [(fails & (failures == 1)).sum() for fails in (*failing, failures > 0)]
    return sums
