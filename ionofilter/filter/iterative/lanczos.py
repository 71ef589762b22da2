"""The Lanczos low-pass filter, on a series with holes."""

import numpy as np

from ionofilter.support.arrays import Floats
from ionofilter.support.jit import helper
from ionofilter.support.jit import unsigned as u
from ionofilter.support.vector import LANES, load, splat, store


def lanczos_weights(half_width: int, cutoff: float) -> Floats:
    """The weights for lags `-half_width … half_width`, summing to one (Duchon, 1979)."""
    lag = np.arange(-half_width, half_width + 1)
    weights = np.sinc(2 * lag / cutoff) * np.sinc(lag / half_width)
    return weights / weights.sum()


@helper
def _convolve(padded: Floats, weights: Floats, out: Floats) -> None:
    """Symmetric convolution, four vectors of outputs at a time; the odd few go one by one."""
    n, half = len(out), len(weights) // 2
    whole = n - n % (4 * LANES)
    for i in range(0, whole, 4 * LANES):
        a = b = c = d = splat(0.0)
        for k in range(half + 1):
            w = splat(weights[u(k)] if k < half else weights[u(k)] / 2)
            low, high = i + k, i + 2 * half - k
            a = a + w * (load(padded, low) + load(padded, high))
            b = b + w * (load(padded, low + LANES) + load(padded, high + LANES))
            c = c + w * (load(padded, low + 2 * LANES) + load(padded, high + 2 * LANES))
            d = d + w * (load(padded, low + 3 * LANES) + load(padded, high + 3 * LANES))
        store(out, i, a)
        store(out, i + LANES, b)
        store(out, i + 2 * LANES, c)
        store(out, i + 3 * LANES, d)
    for i in range(whole, n):
        total = 0.0
        for k in range(half):
            total += weights[u(k)] * (padded[u(i + k)] + padded[u(i + 2 * half - k)])
        out[i] = total + weights[half] * padded[i + half]


@helper
def lanczos(
    values: Floats, weights: Floats, min_count: int, min_weight: float, kept: Floats, out: Floats
) -> int:
    """Write the filtered series to `out`, NaN where the input is or the window is too empty.
    Returns the fewest values that a window with a result held.

    `kept` starts as zeros, four rows padded by the half-width on both sides, and carries over
    between iterations: only the sums near a point that has come or gone are updated.
    """
    n, width = len(values), len(weights)
    half = width // 2
    padded, valid, weight_sum, counts = kept[0], kept[1], kept[2], kept[3]
    changed, before = 0, 0
    for i in range(n):
        value = values[u(i)]
        padded[u(i + half)] = value if value == value else 0.0
        changed += (value == value) != (valid[u(i + half)] > 0)
        before += valid[u(i + half)] > 0
    if before == 0:
        count = 0.0
        for i in range(n):
            valid[u(i + half)] = values[u(i)] == values[u(i)]
        for i in range(n + width - 1):
            count += valid[u(i)] - (valid[u(i - width)] if i >= width else 0.0)
            counts[u(max(i - half, 0))] = count
        _convolve(valid, weights, weight_sum[half : half + n])
    else:
        i = 0
        while changed:
            change = (values[u(i)] == values[u(i)]) - valid[u(i + half)]
            if change != 0.0:
                valid[u(i + half)] += change
                changed -= 1
                for k in range(width):
                    weight_sum[u(i + k)] += change * weights[u(k)]
                    counts[u(i + k)] += change
            i += 1
    _convolve(padded, weights, out)

    fewest = width
    for i in range(n):
        total, count = weight_sum[u(i + half)], int(counts[u(i + half)])
        usable = (valid[u(i + half)] > 0) & (count >= min_count) & (total >= min_weight)
        out[u(i)] = out[u(i)] / total if usable else np.nan
        fewest = min(fewest, count if usable else width)
    return fewest
