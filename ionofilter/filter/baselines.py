"""The corrections that users have without tuning anything."""

import numpy as np

from ionofilter.filter.parameters import FilterParameters
from ionofilter.filter.result import FilterResult, Flag
from ionofilter.filter.tracks import Tracks
from ionofilter.support.arrays import Floats, Ints
from ionofilter.support.jit import kernel
from ionofilter.support.jit import unsigned as u

#: The usual range check on the raw correction, in metres, limits included.
RAW_LIMITS = (-0.40, 0.04)

#: One median and one Lanczos pass: any share of outliers ends the loop, and no gap is filled.
RADS_LANCZOS = FilterParameters(
    scheme="published",
    median_min_count=5,
    lanczos_min_count=5,
    lanczos_min_weight=0.5,
    convergence_percent=100,
    spline_distance_km=0,
)

_BOXCAR_SECONDS, _BOXCAR_LIMIT_M, _BOXCAR_MIN_COUNT = 35.0, 0.04, 4


def as_result(tracks: Tracks, values: Floats) -> FilterResult:
    """Present a ready-made correction as if a filter had made it."""
    flag = np.where(np.isfinite(values), Flag.FILTERED, Flag.NONE_EDITED).astype(np.int8)
    none = np.zeros(len(tracks.start) - 1, np.int64)
    return FilterResult(values, flag, none, none)


def checked_raw(raw: Floats) -> Floats:
    return np.where((raw >= RAW_LIMITS[0]) & (raw <= RAW_LIMITS[1]), raw, np.nan)


@kernel
def _boxcar(start: Ints, time: Floats, raw: Floats) -> Floats:
    out = np.full(len(raw), np.nan)
    for p in range(len(start) - 1):
        low = high = start[p]
        for i in range(start[p], start[p + 1]):
            while time[i] - time[low] > _BOXCAR_SECONDS / 2:
                low += 1
            while high < start[p + 1] and time[high] - time[i] <= _BOXCAR_SECONDS / 2:
                high += 1
            mean, limit, count = 0.0, np.inf, 0
            for _ in range(2):
                total, count = 0.0, 0
                for k in range(low, high):
                    near = abs(raw[u(k)] - mean) <= limit
                    total += raw[u(k)] if near else 0.0
                    count += near
                mean, limit = total / count, _BOXCAR_LIMIT_M
            if count >= _BOXCAR_MIN_COUNT:
                out[i] = mean
    return out


def rads_boxcar(tracks: Tracks) -> Floats:
    """A running mean, taken again without the points far from the first mean."""
    return _boxcar(tracks.start, tracks.time, tracks.raw)
