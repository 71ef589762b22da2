"""Steps 10 and 11: filling gaps with a natural cubic spline in time."""

from dataclasses import replace
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from ionofilter.filter.parameters import FilterParameters
from ionofilter.filter.result import UNFILLED, FilterResult, Flag
from ionofilter.filter.tracks import Tracks
from ionofilter.support.arrays import Bytes, Floats, Ints
from ionofilter.support.jit import helper, integer, kernel
from ionofilter.support.jit import unsigned as u

_NOTE, _SENTINEL6, _SENTINEL3 = 0, 1, 2
_RULES = {"note": _NOTE, "sentinel6": _SENTINEL6, "sentinel3": _SENTINEL3}

# In steps of the time grid, as measured on the products: how far before a gap's end Sentinel-6
# fills it, and how far into a gap Sentinel-3 repeats the value at its edge.
SENTINEL6_FILL = 20
SENTINEL3_HOLD = 17


@helper
def _eliminate(
    time: Floats, value: Floats, knots: NDArray[np.uint32], outer: int, edge: int, step: int
) -> tuple[float, float]:
    """Solve the spline's equations from its free end at `outer` up to the gap's `edge`.

    Returns `p, q` such that the curvature at the edge is `p - q ×` that at the gap's other edge.
    """
    a, b = knots[outer], knots[outer + step]
    behind = abs(time[b] - time[a])
    p, q, slope_behind = 0.0, 0.0, (value[b] - value[a]) / behind
    for k in range(outer + step, edge + step, step):
        b, c = knots[k], knots[k + step]
        ahead = abs(time[c] - time[b])
        slope = (value[c] - value[b]) / ahead
        pivot = 2 * (behind + ahead) - behind * q
        p, q = (6 * (slope - slope_behind) - behind * p) / pivot, ahead / pivot
        behind, slope_behind = ahead, slope
    return p, q


@helper
def _hold(slot: Ints, value: Floats, flag: Bytes, i: int, edge: int) -> None:
    if abs(slot[i] - slot[edge]) <= SENTINEL3_HOLD:
        value[i], flag[i] = value[edge], Flag.HELD


@kernel
def _gaps(start: Ints, time: Floats, value: Floats, points: int) -> tuple[Ints, Floats]:
    """For each gap, the records with a value on its two sides, and the spline's curvature there."""
    sides, curves, n = np.empty((len(value) // 2, 2), np.int64), np.empty((len(value) // 2, 2)), 0
    knots = np.empty(len(value) + 1, np.uint32)  # unsigned indices are faster
    forward, backward = integer(1), integer(-1)
    for p in range(len(start) - 1):
        count = 0
        for i in range(start[p], start[p + 1]):
            knots[u(count)] = i
            count += value[u(i)] == value[u(i)]
        for k in range(count - 1):
            if knots[k + 1] == knots[k] + 1:
                continue
            p_a, q_a = _eliminate(time, value, knots, max(0, k + 1 - points), k, forward)
            p_b, q_b = _eliminate(time, value, knots, min(count - 1, k + points), k + 1, backward)
            sides[n, 0], sides[n, 1] = knots[k], knots[k + 1]
            curves[n, 0] = (p_a - q_a * p_b) / (1 - q_a * q_b)
            curves[n, 1] = p_b - q_b * curves[n, 0]
            n += 1
    return sides[:n].copy(), curves[:n].copy()


@helper
def _hold_ends(slot: Ints, km: Floats, value: Floats, flag: Bytes, reach: float) -> None:
    """Before a pass's first value, and after its last."""
    knots = np.flatnonzero(value == value)
    if len(knots):
        for i in range(knots[0]):
            _hold(slot, value, flag, i, knots[0])
        for i in range(knots[-1] + 1, len(value)):
            if km[i] - km[i - 1] > reach:  # the product does not hold across omitted land
                break
            value[i], flag[i] = value[knots[-1]], Flag.HELD


@kernel
def _fill(
    start: Ints,
    time: Floats,
    slot: Ints,
    km: Floats,
    sides: Ints,
    curves: Floats,
    value: Floats,
    flag: Bytes,
    reach: float,
    rule: int,
) -> None:
    for gap in range(len(sides)):
        a, b = sides[gap, 0], sides[gap, 1]
        if km[b] - km[a] > (2 * reach if rule == _NOTE else reach) or reach == 0:
            if rule == _SENTINEL3:
                for i in range(a + 1, b):
                    _hold(slot, value, flag, i, a if slot[i] - slot[a] < slot[b] - slot[i] else b)
            continue
        span = time[b] - time[a]
        for i in range(a + 1, b):
            if rule == _NOTE and max(km[i] - km[a], km[b] - km[i]) > reach:
                continue
            if rule == _SENTINEL6 and slot[b] - slot[i] > SENTINEL6_FILL:
                continue
            after = (time[i] - time[a]) / span
            before = 1 - after
            bow = (1 + before) * curves[gap, 0] + (1 + after) * curves[gap, 1]
            value[i] = value[a] + after * (value[b] - value[a]) - before * after * span**2 * bow / 6
            flag[i] -= UNFILLED
    for p in range(len(start) - 1 if rule == _SENTINEL3 else 0):
        a, b = start[p], start[p + 1]
        _hold_ends(slot[a:b], km[a:b], value[a:b], flag[a:b], reach)


class Filler:
    """Fills one result's gaps. A spline does not depend on its reach, so all reaches share it."""

    def __init__(self, tracks: Tracks, result: FilterResult) -> None:
        self._tracks, self._result = tracks, result
        self._gaps = cache(partial(_gaps, tracks.start, tracks.time, result.filtered))

    def __call__(self, p: FilterParameters) -> FilterResult:
        value, flag, t = self._result.filtered.copy(), self._result.flag.copy(), self._tracks
        gaps, rule = self._gaps(p.spline_points), _RULES[p.spline_rule]
        _fill(t.start, t.time, t.slot, t.km, *gaps, value, flag, p.spline_distance_km, rule)
        return replace(self._result, filtered=value, flag=flag)
