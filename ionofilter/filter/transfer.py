"""How much of a wave a set lets through, measured on simulated sinusoids."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ionofilter.errors import InputError
from ionofilter.filter.parameters import FilterParameters
from ionofilter.filter.run import run_filter
from ionofilter.filter.tracks import make_tracks
from ionofilter.support.arrays import Floats

NOISE_M, AMPLITUDE_M = 0.015, 0.005
_PASSES, _RECORDS, _MARGIN = 12, 3000, 300
_SHORTEST, _LONGEST, _HALVINGS = 2, 2000, 6  # the search ends between wavelengths 11 % apart


def _measured(parameters: FilterParameters) -> Callable[[float], float]:
    """From a wavelength in records, the share of a small sinusoid that survives, in white noise. It
    is measured, since no formula covers medians and outlier tests."""
    rng = np.random.default_rng(0)
    noise = rng.normal(0, NOISE_M, (_PASSES, _RECORDS))
    phase, time = rng.uniform(0, 2 * np.pi, (_PASSES, 1)), np.arange(float(_RECORDS))
    start = np.arange(_PASSES + 1) * _RECORDS

    def filtered(values: Floats) -> Floats:
        tracks = make_tracks(np.tile(time, _PASSES), values.ravel(), 1.0, start=start)
        return run_filter(tracks, parameters).filtered.reshape(noise.shape)

    def response(wavelength: float) -> float:
        wave = AMPLITUDE_M * np.sin(2 * np.pi * time / wavelength + phase)
        product = ((filtered(noise + wave) - quiet) * wave)[:, _MARGIN:-_MARGIN]
        power = (wave**2)[:, _MARGIN:-_MARGIN][np.isfinite(product)].sum()
        return float(np.nansum(product) / power) if power else np.nan

    quiet = filtered(noise)
    return response


def transfer_function(parameters: FilterParameters, wavelengths: Floats) -> Floats:
    """The share of the amplitude that is kept at each wavelength, in records."""
    return np.array(list(map(_measured(parameters), wavelengths)))


def half_amplitude(parameters: FilterParameters) -> float:
    """The wavelength, in records, at which half of the amplitude is kept. It is NaN where that lies
    outside what can be measured, or a user's function cannot filter bare sinusoids."""
    ends, kept = np.log([_SHORTEST, _LONGEST]), np.full(2, np.nan)
    with suppress(InputError):
        response = _measured(parameters)
        for _ in range(_HALVINGS):
            share = response(np.exp(middle := ends.mean()))
            ends[int(share > 0.5)], kept[int(share > 0.5)] = middle, share
    return float(np.exp(ends[0] + np.ptp(ends) * (0.5 - kept[0]) / np.ptp(kept)))
