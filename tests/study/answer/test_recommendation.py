"""The study's choice, on simulated products whose truth is known."""

import shutil

import netCDF4
import numpy as np
import pandas as pd
import pytest
from scipy.stats import spearmanr

import ionofilter
from ionofilter.simulate.products import simulate_pass, thinned_passes
from tests.helpers import SMALL_STUDY
from tests.jobs import study_tables

GRID = {"lanczos_cutoff": [25, 50, 100, 200], "median_half_width": [10, 20, 40, 80]}
GRID |= {"median_min_count": [3, 20], "spline_distance_km": [0, 300, 1000]}
CHOICE = ["recommendation", "yardstick"]


def changed(source, target, change):
    for path in shutil.copytree(source, target).iterdir():
        with netCDF4.Dataset(path, "a") as file:
            change(file)


def add_to_raw(file, metres, to_ku=0):
    """Change a Jason-1 product's raw correction, and its ranges so that equation 1 still holds."""
    file["iono_corr_alt_ku"][:] += metres
    file["range_ku"][:] += to_ku
    file["range_c"][:] += to_ku - metres * (13.575**2 / 5.3**2 - 1)


def without_truth(file):
    file.renameVariable("simulated_iono_truth", "other")


def with_a_shared_error(file):
    """Raw values gain a wave of 440 km that sea level does not have. The withheld points ask for
    a filter that follows it, and sea level for one that does not."""
    raw = file["iono_corr_alt_ku"]
    add_to_raw(file, 0.06 * np.sin(np.arange(len(raw)) / 12))
    file.renameVariable("ssha", "other")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("choice")
    for number in thinned_passes("jason1", 80):
        simulate_pass(folder / "known", "jason1", 2, number, 77)
    changed(folder / "known", folder / "blind", without_truth)
    changed(folder / "known", folder / "biased", with_a_shared_error)
    missions = {
        name: {"extends": "jason1", "products": name} for name in ("known", "blind", "biased")
    }
    missions["biased"]["reference"] = {"median_half_width": 40}
    sets = {"adaptive": {"scheme": "adaptive"}}
    config = {"missions": missions, "grid": {"parameters": GRID}, "sets": sets}
    study_tables(folder, config | {"scoring": {"withheld_rounds": 2}})
    return folder


def tables(folder, mission):
    found = ionofilter.load_results(folder / "results")
    return {
        name: table[table.mission == mission].iloc[:, 2:].reset_index(drop=True)
        for name, table in found.items()
    }


def test_the_candidate_is_within_3_percent_of_the_truly_best_allowed_set(folder):
    found = tables(folder, "known")
    sets, answer = (
        found["comparison"].query("kind != 'baseline'"),
        found["answer"].set_index("role"),
    )
    sets = sets.set_index("set")
    true, counts = sets.truth_kept_error_mm, sets[["n_edited", "n_edited_good_sla"]]
    allowed = true[(counts - counts.loc["reference"]).max(axis=1) <= sets.n_ocean / 1000]
    (choice,) = found["recommendation"].itertuples()
    assert true[choice.candidate] <= 1.03 * allowed.drop("adaptive").min()
    assert true[choice.candidate] <= true[choice.recommended] <= true["reference"]
    assert true[answer.set["best"]] <= 1.03 * true.min()
    assert spearmanr(sets.kept_error_mm, true).statistic >= 0.97
    assert 0.85 <= (sets.kept_error_mm / true).median() <= 1.2
    assert sets.index[sets.self_assessed].tolist() == ["adaptive"]
    assert found["yardstick"].verdict.tolist() == ["passed", "passed"]


def test_the_choice_is_the_same_without_a_truth(folder):
    known, blind = tables(folder, "known"), tables(folder, "blind")
    assert blind["comparison"].truth_rms_mm.isna().all()
    for name in CHOICE:
        pd.testing.assert_frame_equal(known[name], blind[name])


def test_sea_level_vetoes_a_set_that_follows_an_error_of_the_raw_values(folder):
    found = tables(folder, "biased")
    sets, (choice,) = found["comparison"].set_index("set"), found["recommendation"].itertuples()
    assert sets.withheld_gain_low_mm2[choice.vetoed] > 0 > sets.gain_high_cm2[choice.vetoed]
    assert sets.veto[choice.vetoed] == "variance"
    assert sets.veto[choice.recommended] == ""
    assert f"{choice.vetoed} would lead, but is vetoed" in " ".join(found["warnings"].warning)


def test_the_yardstick_fails_and_warns_where_the_noise_is_not_white(tmp_path):
    """Slow noise passes for signal with the yardstick, and more still with the hidden values."""
    rng = np.random.default_rng(0)
    for number in thinned_passes("jason1", 40):
        with netCDF4.Dataset(simulate_pass(tmp_path / "in", "jason1", 255, number, 5), "a") as file:
            slow = np.convolve(rng.normal(0, 0.01, file["lat"].size), np.ones(10), "same") / 10**0.5
            add_to_raw(file, -slow, to_ku=slow)
    with pytest.warns(ionofilter.InputWarning, match="fails its check against withheld values in"):
        ionofilter.compare(tmp_path / "in", [])


def test_the_answer_says_when_it_rests_on_the_price_of_a_lost_record(tmp_path):
    """At no price it is best to fill nothing, and at a high one to fill much."""
    missions = {
        "jason3": {
            "simulate": True,
            "cycles": 20,
            "reference": {"spline_distance_km": 0, "spline_rule": "note"},
        }
    }
    config = {"missions": missions, "sets": {"fill": {"spline_distance_km": 500}}}

    def choice(price):
        found = study_tables(tmp_path, config | {"scoring": {"lost_record_error_mm": price}})
        return found["recommendation"].iloc[0], found["comparison"].set_index("set")

    free, sets = choice(0)
    assert (free.recommended, free.lost_record_price) == ("reference", "an error of 0 mm")
    assert free.kept_gain_mm2 == 0 and free.holds_at_half_price and free.holds_at_twice_price
    filled = sets.n_recovered["fill"] / (sets.n_common + sets.n_edited_good_sla)["reference"]
    break_even = (-sets.kept_gain_mm2["fill"] / filled) ** 0.5
    dear, _ = choice(float(1.9 * break_even))
    assert (dear.recommended, dear.recommended_at_half_price) == ("fill", "reference")
    assert not dear.holds_at_half_price and dear.holds_at_twice_price
    summary = (tmp_path / "results/summary.txt").read_text()
    assert "counted as half the error, reference would be recommended" in summary


def test_total_error_decides_if_asked_to(copied_study):
    found = study_tables(copied_study, SMALL_STUDY | {"scoring": {"choose_by": "total_error"}})
    assert found["comparison"].query("not self_assessed").total_gain_mm2.is_monotonic_decreasing
    assert found["recommendation"].judge.tolist() == ["total_error"]
    assert "total error (mm)" in (copied_study / "results/summary.txt").read_text()


def test_a_better_set_that_needs_other_software_or_edits_more_is_not_recommended(tmp_path):
    smooth = {"lanczos_cutoff": 100}
    sets = {
        "other rule": smooth | {"spline_rule": "note"},
        "other weight": smooth | {"lanczos_min_weight": 0.01},
        "denoised": smooth | {"sea_state_denoising": True},
        "strict": smooth | {"median_min_count": 10},
    }
    config = {"missions": {"sentinel3a": {"simulate": True, "cycles": 8}}, "sets": sets}
    found = study_tables(tmp_path, config | {"scoring": {"withheld_rounds": 1}})
    assert (found["comparison"].set_index("set").kept_gain_low_mm2[list(sets)] > 0).all()
    assert found["recommendation"][["recommended", "candidate"]].values.tolist() == [
        ["reference"] * 2
    ]
    (best,) = found["answer"].query("role == 'best'").itertuples()
    assert (best.set, best.needs_other_software) == ("denoised", True)
