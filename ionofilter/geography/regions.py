"""Regions of the globe: a box, or the polygons of a GeoJSON file."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ionofilter.errors import InputError
from ionofilter.support.arrays import Bools, Floats

_HAIR = 0.15  # degrees; outlines of real seas end this short of 180°, or of a pole
_TURNS = (-720, -360, 0, 360)  # they bring longitudes from 0 to 360 to wherever a polygon may lie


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


def _longitude_first(whole: Any, crs: Any, where: str) -> Any:
    """GeoJSON puts longitude first, and so does CRS84. Under another `crs`, such as EPSG:4326, some
    programs put latitude first, and only a coordinate beyond 90 can tell."""
    import shapely

    first, second = np.abs(whole.bounds).reshape(2, 2).max(axis=0) > 90 + _HAIR
    if not crs or "CRS84" in str(crs).replace(":", "").upper() or first:
        return whole
    if second:
        return shapely.transform(whole, np.fliplr)
    raise InputError(
        f"{where}: under its `crs`, either latitude or longitude may come first. Remove `crs` if "
        "longitude does. If not, swap them as well."
    )


def _ambiguous_edge(whole: Any) -> Floats | None:
    """The corners of an edge that spans over 180° of longitude, which may be meant either way round
    the globe. An edge at a pole is clear, and so is the side of a band with two cut ends."""
    import shapely

    for ring in shapely.get_rings(shapely.get_parts(whole)):
        corners = shapely.get_coordinates(ring)
        corners = corners[np.append(True, np.diff(corners, axis=0).any(axis=1))]
        spans = np.abs(np.diff(corners[:, 0]))
        for k in np.flatnonzero(spans > 180):
            beside = max(spans[k - 1], spans[(k + 1) % len(spans)])
            band = abs(spans[k] - 360) < 2 * _HAIR and beside < _HAIR / 100
            if not band and np.abs(corners[k : k + 2, 1]).min() < 90 - _HAIR:
                return corners[k : k + 2]
    return None


def as_multipolygon(geojson: Any, name: str, where: str) -> dict[str, Any]:
    """All the polygons of some GeoJSON as one geometry. It also holds a `name`, which a bare
    MultiPolygon may bring itself."""
    import shapely

    try:
        whole = shapely.MultiPolygon(list(_polygons(geojson)))
    except (AttributeError, KeyError, TypeError, ValueError, shapely.errors.ShapelyError):
        raise InputError(f"{where}: its geometry is malformed. Save it again as GeoJSON.") from None
    if whole.is_empty:
        raise InputError(f"{where}: it holds no polygon. Draw the region as an area.")
    whole = _longitude_first(whole, geojson.get("crs"), where)
    if not (np.abs(whole.bounds) <= [720, 90 + _HAIR] * 2).all():
        raise InputError(
            f"{where}: its coordinates are not longitudes and latitudes, in that order. Save it in "
            "WGS 84, with longitude first."
        )
    if (edge := _ambiguous_edge(whole)) is not None:
        raise InputError(
            f"{where}: its edge from longitude {edge[0, 0]:g} to {edge[1, 0]:g} may run either way "
            "round the globe. To cross 180°, write 200 for −160, and to cross 0°, −20 for 340. For "
            "the long way, add a corner on it. To close a ring round a pole, add two corners at "
            "that pole, at those longitudes."
        )
    name = str(geojson.get("name", name)) if geojson["type"] == "MultiPolygon" else name
    return {"name": name, **json.loads(shapely.to_geojson(whole))}


def read_geojson(path: Path, where: str) -> dict[str, Any]:
    try:
        geojson = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{where}: {path}: {error.strerror}. Correct the path.") from None
    except ValueError:
        raise InputError(f"{where}: {path} is not JSON. Save the region as GeoJSON.") from None
    return as_multipolygon(geojson, path.name, f"{where}: {path}")


class Polygons:
    """A geometry's polygons, indexed once for many places. Where an outline crosses itself, the
    parts that it encloses an odd number of times are inside."""

    def __init__(self, geometry: Mapping[str, Any]) -> None:
        import shapely

        self._tree = shapely.STRtree(list(_polygons(geometry)))
        shapely.prepare(self._tree.geometries)
        self._bounds = shapely.total_bounds(self._tree.geometries)

    def holds(self, latitude: Floats, longitude: Floats) -> Bools:
        """Which places, with longitudes from 0 to 360, lie in or on any of the polygons."""
        import shapely

        inside, (west, south, east, north) = np.zeros(len(latitude), bool), self._bounds
        for x in (longitude + turn for turn in _TURNS):
            near = np.flatnonzero(
                (x >= west) & (x <= east) & (latitude >= south) & (latitude <= north)
            )
            points, polygons = self._tree.query(shapely.points(x[near], latitude[near]))
            tried, around = near[points], self._tree.geometries[polygons]
            inside[tried[shapely.intersects_xy(around, x[tried], latitude[tried])]] = True
        return inside


def extent_of(geometry: Mapping[str, Any]) -> Extent:
    """The narrowest box around the polygons, which may cross 180°."""
    bounds = np.array([polygon.bounds for polygon in _polygons(geometry)])
    bounds = bounds[np.argsort(bounds[:, 0] % 360)]
    wests = bounds[:, 0] % 360
    easts = wests + bounds[:, 2] - bounds[:, 0]
    # A box that starts at one polygon reaches those before it a turn later.
    before = np.maximum.accumulate(np.append(-np.inf, easts[:-1])) + 360
    spans = np.maximum(before, easts.max()) - wests
    west = float(bounds[spans.argmin(), 0])
    return Extent.between(west, west + spans.min(), bounds[:, 1].min(), bounds[:, 3].max())
