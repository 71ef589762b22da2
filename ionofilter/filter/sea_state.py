"""Taking out the part of the raw noise that follows the two bands' wave heights.

A retracker's errors in range and in wave height are correlated, in each band. So the noise of the
raw correction follows that of the C-band less the Ku-band wave height.
"""

from dataclasses import replace

import numpy as np

from ionofilter.filter.tracks import Tracks
from ionofilter.filter.windows import window_sums
from ionofilter.support.arrays import Floats, Ints
from ionofilter.support.jit import helper, integer, kernel

NO_WAVES = "without the wave heights of both bands, `sea_state_denoising` does nothing"

_SLOW = 300  # records on each side; the difference's mean over these is bias, and not noise
_LARGEST_M = 2.5  # a difference beyond this is a failed fit, and tells nothing of the range
_JUMP_M = 0.1  # neighbours whose raw values differ by more hold an outlier
_FEWEST = 100  # pairs of neighbours that a pass needs to fit the slope


@helper
def _running_mean(values: Floats, used: Floats, half: int) -> Floats:
    means, counts = window_sums(values * used, half), window_sums(used, half)
    for i in range(len(means)):
        means[i] = means[i] / counts[i] if counts[i] > 0.5 else 0.0
    return means


@helper
def _remove(values: Floats, shape: Floats, used: Floats) -> None:
    """Take the least-squares multiple of `shape` from `values`."""
    product, power = 0.0, 1e-9
    for i in range(len(values)):
        product += used[i] * values[i] * shape[i]
        power += used[i] * shape[i] ** 2
    for i in range(len(values)):
        values[i] -= shape[i] * product / power


@helper
def _wave_noise(ku: Floats, c: Floats, used: Floats) -> Floats:
    """The noise in the C-band less the Ku-band wave height, in metres; zero where not `used`. It is
    that difference less its dependence on wave height and its running mean."""
    waves, difference = _running_mean(ku, used, integer(5)), c - ku
    level, curve = np.ones(len(ku)), 1 / (1 + np.abs(waves))
    for values in (difference, waves, curve):
        _remove(values, level, used)
    for values in (difference, curve):
        _remove(values, waves, used)
    _remove(difference, curve, used)
    return (difference - _running_mean(difference, used, integer(_SLOW))) * used


@kernel
def _denoise(start: Ints, slot: Ints, raw: Floats, swh: Floats, swh_c: Floats) -> Floats:
    out = raw.copy()
    for p in range(len(start) - 1):
        first, n = start[p], start[p + 1] - start[p]
        ku, c, used = np.zeros(n), np.zeros(n), np.zeros(n)
        for k in range(n):
            i = first + k
            if abs(raw[i]) < np.inf and abs(swh_c[i] - swh[i]) < _LARGEST_M:
                ku[k], c[k], used[k] = swh[i], swh_c[i], 1.0
        noise = _wave_noise(ku, c, used)
        # Regress raw on noise by their steps between neighbours, where the ionosphere hardly shows.
        product, power, pairs = 0.0, 1e-9, 0
        for k in range(1, n):
            i = first + k
            step = raw[i] - raw[i - 1]
            if used[k] * used[k - 1] > 0 and slot[i] - slot[i - 1] == 1 and abs(step) < _JUMP_M:
                product += step * (noise[k] - noise[k - 1])
                power += (noise[k] - noise[k - 1]) ** 2
                pairs += 1
        for k in range(n if pairs >= _FEWEST else 0):
            out[first + k] -= noise[k] * product / power
    return out


def without_sea_state_noise(tracks: Tracks) -> Tracks:
    """The tracks with the noise that follows the wave heights taken out of `raw`.

    Only the wave heights of records with a raw value are read, so a withheld record's are withheld
    with it. A pass without both wave heights stays as it is.
    """
    raw = _denoise(tracks.start, tracks.slot, tracks.raw, tracks.swh, tracks.swh_c)
    return replace(tracks, raw=raw)
