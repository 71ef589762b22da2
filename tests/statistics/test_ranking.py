from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ionofilter.statistics.bootstrap import Bootstrap
from ionofilter.statistics.paired import PairedComparison
from ionofilter.statistics.ranking import best_of_all, outcome, ranked, vetoes


def contest(true_gains, noise, seed, tracks=40):
    """The reference, then sets with known gains and independent noise on each ground track."""
    rng = np.random.default_rng(seed)
    counts = rng.integers(500, 2500, (tracks, 1)) * 1.0
    gains = counts * true_gains + noise * (counts * 1500) ** 0.5 * rng.normal(
        size=(tracks, len(true_gains))
    )
    gains = np.hstack([0 * counts, gains])
    return PairedComparison(gains, counts[:, 0], Bootstrap(np.ones(tracks, bool), 500, seed))


def pick(found, **options):
    return found.pick(np.ones(found.gains.shape[1], bool), **options)


@pytest.mark.parametrize("sets", [1, 5, 200])
@pytest.mark.parametrize("tracks", [10, 80])
def test_luck_among_equal_sets_seldom_wins(sets, tracks):
    picks = [pick(contest(np.zeros(sets), 1, seed, tracks)) for seed in range(100)]
    assert sum(one.beyond_doubt for one in picks) <= 10


def test_the_gain_of_the_picked_set_is_honest():
    found = [contest(np.full(100, 0.5), 1, seed) for seed in range(100)]
    naive = np.mean([one.gains.sum(axis=0).max() / one.counts.sum() for one in found])
    picks = [pick(one) for one in found]
    assert naive > 0.85
    assert np.mean([one.gain for one in picks]) == pytest.approx(0.5, abs=0.05)
    assert sum(one.low <= 0.5 <= one.high for one in picks) >= 90


@pytest.mark.parametrize(
    ("gains", "noise", "tracks", "expected"),
    [
        ([2, 0.1], 1, 40, "better"),
        ([0, 0], 0.1, 40, "as_good_as_any"),
        ([-9, -9], 10, 40, "as_good_as_any"),
        ([0, 0], 10, 40, "too_little_data"),
        ([2, 0.1], 0.1, 9, "too_little_data"),
    ],
)
def test_the_outcome_tells_no_gain_from_no_knowledge(gains, noise, tracks, expected):
    best = pick(contest(np.array(gains), noise, 0, tracks))
    assert outcome(best, best, negligible=0.25) == expected


@pytest.mark.parametrize(
    ("gains", "noise", "expected"),
    [
        ([9.2, 9.6, 10], 0.01, 1),
        ([8.8, 9.6, 10], 0.01, 2),
        ([8.8, 8.9, 10], 0.01, 3),
        ([9.2, 9.6, 10], [300, 0.01, 0.01], 2),  # the plainest has no proof of its own
    ],
)
def test_the_plainest_proven_set_with_nine_tenths_of_the_best_gain_is_picked(
    gains, noise, expected
):
    found = contest(np.array(gains), np.array(noise), 0)
    found.gains[:, 1:] += (
        gains - found.gains[:, 1:].sum(axis=0) / found.counts.sum()
    ) * found.counts[:, None]
    assert pick(replace(found, plainness=np.arange(4))).column == expected


def test_a_noisy_set_with_a_high_mean_does_not_hide_a_proven_one():
    found = contest(np.array([1.0, 0.0]), 0.5, 0)
    found.gains[7, 2] += 5 * found.counts.sum()  # all of its lead is on one ground track
    best = pick(found)
    assert (best.column, best.beyond_doubt) == (1, True)


def on_80_tracks(gains, seed, error=100):
    """The reference, with this squared error in mm², and sets with these gains on each track."""
    counts = np.full(80, 2000.0)
    gains = np.hstack([np.zeros((80, 1)), gains]) * counts[:, None]
    return PairedComparison(
        gains, counts, Bootstrap(np.ones(80, bool), 200, seed), error * counts, 0.25
    )


def test_no_set_wins_on_another_sets_proof():
    worse = 0
    for seed in range(100):
        rng = np.random.default_rng(seed)
        gains = np.hstack([rng.normal(0.5, 0.3, (80, 1)), rng.normal(-0.3, 5, (80, 50))])
        best = pick(on_80_tracks(gains, seed))
        assert best.beyond_doubt
        worse += best.column > 1
    print(f"A worse set wins in {worse} of 100 seeds.")
    assert worse <= 10


def test_better_on_most_tracks_is_not_called_a_proven_lower_error():
    """Where a study holds none of the rare losses, nothing can tell of them."""
    told = []
    for seed in range(100):
        lost = np.random.default_rng(seed).random((80, 1)) < 0.03
        if lost.any():
            told.append(pick(on_80_tracks(np.where(lost, -50.0, 1.0), seed, error=10)).sure)
    assert set(told) == {"most tracks", "unproven"}
    assert pick(contest(np.array([2.0]), 1, 0)).sure == "proven"


def test_a_negligible_gain_wins_nothing_however_sure():
    found = contest(np.array([0.1]), 0.01, 0)
    assert pick(found).beyond_doubt
    assert not pick(replace(found, negligible=0.25)).beyond_doubt


@pytest.mark.parametrize(
    ("total", "withheld", "winner"),
    [
        (
            [2, 50, 90],
            [1, 1, 0.5],
            1,
        ),  # the yardstick's praise of its own scheme counts for nothing
        ([2, 50, 90], [1, 3, 2], 2),  # nor does its order among them
        ([2, -5, -5], [1, 3, 2], 1),  # but they may not win by losing records
    ],
)
def test_only_withheld_points_speak_for_the_self_assessed_sets(total, withheld, winner):
    contests = (contest(np.array(gains, float), 0.3, 0) for gains in (total, withheld))
    best, _ = best_of_all(*contests, np.array([False, False, True, True]), np.ones(4, bool))
    assert best.column == winner


def test_the_self_assessed_sets_are_ranked_by_withheld_points():
    rows = {"a": (9, 0.5, True), "b": (7, 3, True), "c": (8, 2, True), "d": (2, 1, False)}
    rows["e"] = (1, 1.5, False)
    columns = ["total_gain_mm2", "withheld_gain_mm2", "self_assessed"]
    sets = pd.DataFrame(rows.values(), columns=columns).assign(set=list(rows), n_edited=0)
    assert "".join(ranked(sets, "total_error").set) == "bcdea"


def test_the_vetoes():
    columns = ["gain_high_cm2", "coverage_percent", "recovered_gain_over_gim_high_cm2"]
    rows = {
        "reference": (0, 98, np.nan),
        "fine": (0.01, 97.95, 1),
        "variance": (-0.01, 98, 1),
        "coverage": (1, 97.8, 1),
        "recovered": (1, 99, -1),
    }
    sets = pd.DataFrame(rows, columns).T.reset_index(names="set")
    assert vetoes(sets, 0.1).tolist() == ["", "", "variance", "coverage", "recovered"]
    assert vetoes(sets, None).tolist() == ["", "", "variance", "", "recovered"]
