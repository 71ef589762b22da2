"""What users bring, beside six real passes: the fifth table of `../shared/cases`."""

from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ionofilter
from ionofilter import InputError
from ionofilter.cli.main import main
from ionofilter.study.config.loading import load_config, read_config
from ionofilter.study.plan.making import make_plan
from ionofilter.support.storage.npz import open_arrays
from ionofilter.support.yaml_text import read_yaml
from tests.helpers import BIN, made_cases, read, run, snakemake, table_bytes
from tests.jobs import study_tables

MINE = "--scheme", "mine=mine.py:smooth"
SCORES = ["n_edited", "total_error_mm"]


@pytest.fixture(scope="module")
def cases(data, tmp_path_factory):
    return made_cases("make_own_cases.py", tmp_path_factory.mktemp("own"))


@pytest.fixture
def enter(cases, monkeypatch):
    return lambda case: monkeypatch.chdir(cases / case)


def comparison(config="study.yaml"):
    return study_tables(Path.cwd(), read_yaml(Path(config)), "metrics")["comparison"].set_index(
        "set"
    )


def test_two_helpers_of_one_name(enter):
    enter("two_helpers_of_one_name")
    schemes = {own: f"{own}/f.py:f" for own in ("v1", "v2")}
    table = ionofilter.compare("data", {own: {"scheme": own} for own in schemes}, schemes=schemes)
    assert_allclose(table.set_index("set").total_error_mm[["v1", "v2"]], [9.20, 7.40], atol=0.005)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "helper"), [("helper_in_a_subfolder", "lib/limits.py"), ("cached_kernel", "limits.py")]
)
def test_an_edited_helper_is_run_again(enter, case, helper):
    enter(case)
    for least, error in ((10, 6.25), (35, 7.96)):
        Path(helper).write_text(text := f"LEAST = {least}\n")
        snakemake(Path.cwd(), None, "--", "metrics")
        errors = ionofilter.load_results()["comparison"].set_index("set").total_error_mm
        assert errors["scheme=mine"] == pytest.approx(error, abs=0.005)
        assert Path("results/sources/mine", helper).read_text() == text


@pytest.mark.long
def test_an_edited_data_file_is_run_again_and_its_copy_follows(data, tmp_path):
    folder = made_cases("make_result_cases.py", tmp_path) / "data_file"
    command, copy = (
        [BIN / "ionofilter", "run", "metrics"],
        folder / "results/sources/mine/window.json",
    )
    for width, error in (("5", 28.09), ("61", 3.82)):
        (folder / "window.json").write_text(width)
        assert "files are copied to results/sources/" in run(command, cwd=folder)
        errors = ionofilter.load_results(folder / "results")["comparison"].set_index("set")
        assert errors.kept_error_mm["mine"] == pytest.approx(error, abs=0.005)
        assert copy.read_text() == width
    copy.write_text("mine")
    (folder / "window.json").write_text("7")
    assert "sources/mine/window.json: an output must" in run(command, cwd=folder, succeeds=False)


@pytest.mark.parametrize(
    ("case", "flags", "cause"),
    [
        ("scheme_beside_parameters", ["--parameters", "parameters.yaml"], "would not be used"),
        ("wrong_sign", ["--copy", "--replace"], "wrong sign"),
        ("no_values", [], "mine.py:smooth(raw): it gave no value"),
    ],
)
def test_apply_refuses_before_it_writes(enter, capsys, case, flags, cause):
    enter(case)
    assert main(["apply", "data", "-o", "out", *MINE, *flags]) == 1
    said = capsys.readouterr().err
    assert cause in said and said.count("Error") == 1 and not Path("out").exists()


def test_an_exponent_is_a_number(enter):
    enter("exponent")
    for top in ("1e-3", "0.001"):
        assert main(["apply", "data", "-o", top, *MINE, "--set", f"mine_top={top}", "-j", "1"]) == 0
    for path in Path("1e-3").iterdir():
        assert_allclose(read(path, "iono_filtered"), read(f"0.001/{path.name}", "iono_filtered"))


def test_a_span_of_floats(enter):
    enter("span_of_floats")
    mission = make_plan(read_config([Path("study.yaml")]), 1).missions["sentinel6a"]
    weights = {point["mine_weight"] for point, _ in mission.grid}
    assert len(weights) > 40 and min(weights) > 0 and max(weights) < 1


@pytest.mark.parametrize(
    ("case", "config", "cause"),
    [
        ("wrong_sign", "study.yaml", r"mine.py:smooth\(raw\): .*wrong sign"),
        ("no_values", "study.yaml", "mine.py:smooth: it gave no value"),
        ("two_versions", "study.yaml", "new/100.nc and .*old/100.nc overlap and disagree"),
        ("undeclared_fill", "study.yaml", "baselines.mine, cycle 114: it holds -9999"),
        ("atomic_time", "study.yaml", "better when its times are moved by about -3[6-8] s"),
        ("ambiguous_selections", "mixed.yaml", "a box or the whole globe"),
        ("ambiguous_selections", "hours.yaml", "no time or the whole day"),
        ("ambiguous_selections", "ring.yaml", "ring round a pole"),
    ],
)
def test_a_study_refuses_before_it_writes(enter, case, config, cause):
    enter(case)
    with pytest.raises(InputError, match=cause):
        comparison(config)
    assert not Path("results/tables").exists()


@pytest.mark.parametrize("case", ["high_rate", "electron_content", "two_versions"])
def test_a_baseline_gets_the_agencys_row(enter, case):
    enter(case)
    if case == "two_versions":
        Path("mine/new").rename("mine/.snapshot")
    mine, agency = comparison().loc[["mine", "agency"], SCORES].to_numpy(float)
    assert_allclose(mine, agency, atol=0.001)
    assert_allclose(mine, [749, 6.17], atol=0.005)


def test_sentinel3s_own_20_hz_correction_is_averaged(sentinel3, tmp_path):
    entry = {"products": str(sentinel3), "baselines": {"fast": {"variable": "iono_cor_alt_20_ku"}}}
    study_tables(tmp_path, config := {"missions": {"sentinel3a": entry}}, "metrics")
    (path,) = tmp_path.glob("results/work/sentinel3a/match/*/*.npz")
    (cycle,) = make_plan(load_config(config), 1).missions["sentinel3a"].cycles
    with netCDF4.Dataset(sentinel3) as file, open_arrays(path) as matched:
        fast, second = file["iono_cor_alt_20_ku"][:], file["index_1hz_meas_20_ku"][:]
        means = pd.Series(fast.filled(np.nan)).groupby(second.data).mean()
        expected = means.reindex(range(len(file["time_01"]))).to_numpy()
        assert np.isfinite(matched[str(cycle)]).sum() >= 0.99 * np.isfinite(expected).sum() > 500
        assert np.nanmedian(abs(matched[str(cycle)] - expected)) < 1e-4


@pytest.mark.slow
def test_a_detailed_region_is_repeated_from_its_results(enter):
    enter("detailed_region")
    snakemake(Path.cwd(), None, "--", "tables")
    assert main(["init", "again", "--from", "results"]) == 0
    Path("again/config/config.yaml").rename("again/study.yaml")
    snakemake(Path("again").absolute(), None, "--", "tables")
    first, again = table_bytes("results"), table_bytes("again/results")
    assert [name for name in first if first[name] != again[name]] == ["inputs.csv"]  # its paths
    assert main(["diff", "results", "again/results"]) == 0
