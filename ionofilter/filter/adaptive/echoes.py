"""How biased a raw value may be, judged by what its echo looks like.

Ice and calm water return far more power than the open sea, in a waveform that the retracker takes
for a tilt of the antenna. Both are measured from the pass's median, since missions differ.
"""

from typing import NamedTuple

import numpy as np

from ionofilter.filter.tracks import Tracks
from ionofilter.filter.windows import window_sums
from ionofilter.support.arrays import Bools, Floats, Ints
from ionofilter.support.jit import helper, kernel

_ICE_FREE = 45.0  # degrees of latitude
_MOST_SHARED = 0.05  # metres; the most of a record's bias that counts against its neighbours


class Echo(NamedTuple):
    """The echo test's constants, tuned on the `choose` half of the Sentinel-6 passes."""

    sig0_margin: float = 3.0  # dB over the pass's median that are still an ordinary sea
    sig0_bias: float = 0.004  # metres for each dB beyond
    calm_share: float = 0.2  # share of `sig0_bias` at ice-free latitudes, where bright means calm
    off_nadir_margin: float = 0.12  # deg²
    off_nadir_bias: float = 0.12  # metres for each deg² beyond
    reach: int = 2  # records on each side that a bad echo also makes suspect


@helper
def _level(values: Floats, raw: Floats) -> float:
    """The median at every eighth usable record, which is close enough."""
    some, count, usable = np.empty(len(values)), 0, 0
    for i in range(len(values)):
        if raw[i] == raw[i] and values[i] == values[i]:
            some[count] = values[i]
            count += usable % 8 == 0
            usable += 1
    return float(np.median(some[:count])) if count else np.nan


@helper
def likely_bias(raw: Floats, latitude: Floats, sig0: Floats, off_nadir: Floats, e: Echo) -> Floats:
    """Each record's likely bias in metres, for one pass; zero for an ordinary or unknown echo."""
    bright, tilt = _level(sig0, raw) + e.sig0_margin, _level(off_nadir, raw)
    bias, seen = np.zeros(len(raw)), np.zeros(len(raw))
    for i in range(len(raw)):
        if raw[i] == raw[i]:
            share = e.calm_share if abs(latitude[i]) < _ICE_FREE else 1.0
            power = (sig0[i] - bright) * e.sig0_bias * share
            shape = (abs(off_nadir[i] - tilt) - e.off_nadir_margin) * e.off_nadir_bias
            bias[i], seen[i] = (power if power > 0 else 0.0) + (shape if shape > 0 else 0.0), 1.0
    around, count = window_sums(np.minimum(bias, _MOST_SHARED), e.reach), window_sums(seen, e.reach)
    for i in range(len(raw)):
        bias[i] = max(bias[i], around[i] / count[i]) if seen[i] > 0 else 0.0
    return bias


@kernel
def _doubted(
    start: Ints, raw: Floats, latitude: Floats, sig0: Floats, off_nadir: Floats, e: Echo
) -> Bools:
    found = np.empty(len(raw), np.bool_)
    for p in range(len(start) - 1):
        part = slice(start[p], start[p + 1])
        bias = likely_bias(raw[part], latitude[part], sig0[part], off_nadir[part], e)
        for k in range(len(bias)):
            found[start[p] + k] = bias[k] > 0
    return found


def doubted(tracks: Tracks) -> Bools:
    """The records whose own echo, or a neighbour's, suggests any bias."""
    return _doubted(
        tracks.start, tracks.raw, tracks.latitude, tracks.sig0, tracks.off_nadir, Echo()
    )
