"""The filter in plain NumPy and SciPy, written to be read. It shares no code with the kernel."""

import numpy as np
from scipy.interpolate import CubicSpline


def windows(values, half):
    return np.lib.stride_tricks.sliding_window_view(
        np.pad(values, half, constant_values=np.nan), 2 * half + 1
    )


def bridge(values, longest):
    out, known = values.copy(), np.flatnonzero(np.isfinite(values))
    for a, b in zip(known[:-1], known[1:], strict=True):
        if b - a - 1 <= longest:
            out[a : b + 1] = np.linspace(values[a], values[b], b - a + 1)
    return out


def median(values, p):
    out = np.full(len(values), np.nan)
    for i, window in enumerate(windows(values, p.median_half_width)):
        ranked = np.sort(window[np.isfinite(window)])
        if np.isfinite(values[i]) and len(ranked) >= p.median_min_count:
            taken = min(max(p.median_mean_count, 1), len(ranked))
            spare = len(ranked) - taken
            out[i] = np.mean([ranked[k : k + taken].mean() for k in (spare // 2, -(-spare // 2))])
    return out


def lanczos(values, p):
    lag = np.arange(-p.lanczos_half_width, p.lanczos_half_width + 1)
    weights = np.sinc(2 * lag / p.lanczos_cutoff) * np.sinc(lag / p.lanczos_half_width)
    seen = windows(values, p.lanczos_half_width)
    valid = np.isfinite(seen)
    total = valid @ weights
    good = np.isfinite(values) & (valid.sum(axis=1) >= p.lanczos_min_count)
    good &= total >= p.lanczos_min_weight * weights.sum()
    return np.where(good, np.nan_to_num(seen) @ weights / np.where(good, total, 1), np.nan)


def iterate(x, p):
    """Returns the filtered grid, the raw values that were kept, and the number of iterations."""
    if p.init_sigma:
        limit = max(p.init_sigma * np.nanstd(x), 1e-10)
        x = np.where(np.abs(x - np.nanmean(x)) > limit, np.nan, x)
    y, rounds = x, 0
    while True:
        rounds += 1
        live = bridge(x, p.data_gap_max)
        source = bridge(y, p.data_gap_max) if p.scheme == "operational" else live
        y = lanczos(np.where(np.isfinite(live), median(source, p), np.nan), p)
        d = x - y
        if not np.isfinite(d).any():
            return y, x, rounds
        outlier = np.abs(d) > max(p.outlier_sigma * np.nanstd(d), 1e-10)
        if 100 * outlier.sum() <= p.convergence_percent * np.isfinite(d).sum():
            return y, x, rounds
        x = np.where(outlier, np.nan, x)


def fill(time, slot, km, y, p):
    out, knots, reach = y.copy(), np.flatnonzero(np.isfinite(y)), p.spline_distance_km
    for i in np.flatnonzero(np.isnan(y)):
        before, after = knots[knots < i][-p.spline_points :], knots[knots > i][: p.spline_points]
        spline = False
        if len(before) and len(after):
            a, b = before[-1], after[0]
            spline = km[b] - km[a] <= reach
            if p.spline_rule == "note":
                spline = max(km[i] - km[a], km[b] - km[i]) <= reach
            if p.spline_rule == "sentinel6":
                spline &= slot[b] - slot[i] <= 20
        if spline:
            near = np.concatenate([before, after])
            out[i] = CubicSpline(time[near], y[near], bc_type="natural")(time[i])
        elif p.spline_rule == "sentinel3" and len(before) and not len(after):
            if np.diff(km[before[-1] : i + 1]).max() <= reach:
                out[i] = y[before[-1]]
        elif p.spline_rule == "sentinel3" and len(after):
            nearest = min([after[0], *before[-1:]], key=lambda k: abs(slot[k] - slot[i]))
            if abs(slot[nearest] - slot[i]) <= 17:
                out[i] = y[nearest]
    return out


def oracle(time, raw, p, speed=5.8):
    """One pass of 1-Hz records in time order: values, outliers, and the number of iterations."""
    slot = np.append(0, np.cumsum(np.maximum(np.rint(np.diff(time)), 1))).astype(int)
    x = np.full(slot[-1] + 1, np.nan)
    x[slot] = raw
    y, kept, rounds = iterate(x, p)
    outliers = np.isfinite(raw) & np.isnan(kept[slot])
    return fill(time, slot, (time - time[0]) * speed, y[slot], p), outliers, rounds
