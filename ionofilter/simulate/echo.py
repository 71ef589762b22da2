"""The echo's backscatter, shape and wave heights, and the C-band range error that goes with them.

The levels are those of the Sentinel-6 passes; `make realism` compares them.
"""

from typing import NamedTuple

import numpy as np

from ionofilter.simulate.ocean import Surface
from ionofilter.simulate.satellites import Satellite
from ionofilter.support.arrays import Floats

_SHARED = 0.55  # the correlation of the C-band's errors in range and in wave height
_WAVE_NOISE = 8.0  # the error in wave height, over that in range
_ICE_BIAS = -0.02  # metres of C-band range for each dB that ice adds beyond four
_TILT_BIAS = 0.6  # metres of C-band range for each deg² of false tilt


class Echo(NamedTuple):
    fields: dict[str, Floats]  # by role
    c_error: Floats  # metres


def roughness(surface: Surface) -> Floats:
    """Noise relative to open water with waves of 2.4 m."""
    waves = np.hypot(12.9, 3.4 * surface.swh) / np.hypot(12.9, 3.4 * 2.4)
    return waves * (1 + 1.3 * np.exp(-surface.coast_km / 8) + surface.rain + 2 * surface.ice)


def _gross_errors(surface: Surface, rng: np.random.Generator) -> Floats:
    n, near_coast = len(surface.swh), np.exp(-surface.coast_km / 8)
    chance = 0.005 + 0.6 * surface.rain + 0.25 * near_coast + 0.3 * surface.ice
    size = rng.lognormal(np.log(0.7), 0.9, n) * np.where(rng.random(n) < 0.85, 1, -1)
    return np.asarray((rng.random(n) < chance) * np.clip(size, -8, 8))


def echo(surface: Surface, satellite: Satellite, rng: np.random.Generator) -> Echo:
    n = len(surface.swh)
    shared, apart, power, spread, shape, height = rng.normal(size=(6, n + 1))
    # Neighbours share a little of their noise.
    shared, apart = (white[1:] + 0.1 * white[:-1] for white in (shared, apart))
    sigma = satellite.c_noise * roughness(surface)

    ice_db = 18 * np.tanh(9 * surface.ice)
    bright_db = np.maximum(ice_db, 12 * surface.calm)
    tilt = (0.013 + 0.022 * bright_db) * shape[1:]
    fields = {
        "sig0": 14.3 - 0.85 * surface.swh + bright_db - 3 * surface.rain + 0.4 * power[1:],
        "sig0_rms": (0.27 + 0.035 * bright_db) * np.exp(0.2 * spread[1:]),
        "off_nadir": 0.006 + tilt,
        "swh": np.abs(surface.swh + 0.12 * height[1:]),
        "swh_c": surface.swh - 0.2 + _WAVE_NOISE * sigma * shared,
    }
    noise = sigma * (_SHARED * shared + np.sqrt(1 - _SHARED**2) * apart)
    bias = _ICE_BIAS * np.maximum(ice_db - 4, 0) + _TILT_BIAS * tilt
    return Echo(fields, noise + bias + _gross_errors(surface, rng))
