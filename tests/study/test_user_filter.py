"""A function of the user's as a scheme."""

import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import ionofilter
from ionofilter import InputError
from ionofilter.cli.main import main
from ionofilter.study.config.loading import load_config, read_config
from ionofilter.study.metrics import sweep
from ionofilter.study.plan.making import make_plan
from ionofilter.study.plan.paths import batches_with
from ionofilter.study.results.csv_files import read_table
from tests.helpers import BIN, ROOT, one, snakemake, snakemake_command
from tests.jobs import study_tables
from tests.study import user_filters

FILTERS = Path(user_filters.__file__)
SCHEMES = {"gauss": "mine.py:gaussian", "gauss_box": "mine.py:boxcar"}
SMALL = {
    "missions": {"jason3": {"simulate": True, "cycles": 20}},
    "simulation": {"passes_per_cycle": 4},
    "schemes": {"gauss": "mine.py:gaussian"},
    "grid": {"parameters": {"scheme": ["operational", "gauss"], "gauss_sigma": [10, 20]}},
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copy(FILTERS, tmp_path / "mine.py")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def planned(**changes):
    return make_plan(load_config(SMALL | changes), 1)


@pytest.fixture(scope="module")
def eighty(tmp_path_factory):
    folder = tmp_path_factory.mktemp("eighty")
    shutil.copy(FILTERS, folder / "mine.py")
    swept = {"gauss_sigma": [5, 10, 20, 40], "gauss_least": [0.05, 0.3], "gauss_clip": [None, 0.04]}
    config = SMALL | {
        "simulation": {"passes_per_cycle": 80},
        "scoring": {"withheld_rounds": 2},
        "schemes": SCHEMES | {"same": "mine.py:same", "ours": "mine.py:ours"},
        "grid": {
            "parameters": {"scheme": list(SCHEMES), "gauss_box_width": [11, 41, 161], **swept}
        },
        "sets": {
            "same": {"scheme": "same"},
            "ours": {"scheme": "ours"},
            "borrowed": {"scheme": "ours", "ours_scheme": "adaptive"},
        },
    }
    return study_tables(folder, config)


def test_total_error_ranks_two_functions_as_the_truth_does(eighty):
    sets = eighty["comparison"].query("kind == 'grid'")
    found = sets.total_error_mm.corr(sets.truth_total_error_mm, method="spearman")
    print(f"Rank correlation over {len(sets)} sets: {found:.3f}")
    assert len(sets) == 24 and found >= 0.97
    assert sets.query("scheme == 'gauss_box'").gauss_sigma.isna().all()


def test_a_function_that_returns_raw_gains_nothing_at_withheld_points(eighty):
    assert eighty["comparison"].set_index("set").withheld_gain_high_mm2["same"] < 0


def test_our_filter_as_a_function_gets_the_built_in_ones_scores(eighty):
    scores = eighty["comparison"].set_index("set")[["dvar_cm2", "n_edited", "total_error_mm"]]
    print(scores.loc[["ours", "reference"]])
    assert_allclose(scores.loc["ours"], scores.loc["reference"], rtol=0.01)


def test_only_a_function_that_calls_the_adaptive_scheme_is_self_assessed(eighty):
    assert eighty["comparison"].query("self_assessed").set.tolist() == ["borrowed"]


def test_its_parameters_get_indices_and_the_recommendation_stays_the_agencys(eighty):
    effects = eighty["sensitivity"].query("score == 'total_error_mm' and total_effect > 1e-9")
    assert effects.groupby("scheme").parameter.apply(set).to_dict() == {
        "gauss": {"gauss_sigma", "gauss_least", "gauss_clip"},
        "gauss_box": {"gauss_box_width"},
    }
    assert eighty["answer"].set_index("role").scheme["recommended"] == "operational"


def test_it_gets_a_pass_on_the_time_grid():
    time, seen = np.delete(np.arange(30.0), [10, 11, 12]), {}

    def note(raw, km, longitude, *, gim=None):
        seen.update(raw=raw, km=km, longitude=longitude, gim=gim)
        return np.ma.masked_greater(np.arange(30), 27) / 1e3

    variables = {"iono_raw": -time / 1e3, "iono_gim": 0 * time, "usable": time != 5}
    variables |= {"latitude": 0 * time, "longitude": (359.45 + 0.05 * time) % 360}
    dataset = xr.Dataset({k: ("time", v) for k, v in variables.items()}, {"time": time})
    found = ionofilter.filter_dataset(dataset, schemes={"note": note})
    assert np.flatnonzero(np.isnan(seen["raw"])).tolist() == [5, 10, 11, 12]
    assert np.flatnonzero(np.isnan(seen["gim"])).tolist() == [10, 11, 12]
    assert_allclose(np.diff(seen["km"]), 5.56, atol=0.01)
    assert_allclose(np.diff(np.unwrap(seen["longitude"], period=360)), 0.05)
    assert_array_equal(found.iono_filtered, np.where(time > 27, np.nan, time / 1e3))
    assert found.iono_flag.values[[4, 5, -1]].tolist() == [0, 1, 13]


@pytest.mark.filterwarnings("ignore:invalid value")
def test_apply_filter_dataset_and_compare_agree_with_the_function(folder, capsys):
    path, _ = ionofilter.simulate_products("products")
    product, given = ionofilter.open_product(path), {"gauss": user_filters.gaussian}
    direct = user_filters.gaussian(product.iono_raw.where(product.usable).values, sigma=10)
    found = ionofilter.filter_dataset(product, {"gauss_sigma": 10}, schemes=given).iono_filtered
    assert np.nanmedian(abs(found - direct)) < 1e-12  # holes in time shift only their neighbours

    Path("set.yaml").write_text("{scheme: gauss, gauss_sigma: 10}")
    flags = "apply", "products", "-o", "out", "--parameters", "set.yaml"
    assert main([*flags, "--scheme", "gauss=mine.py:gaussian", "-j", "2"]) == 0
    with xr.open_dataset(one(folder, f"out/{Path(path).stem}*")) as written:
        assert_allclose(written.iono_filtered, found, atol=1e-12)
        assert written.filter_gauss_sigma == 10
    loaded = ionofilter.load_parameters("set.yaml", schemes=given)
    assert_array_equal(ionofilter.filter_dataset(product, loaded).iono_filtered, found)

    table = ionofilter.compare(path, [{"scheme": "gauss", "gauss_sigma": 10}], schemes=given)
    edited = table.set_index("set").n_edited["scheme=gauss gauss_sigma=10"]
    assert edited == (found.isnull() & product.ocean).sum()


@pytest.mark.parametrize("more", ["", "schemes: {gauss: 'trap.py:gaussian'}"])
def test_a_parameter_file_runs_no_code(folder, capsys, more):
    Path("trap.py").write_text("open('ran', 'w')")
    Path("set.yaml").write_text(f"missions: {{jason3: {{reference: {{scheme: gauss}}}}}}\n{more}")
    assert main(["apply", "x.nc", "-o", "out", "--parameters", "set.yaml"]) == 1
    assert "--scheme gauss=FILE.py:FUNCTION" in capsys.readouterr().err
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("return 1 / 0", r'failed.*File ".*bad.py", line 3, in f.*ZeroDivisionError'),
        ("raise SystemExit(0)", "SystemExit"),
        ("raw[0] = 0", r"read-only, so copy them.*raw\[0\] = 0"),
        ("return raw[1:]", "returned a ndarray of shape"),
        ("return None", "returned a NoneType"),
        ("return raw / 0", "it is infinite"),
    ],
)
def test_a_failure_names_the_pass_and_spoils_no_other_set(folder, body, cause):
    Path("bad.py").write_text(f"import numpy\ndef f(raw, *, sigma=1):\n    {body}\n")
    config = SMALL | {"schemes": {"gauss": "bad.py:f"}}
    where = r"(?s)bad.py:f\(raw, sigma=\d+\) on Jason-3 cycle 20, pass \d+: .*"
    with pytest.raises(InputError, match=where + cause):
        study_tables(folder, config)
    mission = (plan := make_plan(load_config(config), 1)).missions["jason3"]
    (ours,) = batches_with(plan, "jason3", 20, {mission.rows[0].id})
    sweep.run(plan, "jason3", 20, Path(ours).stem)
    assert [path.stem for path in folder.rglob("sums/*.npz")] == [Path(ours).stem]


@pytest.mark.parametrize(
    ("schemes", "text", "cause"),
    [
        ({"gauss": "none.py:gaussian"}, "", "schemes.gauss: .*none.py: No such file"),
        ({"gauss": "mine.py:gausian"}, "", "no function 'gausian'. Did you mean 'gaussian'"),
        ({"gauss": "mine.py"}, "", "names no function"),
        ({"gauss": "no.such:f"}, "", "(?s)cannot be imported.*No module named 'no'"),
        ({"gauss": "mine.py:boxcar"}, "", "unknown key 'gauss_sigma'"),
        ({"gauss": "f.py:f"}, "def f(raw:", "(?s)f.py cannot be imported.*SyntaxError"),
        ({"gauss": "f.py:f"}, "def f(raw, sigma=3): ...", r"put `\*` before it"),
        ({"gauss": "f.py:f"}, "def f(): ...", "cannot take the raw correction"),
        ({"median": "f.py:f"}, "def f(raw, *, half_width=3): ...", "median_half_width, is taken"),
        ({"adaptive": "mine.py:gaussian"}, "", "is built in"),
        ({}, "", "scheme: 'gauss' is unknown"),
        (SCHEMES, "", "your function 'gauss_box' would not be used"),
    ],
)
def test_planning_finds_a_mistake(folder, schemes, text, cause):
    Path("f.py").write_text(text)
    with pytest.raises(InputError, match=cause):
        planned(schemes=schemes)


@pytest.mark.parametrize("reference", ["lib/f.py:f", "lib.f:f"])
def test_editing_its_file_or_what_that_imports_renames_only_its_sets(folder, reference):
    (folder / "lib").mkdir()
    helper = "import helper" if ".py" in reference else "from . import helper"
    Path("lib/f.py").write_text(f"\ufeff{helper}\r\ndef f(raw, *, sigma=1): return helper.K\r\n")
    ids = []
    for k in (1, 2):
        Path("lib/helper.py").write_text(f"K = {k}")
        mission = planned(schemes={"gauss": reference}).missions["jason3"]
        with mission.schemes[0].code.running() as function:
            assert function(None) == k
        ids.append({row.id for row in mission.rows})
    without = {row.id for row in planned(schemes={}, grid={}).missions["jason3"].rows}
    assert ids[0] & ids[1] == without and len(ids[0]) == len(without) + 3


def test_a_job_refuses_a_file_that_changed_after_planning(folder):
    code = planned().missions["jason3"].schemes[0].code
    Path("mine.py").write_text(FILTERS.read_text().replace("0.2", "0.3"))
    with pytest.raises(InputError, match="changed since the run began"), code.running():
        pass


def test_a_text_parameter_stays_text_in_the_table(folder):
    Path("f.py").write_text("def f(raw, *, mode='=1+1'): return raw")
    study_tables(
        folder, SMALL | {"schemes": {"f": "f.py:f"}, "grid": {}, "sets": {"f": {"scheme": "f"}}}
    )
    assert ",'=1+1" in Path("results/tables/comparison.csv").read_text()
    assert read_table("results/tables/comparison.csv").f_mode.dropna().tolist() == ["=1+1"]


@pytest.mark.long
def test_a_sampled_study_runs_to_its_report_and_is_repeated_from_its_results(folder):
    spans = {
        "scheme": "gauss",
        "gauss_sigma": {"from": 5, "to": 60},
        "gauss_least": {"from": 0, "to": 0.5},
    }
    config = SMALL | {
        "grid": {"mode": "sample", "samples": 8, "parameters": spans},
        "sets": {"g": {"scheme": "gauss"}},
        "write_filtered": ["g"],
    }
    config["missions"] = {
        "jason3": SMALL["missions"]["jason3"] | {"reference": {"scheme": "gauss"}}
    }
    assert "Best of gauss, '" in snakemake(folder, config)
    assert "plain" in set(ionofilter.load_results()["comparison"].kind)
    assert len(list(folder.glob("results/filtered/jason3/g/c020/*.nc"))) == 4
    assert "Nothing to be done" in snakemake(folder, config)

    assert main(["init", "again", "--from", "results"]) == 0
    assert Path("again/mine.py").read_text() == FILTERS.read_text()
    assert read_config([Path("again/config/config.yaml")]).schemes == config["schemes"]

    theirs = shutil.copytree("results", Path("theirs")) / "provenance.json"
    provenance = json.loads(theirs.read_text())
    provenance["schemes"]["gauss"]["checksums"][str(folder / "outside.py")] = ""
    theirs.write_text(json.dumps(provenance))
    assert main(["init", "third", "--from", "theirs"]) == 1
    assert not Path("outside.py").exists() and not Path("third").exists()

    Path("mine.py").write_text(
        FILTERS.read_text().replace("    if clip is", "    1 / 0\n    if clip is")
    )
    command = [BIN / "ionofilter", "run", *snakemake_command(folder, config)[5:]]
    said = subprocess.run(command, capture_output=True, text=True).stderr
    assert said.count("ZeroDivisionError") == 1 and "mine.py:gaussian(raw, sigma=" in said


def test_the_guides_table_of_real_passes(data):
    sets = {"plain": {}, "clipped": {"gauss_clip": 0.04}}
    sets = {name: {"scheme": "gauss", "gauss_sigma": 40, **own} for name, own in sets.items()}
    table = ionofilter.compare(data / "sentinel6a", sets, schemes={"gauss": user_filters.gaussian})
    guide = (ROOT / "docs/guides/own-filter.md").read_text()
    for row in table[table.kind != "baseline"].itertuples():
        assert f"| {row.explained_cm2:.2f} | {row.n_edited:,} | {row.kept_error_mm:.2f} |" in guide
