from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ionofilter.statistics.bootstrap import Bootstrap
from ionofilter.statistics.paired import PairedComparison
from ionofilter.statistics.ranking import best_of_all, edits_more, ranked, vetoes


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
@pytest.mark.parametrize("tracks", [40, 80])
def test_luck_among_equal_sets_seldom_wins(sets, tracks):
    found = [contest(np.zeros(sets), 1, seed, tracks) for seed in range(100)]
    assert sum(pick(one).proven for one in found) <= 10
    assert sum(one.any_beats_luck() for one in found) <= 10


def test_the_gain_of_the_picked_set_is_honest():
    found = [contest(np.full(100, 0.5), 1, seed) for seed in range(100)]
    naive = np.mean([one.gains.sum(axis=0).max() / one.counts.sum() for one in found])
    picks = [pick(one) for one in found]
    assert naive > 0.85
    assert np.mean([one.gain for one in picks]) == pytest.approx(0.5, abs=0.05)
    assert sum(one.low <= 0.5 <= one.high for one in picks) >= 90


@pytest.mark.parametrize(("tracks", "proven"), [(39, False), (40, True)])
def test_a_proof_takes_forty_ground_tracks(tracks, proven):
    found = contest(np.array([2, 0.1]), 0.1, 0, tracks)
    assert (pick(found).column, pick(found).proven, found.any_beats_luck()) == (1, proven, proven)


def with_errors(errors, changes, noise=0.01, tracks=40):
    """Sets with exactly these rms errors, in mm, beside a reference of 4 mm."""
    gains = 16 - np.square(errors)
    found = contest(gains, np.array(noise), 0, tracks)
    means = found.gains[:, 1:].sum(axis=0) / found.counts.sum()
    found.gains[:, 1:] += (gains - means) * found.counts[:, None]
    return replace(found, error=16, changes=np.array([0, *changes]))


@pytest.mark.parametrize("tracks", [20, 40])
@pytest.mark.parametrize(
    ("errors", "changes", "expected"),
    [
        ([3.089, 3.05, 3], [1, 2, 3], 1),
        ([3.091, 3.05, 3], [1, 2, 3], 2),
        ([3.091, 3.091, 3], [1, 2, 3], 3),
        ([3.08, 3.07, 3], [1, 1, 2], 2),
        ([3.95, 3.85], [1, 2], 1),  # a third of the best gain, but within 3 % of its error
        ([4.1, 4.2], [1, 2], 0),
    ],
)
def test_the_best_of_the_fewest_changes_within_3_percent_is_picked(
    errors, changes, expected, tracks
):
    best = pick(with_errors(errors, changes, tracks=tracks))
    assert (best.column, best.proven) == (expected, tracks == 40 and expected > 0)


def test_fewer_changes_need_a_proof_of_their_own_unless_no_set_has_one():
    assert pick(with_errors([3.05, 3], [1, 2], [300, 0.01])).column == 2
    best = pick(with_errors([3.05, 3], [1, 2], [300, 300]))
    assert (best.column, best.proven) == (1, False)


def test_a_set_whose_interval_holds_zero_is_not_proven():
    found = contest(np.array([1.0]), 0.1, 0)
    biased = replace(found, biases=np.array([0, -found.counts.sum()]))
    assert biased.any_beats_luck() and pick(biased).low < 0 and not pick(biased).proven


def test_a_noisy_set_with_a_high_mean_does_not_hide_a_proven_one():
    found = contest(np.array([1.0, 0.0]), 0.5, 0)
    found.gains[7, 2] += 5 * found.counts.sum()  # all of its lead is on one ground track
    best = pick(found)
    assert (best.column, best.proven) == (1, True)


def on_80_tracks(gains, seed):
    """The reference, and sets with these gains on each track."""
    counts = np.full(80, 2000.0)
    gains = np.hstack([np.zeros((80, 1)), gains]) * counts[:, None]
    return PairedComparison(gains, counts, Bootstrap(np.ones(80, bool), 200, seed), 100, 0.25)


def test_no_set_wins_on_another_sets_proof():
    worse = sure = 0
    for seed in range(100):
        rng = np.random.default_rng(seed)
        gains = np.hstack([rng.normal(0.5, 0.3, (80, 1)), rng.normal(-0.3, 5, (80, 50))])
        best = pick(found := on_80_tracks(gains, seed))
        assert found.any_beats_luck()
        worse += best.proven and best.column > 1
        sure += best.proven and best.column == 1
    print(f"A worse set wins in {worse} of 100 seeds, and the sure one in {sure}.")
    assert worse <= 10 and sure >= 90


def test_better_on_most_tracks_is_no_proof():
    gains = np.where(np.arange(80)[:, None] < 2, -20.0, 1.0)
    best = pick(on_80_tracks(gains, 0))
    assert (best.column, best.wins, best.proven) == (1, 78, False)


def test_a_negligible_gain_wins_nothing_however_sure():
    found = contest(np.array([0.1]), 0.01, 0)
    assert pick(found).proven
    assert not pick(replace(found, negligible=0.25)).proven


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
    rows = {
        "reference": (0, np.nan),
        "fine": (0.01, 1),
        "variance": (-0.01, 1),
        "recovered": (1, -1),
    }
    sets = pd.DataFrame(rows, ["gain_high_cm2", "recovered_gain_over_gim_high_cm2"]).T
    assert vetoes(sets).tolist() == ["", "", "variance", "recovered"]


@pytest.mark.parametrize(("slack", "beyond"), [(0.1, "bd"), (0, "abcd"), (None, "abcd"), (1, "")])
def test_the_slack_is_a_share_of_all_ocean_records_for_both_counts(slack, beyond):
    rows = {
        "reference": (900, 60),
        "a": (950, 60),
        "b": (951, 60),
        "c": (800, 110),
        "d": (800, 111),
    }
    sets = pd.DataFrame(rows, ["n_edited", "n_edited_good_sla"]).T.reset_index(names="set")
    assert "".join(sets.set[edits_more(sets.assign(n_ocean=50_000), slack)]) == beyond
