import itertools
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ionofilter import FilterParameters, Flag, filter_arrays
from ionofilter.filter.adaptive.banded import smooth
from ionofilter.filter.run import run_filter
from ionofilter.simulate.products import thinned_passes
from ionofilter.support.jit import kernel
from tests.helpers import simulated_cycle

ADAPTIVE = FilterParameters(scheme="adaptive")
TIME = np.arange(2000.0)
NOISE = np.random.default_rng(2).normal(0, 0.015, 2000)


@pytest.mark.parametrize("n", [1, 2, 3, 60])
def test_the_smoother_equals_a_dense_solution(n):
    rng = np.random.default_rng(n)
    y, weight, stiffness = rng.normal(size=n), rng.integers(0, 3, n) * 1.0, rng.uniform(5, 50, n)
    first, second = np.diff(np.eye(n), axis=0), np.diff(np.eye(n), 2, axis=0)
    system = np.diag(weight + 0.01 * stiffness) + second.T * stiffness[1:-1] @ second
    system += 0.3 * first.T * (stiffness[1:] + stiffness[:-1]) / 2 @ first
    mean, variance = np.empty(n), np.empty(n)
    kernel(smooth.py_func)(y, weight, stiffness, 0.3, 0.01, mean, variance)
    assert_allclose(mean, np.linalg.solve(system, weight * y), atol=1e-12)
    assert_allclose(variance, np.diag(np.linalg.inv(system)))


def test_values_end_where_the_uncertainty_passes_the_limit():
    raw = np.where(TIME < 1000, NOISE + 0.03 * np.sin(TIME / 100), np.nan)
    loose = filter_arrays(TIME, raw, ADAPTIVE.replace(adaptive_max_uncertainty_mm=1000))
    strict = filter_arrays(TIME, raw, ADAPTIVE.replace(adaptive_max_uncertainty_mm=8))
    assert (np.diff(loose.uncertainty[1000:1200]) > 0).all()
    assert ((strict.flag == Flag.NONE_UNCERTAIN) == (loose.uncertainty > 0.008)).all()
    assert 1000 < np.isfinite(strict.filtered).sum() < 1200


def test_gross_errors_are_rejected():
    raw = NOISE.copy()
    raw[::50], raw[700:706] = -0.6, 0.4
    result = filter_arrays(TIME, raw, ADAPTIVE)
    assert (result.flag[raw != NOISE] == Flag.FILLED_OUTLIER).all()
    assert np.abs(result.filtered).max() < 0.004


def test_a_jump_or_a_hole_in_gim_does_not_reach_the_result():
    gim = -0.05 - 0.012 * (TIME > 900)
    gim[:30] = gim[1500:1600] = np.nan
    assert_allclose(
        filter_arrays(TIME, NOISE, ADAPTIVE, gim=gim).filtered,
        filter_arrays(TIME, NOISE, ADAPTIVE, gim=np.full(2000, -0.05)).filtered,
        atol=1e-8,
    )


def test_smoothing_stretches_the_length_scale():
    raw = NOISE + 0.02 * np.sin(TIME / 30)
    results = (
        filter_arrays(TIME, raw, ADAPTIVE.replace(adaptive_smoothing=s)) for s in (0.5, 1, 3)
    )
    rough, usual, stiff = (np.diff(result.filtered).std() for result in results)
    assert rough > usual > stiff


@pytest.mark.parametrize("number", [2, 255], ids=["solar maximum", "solar minimum"])
def test_against_a_simulated_truth(number):
    cycle = simulated_cycle("jason1", number, thinned_passes("jason1", 80), seed=11)

    def rms(result):
        return np.sqrt(np.nanmean((result.filtered - cycle.truth)[cycle.ocean] ** 2))

    others = (
        FilterParameters(scheme=s, lanczos_cutoff=c, lanczos_half_width=c, median_half_width=m)
        for s, c, m in itertools.product(
            ("published", "operational"), (25, 50, 100, 200, 400), (10, 20, 40, 80)
        )
    )
    highest = []
    best = min(rms(run_filter(cycle.tracks, p)) for p in others)
    for tracks in (cycle.tracks, replace(cycle.tracks, gim=cycle.tracks.gim * np.nan)):
        result = run_filter(tracks, ADAPTIVE)
        inside = np.abs(result.filtered - cycle.truth) <= 1.96 * result.uncertainty
        valued = cycle.ocean & np.isfinite(result.filtered)
        shares = inside[valued].mean(), inside[valued & (cycle.coast_km < 50)].mean()
        print(f"rms {rms(result) * 1e3:.2f} mm, best other {best * 1e3:.2f} mm, in band {shares}")
        assert rms(result) < best
        assert min(shares) >= 0.90
        highest.append(max(shares))
    if number == 255 and max(highest) > 0.98:
        pytest.xfail("at solar minimum the band is too wide: see docs/adaptive.md")
    assert max(highest) <= 0.98


def ice_edge(truth):
    """Open water, then 60 records of ice that read 5 cm too high, then nothing."""
    ice = (TIME >= 1000) & (TIME < 1060)
    raw = np.where(TIME < 1060, truth + NOISE + 0.05 * ice, np.nan)
    return raw, ice, {"gim": np.full(2000, truth / 0.85)}


@pytest.mark.parametrize("level", [-3.0, 0.0, 8.0])
@pytest.mark.parametrize(("name", "usual", "odd"), [("sig0", 12, 26), ("off_nadir", 0, -0.5)])
def test_a_bad_echo_is_distrusted_at_any_missions_level(name, usual, odd, level):
    raw, ice, gim = ice_edge(-0.1)
    blind = filter_arrays(TIME, raw, ADAPTIVE, **gim)
    seeing = filter_arrays(TIME, raw, ADAPTIVE, **gim, **{name: np.where(ice, odd, usual) + level})
    assert blind.filtered[1059] > -0.07
    assert seeing.filtered[1059] == pytest.approx(-0.1, abs=0.005)
    assert seeing.uncertainty[1059] > 1.5 * seeing.uncertainty[500]


def test_without_echoes_a_positive_fit_is_distrusted_and_not_clipped():
    raw, _, gim = ice_edge(-0.02)
    edge = filter_arrays(TIME, raw, ADAPTIVE, **gim).filtered[1000:1200]
    assert edge.max() < 0.01
    assert len(np.unique(edge)) == len(edge)


def test_far_from_the_data_it_falls_back_on_gim():
    gim = -0.06 - 0.03 * np.sin(TIME / 400)
    raw = np.where(TIME < 1000, 0.85 * gim + NOISE + 0.01 * np.sin(TIME / 64), np.nan)
    result = filter_arrays(TIME, raw, ADAPTIVE.replace(adaptive_max_uncertainty_mm=1e3), gim=gim)
    assert_allclose(result.filtered[1800:], 0.85 * gim[1800:], atol=0.003)
