"""Steps 10 and 11: filling gaps with a natural cubic spline in time."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ionofilter.filter.parameters import FilterParameters
from ionofilter.filter.result import UNFILLED, FilterResult, Flag
from ionofilter.filter.tracks import Tracks
from ionofilter.support.arrays import Bytes, Floats, Ints
from ionofilter.support.jit import helper, integer, kernel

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


@helper
def _fill_pass(
    time: Floats,
    slot: Ints,
    km: Floats,
    value: Floats,
    flag: Bytes,
    points: int,
    reach: float,
    rule: int,
) -> None:
    knots, count = np.empty(len(value), np.uint32), 0  # unsigned indices are faster
    for i in range(len(value)):
        knots[count] = i
        count += value[i] == value[i]
    forward, backward = integer(1), integer(-1)

    for k in range(count - 1):
        a, b = knots[k], knots[k + 1]
        if b == a + 1:
            continue
        if km[b] - km[a] > (2 * reach if rule == _NOTE else reach) or reach == 0:
            if rule == _SENTINEL3:
                for i in range(a + 1, b):
                    _hold(slot, value, flag, i, a if slot[i] - slot[a] < slot[b] - slot[i] else b)
            continue
        p_a, q_a = _eliminate(time, value, knots, max(0, k + 1 - points), k, forward)
        p_b, q_b = _eliminate(time, value, knots, min(count - 1, k + points), k + 1, backward)
        curve_a = (p_a - q_a * p_b) / (1 - q_a * q_b)
        curve_b = p_b - q_b * curve_a
        span = time[b] - time[a]
        for i in range(a + 1, b):
            if rule == _NOTE and max(km[i] - km[a], km[b] - km[i]) > reach:
                continue
            if rule == _SENTINEL6 and slot[b] - slot[i] > SENTINEL6_FILL:
                continue
            after = (time[i] - time[a]) / span
            before = 1 - after
            bow = (1 + before) * curve_a + (1 + after) * curve_b
            value[i] = value[a] + after * (value[b] - value[a]) - before * after * span**2 * bow / 6
            flag[i] -= UNFILLED

    if rule == _SENTINEL3 and count > 0:
        for i in range(knots[0]):
            _hold(slot, value, flag, i, knots[0])
        last = knots[count - 1]
        for i in range(last + 1, len(value)):
            if km[i] - km[i - 1] > reach:  # the product does not hold across omitted land
                break
            value[i], flag[i] = value[last], Flag.HELD


@kernel
def _fill(
    start: Ints,
    time: Floats,
    slot: Ints,
    km: Floats,
    value: Floats,
    flag: Bytes,
    points: int,
    reach: float,
    rule: int,
) -> None:
    for p in range(len(start) - 1):
        a, b = start[p], start[p + 1]
        _fill_pass(time[a:b], slot[a:b], km[a:b], value[a:b], flag[a:b], points, reach, rule)


def fill_gaps(tracks: Tracks, result: FilterResult, p: FilterParameters) -> FilterResult:
    value, flag = result.filtered.copy(), result.flag.copy()
    spline = p.spline_points, p.spline_distance_km, _RULES[p.spline_rule]
    _fill(tracks.start, tracks.time, tracks.slot, tracks.km, value, flag, *spline)
    return replace(result, filtered=value, flag=flag)
