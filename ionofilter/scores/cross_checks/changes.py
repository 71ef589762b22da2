"""What a set changes against the reference, in each map cell and along each pass."""

import math
from itertools import pairwise

import numpy as np

from ionofilter.scores.classes import cell_index, map_shape
from ionofilter.scores.cycle import Cycle
from ionofilter.scores.yardstick import lost_prices, yardstick
from ionofilter.support.arrays import Arrays, Floats, Ints
from ionofilter.support.named_sums import NUMBER, Sums, declare, group, tally

CHANGE_SUMS = declare(
    common=group("bare", "set", "reference"),  # sea level, where both have a value
    ocean=NUMBER,
    saved=NUMBER,  # of the reference's squared total error
    kept=NUMBER,
    kept_saved=NUMBER,
    edited=NUMBER,
    newly_edited=NUMBER,  # by the set alone
    no_longer_edited=NUMBER,  # by the reference alone
)


class Changes:
    """Compares any set's values with the reference's, over one cycle's ocean records."""

    def __init__(self, cycle: Cycle, reference: Floats, price_mm: float | None) -> None:
        self._cycle, self._reference = cycle, reference
        self._yardstick = yardstick(cycle.tracks)
        self._price = lost_prices(self._yardstick.squared_error(cycle.tracks.gim), price_mm)
        self._reference_error = self._squared_error(reference)

    def _squared_error(self, values: Floats) -> Floats:
        expected = self._yardstick.squared_error(values)
        return np.where(np.isnan(expected), self._price, expected)

    def _sums(self, values: Floats, label: Ints, size: int) -> Sums:
        """The `CHANGE_SUMS` by a label that each ocean record has."""
        ocean, bare, reference = self._cycle.ocean, self._cycle.sla, self._reference
        sums = np.zeros(size, CHANGE_SUMS)
        series = {"bare": bare, "set": bare - values, "reference": bare - reference}
        sums["common"] = tally(label, size, **{k: v[ocean] for k, v in series.items()})
        saved = self._reference_error - self._squared_error(values)
        for name, each in {
            "ocean": ocean,
            "saved": saved,
            "kept": np.isfinite(bare),
            "kept_saved": saved * np.isfinite(bare),
            "edited": np.isnan(values),
            "newly_edited": np.isnan(values) & ~np.isnan(reference),
            "no_longer_edited": np.isnan(reference) & ~np.isnan(values),
        }.items():
            sums[name] = np.bincount(label, each[ocean], size)
        return sums

    def by_cell(self, values: Floats, degrees: float) -> Sums:
        cycle = self._cycle
        cell = cell_index(cycle.latitude[cycle.ocean], cycle.longitude[cycle.ocean], degrees)
        return self._sums(values, cell, math.prod(map_shape(degrees)))

    def by_pass(self, values: Floats) -> Arrays:
        """Each pass's number, its sums, and its largest difference from the reference, in metres,
        with the position. A pass on which the two do not differ has no such position."""
        cycle = self._cycle
        difference = np.where(cycle.ocean, values - self._reference, np.nan)
        size = np.nan_to_num(np.abs(difference), nan=-1)
        at = np.array([a + size[a:b].argmax() for a, b in pairwise(cycle.tracks.start)], np.int64)
        return {
            "pass": cycle.passes,
            "by_pass": self._sums(values, cycle.pass_index[cycle.ocean], len(cycle.passes)),
            "largest_difference": difference[at],
            "latitude": np.where(size[at] > 0, cycle.latitude[at], np.nan),
            "longitude": np.where(size[at] > 0, cycle.longitude[at], np.nan),
        }
