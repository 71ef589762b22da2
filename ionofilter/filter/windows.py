"""Sums and means over moving windows, for use inside kernels."""

import numpy as np

from ionofilter.support.arrays import Floats
from ionofilter.support.jit import helper


@helper
def window_sums(values: Floats, half: int) -> Floats:
    n = len(values)
    total = np.empty(n + 1)
    total[0] = running = 0.0
    for i in range(n):
        running += values[i]
        total[i + 1] = running
    out = np.empty(n)
    for i in range(n):
        out[i] = total[min(n, i + half + 1)] - total[max(0, i - half)]
    return out


@helper
def local_mean(values: Floats, counts: Floats, half: int, prior: float, usual: float) -> Floats:
    """`Σ values / Σ counts` within `half` records of each record. It is pulled toward the whole
    pass's ratio, and that toward `usual`, each time with the weight of `prior` counts."""
    total, count = prior * usual, prior
    for i in range(len(values)):
        total += values[i]
        count += counts[i]
    out, local = window_sums(values, half), window_sums(counts, half)
    for i in range(len(values)):
        out[i] = (out[i] + prior * total / count) / (local[i] + prior)
    return out
