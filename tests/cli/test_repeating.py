"""`ionofilter init --from` and `diff`. `scripts/check-repeat` tries them from a wheel."""

import json
import re
import shutil
from importlib.metadata import version

import netCDF4
import pytest

import ionofilter
from ionofilter.cli.main import main
from ionofilter.study.config.loading import load_config
from ionofilter.study.plan.making import make_plan
from ionofilter.support.yaml_text import read_yaml
from tests.helpers import ROOT
from tests.jobs import study_tables

RELEASES = sorted((ROOT / "tests/release").glob("*/study"))


def repeated(results, folder):
    assert main(["init", str(folder), "--from", str(results)]) == 0
    return read_yaml(folder / "config/config.yaml")


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    ionofilter.simulate_products(folder / "archive/j3", passes=2)
    config = {
        "missions": {"jason3": {"products": str(folder / "archive/j3/*.nc")}},
        "sets": {"no": {"lanczos_cutoff": 100}, "007: é": {"scheme": "adaptive"}},
    }
    study_tables(folder, config)
    return folder


def test_a_repeat_on_moved_products_is_the_same_until_one_changes(first, tmp_path, capsys):
    config = repeated(shutil.copytree(first / "results", tmp_path / "sent"), tmp_path / "new")
    assert config["missions"]["jason3"]["products"] == ["*.nc"]
    config["data_dir"] = str(moved := shutil.copytree(config["data_dir"], tmp_path / "moved"))
    diff = ["diff", str(first / "results"), str(tmp_path / "new/results")]
    study_tables(tmp_path / "new", config)
    capsys.readouterr()
    assert main(diff) == 0
    assert capsys.readouterr().out.count(": the same\n") == 5

    with netCDF4.Dataset(changed := min(moved.iterdir()), "a") as file:
        file.comment = "This changes no score."
    study_tables(tmp_path / "new", config)
    assert main(diff) == 1
    said = capsys.readouterr().out
    assert f"{changed.name}: checksum" in said and "Scores: the same" in said


def test_other_scores_on_the_same_products_are_told_in_a_screenful(first, tmp_path, capsys):
    config = repeated(first / "results", tmp_path)
    config["missions"]["jason3"]["reference"]["lanczos_cutoff"] = 60
    study_tables(tmp_path, config)
    capsys.readouterr()
    assert main(["diff", str(first / "results"), str(tmp_path / "results")]) == 1
    said = capsys.readouterr().out
    assert "missions.jason3.reference.lanczos_cutoff: 50.0 → 60.0" in said
    assert "Products: the same" in said and "Answer: different" in said
    assert len(said.splitlines()) <= 40
    kept = ionofilter.load_results(first / "results")["answer"].kept_error_mm[1]
    assert f"reference: reference (kept error {kept:.2f} mm, " in said
    assert f" {kept:.2f} " in (first / "results/summary.txt").read_text()


def test_rows_that_are_no_longer_written_are_no_difference(tmp_path, capsys):
    stored = ROOT / "tests/release/c45958b/study/results"
    today = shutil.copytree(stored, tmp_path / "results")
    for name, dropped in (("withheld", ",choose,|,report,"), ("across_missions", "^jason1")):
        lines = (path := today / f"tables/{name}.csv").read_text().splitlines(keepends=True)
        path.write_text("".join(line for line in lines if not re.search(dropped, line)))
        assert path.read_text() != "".join(lines)
    assert main(["diff", str(stored), str(today)]) == 0
    assert "Scores: the same" in capsys.readouterr().out


def test_the_requirements_are_the_exact_versions(small_study, tmp_path):
    repeated(small_study / "results", tmp_path)
    lines = (tmp_path / "requirements.txt").read_text().splitlines()
    assert {f"{name}=={version(name)}" for name in ("numpy", "llvmlite", "snakemake")} < set(lines)
    assert f"ionofilter {ionofilter.__version__} (" in lines[0]
    assert not [line for line in lines if line.startswith(("pytest", "ionofilter"))]


def test_a_package_name_cannot_carry_an_option_to_pip(first, tmp_path, capsys):
    provenance = json.loads((first / "results/provenance.json").read_text())
    provenance["packages"] = {"numpy": "2\n--index-url elsewhere"}
    (tmp_path / "provenance.json").write_text(json.dumps(provenance))
    assert main(["init", str(tmp_path / "new"), "--from", str(tmp_path)]) == 1
    assert "is no package and version" in capsys.readouterr().err
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize("study", RELEASES, ids=lambda path: path.parent.name)
def test_an_earlier_releases_results_give_its_sets_again(study, first, tmp_path, capsys):
    config = repeated(study / "results", tmp_path)
    rows = make_plan(load_config(config), 1).missions["jason1"].rows
    stored = ionofilter.load_results(study / "results")["comparison"]
    assert {row.name: row.id for row in rows} == dict(zip(stored.set, stored.set_id, strict=True))
    requirements = (tmp_path / "requirements.txt").read_text()
    stamp = json.loads((study / "results/provenance.json").read_text())["versions"]
    release = rf"0\.\d\.0 \(commit {study.parent.name}\w*\)"
    if stamp["ionofilter"] == "0.1.0":  # it recorded no commit, so the changelog must tell it
        release = rf"0\.1\.0 \(source {stamp['ionofilter_source']}\)"
        assert stamp["ionofilter_source"] in (ROOT / "CHANGELOG.md").read_text()
    assert re.search(release, requirements) and "\nnumba==" in requirements
    assert main(["diff", str(study / "results"), str(study / "results")]) == 0
    assert main(["diff", str(study / "results"), str(first / "results")]) == 1
    assert re.search(f"{release} → {ionofilter.__version__}", capsys.readouterr().out)
