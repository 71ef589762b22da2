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


def degrees_apart(latitude: Floats, longitude: Floats, north: Floats, east: Floats) -> Floats:
    """The arc from some places to others, at `north` and `east`, if that is short."""
    eastward = ((east - longitude + 180) % 360 - 180) * np.cos(np.radians(latitude))
    return np.hypot(north - latitude, eastward)


def local_hour(time: Floats, longitude: Floats) -> Floats:
    """Mean solar time, from seconds since a midnight UTC."""
    return (time / 3600 + longitude / 15) % 24
