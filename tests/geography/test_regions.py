"""A region holds the places that were meant, or is refused."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from ionofilter import InputError
from ionofilter.geography.regions import Extent, Polygons, as_multipolygon, extent_of
from ionofilter.study.config.select import Box
from ionofilter.support.validation import check

LATITUDE, LONGITUDE = np.random.default_rng(1).uniform([-80, 0], [80, 360], (3000, 2)).T
EPSG = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::4326"}}
CRS84 = {"type": "name", "properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}
WAVE = [[x, -50 + 5 * np.sin(np.radians(3 * x))] for x in range(-180, 181, 2)]


def box(west, east, south=-30, north=40):
    return [[west, south], [east, south], [east, north], [west, north]]


def region(*rings, **more):
    rings = [[[*ring, ring[0]]] for ring in rings]
    return as_multipolygon({"type": "MultiPolygon", "coordinates": rings, **more}, "sea", "here")


def held(*rings, **more):
    return Polygons(region(*rings, **more)).holds(LATITUDE, LONGITUDE)


def meant(west, width):
    return ((LONGITUDE - west) % 360 <= width) & (LATITUDE >= -30) & (LATITUDE <= 40)


@given(st.integers(0, 359), st.integers(1, 179), st.integers(-1, 0), st.integers(-1, 0))
def test_however_its_longitudes_are_written_it_is_the_same_or_refused(west, width, first, second):
    ends = west + 360 * first, (west + width) % 360 + 360 * second
    assert_array_equal(held(box(ends[0], ends[0] + width)), meant(west, width))
    if ends[1] - ends[0] == width:
        assert_array_equal(held(box(*ends)), meant(west, width))
    else:
        with pytest.raises(InputError, match="either way round the globe"):
            held(box(*ends))

    given = {"west": ends[0], "east": ends[1], "south": -30, "north": 40}
    if abs(ends[1] - ends[0]) < 360:
        extent = Extent.between(**check(Box, given, "").model_dump())
        assert_array_equal(extent.holds(LATITUDE, LONGITUDE), meant(west, width))
    else:
        with pytest.raises(InputError, match="more than a turn"):
            check(Box, given, "")


@pytest.mark.parametrize("ring", [WAVE, WAVE[:-1], WAVE[::-1], [[x + 180, y] for x, y in WAVE]])
def test_a_ring_round_a_pole_must_say_which(ring):
    with pytest.raises(InputError, match="ring round a pole"):
        held(ring)


@pytest.mark.parametrize("end", [180, 179.9999, 179.9])
@pytest.mark.parametrize("south", [-90, -85])
def test_a_sea_round_the_globe_may_end_a_hair_short(end, south):
    outline = [[np.clip(x, -end, end), y] for x, y in WAVE]
    found = held([*outline, [end, south], [end, south], [-end, south]])
    beyond = LATITUDE + 50 - 5 * np.sin(np.radians(3 * LONGITUDE))
    clear = (abs(beyond) > 0.05) & (abs(LONGITUDE - 180) > 0.1)
    assert_array_equal(found[clear], beyond[clear] < 0)


def test_a_crs_that_may_put_latitude_first():
    for ring in (box(60, 120), np.fliplr(box(60, 120)).tolist()):
        assert_array_equal(held(ring, crs=EPSG), meant(60, 60))
    assert_array_equal(held(box(0, 36), crs=CRS84), meant(0, 36))
    with pytest.raises(InputError, match="either latitude or longitude may come first"):
        held(box(0, 36), crs=EPSG)


def test_polygons_that_overlap_or_cross_themselves():
    assert_array_equal(held(box(0, 60), box(30, 90)), meant(0, 90))
    tie = held([[0, -30], [60, 30], [60, -30], [0, 30]])
    assert_array_equal(tie, (LONGITUDE <= 60) & (abs(LATITUDE) <= abs(LONGITUDE - 30)))


@given(st.lists(st.tuples(st.integers(-180, 359), st.integers(1, 60)), min_size=1, max_size=5))
def test_the_extent_is_the_narrowest_box(parts):
    spans = [max((west - start) % 360 + width for west, width in parts) for start, _ in parts]
    assume(min(spans) < 360)
    extent = extent_of(region(*(box(west, west + width) for west, width in parts)))
    assert_allclose(extent.east - extent.west, min(spans))
    assert extent.holds(np.zeros(len(parts)), np.array([a + b / 2 for a, b in parts])).all()
