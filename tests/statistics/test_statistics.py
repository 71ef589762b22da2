import numpy as np
from numpy.testing import assert_allclose

from ionofilter import FilterParameters
from ionofilter.study.answer.parameters.pareto import pareto_front
from ionofilter.study.answer.parameters.sensitivity import effects
from ionofilter.study.diagnostics.description import transfer_function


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


def test_a_lanczos_filter_alone_keeps_half_at_its_cutoff():
    p = FilterParameters(median_half_width=0, median_min_count=1, convergence_percent=100)
    assert_allclose(transfer_function(p, np.array([15.0, 50, 500])), [0, 0.5, 1], atol=0.015)
