"""`answer.csv`, and how a run tells it."""

import json
import re

import pytest

import ionofilter
from ionofilter.filter.parameters import NOTE_NAMES, identity
from ionofilter.study.answer.display import shown
from ionofilter.study.answer.summary import MissionAnswer, printed
from ionofilter.study.config.stages import Stage
from ionofilter.study.plan.paths import Plan
from tests.helpers import ROOT, one
from tests.jobs import study_tables

ROLES = ["raw", "reference", "note_parameters", "no_more_edited", "best"]
OF_THE_METHODS = "yardstick|self.assessed|luck|plainest"


@pytest.fixture(scope="module")
def tables(real_results):
    found = ionofilter.load_results(real_results)
    return {name: table[table.mission == "sentinel6a"] for name, table in found.items()}


def test_the_real_answer_has_the_losses_beside_the_gains(tables):
    """The figures are those of three tables that commit 2c67d59 wrote."""
    answer = tables["answer"].set_index("role")
    assert answer.index.tolist() == ROLES
    assert answer.n_edited.tolist() == [2445, 1558, 1830, 1402, 1]
    assert answer.n_lost.tolist() == [58, 0, 234, 92, 0]
    assert answer.n_recovered.tolist() == [42, 0, 36, 39, 61]
    assert answer.gain_cm2.round(2).tolist() == [-4.32, 0, 0.09, 0.14, 0.15]
    assert answer.withheld_gain_mm2.round(2).tolist()[2:] == [-0.64, -0.67, 3.88]
    assert answer.total_error_mm.round(2).tolist()[1:] == [4.96, 4.07, 4.10, 2.69]
    assert answer.false_coast_mm.round(1)[["note_parameters", "best"]].tolist() == [5.5, 3.0]
    assert answer.sure.tolist() == ["", "", "most tracks", "most tracks", "proven"]
    assert set(answer.interval) == {"rough"}
    assert "on average is not shown" not in tables["recommendation"].reason.item()


def test_its_figures_may_be_subtracted_and_are_those_of_the_comparison(tables):
    answer = tables["answer"].set_index("role")
    sets = tables["comparison"].set_index("set").loc[answer.set]
    reference = answer.loc["reference"]
    assert (answer.explained_cm2 - reference.explained_cm2).tolist() == pytest.approx(
        answer.gain_cm2.tolist(), abs=1e-6
    )
    assert (reference.total_error_mm**2 - answer.total_error_mm**2).tolist() == pytest.approx(
        sets.total_gain_mm2.tolist(), abs=1e-4
    )
    assert answer.total_gain_mm2.tolist() == sets.total_gain_mm2.tolist()
    assert (answer.total_gain_low_mm2.values <= sets.total_gain_low_mm2.values).all()


def test_each_roles_set_is_a_parameter_file_and_is_cross_checked(tables, real_results):
    for row in tables["answer"].iloc[1:].itertuples():
        path = real_results / f"recommended/{row.role}/sentinel6a.yaml"
        assert identity(ionofilter.load_parameters(path)) == row.set_id
        assert row.set in set(tables["crossovers"].set)


def last_lines(results):
    key = Plan.load(one(results, "work/plans/*")).keys[Stage.ANSWER]
    return one(results, f"work/_printed/{key}.json").read_text()


def test_the_summary_is_the_table_in_the_fields_terms(real_results):
    text = (real_results / "summary.txt").read_text()
    assert re.search(r"lanczos_cutoff, LANCZOS_NB_PTS_CUTOFF +50 +100 +100\n", text)
    assert re.search(r"edited records, of 44,631 +2,445! +1,558 +1,830! +1,402 +1\n", text)
    assert "intervals are rough" in text
    for told in (text, last_lines(real_results)):
        assert not re.search(OF_THE_METHODS, told, re.I)
        assert all(NOTE_NAMES[name] in told for name in ("spline_distance_km", "median_min_count"))


def test_a_run_prints_a_short_summary_whole(small_study):
    assert (small_study / "results/summary.txt").read_text() in (
        small_study / "output.txt"
    ).read_text()


def test_four_missions_fit_a_screen_and_a_failed_check_is_never_cut(tables, real_results):
    mission = Plan.load(one(real_results, "work/plans/*")).missions["sentinel6a"]
    table = shown(mission, tables["answer"])
    labels = [{"mission": name, "data": "real"} for name in "abcd"]
    answers = [MissionAnswer(own, table, [], ["a doubt"] * 9) for own in labels[:3]]
    answers.append(MissionAnswer(labels[3], table, ["a check fails"], []))
    lines = printed(answers, ["One set for all."], "summary.txt")
    assert len(lines) <= 52
    assert "Warning: d: a check fails." in lines
    assert re.fullmatch(r"The intervals, and \d+ more warnings: summary.txt", lines[-1])
    assert sum("1,830!" in line for line in lines) == 4


def test_a_set_is_shown_unproven_and_once_for_all_its_roles(tmp_path):
    missions = {name: {"extends": "jason3", "simulate": True, "cycles": 20} for name in "ab"}
    config = {"missions": missions, "simulation": {"passes_per_cycle": 4}}
    found = study_tables(tmp_path, config | {"sets": {"smooth": {"lanczos_cutoff": 100}}})
    chosen = found["answer"].query("role in ('note_parameters', 'best')")
    assert set(found["recommendation"].recommended) == {"reference"}
    assert (set(chosen.set), set(chosen.sure)) == ({"smooth"}, {"unproven"})
    lines = json.loads(last_lines(tmp_path / "results"))
    text = (tmp_path / "results/summary.txt").read_text()
    assert re.search(r"LANCZOS_NB_PTS_CUTOFF +50 +100\n", text)
    assert "There is too little data to name one set for all missions." in lines


def test_an_adaptive_set_that_may_gain_leaves_the_choice_open(tmp_path):
    config = {
        "missions": {"jason3": {"simulate": True, "cycles": 20}},
        "simulation": {"passes_per_cycle": 12},
        "sets": {"adaptive": {"scheme": "adaptive", "adaptive_smoothing": 2}},
    }
    found = study_tables(tmp_path, config)
    assert found["comparison"].set_index("set").withheld_gain_high_mm2["adaptive"] > 0.25
    assert found["recommendation"].outcome.item() == "too_little_data"


def test_a_mission_whose_editing_leaves_no_value_is_told_so(tmp_path):
    entry = {"simulate": True, "cycles": 20, "editing": {"range_count": {"above": 99}}}
    config = {"missions": {"jason3": entry}, "simulation": {"passes_per_cycle": 12}}
    found = study_tables(tmp_path, config | {"sets": {"smooth": {"lanczos_cutoff": 100}}})
    assert found["recommendation"].outcome.item() == "too_little_data"
    assert "gives a value at only 0 of" in (tmp_path / "results/summary.txt").read_text()


def test_the_readme_shows_the_real_answer(tables, real_results):
    mission = Plan.load(one(real_results, "work/plans/*")).missions["sentinel6a"]
    table, readme = shown(mission, tables["answer"]), (ROOT / "README.md").read_text()
    rows = [re.findall(r"[+−]?\d[\d,]*(?:\.\d+)?", line) for line in readme.splitlines()]
    for line in (line for line in table.figures if line.brief):
        numbers = [n for k in (0, 1, 3, 2, 4) for n in re.findall(r"[+−\d.,]+", line.cells[k].text)]
        assert not numbers or any(row[-len(numbers) :] == numbers for row in rows), line.label
