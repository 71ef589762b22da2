"""A filter's transfer function, measured because no formula covers medians and outlier tests."""

import numpy as np

from ionofilter.filter.parameters import FilterParameters
from ionofilter.filter.run import run_filter
from ionofilter.filter.tracks import make_tracks
from ionofilter.support.arrays import Floats

NOISE_M, AMPLITUDE_M = 0.015, 0.005
_PASSES, _RECORDS, _MARGIN = 12, 3000, 300


def transfer_function(parameters: FilterParameters, wavelengths: Floats) -> Floats:
    """The share of a small sinusoid that survives, in white noise. Wavelengths are in records."""
    rng = np.random.default_rng(0)
    noise = rng.normal(0, NOISE_M, (_PASSES, _RECORDS))
    phase, time = rng.uniform(0, 2 * np.pi, (_PASSES, 1)), np.arange(float(_RECORDS))
    start = np.arange(_PASSES + 1) * _RECORDS

    def filtered(values: Floats) -> Floats:
        tracks = make_tracks(np.tile(time, _PASSES), values.ravel(), 1.0, start=start)
        return run_filter(tracks, parameters).filtered.reshape(noise.shape)

    quiet, gains = filtered(noise), []
    for wavelength in wavelengths:
        wave = AMPLITUDE_M * np.sin(2 * np.pi * time / wavelength + phase)
        product = ((filtered(noise + wave) - quiet) * wave)[:, _MARGIN:-_MARGIN]
        power = (wave**2)[:, _MARGIN:-_MARGIN][np.isfinite(product)].sum()
        gains.append(np.nansum(product) / power if power else np.nan)
    return np.array(gains)
