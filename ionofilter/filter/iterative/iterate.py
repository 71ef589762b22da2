"""Steps 2 to 9: the loop of median, Lanczos filter and outlier rejection."""

from copy import deepcopy
from typing import NamedTuple

import numpy as np

from ionofilter.filter.iterative.lanczos import lanczos, lanczos_weights
from ionofilter.filter.median import running_median
from ionofilter.filter.parameters import FilterParameters, family_identity
from ionofilter.filter.result import FilterResult, Flag
from ionofilter.filter.tracks import Tracks
from ionofilter.support.arrays import Bytes, Floats, Ints
from ionofilter.support.jit import helper, kernel
from ionofilter.support.vector import LANES, if_less, load, splat, store

#: A smaller residual is rounding error, never an outlier, however small the deviation (metres).
NEGLIGIBLE = 1e-10

#: A raw value that is withheld. The median takes it for a hole, but still gives the record a value
#: from its neighbours, so that the later steps meet no gap which the real pass does not have.
UNSEEN = np.inf


class _Settings(NamedTuple):
    operational: bool
    init_sigma: float
    gap_max: int
    median_half: int
    median_min: int
    median_mean: int
    lanczos_min: int
    min_weight: float
    outlier_sigma: float
    convergence: float


@helper
def _places(slot: Ints, raw: Floats, reach: int, gap_max: int) -> tuple[Ints, int]:
    """Each record's place on a grid whose long gaps are cut to just over the windows' reach, and
    the grid's size. A record without a raw value gets -1, unless step 4 bridges it."""
    place = np.full(len(raw), -1, np.int64)
    last, size = -1, 0
    for i in range(len(raw)):
        if raw[i] != raw[i]:
            continue
        if last < 0:
            place[i] = 0
        else:
            step = slot[i] - slot[last]
            place[i] = place[last] + min(step, max(reach + 1, gap_max + 2))
            if step <= gap_max + 1:
                for k in range(last + 1, i):
                    place[k] = place[last] + slot[k] - slot[last]
        last, size = i, place[i] + 1
    return place, size


@helper
def _bridge(values: Floats, gap_max: int) -> Floats:
    """Step 4: a copy with straight lines across the short gaps."""
    if gap_max == 0:
        return values
    bridged, last = values.copy(), -1
    for i in range(len(values)):
        if values[i] == values[i]:
            if last >= 0 and i - last <= gap_max + 1:
                for k in range(last + 1, i):
                    bridged[k] = values[last] + (values[i] - values[last]) * (k - last) / (i - last)
            last = i
    return bridged


@helper
def _moments(x: Floats, y: Floats) -> tuple[int, float, float]:
    """Count, mean and population deviation of `x - y` where it is valid."""
    mean, sums, whole = 0.0, np.zeros(3 * LANES), len(x) - len(x) % LANES
    count, square = 0.0, 0.0
    zero, one, minus, unseen = splat(0.0), splat(1.0), splat(-1.0), splat(UNSEEN)
    for _turn in range(2):  # the second time about the mean
        counts, totals, squares = zero, zero, zero
        for i in range(0, whole, LANES):
            d = load(x, i) + minus * (load(y, i) + splat(mean))
            counts = counts + if_less(d * d, unseen, one, zero)
            d = if_less(d * d, unseen, d, zero)
            totals, squares = totals + d, squares + d * d
        store(sums, 0, counts)
        store(sums, LANES, totals)
        store(sums, 2 * LANES, squares)
        count, total = sums[:LANES].sum(), sums[LANES : 2 * LANES].sum()
        square = sums[2 * LANES :].sum()
        for i in range(whole, len(x)):
            rest = x[i] - (y[i] + mean)
            if abs(rest) < UNSEEN:
                count, total, square = count + 1, total + rest, square + rest * rest
        mean += total / count
    return int(count), mean, np.sqrt(square / count)


@helper
def _loop(x: Floats, weights: Floats, s: _Settings, fewest: Ints) -> tuple[Floats, int]:
    """Filter one pass, and return its filtered values and the number of rounds.

    Outliers in `x` become NaN, at least one in each round but the last, so the loop ends. `fewest`
    is lowered to the fewest values in any median window, and any Lanczos window, that gave a value.
    """
    n = len(x)
    if s.init_sigma > 0:
        _, mean, deviation = _moments(x, np.zeros(n))
        for i in range(n):
            if max(s.init_sigma * deviation, NEGLIGIBLE) < abs(x[i] - mean) < UNSEEN:
                x[i] = np.nan
    y, median = x.copy(), np.empty(n)
    kept = np.zeros((4, n + len(weights) - 1))
    rounds = 0
    while True:
        rounds += 1
        live = _bridge(x, s.gap_max)
        source = _bridge(y, s.gap_max) if s.operational else live
        held = running_median(source, s.median_half, s.median_min, s.median_mean, median)
        fewest[0] = min(fewest[0], held)
        for i in range(n):
            median[i] = median[i] if live[i] == live[i] else np.nan
        fewest[1] = min(fewest[1], lanczos(median, weights, s.lanczos_min, s.min_weight, kept, y))

        count, _, deviation = _moments(x, y)
        limit, flagged, astray = max(s.outlier_sigma * deviation, NEGLIGIBLE), 0, 0
        for i in range(n):
            flagged += (abs(x[i] - y[i]) > limit) & (x[i] < UNSEEN)
            astray += (x[i] == UNSEEN) & (abs(median[i] - y[i]) > limit)
        for i in range(n if astray else 0):
            # Where the weights nearly cancel, the result runs away. A seen record is then rejected;
            # a withheld one has only its median to be tested against.
            if x[i] == UNSEEN and abs(median[i] - y[i]) > limit:
                x[i] = y[i] = np.nan
        if 100.0 * flagged <= s.convergence * count:
            return y, rounds
        for i in range(n):
            x[i] = np.nan if (abs(x[i] - y[i]) > limit) & (x[i] < UNSEEN) else x[i]


@kernel
def _iterate(
    passes: Ints,
    start: Ints,
    slot: Ints,
    raw: Floats,
    weights: Floats,
    s: _Settings,
    value: Floats,
    flag: Bytes,
    rounds: Ints,
    outliers: Ints,
    fewest: Ints,
) -> None:
    reach = max(s.median_half, len(weights) // 2)
    for p in passes:
        rounds[p] = outliers[p] = 0
        fewest[p] = 1 << 30
        first, end = start[p], start[p + 1]
        place, size = _places(slot[first:end], raw[first:end], reach, s.gap_max)
        x = np.full(size, np.nan)
        for i in range(first, end):
            value[i], flag[i] = np.nan, Flag.NONE_EDITED
            if place[i - first] >= 0:
                x[place[i - first]] = raw[i]
        if size == 0:
            continue
        y, rounds[p] = _loop(x, weights, s, fewest[p])
        for i in range(first, end):
            k = place[i - first]
            if k < 0:
                continue
            value[i] = y[k]
            kept = x[k] == x[k]
            rejected = raw[i] == raw[i] and not kept
            outliers[p] += rejected
            if y[k] == y[k]:
                flag[i] = Flag.FILTERED if kept else Flag.BRIDGED
            elif kept:
                flag[i] = Flag.NONE_SPARSE
            elif rejected:
                flag[i] = Flag.NONE_OUTLIER


class Iteration:
    """The filtered correction before its gaps are filled, for one set after another. A pass is not
    filtered again if other minimum counts change nothing in it."""

    def __init__(self, tracks: Tracks) -> None:
        self._tracks, self._family = tracks, ""
        records, passes = len(tracks.raw), len(tracks.start) - 1
        rounds, outliers = np.zeros((2, passes), np.int64)
        self._last = FilterResult(np.empty(records), np.empty(records, np.int8), rounds, outliers)
        #: By pass, the ranges of `median_min_count` and `lanczos_min_count` that give `_last`.
        self._lowest, self._highest = np.zeros((2, passes, 2), np.int64)

    def __call__(self, p: FilterParameters) -> FilterResult:
        counts, family = (p.median_min_count, p.lanczos_min_count), family_identity(p)
        same = ((self._lowest <= counts) & (self._highest >= counts)).all(axis=1)
        if len(passes := np.flatnonzero(~same | (family != self._family))):
            if self._family:  # the last result may still be in use
                self._last = deepcopy(self._last)
            self._family, self._lowest[passes] = family, counts
            t, last = self._tracks, self._last
            weights = lanczos_weights(p.lanczos_half_width, p.lanczos_cutoff)
            written = last.filtered, last.flag, last.iterations, last.outliers, self._highest
            _iterate(passes, t.start, t.slot, t.raw, weights, _settings(p), *written)
        return self._last


def _settings(p: FilterParameters) -> _Settings:
    return _Settings(
        p.scheme == "operational",
        p.init_sigma or 0.0,
        p.data_gap_max,
        p.median_half_width,
        p.median_min_count,
        p.median_mean_count,
        p.lanczos_min_count,
        p.lanczos_min_weight,
        p.outlier_sigma,
        p.convergence_percent,
    )
