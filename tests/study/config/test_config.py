from pathlib import Path

import jsonschema
import pytest
import yaml

from ionofilter import InputError
from ionofilter.products.builtin import STUDY_KEYS
from ionofilter.products.missions import Mission
from ionofilter.study.config.loading import load_config
from ionofilter.study.config.models import MissionEntry
from ionofilter.study.plan.making import make_plan
from tests.helpers import ROOT, with_described_keys

CLEAN = """\
missions:
  jason3: {simulate: true, cycles: [20]}
grid:
  parameters: {lanczos_cutoff: [40, 50], spline_distance_km: [100]}
write_filtered: [reference]
"""


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def planned(text, encoding="utf-8"):
    """As Snakemake hands a config over: already read by a YAML 1.1 parser."""
    with open("study.yaml", "w", encoding=encoding, newline="") as file:
        file.write(text)
    return make_plan(load_config(yaml.safe_load(text), ["study.yaml"]), 1)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("\n", "\r\n"),
        ("missions", "\ufeffmissions"),
        ("jason3", "Jason-3"),
        ("[20]", "020"),
        ("[20]", "[020]"),
        ("[20]", "'020 - 20'"),
        ("[40, 50]", "[040, 50.0, '40']"),
        ("[40, 50]", "[40,50]"),
        ("[40, 50]", "{from: 40, to: 50, step: 10}"),
        ("[20]", "[020,020, 20]"),
        ("[100]", "1e2"),
        (
            "{lanczos_cutoff: [40, 50], spline_distance_km: [100]}",
            "\n    lanczos_cutoff: 40, 50\n    spline_distance_km: 100.00",
        ),
        ("[100]", "[100], scheme: Operational"),
        ("grid:", "grid:\n  mode: Product"),
        ("[reference]", "reference"),
        ("write_filtered", "sets:\nwrite_filtered"),
    ],
)
def test_a_config_as_people_type_it(old, new):
    found, clean = planned(CLEAN.replace(old, new)), planned(CLEAN)
    assert found.missions == clean.missions
    assert list(found.missions["jason3"].cycles) == [20]


@pytest.mark.parametrize(
    ("given", "cycles"),
    [("17-19", [17, 18, 19]), ("[3, 8-9, 3]", [3, 8, 9]), ("'1, 5–6'", [1, 5, 6])],
)
def test_cycles(given, cycles):
    assert list(planned(CLEAN.replace("[20]", given)).missions["jason3"].cycles) == cycles


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("grid:", "gird:", "unknown key 'gird'. Did you mean 'grid'"),
        ("cycles:", "cylces:", "missions.jason3: unknown key 'cylces'. Did you mean 'cycles'"),
        ("lanczos_cutoff", "cutoff_lanczos", "grid.parameters: unknown key 'cutoff_lanczos'"),
        ("jason3", "jasno3", "Did you mean 'jason3'"),
        ("lanczos_cutoff", "median_min_count", "median_min_count is 50, larger than its window"),
        ("[40, 50]", "'2,5'", "'2,5' is ambiguous"),
        ("[40, 50]", "'1,000'", "'1,000' is ambiguous"),
        ("[100]", "[240, 1,000]", "'1,000' is ambiguous"),
        ("[100]", "[240,1,500]", "'1,500' is ambiguous"),
        ("[100]", "[10,000]", "'10,000' is ambiguous"),
        ("[100]", "[12,500, 15,500]", "'12,500' is ambiguous"),
        ("[100]", "'240,1,000'", "'240,1,000' is ambiguous"),
        ("[40, 50]", "[2,5, 3]", "'2,5' is ambiguous"),
        ("[100]", "{from: 0, to: 1,000, step: 1}", "their numbers have no commas"),
        ("[40, 50]", "{from: 20, to: 100, step: 30}", "Set `to` to 80"),
        ("[40, 50]", "{from: 20, to: 100, step: 0}", "write steps as"),
        ("[40, 50]", "{from: 20, to: inf, step: 1}", "write steps as"),
        ("[40, 50]", "{from: 20, to: 100, step: 1e-9}", "over 10,000 steps"),
        ("[40, 50]", "{from: 20, to: 100}", "write steps, as in"),
        ("[40, 50]", "'range(20, 100, 20)'", "runs no code. Write {from: 20"),
        ("[40, 50]", "[np.arange(20,100,20)]", "runs no code"),
        ("[40, 50]", "20:100:20", "runs no code"),
        ("true,", "true, grid: {mode: sample},", "missions.jason3.grid: a grid holds for all"),
        ("  parameters:", "  Jason-3:", "grid.Jason-3: a grid holds for all"),
        ("true,", "true, reference: {outlier_sigma: '2,5'},", "outlier_sigma: '2,5' has a comma"),
        ("[20]", "58-17", "not a cycle or a rising range"),
        ("[20]", "17:58", "'17:58' is not a cycle"),
        ("[20]", "all", "List its `cycles`"),
        ("[40, 50]", "[]", "grid.parameters.lanczos_cutoff"),
        ("[reference]", "referense", "Did you mean 'reference'"),
        ("true,", "true, editing: {range_rms: {bellow: 1}},", "Did you mean 'below'"),
        ("true,", "true, editing: {rms: {below: 1}},", "'rms' is not under `variables`"),
        ("write_filtered: [reference]", "sets: {raw: {}}", "the name 'raw' is taken"),
        ("write_filtered: [reference]", "format_version: 2", "Upgrade ionofilter"),
        ("write_filtered: [reference]", "grid: {}", "line 5: .*'grid' is repeated"),
        (
            "[40, 50]",
            str(list(range(2, 402))) + ", spline_points: " + str(list(range(1, 401))),
            "160,000 sets",
        ),
    ],
)
def test_a_bad_config_names_the_key_and_the_remedy(old, new, message):
    with pytest.raises(InputError, match=message):
        planned(CLEAN.replace(old, new))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("{from: 0.1, to: 0.4, step: 0.1}", [0.1, 0.2, 0.3, 0.4]),
        ("[0, {from: 1e2, to: 300, step: 100}]", [0, 100, 200, 300]),
        ("[70,100]", [70, 100]),
        ("[0,250,500]", [0, 250, 500]),
        ("[10,20,30,\n    40,50,60]", [10, 20, 30, 40, 50, 60]),
        ("[2.5,3, 4]", [2.5, 3, 4]),
    ],
)
def test_a_grids_values(text, values):
    grid = planned(CLEAN.replace("[100]", text)).config["grid"]
    assert grid["parameters"]["spline_distance_km"] == values


def test_months_need_no_spaces():
    assert planned(CLEAN + "select: {months: [12,1, 2]}").config["select"]["months"] == [12, 1, 2]


def test_set_names_stay_text():
    rows = planned(CLEAN + "sets: {no: {}, 007: {}, 1.50: {}}").missions["jason3"].by_name
    assert {"no", "007", "1.50"} <= set(rows)


def test_one_at_a_time_moves_each_parameter_alone():
    text = CLEAN.replace("[100]", "[100, 210], spline_points: 9").replace(
        "grid:", "grid:\n  mode: one_at_a_time"
    )
    assert list(dict.fromkeys(name for _, name in planned(text).missions["jason3"].grid)) == [
        "lanczos_cutoff=40 spline_points=9",
        "spline_points=9",
        "spline_points=9 spline_distance_km=100",
    ]


def test_a_config_without_data_is_laid_over_the_default():
    config = load_config({"grid": {"parameters": {"spline_points": [5, 9]}}})
    assert "sim_jason3" in config.missions
    assert list(config.grid.parameters) == ["spline_points"]


def test_a_fragment_adds_to_a_mission_however_it_is_spelt():
    missions = {"Jason-3": {"products": "x"}, "jason3": {"reference": {"spline_points": 5}}}
    (entry,) = load_config({"missions": missions}).missions.values()
    assert (entry.products, entry.reference) == (["x"], {"spline_points": 5})
    with pytest.raises(InputError, match="names jason3 again"):
        load_config({"missions": missions | {"jason3": {"products": "y"}}})


def test_the_schema_is_current_and_the_shipped_configs_meet_it():
    text = (ROOT / "workflow/schemas/config.schema.json").read_text()
    assert text == with_described_keys("-m", "ionofilter.study.config.schema"), "run `make schema`"
    for path in (ROOT / "config").glob("*.yaml"):
        given = yaml.safe_load(path.read_text())
        jsonschema.validate(given, yaml.safe_load(text))
        assert load_config(given, [path]).missions
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(given | {"sets": {"a": {"cutoff": 3}}}, yaml.safe_load(text))


@pytest.mark.parametrize("name", ["2023_12", "2023.10", "007", "1e3", "2023"])
def test_a_folder_named_like_a_number(name):
    Path(name).mkdir()
    Path(name, "JA3_GPN_2PfP017_001_x.nc").write_text("-")
    (cycle,) = (
        planned(f"missions: {{jason3: {{products: {name}}}}}").missions["jason3"].cycles.values()
    )
    assert cycle.files[0].path.startswith(f"{name}/")
    given = {"missions": {"jason3": {"products": "."}}, "data_dir": float(name)}
    assert load_config(given, typed=[f"data_dir={name}"]).data_dir == name


@pytest.mark.parametrize("form", ["[{0}]", "{{<<: [{0}]}}"])
def test_aliases_that_nest_are_refused_by_their_size(form):
    lines = ["a0: &a0 {x: 1}"]
    lines += [f"a{k}: &a{k} " + form.format(", ".join([f"*a{k - 1}"] * 9)) for k in range(1, 12)]
    Path("big.yaml").write_text("\n".join(lines))
    with pytest.raises(InputError, match=r"big\.yaml: .* over 200,000 values"):
        load_config({}, ["big.yaml"])
    Path("big.yaml").write_text("sets: &a {a: *a}")
    with pytest.raises(InputError, match="holds itself"):
        load_config({}, ["big.yaml"])


def test_each_key_of_an_entry_either_describes_the_mission_or_tells_what_to_study():
    assert set(MissionEntry.model_fields) == {*STUDY_KEYS, "extends", *Mission.model_fields}
    assert not set(STUDY_KEYS) & set(Mission.model_fields)
