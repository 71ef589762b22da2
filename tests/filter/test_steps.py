"""Single steps, against values worked out by hand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ionofilter import FilterParameters, Flag, InputError, filter_arrays
from ionofilter.filter.baselines import rads_boxcar
from ionofilter.filter.parameters import first_part_identity, identity
from ionofilter.filter.tracks import along_track_km, make_tracks, time_slots

TIME = np.arange(1000.0)
NOISE = np.random.default_rng(1).uniform(-0.01, 0.01, 1000)


def test_flags_tell_how_each_record_got_its_value():
    raw = NOISE.copy()
    raw[100], raw[200], raw[500:900], raw[700], raw[-1] = np.nan, 0.5, np.nan, 0.0, 0.5
    flag = filter_arrays(TIME, raw).flag
    assert [Flag(flag[i]) for i in (50, 100, 200, 600, 700, -1)] == [
        Flag.FILTERED,
        Flag.FILLED_EDITED,
        Flag.FILLED_OUTLIER,
        Flag.NONE_EDITED,
        Flag.NONE_SPARSE,
        Flag.NONE_OUTLIER,
    ]


def test_the_notes_rule_needs_both_ends_within_reach():
    raw = NOISE.copy()
    raw[401:500] = np.nan  # the bounding records are 100 s, here 500 km, apart
    p = FilterParameters(spline_distance_km=300)
    flag = filter_arrays(TIME, raw, p, ground_speed=5).flag
    assert np.flatnonzero(flag == Flag.FILLED_EDITED).tolist() == list(range(440, 461))


def test_a_line_passes_away_from_the_ends():
    p = FilterParameters(scheme="published", convergence_percent=100)
    assert_allclose(filter_arrays(TIME, TIME * 1e-4, p).filtered[70:-70], TIME[70:-70] * 1e-4)


def test_windows_do_not_reach_across_absent_records():
    time, raw = np.append(TIME[:200], TIME[:200] + 900), np.repeat([0.0, -0.1], 200)
    assert_allclose(filter_arrays(time, raw).filtered, raw, atol=1e-12)


def test_weights_that_nearly_cancel_give_no_value():
    raw = np.full(1000, np.nan)
    raw[500], raw[529:538] = 0.0, 0.01  # a lone record, with neighbours in the negative lobe
    p = FilterParameters(median_half_width=0, median_min_count=1, lanczos_min_count=1)
    once = p.replace(convergence_percent=100)
    assert abs(filter_arrays(TIME, raw, once.replace(lanczos_min_weight=1e-6)).filtered[500]) > 0.02
    assert filter_arrays(TIME, raw, once).flag[500] == Flag.NONE_SPARSE


def test_each_step_of_the_clock_is_rounded_by_itself():
    assert time_slots(np.cumsum([0, 1, 0.4, 1.3, 1.3, 1.3, 5.1]), 1).tolist() == [
        0,
        1,
        2,
        3,
        4,
        5,
        10,
    ]


def test_distance_is_the_same_across_the_date_line():
    km = along_track_km(np.arange(3.0), np.zeros(3), np.array([179.0, -180.0, 181.0]), 1)
    assert_allclose(km, np.array([0, 1, 2]) * 6371 * np.pi / 180)


def test_the_rads_boxcar_drops_far_points_and_needs_four():
    raw = np.full(100, np.nan)
    raw[10:15], raw[80:83] = [0.01, 0.02, 0.03, 0.02, 0.12], 0.01
    out = rads_boxcar(make_tracks(TIME[:100], raw, 1.0))
    assert out[12] == pytest.approx(0.02)
    assert np.isfinite(out).nonzero()[0].tolist() == list(range(28))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"median_min_count": 42}, "larger than its window of 41"),
        ({"lanczos_half_width": 3}, "lanczos_min_count is 10"),
        ({"lanczos_cutof": 3}, "Did you mean 'lanczos_cutoff'"),
        ({"scheme": "best"}, "scheme: 'best' is unknown. Use one of: adaptive"),
        ({"outlier_sigma": float("nan")}, "outlier_sigma"),
        ({"median_half_width": 2.5}, "median_half_width"),
        ({"data_gap_max": True}, "not a switch"),
    ],
)
def test_bad_parameters_are_refused(values, message):
    with pytest.raises(InputError, match=message):
        FilterParameters().replace(**values)


def test_parameters_are_immutable_and_named_by_their_values():
    p = FilterParameters()
    with pytest.raises(ValueError, match="frozen"):
        p.lanczos_cutoff = 3
    assert identity(p) == identity(
        p.replace(lanczos_cutoff=50, init_sigma="off", adaptive_smoothing=2)
    )
    assert identity(p) != identity(p.replace(spline_distance_km=1))
    assert first_part_identity(p) == first_part_identity(p.replace(spline_distance_km=1))
