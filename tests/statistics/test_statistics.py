import numpy as np
import pandas as pd
import pytest
from ionofilter.statistics.choice_by_variance import decide
from numpy.testing import assert_allclose

from ionofilter import FilterParameters
from ionofilter.statistics.pareto import pareto_front
from ionofilter.statistics.sensitivity import effects
from ionofilter.statistics.transfer import transfer_function


def test_effects_match_a_closed_form_and_no_effect_is_zero():
    a, b, _ = np.meshgrid([-1.0, 1.0], [-1.0, 1.0], [0.1, 0.2, 0.7], indexing="ij")
    indices = effects(0.1 + 2 * a + b + a * b)  # variances 4, 1 and 1
    assert_allclose(indices[:2], [(4 / 6, 5 / 6), (1 / 6, 2 / 6)])
    assert indices[2] == (0, 0)
    assert effects(np.full((2, 3), 0.1)) == [(0, 0), (0, 0)]


def test_the_pareto_front_equals_a_search_of_all_pairs():
    gain, edited = np.random.default_rng(0).integers(0, 12, (2, 80)) * 1.0
    gain = gain + edited
    no_worse = (gain[:, None] >= gain) & (edited[:, None] <= edited)
    assert (pareto_front(gain, edited) == ~(no_worse & ~no_worse.T).any(axis=0)).all()


def half(**sets):
    columns = ["gain_cm2", "gain_low_cm2", "coverage_percent", "recovered_gain_over_gim_high_cm2"]
    frame = pd.DataFrame({"reference": (0, 0, 98, np.nan), **sets}, columns).T
    frame["gain_high_cm2"] = 2 * frame["gain_cm2"] - frame["gain_low_cm2"]
    return frame.assign(n_edited=100 - frame["coverage_percent"]).reset_index(names="set")


@pytest.mark.parametrize(
    ("chosen", "reported", "passes", "expected"),
    [
        ((0.3, 0.1, 98, 1), (0.2, 0.1, 98, 1), 10, "a"),
        ((0.3, 0.1, 98, 1), (0.2, -0.1, 98, 1), 10, "reference"),  # not confirmed
        ((0.3, 0.1, 97, 1), (0.2, 0.1, 97, 1), 10, "reference"),  # drops hard points
        ((0.3, 0.1, 99, -1), (0.2, 0.1, 99, 1), 10, "reference"),  # fills in bad values
        ((0.3, 0.1, 98, 1), (0.2, 0.1, 98, 1), 4, "reference"),  # too few passes
    ],
)
def test_a_set_is_recommended_only_beyond_doubt(chosen, reported, passes, expected):
    lucky = half(a=chosen, b=(-0.1, -0.2, 98, 1)), half(a=reported, b=(9, 8, 98, 1))
    assert decide(*lucky, passes, slack=0.1).recommended == expected


def test_a_lanczos_filter_alone_keeps_half_at_its_cutoff():
    p = FilterParameters(median_half_width=0, median_min_count=1, convergence_percent=100)
    assert_allclose(transfer_function(p, np.array([15.0, 50, 500])), [0, 0.5, 1], atol=0.015)
