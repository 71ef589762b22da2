from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from ionofilter import FilterParameters, Flag, filter_arrays
from ionofilter.filter.run import FirstParts
from tests.filter.oracle import oracle
from tests.helpers import simulated_cycle

ITERATIVE = ("published", "operational")
SCHEMES = (*ITERATIVE, "adaptive")


pytestmark = pytest.mark.filterwarnings(
    "ignore:parameters. (the adaptive scheme ignores|.* values lie outside)"
)


@st.composite
def parameters(draw, schemes=SCHEMES, rules=("note", "sentinel6", "sentinel3")):
    median, lanczos = draw(st.integers(0, 30)), draw(st.integers(1, 60))
    return FilterParameters(
        scheme=draw(st.sampled_from(schemes)),
        init_sigma=draw(st.sampled_from([None, 2.5, 5])),
        data_gap_max=draw(st.sampled_from([0, 0, 1, 4, 90])),
        median_half_width=median,
        median_min_count=draw(st.integers(1, median + 1)),
        median_mean_count=draw(st.integers(0, median + 1)),
        lanczos_half_width=lanczos,
        lanczos_cutoff=draw(st.floats(5, 120)),
        lanczos_min_count=draw(st.integers(1, lanczos + 1)),
        lanczos_min_weight=draw(st.sampled_from([0.02, 0.47])),
        outlier_sigma=draw(st.sampled_from([2.3, 3.1, 4.3])),
        convergence_percent=draw(st.sampled_from([0, 0.1, 2])),
        spline_points=draw(st.integers(1, 20)),
        spline_distance_km=draw(st.sampled_from([0, 40, 250, 900])),
        spline_rule=draw(st.sampled_from(rules)),
    )


@st.composite
def series(draw):
    """Noise with outliers, edited runs, absent records and an uneven clock."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    n = int(rng.choice([3, 40, 150, 400, 700]))
    steps = rng.choice([1, 0.6, 1.3, 4, 150], n, p=[0.945, 0.02, 0.02, 0.01, 0.005])
    time = np.cumsum(steps)
    raw = -0.05 + 0.03 * np.sin(time / 70) + rng.normal(0, 0.015, n)
    raw += (rng.random(n) < 0.03) * rng.normal(0, 0.3, n)
    for first in rng.integers(1, n, n // 60):
        raw[first : first + rng.choice([1, 2, 8, 25, 70])] = np.nan
    return time, raw


def filtered(time, raw, p):
    return filter_arrays(time, raw, p, spacing=1).filtered


@given(series(), parameters(ITERATIVE))
def test_the_kernel_agrees_with_the_oracle(records, p):
    result = filter_arrays(*records, p, spacing=1)
    values, outliers, rounds = oracle(*records, p)
    assert_allclose(result.filtered, values, rtol=0, atol=1e-9)
    assert (result.outliers[0], result.iterations[0]) == (outliers.sum(), rounds)
    assert outliers[np.isin(result.flag, [Flag.FILLED_OUTLIER, Flag.NONE_OUTLIER])].all()
    assert not outliers[result.flag == Flag.FILTERED].any()


@given(series(), parameters(), st.floats(-0.4, 0.04))
def test_a_constant_passes_unchanged(records, p, constant):
    time, raw = records
    result = filter_arrays(time, raw * 0 + constant, p, spacing=1)
    assert_allclose(result.filtered[result.flag < 10], constant, rtol=0, atol=1e-10)
    assert result.outliers.sum() == 0


@given(series(), parameters(), st.floats(-1, 1))
def test_adding_a_constant_shifts_the_output(records, p, shift):
    time, raw = records
    assert_allclose(filtered(time, raw + shift, p), filtered(time, raw, p) + shift, 0, 1e-8)


@given(series(), parameters(rules=["note"]))
def test_reversing_time_reverses_the_output(records, p):
    time, raw = records
    assert_allclose(filtered(-time[::-1], raw[::-1], p)[::-1], filtered(time, raw, p), 0, 1e-7)


@given(series(), parameters(ITERATIVE), st.floats(0.01, 1))
def test_the_loop_ends_even_when_nearly_all_are_outliers(records, p, sigma):
    result = filter_arrays(*records, p.replace(outlier_sigma=sigma), spacing=1)
    assert result.iterations[0] <= result.outliers[0] + 1


@given(series(), parameters())
def test_the_flag_says_whether_there_is_a_value(records, p):
    result = filter_arrays(*records, p, spacing=1)
    assert (np.isfinite(result.filtered) == (result.flag < 10)).all()
    assert np.isnan(records[1][np.isin(result.flag, [Flag.FILLED_EDITED, Flag.NONE_EDITED])]).all()


@pytest.mark.parametrize("scheme", ["published", "operational"])
@pytest.mark.parametrize("hiding", [False, True])
def test_sets_that_share_their_work_get_what_each_gets_alone(scheme, hiding):
    tracks = simulated_cycle("jason3", 20, range(1, 13)).tracks
    hidden = tracks.slot // 5 % 10 == 0 if hiding else None
    shared, differing = FirstParts(tracks, hidden), []
    for denoising, median, lanczos in product([False, True], [3, 1, 5, 15, 40], [5, 1, 10, 45]):
        counts = {"median_min_count": median, "lanczos_min_count": lanczos}
        parameters = FilterParameters(scheme=scheme, sea_state_denoising=denoising, **counts)
        alone = FirstParts(tracks, hidden)(parameters)
        np.testing.assert_equal(vars(shared(parameters)), vars(alone))
        differing.append(alone.filtered.tobytes())
    assert len(set(differing)) > 10
