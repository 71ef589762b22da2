"""Regions of the globe: a box, or the polygons of a GeoJSON file."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ionofilter.errors import InputError
from ionofilter.support.arrays import Bools, Floats


class Extent(NamedTuple):
    """A box in degrees. `west` lies from −180 to 180, and `east` up to 360 beyond it."""

    west: float
    east: float
    south: float
    north: float

    @classmethod
    def between(
        cls, west: float | None, east: float | None, south: float, north: float
    ) -> "Extent":
        """The box that runs eastward from `west` to `east`, which may be in either convention.
        Without them it is a band round the globe."""
        if west is None or east is None:
            return cls(-180, 180, south, north)
        width = 360 if abs(east - west) >= 360 else (east - west) % 360
        west = (west + 180) % 360 - 180
        return cls(west, west + width, south, north)

    def holds(self, latitude: Floats, longitude: Floats) -> Bools:
        beyond = np.round(longitude - self.west, 6) % 360
        within = np.round(beyond, 6) <= round(self.east - self.west, 6)
        return within & (latitude >= self.south) & (latitude <= self.north)


def _polygons(item: Mapping[str, Any]) -> Iterator[Any]:
    import shapely.geometry

    if item["type"] in ("Polygon", "MultiPolygon"):
        yield from shapely.get_parts(shapely.force_2d(shapely.geometry.shape(item)))
    for part in (item.get("geometry"), *item.get("features", ()), *item.get("geometries", ())):
        if part:
            yield from _polygons(part)


def as_multipolygon(geojson: Any, name: str, where: str) -> dict[str, Any]:
    """All the polygons of some GeoJSON as one geometry, which also holds a `name`."""
    import shapely

    try:
        whole = shapely.MultiPolygon(list(_polygons(geojson)))
    except (AttributeError, KeyError, TypeError, ValueError, shapely.errors.ShapelyError):
        raise InputError(f"{where}: its geometry is malformed. Save it again as GeoJSON.") from None
    if whole.is_empty:
        raise InputError(f"{where}: it holds no polygon. Draw the region as an area.")
    if not (np.abs(whole.bounds) <= [360, 90, 360, 90]).all():
        raise InputError(
            f"{where}: its coordinates are not longitudes and latitudes, in that order. Save it in "
            "WGS 84 (EPSG:4326)."
        )
    return {"name": name, **json.loads(shapely.to_geojson(whole))}


def read_geojson(path: Path, where: str) -> dict[str, Any]:
    try:
        geojson = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{where}: {path}: {error.strerror}. Correct the path.") from None
    except ValueError:
        raise InputError(f"{where}: {path} is not JSON. Save the region as GeoJSON.") from None
    return as_multipolygon(geojson, path.name, f"{where}: {path}")


def in_polygons(geometry: Mapping[str, Any], latitude: Floats, longitude: Floats) -> Bools:
    """Which places, with longitudes from 0 to 360, lie in or on any of the polygons."""
    import shapely

    inside = np.zeros(len(latitude), bool)
    for polygon in map(shapely.make_valid, _polygons(geometry)):
        shapely.prepare(polygon)
        for turn in (0, -360):
            inside |= shapely.intersects_xy(polygon, longitude + turn, latitude)
    return inside


def goes_the_long_way(geometry: Mapping[str, Any]) -> bool:
    """Whether an edge spans over 180° of longitude, but for a full turn. GeoJSON's edges never
    cross 180°, so one that was meant to runs round the other side of the globe."""
    import shapely

    rings = shapely.get_rings(list(_polygons(geometry)))
    spans = np.concatenate([np.abs(np.diff(ring.xy[0])) for ring in rings])
    return bool(((spans > 180) & (spans < 360)).any())


def extent_of(geometry: Mapping[str, Any]) -> Extent:
    """The narrowest box around the polygons, which may cross 180°."""
    bounds = np.array([polygon.bounds for polygon in _polygons(geometry)])
    wests, widths = bounds[:, 0], bounds[:, 2] - bounds[:, 0]
    spans = [((wests - west) % 360 + widths).max() for west in wests]
    west = float(wests[np.argmin(spans)])
    return Extent.between(west, west + min(spans), bounds[:, 1].min(), bounds[:, 3].max())
