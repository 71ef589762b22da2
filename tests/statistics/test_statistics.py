import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from ionofilter import FilterParameters
from ionofilter.filter.transfer import half_amplitude, transfer_function
from ionofilter.study.answer.parameters.pareto import pareto_front
from ionofilter.study.answer.parameters.sensitivity import effects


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


@pytest.mark.parametrize(("half_width", "cutoff"), [(50, 50), (50, 150), (150, 150), (20, 8)])
def test_the_half_amplitude_of_a_plain_lanczos_filter_is_that_of_its_weights(half_width, cutoff):
    """Duchon (1979) gives the weights, and a symmetric filter's response is their cosine sum."""
    lag = np.arange(-half_width, half_width + 1)
    weights = np.sinc(2 * lag / cutoff) * np.sinc(lag / half_width)
    exact = brentq(lambda w: weights @ np.cos(2 * np.pi * lag / w) / weights.sum() - 0.5, 2, 2000)
    p = FilterParameters(median_half_width=0, median_min_count=1, convergence_percent=100)
    p = p.replace(lanczos_half_width=half_width, lanczos_cutoff=cutoff)
    assert half_amplitude(p) == pytest.approx(exact, rel=0.02)


def test_a_filter_that_halves_nothing_has_no_half_amplitude():
    p = FilterParameters(median_half_width=0, median_min_count=1, lanczos_cutoff=2)
    assert np.isnan(half_amplitude(p))
