"""The adaptive scheme: a robust smoother whose length scale follows the local noise and signal.

The correction, less a background fitted from GIM, is taken for a smooth random process. Records
with a bad echo start with little weight. Each round finds the posterior, weighs down the records
that lie far from it or lift it above zero, and re-estimates along the track how rough the process
is. docs/adaptive.md gives the model and how its constants were set.
"""

from typing import NamedTuple

import numpy as np

from ionofilter.filter.adaptive.background import fit_gim, steady_gim
from ionofilter.filter.adaptive.banded import smooth
from ionofilter.filter.adaptive.echoes import Echo, likely_bias
from ionofilter.filter.median import running_median
from ionofilter.filter.parameters import FilterParameters
from ionofilter.filter.result import FilterResult, Flag, changed_at
from ionofilter.filter.tracks import Tracks
from ionofilter.filter.windows import local_mean, window_sums
from ionofilter.support.arrays import Bytes, Floats, Ints
from ionofilter.support.jit import helper, integer, kernel


class Model(NamedTuple):
    """The smoother's constants, tuned on the `choose` half of the Sentinel-6 passes. Lengths are
    counted in records."""

    rounds: int = 2
    slope_length: float = 40.0  # how far a slope persists
    level_length: float = 200.0  # how far a departure from the background persists
    roughness: float = 4e-5  # first guess of the deviation of second differences, in metres
    roughness_window: int = 200
    roughness_prior: float = 1.5  # degrees of freedom that pull it toward the pass's own
    noise_window: int = 60
    rms_share: float = 0.15  # the part of the noise variance that follows the record's own rms
    reject: float = 5.0  # Tukey's biweight falls to zero at this many deviations
    bias_length: float = 10.0  # records that share a bias, which therefore does not average out
    band: float = 1.1  # widens the posterior deviation to match the errors at false coasts
    echo: Echo = Echo()


MODEL = Model()

_ABS_TO_SIGMA = 1.2533  # √(π/2)
_NOISE_FLOOR = 1e-4  # metres, the products' rounding
_USUAL_NOISE = 0.015  # metres, assumed until some records tell otherwise
_NEXT_TO_NOTHING = 0.02  # a record that keeps less of its weight is flagged as an outlier
_LONGEST_GAP = 2000  # records; the two sides of a longer gap are as good as independent
_CLEARLY_NEGATIVE = -0.005  # metres; a pass above this level may be biased, so its sign is not used
_BIAS_PER_EXCESS = 4.0  # where the fit is above zero, the bias is taken as this many times that


@helper
def _noise_variance(residual: Floats, present: Floats, rms: Floats, m: Model) -> Floats:
    """Each record's noise variance in m², from the clipped residuals near it and its own rms."""
    n = len(residual)
    size, known, power = np.zeros(n), np.zeros(n), np.zeros(n)
    for i in range(n):
        if present[i] > 0:
            size[i] = min(abs(residual[i]), 4 * _USUAL_NOISE)
            if rms[i] > 0:
                known[i], power[i] = 1.0, rms[i] ** 2
    out = local_mean(size, present, m.noise_window, 8.0, _USUAL_NOISE / _ABS_TO_SIGMA)
    powers, counts = window_sums(power, m.noise_window), window_sums(known, m.noise_window)
    for i in range(n):
        relative = power[i] * counts[i] / powers[i] if known[i] > 0 else 1.0
        out[i] = max(_ABS_TO_SIGMA * out[i], _NOISE_FLOOR) ** 2 * (1 + m.rms_share * (relative - 1))
    return out


@helper
def _biweight(residual: float, variance: float, reject: float) -> float:
    return max(0.0, 1 - residual * residual / (variance * reject * reject)) ** 2


@helper
def _trust(bias: float, m: Model) -> float:
    """The share of its weight that a record keeps, if it may be biased by so many metres."""
    return 1 / (1 + m.bias_length * (bias / _USUAL_NOISE) ** 2)


@helper
def _fit(
    y: Floats, gim: Floats, rms: Floats, bias: Floats, stretch: float, m: Model
) -> tuple[Floats, Floats, Floats]:
    """The posterior mean and variance on the grid, and the share of its weight that each record
    keeps (0 for an outlier)."""
    n = len(y)
    mean, variance = np.empty(n), np.empty(n)
    present, residual, weight, trust = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n)

    # Start from a running median, which gross errors do not move.
    running_median(y - gim, integer(15), integer(5), integer(0), mean)
    sparse = np.isnan(mean).all()
    for i in range(n):
        if y[i] == y[i]:
            present[i], trust[i] = 1.0, _trust(bias[i], m)
        mean[i] = y[i] if sparse else mean[i] + gim[i]
        weight[i] = trust[i] if mean[i] == mean[i] else 0.0
    scale, offset = fit_gim(mean, gim, weight)
    background, level_sum, weight_sum = scale * gim + offset, 0.0, 1e-9
    for i in range(n):
        if present[i] > 0:
            residual[i] = y[i] - (mean[i] if weight[i] > 0 and not sparse else background[i])
        y[i] = y[i] - background[i] if present[i] > 0 else 0.0
        level_sum, weight_sum = level_sum + weight[i] * background[i], weight_sum + weight[i]
    physical = level_sum / weight_sum < _CLEARLY_NEGATIVE
    noise = _noise_variance(residual, present, rms, m)

    slope = 1 / m.slope_length**2
    level = slope / m.level_length**2
    stiffness = np.full(n, 1 / m.roughness**2)
    energy, freedom = np.zeros(n), np.zeros(n)
    for turn in range(m.rounds + 1):
        for i in range(n):
            weight[i] = trust[i] * _biweight(residual[i], noise[i], m.reject) / noise[i]
        smooth(y, weight, stiffness, slope, level, mean, variance)
        if turn == m.rounds:
            break
        # Estimate the roughness by MacKay's rule: the fit's, over the degrees of freedom it used.
        for i in range(n):
            residual[i] = y[i] - mean[i]
            freedom[i] = weight[i] * variance[i]
            energy[i] = level * mean[i] ** 2
            # The correction is never positive, so a fit above zero shows biased raw values.
            excess = mean[i] + background[i]
            if physical and excess > 0 and y[i] + background[i] > 0:
                trust[i] *= _trust(_BIAS_PER_EXCESS * excess, m)
        for i in range(1, n - 1):
            behind, ahead = mean[i] - mean[i - 1], mean[i + 1] - mean[i]
            energy[i] += (ahead - behind) ** 2 + slope * 0.5 * (behind**2 + ahead**2)
        rough = local_mean(energy, freedom, m.roughness_window, m.roughness_prior, m.roughness**2)
        stiffening = stretch**3 if turn == m.rounds - 1 else 1.0
        for i in range(n):
            stiffness[i] = stiffening / rough[i]
    return mean + background, variance, weight * noise


@kernel
def _adaptive(
    start: Ints,
    slot: Ints,
    raw: Floats,
    gim: Floats,
    rms: Floats,
    latitude: Floats,
    sig0: Floats,
    off_nadir: Floats,
    stretch: float,
    m: Model,
) -> tuple[Floats, Bytes, Ints, Ints, Floats]:
    value, sigma = np.full(len(raw), np.nan), np.full(len(raw), np.nan)
    flag = np.empty(len(raw), np.int8)
    rounds, outliers = np.zeros(len(start) - 1, np.int64), np.zeros(len(start) - 1, np.int64)
    for p in range(len(start) - 1):
        first, count = start[p], start[p + 1] - start[p]
        place, usable = np.zeros(count, np.int64), 0
        for k in range(count):
            i = first + k
            place[k] = place[k - 1] + min(slot[i] - slot[i - 1], _LONGEST_GAP) if k else 0
            usable += raw[i] == raw[i]
            flag[i] = Flag.NONE_SPARSE if raw[i] == raw[i] else Flag.NONE_EDITED
        if usable < 5:  # too few to tell an outlier from the level
            continue
        part, steps = slice(first, first + count), place[-1] + 1
        model = np.interp(np.arange(steps), place, steady_gim(place, gim[part]))
        doubt = likely_bias(raw[part], latitude[part], sig0[part], off_nadir[part], m.echo)
        y, spread, bias = np.full(steps, np.nan), np.zeros(steps), np.zeros(steps)
        for k in range(count):
            y[place[k]], spread[place[k]], bias[place[k]] = raw[first + k], rms[first + k], doubt[k]
        mean, variance, kept = _fit(y, model, spread, bias, stretch, m)
        rounds[p] = m.rounds + 1
        for k in range(count):
            i, at = first + k, place[k]
            value[i], sigma[i] = mean[at], m.band * np.sqrt(variance[at])
            if raw[i] != raw[i]:
                flag[i] = Flag.FILLED_EDITED
            else:
                flag[i] = Flag.FILTERED if kept[at] > _NEXT_TO_NOTHING else Flag.FILLED_OUTLIER
                outliers[p] += kept[at] <= _NEXT_TO_NOTHING
    return value, flag, rounds, outliers, sigma


def adaptive(tracks: Tracks, p: FilterParameters, model: Model = MODEL) -> FilterResult:
    """A value and its uncertainty at every record, however far from the data."""
    gim = tracks.gim if p.adaptive_use_gim else np.full(len(tracks.gim), np.nan)
    arrays = tracks.start, tracks.slot, tracks.raw, gim, tracks.noise
    echoes = tracks.latitude, tracks.sig0, tracks.off_nadir
    smoothed = _adaptive(*arrays, *echoes, p.adaptive_smoothing, model)
    return FilterResult(*smoothed, self_assessed=True)


def refuse_uncertain(result: FilterResult, p: FilterParameters) -> FilterResult:
    assert result.uncertainty is not None
    refused = result.uncertainty > p.adaptive_max_uncertainty_mm / 1e3
    return changed_at(result, refused, np.nan, Flag.NONE_UNCERTAIN)
