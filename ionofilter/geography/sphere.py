"""Places and local times on the sphere."""

import numpy as np

from ionofilter.geography import EARTH_RADIUS_KM
from ionofilter.support.arrays import Floats


def unit_vectors(latitude: Floats, longitude: Floats) -> Floats:
    lat, lon = np.radians(latitude), np.radians(longitude)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def arc_km(chord: Floats) -> Floats:
    """The distance over the surface between two `unit_vectors` that lie a `chord` apart."""
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1)))


def local_hour(time: Floats, longitude: Floats) -> Floats:
    """Mean solar time, from seconds since a midnight UTC."""
    return (time / 3600 + longitude / 15) % 24
