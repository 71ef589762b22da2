"""The yardstick: a stand-in for the truth, by which a delivered value has an expected error.

The adaptive smoother gives the true correction a mean `y` and a deviation `u` at every record. The
expected squared error of any value `d` is then `(d − y)² + u²`. See docs/scores.md.
"""

from typing import NamedTuple

import numpy as np

from ionofilter.filter.adaptive.echoes import doubted
from ionofilter.filter.parameters import FilterParameters
from ionofilter.filter.run import first_part
from ionofilter.filter.tracks import Tracks
from ionofilter.scores.cycle import Cycle
from ionofilter.scores.neighbours import surrounded
from ionofilter.support.arrays import Bools, Floats

#: The error charged for a lost record where the config names none and GIM cannot stand in.
ASSUMED_PRICE_MM = 20.0

_SMOOTHER = FilterParameters(scheme="adaptive", sea_state_denoising=True)
_COAST_KM, _ICE_LATITUDE = 50.0, 45.0


class Yardstick(NamedTuple):
    """The true correction's estimated mean (m) and variance (m²) at each record. Both are NaN along
    a pass with fewer than five usable raw values."""

    mean: Floats
    variance: Floats

    def squared_error(self, values: Floats) -> Floats:
        return (values - self.mean) ** 2 + self.variance


def yardstick(tracks: Tracks) -> Yardstick:
    """Estimate the truth by the adaptive scheme's first part, which has no uncertainty limit."""
    result = first_part(tracks, _SMOOTHER)
    assert result.uncertainty is not None
    return Yardstick(result.filtered, result.uncertainty**2)


def lost_prices(of_gim: Floats, price_mm: float | None) -> Floats:
    """What each record costs if a set gives it no value, in m², from GIM's squared errors."""
    if price_mm is None:
        return np.where(np.isnan(of_gim), (ASSUMED_PRICE_MM / 1e3) ** 2, of_gim)
    return np.full(len(of_gim), (price_mm / 1e3) ** 2)


def at_edges(cycle: Cycle) -> Bools:
    """The records near a coast, and those at high latitudes where the good echoes give out."""
    tracks = cycle.tracks
    good = cycle.any_ocean & np.isfinite(tracks.raw) & ~doubted(tracks)
    icy = (np.abs(cycle.latitude) > _ICE_LATITUDE) & ~surrounded(tracks, good, beyond_ends=True)
    return icy | (cycle.coast_km < _COAST_KM)
