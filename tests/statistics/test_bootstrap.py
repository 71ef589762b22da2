import numpy as np
import pytest

from ionofilter import FilterParameters
from ionofilter.scores.batch import Batch
from ionofilter.scores.corrections import Filtered
from ionofilter.simulate.products import thinned_passes
from ionofilter.statistics.bootstrap import Bootstrap
from ionofilter.statistics.moments import mean
from ionofilter.statistics.paired import PairedComparison
from ionofilter.statistics.scores import SCORES, Score, squared_error
from ionofilter.support.named_sums import add_up, declare, group, tally
from tests.helpers import simulated_cycle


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
    reference, passes = FilterParameters(), thinned_passes("jason3", 16)
    sets = {"reference": reference, "smooth": reference.replace(lanczos_cutoff=100)}
    sets |= {f"{km} km": reference.replace(spline_distance_km=km) for km in (450, 550)}
    sets |= {str(k): reference.replace(outlier_sigma=k) for k in (2.95, 2.98, 3.02, 3.05)}
    sets |= {
        "stop": reference.replace(convergence_percent=0.1),
        "weight": reference.replace(lanczos_min_weight=0.1),
    }
    found, sets = [], [Filtered(*item) for item in sets.items()]
    for seed in range(100):
        batch = Batch(simulated_cycle("jason3", 20, passes, seed), reference, 2, seed, rounds=3)
        sums = {name: sums.passes for name, sums in batch.score(sets)}
        found.append((Bootstrap(batch.scored, 1000, seed), sums))
    return found


def covered(hundred_seeds, name, centre):
    found = [
        (SCORES[name](add_up(sums["smooth"])), b.margins(SCORES[name], sums["smooth"]))
        for b, sums in hundred_seeds
    ]
    count = sum(-below <= centre - estimate <= above for estimate, (below, above) in found)
    print(f"{name}: {centre:.3f} is covered in {count} of 100 seeds")
    return count


def pooled(hundred_seeds, name):
    return add_up(np.concatenate([sums[name] for _, sums in hundred_seeds]))


def true_total_gain(hundred_seeds, error="total"):
    """From the simulator's truth. All seeds together know it ten times better than each one."""
    before, after = (
        SCORES[f"truth_{error}_error_mm"](pooled(hundred_seeds, n)) for n in ("reference", "smooth")
    )
    return before**2 - after**2


@pytest.mark.xfail(strict=True, reason="it is 15.1 % under the truth: see docs/validation.md")
@pytest.mark.long
def test_over_all_seeds_the_gain_in_total_error_is_the_true_one(hundred_seeds):
    estimate = SCORES["total_gain_mm2"](pooled(hundred_seeds, "smooth"))
    print(f"total_gain_mm2: {estimate:.3f} against the true {true_total_gain(hundred_seeds):.3f}")
    assert estimate == pytest.approx(true_total_gain(hundred_seeds), rel=0.15)


@pytest.mark.xfail(
    strict=True, reason="16 passes seldom hold the rare large errors: see docs/validation.md"
)
@pytest.mark.long
def test_the_interval_of_total_error_covers_the_true_gain(hundred_seeds):
    assert covered(hundred_seeds, "total_gain_mm2", true_total_gain(hundred_seeds)) >= 90


@pytest.mark.parametrize("error", ["kept", "total"])
@pytest.mark.long
def test_on_a_whole_cycles_tracks_the_interval_holds_the_true_gain(hundred_seeds, error):
    pool, score = (
        np.concatenate([sums["smooth"] for _, sums in hundred_seeds]),
        SCORES[f"{error}_gain_mm2"],
    )
    bootstrap, true = Bootstrap(np.ones(254, bool), 500, 1), true_total_gain(hundred_seeds, error)
    held = []
    for drawn in np.random.default_rng(0).integers(len(pool), size=(400, 254)):
        below, above = bootstrap.margins(score, pool[drawn])
        held.append(-below <= true - score(add_up(pool[drawn])) <= above)
    print(f"On 254 tracks it holds in {np.mean(held):.0%} of the studies.")
    assert np.mean(held) >= 0.88


def own_mean_covered(hundred_seeds, name):
    """This tests an interval's width alone, and would pass a biased score. `test_withheld.py` holds
    the withheld error to the truth, and `test_tables.py` the variance to pandas."""
    return covered(hundred_seeds, name, SCORES[name](pooled(hundred_seeds, "smooth")))


@pytest.mark.parametrize("name", ["gain_cm2", "withheld_gain_mm2"])
@pytest.mark.long
def test_an_interval_is_no_narrower_than_the_scatter_between_seeds(hundred_seeds, name):
    assert own_mean_covered(hundred_seeds, name) >= 90


@pytest.mark.parametrize(
    "name",
    [
        "gain_cm2",
        pytest.param(
            "withheld_gain_mm2",
            marks=pytest.mark.xfail(strict=True, reason="see docs/validation.md"),
        ),
    ],
)
@pytest.mark.long
def test_an_interval_is_no_wider_than_the_scatter_between_seeds(hundred_seeds, name):
    assert own_mean_covered(hundred_seeds, name) <= 99


def kept_contest(sums, bootstrap):
    errors = squared_error(sums["kept"])
    reference = errors[:, 0] + sums["kept"]["saved"][:, 0] * 1e6
    gains = np.hstack([0 * errors[:, :1], reference[:, None] - errors])
    return PairedComparison(gains, sums["kept"]["n"][:, 0], bootstrap, negligible=0.25)


def withheld_contest(sums, bootstrap):
    own = sums["withheld"]
    gains = np.hstack([0 * own["n"][:, :1], own["reference"]["squares"] - own["set"]["squares"]])
    return PairedComparison(gains * 1e6, own["n"][:, 0], bootstrap)


@pytest.mark.parametrize("judge", [kept_contest, withheld_contest])
@pytest.mark.long
def test_where_no_set_is_truly_better_a_winner_is_seldom_claimed(hundred_seeds, judge):
    def true_error(name):
        return SCORES["truth_kept_error_mm"](pooled(hundred_seeds, name))

    others = [name for name in hundred_seeds[0][1] if name != "reference"]
    no_better = [name for name in others if true_error(name) >= true_error("reference")]
    assert len(no_better) >= 2
    by_seed = [np.stack([sums[name] for name in no_better], axis=1) for _, sums in hundred_seeds]
    claims = 0
    for seed, drawn in enumerate(np.random.default_rng(0).random((100, 100)).argsort()[:, :3]):
        sums = np.concatenate([by_seed[k] for k in drawn])  # 48 passes, enough for a proof
        contest = judge(sums, Bootstrap(np.ones(len(sums), bool), 1000, seed))
        assert contest.tracks >= 40
        claims += contest.pick(np.ones(len(no_better) + 1, bool)).proven
    print(f"{judge.__name__}: a winner among {no_better} in {claims} of 100 studies")
    assert claims <= 10
