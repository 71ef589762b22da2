"""What a set changes in each map cell, against the reference."""

import math

import numpy as np

from ionofilter.scores.classes import cell_index, map_shape
from ionofilter.scores.cycle import Cycle
from ionofilter.scores.yardstick import lost_prices, yardstick
from ionofilter.support.arrays import Floats
from ionofilter.support.named_sums import NUMBER, Sums, declare, group, tally

CHANGE_SUMS = declare(
    common=group("bare", "set", "reference"),  # sea level, where both have a value
    ocean=NUMBER,
    saved=NUMBER,  # of the reference's squared total error
    kept=NUMBER,
    kept_saved=NUMBER,
    newly_edited=NUMBER,  # by the set alone
    no_longer_edited=NUMBER,  # by the reference alone
)


class Changes:
    """Gives any set's `CHANGE_SUMS` by cell, over one cycle."""

    def __init__(
        self, cycle: Cycle, reference: Floats, degrees: float, price_mm: float | None
    ) -> None:
        self._cycle, self._reference, self._size = cycle, reference, math.prod(map_shape(degrees))
        self._cell = cell_index(cycle.latitude[cycle.ocean], cycle.longitude[cycle.ocean], degrees)
        self._yardstick = yardstick(cycle.tracks)
        self._price = lost_prices(self._yardstick.squared_error(cycle.tracks.gim), price_mm)

    def _squared_error(self, values: Floats) -> Floats:
        expected = self._yardstick.squared_error(values)
        return np.where(np.isnan(expected), self._price, expected)

    def __call__(self, values: Floats) -> Sums:
        ocean, bare, reference = self._cycle.ocean, self._cycle.sla, self._reference
        sums = np.zeros(self._size, CHANGE_SUMS)
        series = {"bare": bare, "set": bare - values, "reference": bare - reference}
        sums["common"] = tally(self._cell, self._size, **{k: v[ocean] for k, v in series.items()})
        saved = self._squared_error(reference) - self._squared_error(values)
        for name, each in {
            "ocean": ocean,
            "saved": saved,
            "kept": np.isfinite(bare),
            "kept_saved": saved * np.isfinite(bare),
            "newly_edited": np.isnan(values) & ~np.isnan(reference),
            "no_longer_edited": np.isnan(reference) & ~np.isnan(values),
        }.items():
            sums[name] = np.bincount(self._cell, each[ocean], self._size)
        return sums
