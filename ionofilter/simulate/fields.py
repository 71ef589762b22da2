"""Random fields of unit variance."""

from functools import cache

import numpy as np

from ionofilter.geography import EARTH_RADIUS_KM
from ionofilter.geography.sphere import unit_vectors
from ionofilter.simulate.orbit import GroundTrack
from ionofilter.support.arrays import Floats

YEAR = 365.25 * 86400


def season(time: Floats, peak_day: float) -> Floats:
    """A yearly cosine that is 1 on day `peak_day` of the year, and −1 half a year later."""
    return np.cos(2 * np.pi * (time - peak_day * 86400) / YEAR)


def bell(x: Floats, centre: float, width: float) -> Floats:
    return np.exp(-0.5 * ((x - centre) / width) ** 2)


def waves(
    track: GroundTrack, seed: list[int], km: tuple[float, float], days: float, count: int = 48
) -> Floats:
    """A random field along the track, the same for every pass and mission that crosses it. It sums
    `count` plane waves, with wavelengths in the range `km` and periods of the order of `days`."""
    rng = np.random.default_rng(seed)
    direction = rng.normal(size=(count, 3))
    wavenumber = EARTH_RADIUS_KM / np.exp(rng.uniform(np.log(km[0]), np.log(km[1]), count))
    direction *= (wavenumber / np.linalg.norm(direction, axis=1))[:, None]
    frequency = rng.normal(size=count) / (days * 86400)
    places = np.column_stack([unit_vectors(track.latitude, track.longitude), track.time])
    turns = np.column_stack([direction, frequency]) @ places.T + rng.random((count, 1))
    turns -= np.rint(turns)
    # Within one turn, single precision is good to a micrometre of sea level, and far quicker.
    cosines = np.cos(turns.astype(np.float32) * np.float32(2 * np.pi))
    return np.asarray(cosines.sum(axis=0, dtype=float) * np.sqrt(2 / count))


@cache
def _gain(size: int, step_km: float, corner_km: float, slope: float) -> Floats:
    gain = (1 + (np.fft.rfftfreq(size, step_km) * corner_km) ** 2) ** (-slope / 4)
    return np.asarray(gain / np.sqrt(np.mean(gain**2)))


def red_noise(
    track: GroundTrack, rng: np.random.Generator, corner_km: float, slope: float
) -> Floats:
    """Noise along one pass: white at wavelengths over `corner_km`, a power law under it."""
    size = 1 << int(np.ceil(np.log2(2 * len(track.time))))
    spectrum = np.fft.rfft(rng.normal(size=size)) * _gain(size, track.step_km, corner_km, slope)
    return np.fft.irfft(spectrum)[: len(track.time)]
