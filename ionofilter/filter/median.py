"""A running median for short windows with holes."""

import numpy as np

from ionofilter.support.arrays import Floats
from ionofilter.support.jit import helper
from ionofilter.support.jit import unsigned as u
from ionofilter.support.vector import LANES, if_less, load, splat, store


@helper
def _central_mean(ranked: Floats, lane: int, count: int, averaged: int) -> float:
    """Mean of the central values. Where they cannot be centred, of both nearest choices."""
    taken = min(averaged, count)
    low, high = (count - taken) // 2, (count - taken + 1) // 2
    total = 0.0
    for k in range(taken):
        total += ranked[(low + k) * LANES + lane] + ranked[(high + k) * LANES + lane]
    return total / (2 * taken)


@helper
def running_median(values: Floats, half: int, min_count: int, averaged: int, out: Floats) -> int:
    """Write the median of each valid point's window to `out`, or NaN if it holds too few.
    Returns the fewest values that a window with a median held.

    The series is cut into one stretch for each vector lane. Each lane keeps its window sorted,
    with holes as +inf at the top, and one sweep without branches takes the oldest value out and
    puts the newest in. For tens of values that is several times faster than a heap. An input of
    +inf is therefore a hole that gets a median.
    """
    n, width = len(values), 2 * half + 1
    stretch = (n + LANES - 1) // LANES
    steps = stretch + 2 * half
    incoming = np.full((width + steps) * LANES, np.inf)  # after a first window of holes
    for lane in range(LANES):
        offset = lane * stretch - half
        for step in range(max(0, -offset), min(steps, n - offset)):
            value = values[u(offset + step)]
            incoming[u((width + step) * LANES + lane)] = value if value == value else np.inf

    ranked, counts = np.full((width + 1) * LANES, np.inf), np.zeros(LANES)
    tally, hole, zero = splat(0.0), splat(np.inf), splat(0.0)
    fewest = width
    for step in range(steps):
        old, new = load(incoming, step * LANES), load(incoming, (step + width) * LANES)
        below, here = splat(-np.inf), load(ranked, 0)
        for rank in range(min(step + 1, width)):
            above = load(ranked, (rank + 1) * LANES)
            kept = if_less(here, old, here, above)
            capped = if_less(new, kept, new, kept)
            store(ranked, rank * LANES, if_less(below, capped, capped, below))
            below, here = kept, above
        tally = tally + if_less(new, hole, splat(1.0), zero) + if_less(old, hole, splat(-1.0), zero)
        if step < 2 * half:
            continue
        store(counts, 0, tally)
        for lane in range(LANES):
            i, count = lane * stretch + step - 2 * half, int(counts[lane])
            if i >= n:
                break
            if count < min_count or values[u(i)] != values[u(i)]:
                out[u(i)] = np.nan
                continue
            fewest = min(fewest, count)
            if averaged > 1:
                out[u(i)] = _central_mean(ranked, lane, count, averaged)
            else:
                lower, upper = ((count - 1) >> 1) * LANES + lane, (count >> 1) * LANES + lane
                out[u(i)] = 0.5 * (ranked[u(lower)] + ranked[u(upper)])
    return fewest
