import numpy as np
import pytest

from ionofilter import preset
from ionofilter.scores.batch import Batch
from ionofilter.simulate.products import thinned_passes
from ionofilter.statistics.bootstrap import Bootstrap, split_tracks
from ionofilter.statistics.contest import Contest
from ionofilter.statistics.moments import mean
from ionofilter.statistics.scores import SCORES, Score, squared_error
from ionofilter.support.named_sums import add_up, declare, group, tally
from tests.helpers import simulated_cycle


def test_the_halves_are_apart_and_balanced():
    everything, choose, report = split_tracks(np.ones(20, bool), 114)
    assert everything.all()
    assert (choose != report).all()
    assert np.flatnonzero(choose).tolist() == [0, 1, 4, 5, 8, 9, 12, 13, 16, 17]


def test_a_mean_gets_students_interval():
    values = np.random.default_rng(0).normal(size=30) + np.repeat([0, 3], [10, 20])
    bootstrap, expected = (
        Bootstrap(np.ones(30, bool), 2000, 1),
        2.045 * values.std(ddof=1) / 30**0.5,
    )
    sums = tally(np.arange(30), 30, x=values).view(declare(g=group("x")))
    assert bootstrap.half_width(Score("g", lambda g: mean(g, "x")), sums) == pytest.approx(
        expected, rel=0.05
    )
    assert bootstrap.mean_half_widths(values[:, None], np.ones(30)) == pytest.approx(
        expected, rel=0.05
    )


@pytest.fixture(scope="module")
def hundred_seeds():
    """For each seed, the sums by pass of a smoother set, and of sets very like the reference."""
    reference, passes = preset("jason3"), thinned_passes("jason3", 16)
    sets = {"reference": reference, "smooth": reference.replace(lanczos_cutoff=100)}
    sets |= {f"{km} km": reference.replace(spline_distance_km=km) for km in (450, 550)}
    sets |= {str(k): reference.replace(outlier_sigma=k) for k in (2.95, 2.98, 3.02, 3.05)}
    sets |= {
        "stop": reference.replace(convergence_percent=0.1),
        "weight": reference.replace(lanczos_min_weight=0.1),
    }
    found = []
    for seed in range(100):
        batch = Batch(simulated_cycle("jason3", 20, passes, seed), reference, 2, seed, rounds=3)
        sums = {name: sums.passes for name, sums, _ in batch.score(sets)}
        found.append((Bootstrap(batch.scored, 1000, seed), sums))
    return found


@pytest.mark.parametrize("name", ["gain_cm2", "withheld_gain_mm2"])
def test_the_interval_covers_the_true_gain_on_simulated_data(hundred_seeds, name):
    """The true gain is that of all seeds together, known ten times better than each one's."""
    totals = np.stack([add_up(sums["smooth"]) for _, sums in hundred_seeds])
    halves = [
        bootstrap.half_width(SCORES[name], sums["smooth"]) for bootstrap, sums in hundred_seeds
    ]
    covered = np.abs(SCORES[name](totals) - SCORES[name](add_up(totals))) <= halves
    print(f"{name}: covered in {covered.sum()} of {len(covered)} seeds")
    assert 0.90 <= covered.mean() <= 0.99


def total_contest(sums, bootstrap):
    errors = squared_error(sums["total"])
    reference = errors[:, 0] + sums["total"]["saved"][:, 0] * 1e6
    gains = np.hstack([0 * errors[:, :1], reference[:, None] - errors])
    return Contest(gains, sums["total"]["n"][:, 0], bootstrap, reference, negligible=0.25)


def withheld_contest(sums, bootstrap):
    own = sums["withheld"]
    gains = np.hstack([0 * own["n"][:, :1], own["reference"]["squares"] - own["set"]["squares"]])
    return Contest(gains * 1e6, own["n"][:, 0], bootstrap)


@pytest.mark.parametrize("judge", [total_contest, withheld_contest])
def test_where_no_set_is_truly_better_a_winner_is_seldom_claimed(hundred_seeds, judge):
    def true_error(name):
        totals = add_up(np.concatenate([sums[name] for _, sums in hundred_seeds]))
        return SCORES["truth_total_error_mm"](totals)

    others = [name for name in hundred_seeds[0][1] if name != "reference"]
    no_better = [name for name in others if true_error(name) >= true_error("reference")]
    assert len(no_better) >= 2
    claims = 0
    for bootstrap, sums in hundred_seeds:
        contest = judge(np.stack([sums[name] for name in no_better], axis=1), bootstrap)
        claims += contest.pick(np.ones(len(no_better) + 1, bool)).beyond_doubt
    print(f"{judge.__name__}: a winner among {no_better} in {claims} of 100 seeds")
    assert claims <= 10
