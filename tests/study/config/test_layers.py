"""The study that runs is the one that was typed."""

import json
from pathlib import Path

import pytest

from ionofilter import InputError
from ionofilter.cli.run import _defaults
from ionofilter.runner.flags import read_flags
from ionofilter.study.config.loading import load_config, read_config
from ionofilter.study.plan.making import make_plan
from tests.helpers import BIN, ROOT, made_cases, one, run

RUN = [BIN / "ionofilter", "run"]
CUTOFF = "grid.parameters.lanczos_cutoff"
OTHERS = {"median_min_count": [5, 10], "spline_distance_km": [240, 1000]}


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    return made_cases("make_study_cases.py", tmp_path_factory.mktemp("cases"))


@pytest.fixture
def case(cases, monkeypatch):
    return lambda name: monkeypatch.chdir(cases / name)


def planned(command, results):
    """The config that a command plans. It runs just the first of its jobs."""
    run([*command, f"results_dir={results}", "--until", "compile"], cwd=Path.cwd())
    return json.loads(one(results, "work/plans/*").read_text())["config"]


def points(config):
    return [point for point, _ in make_plan(config, 1).missions["sentinel6a"].grid]


@pytest.mark.parametrize(
    ("setting", "count"),
    [
        (f"{CUTOFF}=[35,75]", 8),
        ("grid={parameters: {LANCZOS_NB_PTS_CUTOFF: [35, 75, 90]}}", 12),
        ("missions.sentinel6a.products=data", 8),
        ("missions.Sentinel-6A.products=data", 8),
    ],
)
def test_one_key(case, setting, count):
    case("one_key")
    assert len(points(read_config([], [setting]))) == count


def test_another_mode_keeps_the_grid(case):
    """Two of the six values are the reference's own."""
    case("one_key")
    rows = make_plan(read_config([], ["grid.mode=one_at_a_time"]), 1).missions["sentinel6a"].rows
    assert sum(row.kind == "grid" for row in rows) == 4


def test_the_command_takes_both_spellings_in_order_and_a_key_on_top(case, tmp_path):
    case("both_spellings")
    files = "--configfile", "config/config.yaml", "second.yaml"
    config = planned([*RUN, *files, "--config", "grid.parameters.DISTANCE=[9,99]"], tmp_path)
    assert config["grid"]["parameters"] == OTHERS | {
        "lanczos_cutoff": [35, 75],
        "spline_distance_km": [9, 99],
    }


def test_plain_snakemake_changes_one_key_too(case, tmp_path):
    case("one_key")
    steps = "grid={parameters: {lanczos_cutoff: {from: 20, to: 60, step: 20}}}"
    command = [BIN / "snakemake", "-s", ROOT / "Snakefile", "-c1", "--config", steps]
    grid = planned(command, tmp_path)["grid"]
    assert grid["parameters"] == OTHERS | {"lanczos_cutoff": [20, 40, 60]}
    said = run([*command, "data_dir=a", "data_dir=b"], cwd=Path.cwd(), succeeds=False)
    assert "--config data_dir: this key is given twice" in said


def test_three_words_from_a_shells_braces_are_refused(case):
    case("one_key")
    words = (f"{CUTOFF}={value}" for value in (35, 75, 100))
    said = run([*RUN, "-n", "--config", *words], cwd=Path.cwd(), succeeds=False)
    assert f"--config {CUTOFF}: this key is given twice, with 35 and with 75" in said


@pytest.mark.parametrize(
    "second", ["grid.parameters.LANCZOS_NB_PTS_CUTOFF=9", "grid={parameters: null}", "grid=null"]
)
def test_a_key_given_twice_in_any_form(case, second):
    case("one_key")
    assert read_config([], [f"{CUTOFF}=35"] * 2).grid.parameters["lanczos_cutoff"] == [35]
    with pytest.raises(InputError, match="given twice"):
        read_config([], [f"{CUTOFF}=35", second])


@pytest.mark.parametrize("where", ["grid.parameters", "sets.mine", "missions.sentinel6a.reference"])
def test_the_last_of_three_spellings_wins(case, tmp_path, where):
    case("one_key")
    files = [tmp_path / "a.yaml", tmp_path / "b.yaml"]
    for path, own in zip(files, ({"spline_points": 3}, {"NB_PTS_INTERP_SPLINE": 4}), strict=True):
        for key in reversed(where.split(".")):
            own = {key: own}
        path.write_text(json.dumps(own))
    found = read_config(files, [f"{where}.spline_points=5"]).model_dump()
    for key in where.split("."):
        found = found[key]
    assert found in ({"spline_points": 5}, {"spline_points": [5]})


def test_a_whole_file_still_replaces_the_grid_and_may_not_spell_a_parameter_twice(case, tmp_path):
    case("both_spellings")
    assert read_config([Path("second.yaml")]).grid.parameters == {"lanczos_cutoff": [35, 75]}
    twice = tmp_path / "twice.yaml"
    twice.write_text("grid: {parameters: {DISTANCE: 1, spline_distance_km: 2}}")
    with pytest.raises(InputError, match="one parameter"):
        read_config([Path("config/config.yaml"), twice])


def test_what_a_snakefile_sets_comes_last_and_leaves_the_typed_key_alone(case):
    case("one_key")
    merged = {"grid": {"mode": "one_at_a_time"}, "scoring": {"seed": 7}}
    config = load_config(merged, typed=["grid={mode: one_at_a_time}", "scoring={seed: 2}"])
    assert (config.scoring.seed, len(config.grid.parameters)) == (7, 3)


def test_a_span_inherits_no_step(case):
    case("steps")
    assert len(points(read_config([], [f"{CUTOFF}.to=60"]))) == 3
    config = read_config([], ["grid.mode=sample", f"{CUTOFF}={{from: 20, to: 60}}"])
    assert config.grid.parameters == {"lanczos_cutoff": [{"from": 20, "to": 60}]}


def test_steps(case):
    case("steps")
    assert [point["lanczos_cutoff"] for point in points(read_config([]))] == [20, 40, 60, 80, 100]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("thousands", "spline_distance_km: '1,000' is ambiguous"),
        ("grid_for_one_mission", "grid.parameters.sentinel6a: a grid holds for all missions"),
    ],
)
def test_a_grid_that_cannot_mean_what_it_says(case, name, message):
    case(name)
    assert message in run([*RUN, "-n"], cwd=Path.cwd(), succeeds=False)


def test_cores_come_from_a_profile_unless_the_command_gives_some(case, monkeypatch):
    case("cores_in_profile")
    assert "--cores=all" not in _defaults(read_flags([]))
    assert "--cores=all" in _defaults(read_flags(["--workflow-profile=none"]))
    case("steps")
    assert "--cores=all" in _defaults(read_flags([]))
    assert "--cores=all" not in _defaults(read_flags(["-j3"]))
    monkeypatch.setenv("SNAKEMAKE_PROFILE", "../cores_in_profile/profiles/default")
    assert "--cores=all" not in _defaults(read_flags([]))
