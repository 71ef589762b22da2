"""Along-track spectra, from stretches that are nearly unbroken."""

from itertools import pairwise

import numpy as np

from ionofilter.filter.tracks import Tracks
from ionofilter.support.arrays import Bools, Floats

LENGTH = 1024  # records, about 6,000 km
_MIN_COVER = 0.93


def stretches(tracks: Tracks, valid: Bools) -> list[tuple[int, int]]:
    """Record ranges, overlapping by up to three quarters, that fill `LENGTH` slots well enough."""
    found = []
    for first, end in pairwise(tracks.start):
        slot, seen = tracks.slot[first:end], np.append(0, np.cumsum(valid[first:end]))
        a = np.arange(0, end - first, LENGTH // 4)
        b = np.searchsorted(slot, slot[a] + LENGTH)
        good = seen[b] - seen[a] >= _MIN_COVER * LENGTH
        found += list(zip(first + a[good], first + b[good], strict=True))
    return found


def summed_power(tracks: Tracks, values: Floats, ranges: list[tuple[int, int]]) -> Floats:
    """The sum of the stretches' one-sided periodograms, in m² per cycle per record.

    Holes are bridged linearly; each stretch loses its trend and gets a Hann window.
    """
    grid = np.arange(LENGTH)
    window, ramp = np.hanning(LENGTH), grid - grid.mean()
    total = np.zeros(LENGTH // 2)
    for a, b in ranges:
        known = np.isfinite(values[a:b])
        series = np.interp(grid, (tracks.slot[a:b] - tracks.slot[a])[known], values[a:b][known])
        series -= series.mean() + ramp * (series * ramp).sum() / (ramp * ramp).sum()
        total += 2 * np.abs(np.fft.rfft(series * window)[1:]) ** 2 / (window * window).sum()
    return total


def wavelengths_km(step_km: float) -> Floats:
    return LENGTH * step_km / np.arange(1, LENGTH // 2 + 1)
