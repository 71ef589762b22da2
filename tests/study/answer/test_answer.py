"""`answer.csv`, how a run tells it, and whether the written files bear out its claims."""

import json
import re

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import ionofilter
from ionofilter.cli.main import main
from ionofilter.filter.parameters import changes_from, identity
from ionofilter.study.answer.display import shown
from ionofilter.study.answer.sentences import costs
from ionofilter.study.config.stages import Stage
from ionofilter.study.plan.plan import Plan
from tests.helpers import ROOT, assert_passes_add_up, mission_tables, one
from tests.jobs import study_tables

OF_THE_METHODS = (
    "yardstick|self.assessed|luck|plainest|hidden|flatter|own model|false coast|most tracks"
)
SIMULATED = {"jason3": {"simulate": True, "cycles": 20}}


@pytest.fixture(scope="module")
def tables(real_results):
    return mission_tables(real_results, "sentinel6a")


def last_lines(results):
    key = Plan.load(one(results, "work/plans/*")).keys[Stage.ANSWER]
    return "\n".join(json.loads(one(results, f"work/_printed/{key}.json").read_text()))


def test_the_real_answer_has_the_known_figures(tables):
    """They were worked out apart from this code."""
    answer = tables["answer"].set_index("role")
    assert answer.index.tolist() == ["raw", "reference", "recommended", "candidate", "best"]
    sets = answer.iloc[2:]
    assert sets.set.tolist() == ["reference", "lanczos_cutoff=70", "adaptive denoised"]
    assert_allclose(sets.explained_cm2, [6.67, 6.78, 6.82], rtol=0, atol=0.01)
    assert_allclose(sets.n_edited, [1557, 1489, 1], rtol=0, atol=3)
    assert_allclose(sets.kept_error_mm, [3.20, 3.02, 2.13], rtol=0, atol=0.03)
    assert_allclose(answer.sea_level_shift_mm, [0.51, 0, 0, -0.01, 0.54], rtol=0, atol=0.05)
    assert set(answer.n_edited_agency) == {1589}
    assert answer.n_tracks_better["candidate"] == 16
    assert sets.sure.tolist() == ["", "unproven", "unproven"]
    assert sets.needs_other_software.tolist() == [False, False, True]


def test_its_figures_may_be_subtracted_and_are_those_of_the_comparison(tables):
    answer = tables["answer"].set_index("role")
    sets = tables["comparison"].set_index("set").loc[answer.set]
    reference = answer.loc["reference"]
    assert_allclose(answer.explained_cm2 - reference.explained_cm2, answer.gain_cm2, atol=1e-6)
    assert_allclose(
        reference.kept_error_mm**2 - answer.kept_error_mm**2, sets.kept_gain_mm2, atol=1e-4
    )
    assert answer.kept_gain_mm2.tolist() == sets.kept_gain_mm2.tolist()
    assert (answer.kept_gain_low_mm2.values <= sets.kept_gain_low_mm2.values).all()


def test_the_candidates_file_runs_as_it_is_and_edits_no_more(real_results, data):
    preset = ionofilter.preset("sentinel6a")
    assert ionofilter.load_parameters(real_results / "recommended/sentinel6a.yaml") == preset
    chosen = ionofilter.load_parameters(real_results / "recommended/candidate/sentinel6a.yaml")
    assert changes_from(preset, chosen) == {"lanczos_cutoff": 70}
    more = np.zeros(2)
    for product in map(ionofilter.open_product, data.glob("sentinel6a/*.nc")):
        good = product.ocean & product.sla_usable & (abs(product.sla_uncorrected) <= 1)
        for sign, parameters in ((1, chosen), (-1, preset)):
            edited = ionofilter.filter_dataset(product, parameters).iono_filtered.isnull()
            more += [sign * int((edited & where).sum()) for where in (product.ocean, good)]
    assert (more < 0).all()


@pytest.mark.parametrize("mission", ["sentinel6a", "sentinel3a", "jason1"])
def test_every_file_names_the_same_set(real_results, mission):
    found = mission_tables(real_results, mission)
    answer, path = found["answer"].set_index("role"), real_results / f"recommended/{mission}.yaml"
    assert found["recommendation"].recommended.item() == answer.set["recommended"]
    for role in ("recommended", "candidate", "reference", "best"):
        folder = path.parent if role == "recommended" else path.parent / role
        written = ionofilter.load_parameters(folder / path.name)
        assert identity(written) == answer.set_id[role]
    assert set(answer.set) <= set(found["crossovers"].set)
    sentence = path.read_text().splitlines()[1].removeprefix("# ")
    assert re.fullmatch(r"Keep the \w+'s values: proving a gain takes 40 .* has \d+\.", sentence)
    texts = [(real_results / name).read_text() for name in ("summary.txt", "report.html")]
    for text in (*texts, last_lines(real_results)):
        assert sentence in " ".join(text.replace("&#39;", "'").split())


def test_the_summary_is_in_the_fields_terms_and_shows_the_losses(real_results):
    text = (real_results / "summary.txt").read_text()
    assert re.search(r"lanczos_cutoff, LANCZOS_NB_PTS_CUTOFF +50 +70\n", text)
    assert re.search(r"edited records +2,445! +1,558 +1,490~\n +in the product itself +1,589", text)
    assert re.search(r"kept error \(mm\), expected where sea level is kept +18.36!", text)
    told = " ".join(text.split())
    for words in (
        "intervals are rough",
        "The candidate to try on more data changes lanczos_cutoff from 50 to 70.",
        "would edit 1 record and raise mean sea level by 0.5 mm, but it needs new software and is "
        "not proven.",
    ):
        assert words in told
    assert re.search(r"The candidate errs 1\.0\d mm more at the last record before a coast", told)
    assert "*" not in text and "!" not in last_lines(real_results)  # no key to an unused mark
    assert not re.search(OF_THE_METHODS, text + last_lines(real_results), re.I)
    assert "sea level by 0.5 mm" in (real_results / "recommended/best/sentinel6a.yaml").read_text()


def summary_of(results, mission):
    blocks = (results / "summary.txt").read_text().split("\n\n")
    return next(block for block in blocks if block.startswith(f"{mission} ("))


def test_nothing_is_within_an_interval_that_one_pass_cannot_have(real_results):
    answer = ionofilter.load_results(real_results)["answer"].query("mission == 'jason1'")
    assert answer.kept_gain_low_mm2.isna().all() and set(answer.interval) == {"none"}
    text = summary_of(real_results, "jason1")
    assert "13.77 " in text and "~" not in text
    assert "there are no intervals" in text and "rough" not in text


def test_the_table_gives_the_swept_parameters_that_stay(real_results):
    text, preset = summary_of(real_results, "sentinel6a"), ionofilter.preset("sentinel6a")
    for name in ("median_min_count", "lanczos_min_count", "spline_distance_km"):
        value = f"{getattr(preset, name):g}"
        assert re.search(rf"\n  {name}, \w+ +{value} +{value}\n", text)


def test_the_answer_says_why_its_interval_is_wider_than_the_bar(real_results):
    found = ionofilter.load_results(real_results)
    (row,) = found["answer"].query("mission == 'sentinel6a' and role == 'candidate'").itertuples()
    bar = found["one_at_a_time"].set_index(["mission", "set"]).kept_gain_low_mm2.sort_index()
    assert row.kept_gain_low_mm2 < min(0, bar["sentinel6a", row.set].item())
    assert f"{row.kept_error_mm:.2f}~" in summary_of(real_results, "sentinel6a")
    for text in ((real_results / "summary.txt").read_text(), last_lines(real_results)):
        assert "picked among many can have a wider" in " ".join(text.split())


def test_only_a_simulated_study_says_that_it_is_no_advice(small_study, real_results):
    for results, simulated in ((small_study / "results", True), (real_results, False)):
        for text in ((results / "summary.txt").read_text(), last_lines(results)):
            assert ("no advice for real products" in text) == simulated


def test_one_mission_has_no_set_for_all_missions(small_study, real_results):
    lone, several = (
        ionofilter.load_results(results)["across_missions"]
        for results in (small_study / "results", real_results)
    )
    assert (len(lone), len(several)) == (0, 4)
    assert list(lone) == list(several)


def test_a_run_of_one_mission_prints_its_summary_whole(small_study):
    output = (small_study / "output.txt").read_text()
    assert (small_study / "results/summary.txt").read_text() in output
    assert "not present when the DAG" not in output


def test_an_unproven_leader_is_only_the_candidate(tmp_path):
    config = {"missions": SIMULATED, "simulation": {"passes_per_cycle": 4}}
    smooth = {"lanczos_cutoff": 100, "spline_distance_km": 1000}
    found = study_tables(tmp_path, config | {"sets": {"smooth": smooth}})
    assert found["answer"][["role", "set", "sure"]].values.tolist()[2:] == [
        ["recommended", "reference", ""],
        ["candidate", "smooth", "unproven"],
        ["best", "smooth", "unproven"],
    ]
    assert "takes 40 ground tracks, and the study has 4." in last_lines(tmp_path / "results")


def test_a_verdict_speaks_only_of_the_sets_that_were_tried(tmp_path):
    """A longer cutoff would gain here, so nothing may be said of all the sets of numbers."""
    config = {"missions": SIMULATED, "simulation": {"passes_per_cycle": 40}}
    config["scoring"] = {"withheld_rounds": 1, "judge_rounds": 1}
    for other, outcome, words in (
        ({"scheme": "adaptive"}, "no_candidate", "tried no set that could be recommended"),
        ({"lanczos_min_count": 4}, "as_good_as_any", "tried 1 set that could be recommended, and"),
    ):
        choice = study_tables(tmp_path, config | {"sets": {"other": other}})["recommendation"]
        assert choice.outcome.item() == outcome
        assert words in " ".join((tmp_path / "results/summary.txt").read_text().split())


def test_a_set_within_the_slack_is_recommended_and_its_loss_is_told(tmp_path):
    config = {"missions": SIMULATED, "simulation": {"passes_per_cycle": 40}}
    config["sets"] = {"smooth": {"lanczos_cutoff": 100}}

    def told(**slack):
        scoring = {"withheld_rounds": 1, "judge_rounds": 1} | slack
        tables = study_tables(tmp_path, config | {"scoring": scoring})
        return tables, " ".join((tmp_path / "results/summary.txt").read_text().split())

    tables, text = told()
    sets = tables["comparison"].set_index("set")
    more = sets.n_edited["smooth"] - sets.n_edited["reference"]
    assert 0 < more <= sets.n_ocean["smooth"] / 1000
    assert "Change lanczos_cutoff from 50 to 100: 40 ground tracks prove the gain." in text
    assert f"The recommended set edits {more} more records" in text
    assert "candidate" not in text and "best" not in text
    files = (tmp_path / f"results/recommended/{at}/jason3.yaml" for at in (".", "candidate"))
    assert [ionofilter.load_parameters(path).lanczos_cutoff for path in files] == [100, 100]

    tables, text = told(coverage_slack_percent=0)
    assert tables["recommendation"].outcome.item() == "no_candidate"
    assert set(tables["comparison"].veto) == {""}
    assert re.search(r"The best set of all, 'smooth', would have a kept .* edits too many\.", text)


def test_each_cost_has_its_size():
    reference = {"n_edited": 10, "n_edited_good_sla": 5, "total_error_mm": 4.0}
    worse = {"n_edited": 11, "n_edited_good_sla": 8, "total_error_mm": 4.5, "gain_cm2": -0.03}
    worse |= {"withheld_gain_mm2": -0.4, "false_coast_gain_mm": -1.2, "self_assessed": False}
    worse |= {"worst_classes": ""}
    highs = "total_gain_high_mm2", "withheld_gain_high_mm2", "false_coast_gain_high_mm"
    assert costs({"reference": reference, "candidate": worse | dict.fromkeys(highs, -0.1)}) == (
        "The candidate edits 1 more record, edits 3 more records with a good sea level, explains "
        "0.03 cm² less variance, errs 0.50 mm more over all ocean records, predicts withheld raw "
        "values worse by 0.40 mm² and errs 1.20 mm more at the last record before a coast."
    )
    no_worse = worse | reference | {"gain_cm2": 0} | dict.fromkeys(highs, 0.1)
    assert costs({"reference": reference, "recommended": no_worse}) == ""


def test_a_mission_whose_editing_leaves_no_value_is_told_so(tmp_path):
    entry = {"simulate": True, "cycles": 20, "editing": {"range_count": {"above": 99}}}
    config = {"missions": {"jason3": entry}, "simulation": {"passes_per_cycle": 40}}
    found = study_tables(tmp_path, config | {"sets": {"smooth": {"lanczos_cutoff": 100}}})
    assert found["recommendation"].outcome.item() == "too_little_data"
    assert "gives a value at only 0 of" in (tmp_path / "results/summary.txt").read_text()


def test_without_a_sea_level_total_error_decides_and_the_answer_says_so(tmp_path):
    absent = dict.fromkeys(["altitude", "ssha"], "absent")
    blind = SIMULATED["jason3"] | {"extends": "jason3", "variables": absent}
    config = {"missions": SIMULATED | {"blind": blind}, "simulation": {"passes_per_cycle": 3}}
    found = study_tables(
        tmp_path, config | {"grid": {"parameters": {"lanczos_cutoff": 100}}}, "details"
    )
    assert found["warnings"].warning.str.contains("there is no sea level").sum() == 1
    assert_passes_add_up(found)
    own = found["by_pass"].query("mission == 'blind' and set != 'reference'").set_index("pass")
    best = found["example_pass"].query("mission == 'blind' and example == 'best'")["pass"].iloc[0]
    assert best == (own.n_ocean * own.total_gain_mm2).idxmax()
    assert "nan" not in (tmp_path / "results/recommended/best/blind.yaml").read_text()
    assert found["recommendation"].judge.tolist() == ["kept_error", "total_error"]
    for name in ("metrics", "one_at_a_time"):
        rows = found[name].query("mission == 'blind'")
        assert rows.kept_error_mm.isna().all() and rows.total_error_mm.notna().all()
    for text in ((tmp_path / "results/summary.txt").read_text(), last_lines(tmp_path / "results")):
        assert " ".join(text.split()).count("so total error decides") == 1


def test_a_parameter_file_gives_the_studys_series_under_its_own_editing(data, tmp_path, capsys):
    entry = {
        "extends": "sentinel6a",
        "products": str(product := one(data, "sentinel6a/*_114_099_*")),
    }
    entry |= {"label": "Strict", "editing": {"range_rms": {"below": 0.1}}}
    study_tables(
        tmp_path, {"missions": {"strict": entry}, "write_filtered": ["reference"]}, also=["export"]
    )
    file = str(tmp_path / "results/recommended/strict.yaml")
    expected = xr.load_dataset(one(tmp_path, "results/filtered/strict/reference/*/*.nc"))

    def applied(folder, *flags):
        assert main(["apply", str(product), "-o", str(tmp_path / folder), *flags]) == 0
        return xr.load_dataset(one(tmp_path, f"{folder}/*.nc")).iono_filtered

    assert abs(applied("usual") - expected.iono_filtered).max() > 0.002
    assert_allclose(applied("own", "--parameters", file), expected.iono_filtered, rtol=0, atol=1e-6)
    assert "Warning" not in capsys.readouterr().err
    applied("overruled", "--parameters", file, "--mission", "sentinel6a")
    assert "studied with its own `editing`" in capsys.readouterr().err

    with pytest.warns(ionofilter.InputWarning, match="give that file as their mission"):
        ionofilter.load_parameters(file)
    opened, parameters = (
        ionofilter.open_product(product, file),
        ionofilter.load_parameters(file, file),
    )
    found = ionofilter.filter_dataset(opened, parameters).iono_filtered
    assert_allclose(found, expected.iono_filtered, rtol=0, atol=1e-6)


def test_a_parameter_file_reads_the_mode_that_was_studied(real_results, sentinel3, tmp_path):
    file = real_results / "recommended/sentinel3a_plrm.yaml"
    assert main(["apply", str(sentinel3), "-o", str(tmp_path), "--parameters", str(file)]) == 0
    raw = xr.load_dataset(one(tmp_path, "*.nc")).iono_raw
    assert_allclose(raw, ionofilter.open_product(sentinel3, "sentinel3a_plrm").iono_raw)
    assert np.nanmax(abs(raw.values - ionofilter.open_product(sentinel3).iono_raw.values)) > 0.01


def test_the_readme_shows_the_real_answer(tables, real_results):
    plan, readme = Plan.load(one(real_results, "work/plans/*")), (ROOT / "README.md").read_text()
    told = shown(plan, tables["answer"], tables["recommendation"].reason.item())
    rows = [re.findall(r"[+−]?\d[\d,]*(?:\.\d+)?", line) for line in readme.splitlines()]
    for line in told.figures:
        numbers = [n for cell in line.cells for n in re.findall(r"[+−\d.,]+", cell.text)]
        assert not numbers or any(row[-len(numbers) :] == numbers for row in rows), line.label
