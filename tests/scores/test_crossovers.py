import numpy as np
import pytest
from numpy.testing import assert_allclose

from ionofilter.filter.tracks import make_tracks
from ionofilter.scores.cross_checks.crossovers import crossover_sums, find_crossovers
from tests.helpers import open_ocean

STEPS = np.arange(-10.0, 11.0)


def crossing(longitude, lag_days=1.0, shifts=(0.25, 0.6), hole=None):
    """Two diagonal tracks that meet on the equator, `shifts` of a step after their record 10."""
    up, down = (0.04 * (STEPS - shift) for shift in shifts)
    lat, lon = np.append(up, -down), np.append(longitude + up, longitude + down)
    time = np.append(STEPS, STEPS + lag_days * 86400)
    sla = np.append(0.1 + 0.01 * STEPS, -0.2 + 0.02 * STEPS)
    if hole is not None:
        sla[hole] = np.nan
    tracks = make_tracks(time, sla, 1, start=np.array([0, 21, 42]), latitude=lat, longitude=lon)
    return open_ocean(tracks, 1, [1, 2], latitude=lat, longitude=lon % 360, sla=sla)


@pytest.mark.parametrize("longitude", [40.0, 180.0, 0.0, 359.99, -179.995])
def test_hand_built_tracks_cross_once_wherever_they_are(longitude):
    cycle = crossing(longitude)
    north, south = find_crossovers(cycle, cycle)
    assert (north.record.tolist(), south.record.tolist()) == ([10], [31])
    assert_allclose(north.at(cycle.sla) - south.at(cycle.sla), [0.1025 + 0.188], atol=1e-7)


@pytest.mark.parametrize("longitude", [0.0, 40.0, 77.7, 180.0, 301.3])
def test_a_crossing_right_on_two_records_counts_once(longitude):
    cycle = crossing(longitude, shifts=(0, 0))
    north, south = find_crossovers(cycle, cycle)
    assert_allclose(north.at(cycle.sla) - south.at(cycle.sla), [0.3], atol=1e-7)


@pytest.mark.parametrize(
    ("options", "count"), [({"lag_days": 9.99}, 1), ({"lag_days": 10.01}, 0), ({"hole": 11}, 0)]
)
def test_old_or_broken_tracks_do_not_cross(options, count):
    cycle = crossing(40.0, **options)
    assert len(find_crossovers(cycle, cycle)[0].record) == count


def test_sums_are_paired():
    own, reference = np.array([1.0, 2.0, np.nan, 3.0]), np.array([4.0, np.nan, 5.0, 6.0])
    sums = crossover_sums(own, reference, np.array([0, 0, 1, 1]), 2)
    assert sums.tolist() == [(2, (1, (1, 1), (4, 16))), (1, (1, (3, 9), (6, 36)))]
