from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ionofilter import FilterParameters
from ionofilter.filter.run import run_filter
from ionofilter.filter.tracks import make_tracks
from ionofilter.scores.corrections import Filtered, baselines
from ionofilter.scores.withheld import Withheld, rounds_for
from tests.helpers import open_ocean

PASSES, SIZE = 40, 3000
TIME = np.tile(np.arange(float(SIZE)), PASSES)
TRUTH = -0.06 + 0.02 * np.sin(TIME / 60)
RAW = TRUTH + np.random.default_rng(0).normal(0, 0.012, len(TIME))
REFERENCE = FilterParameters()


def cycle(raw=RAW):
    tracks = make_tracks(TIME, raw, 1.0, start=np.arange(PASSES + 1) * SIZE, gim=TRUTH)
    return open_ocean(tracks, truth=TRUTH)


BASELINES = baselines(cycle())


@pytest.fixture(scope="module")
def judge():
    return Withheld(cycle(), seed=1, rounds=10)


def test_ten_rounds_hide_each_record_once(judge):
    """But for the nine at each end of a pass, which have too few neighbours."""
    assert len(set(judge.records)) == len(judge.records) > 0.999 * (len(TIME) - PASSES * 2 * 9)


def test_a_whole_cycle_takes_one_round_and_a_small_one_ten():
    assert [rounds_for(n) for n in (0, 180_000, 310_000, 420_000)] == [10, 10, 5, 1]


@pytest.mark.parametrize("scheme", ["operational", "published", "adaptive"])
def test_no_scheme_sees_a_hidden_value(scheme):
    first, parameters = (
        Withheld(cycle(), 1, 1),
        FilterParameters(scheme=scheme, init_sigma=4, data_gap_max=2),
    )
    raw = RAW.copy()
    raw[first.records] += 1e-4 * (np.abs(RAW - TRUTH)[first.records] < 0.03)
    second = Withheld(cycle(raw), 1, 1)
    assert_array_equal(second.records, first.records)
    predictions = [
        j.errors(Filtered("", parameters)) + r[j.records] for j, r in ((first, RAW), (second, raw))
    ]
    assert_allclose(*predictions, atol=1e-12)


@pytest.mark.parametrize(
    "changes", [{}, {"scheme": "published"}, {"scheme": "adaptive"}, {"median_half_width": 60}]
)
def test_beyond_the_noise_the_error_is_the_true_one(judge, changes):
    """GIM is the truth here, so its error is the noise. Hiding a tenth adds a little."""
    parameters = REFERENCE.replace(adaptive_use_gim=False, **changes)
    true = np.nanmean((run_filter(cycle().tracks, parameters).filtered - TRUTH) ** 2)
    judged = np.mean(
        judge.errors(Filtered("", parameters)) ** 2 - judge.errors(BASELINES["gim"]) ** 2
    )
    assert judged == pytest.approx(true, rel=0.25)


def test_a_set_does_not_lose_because_hiding_cut_its_counts(judge):
    full = REFERENCE.replace(scheme="published", median_min_count=41, convergence_percent=100)
    inner = np.abs(TIME[judge.records] - SIZE / 2) < SIZE / 2 - 100
    assert_allclose(
        judge.errors(Filtered("", full))[inner],
        judge.errors(Filtered("", full.replace(median_min_count=1)))[inner],
        atol=1e-12,
    )


def test_a_set_gains_nothing_by_declining_trials():
    """Noisy stretches that lack a fifth of their records, where the strict set gives no value."""
    hard = TIME % 1000 < 300
    raw = np.where(hard, np.where(TIME % 5 == 0, np.nan, TRUTH + 2 * (RAW - TRUTH)), RAW)
    strict, judge = (
        REFERENCE.replace(lanczos_min_count=88, scheme="published"),
        Withheld(cycle(raw), 1, 10),
    )
    assert (
        np.isnan(
            run_filter(cycle(raw).tracks, strict.replace(spline_distance_km=0)).filtered[hard]
        ).mean()
        > 0.8
    )
    answering = judge.errors(Filtered("", strict.replace(lanczos_min_count=10)))
    declining = judge.errors(Filtered("", strict), answering)
    declined = (
        judge.errors(Filtered("", strict), answering + 1) > 0.5
    )  # there the reference's errors stand in
    assert declined.sum() > 1000
    assert np.mean(declining[declined] ** 2) >= np.mean(answering[declined] ** 2)


@pytest.mark.parametrize("unusable", [np.nan, -3.0])
def test_only_records_with_30_usable_ones_among_41_are_scored(unusable):
    sparse = np.where((TIME % 1000 < 300) & (TIME % 3 == 0), unusable, RAW)
    around = np.convolve(sparse[:SIZE] > -1, np.ones(41), "same")
    records = Withheld(cycle(sparse), 1, 10).records
    assert around[records[records < SIZE]].min() == 30
    assert (records < SIZE).sum() > 0.99 * ((around >= 30) & (sparse[:SIZE] > -1)).sum()


def test_what_has_seen_the_values_or_is_absent_answers_nothing(judge):
    assert np.isnan(judge.errors(BASELINES["agency"])).all()
    without = replace(cycle(), tracks=replace(cycle().tracks, gim=TRUTH * np.nan))
    assert np.isnan(Withheld(without, 1, 1).errors(BASELINES["gim"])).all()


def test_a_set_gains_nothing_by_following_the_bias_of_thin_ice():
    """Bright stretches, 4 cm too high, that pass the sea level editing. GIM is the truth."""
    ice = np.abs(TIME % 1000 - 500) < 40
    blind = cycle(RAW + 0.04 * ice)
    seeing = replace(blind, tracks=replace(blind.tracks, sig0=12.0 + 8 * ice))

    def truth_wins(cycle):
        judge = Withheld(cycle, 1, 10)
        return np.mean(judge.errors(BASELINES["gim"]) ** 2) < np.mean(
            judge.errors(Filtered("", REFERENCE)) ** 2
        )

    assert truth_wins(seeing) and not truth_wins(blind)
    scored = np.isin(np.arange(len(TIME)), Withheld(seeing, 1, 10).records)
    inner = np.abs(TIME - SIZE / 2) < SIZE / 2 - 10
    assert not scored[ice].any() and scored[~ice & inner].mean() > 0.99
