"""What many tests need."""

import contextlib
import os
import subprocess
import sys
import warnings
from pathlib import Path
from types import SimpleNamespace

import netCDF4
import numpy as np
import pandas as pd
import pytest
import yaml
from snakemake.path_modifier import PathModifier
from snakemake.settings.types import ResourceSettings, StorageSettings

import ionofilter
from ionofilter.cli.main import main
from ionofilter.filter.tracks import make_tracks
from ionofilter.products.builtin import builtin_missions
from ionofilter.products.editing import meets
from ionofilter.runner.job import run_rule
from ionofilter.scores.cycle import Cycle
from ionofilter.simulate.products import simulate_records
from ionofilter.study.config.loading import load_config
from ionofilter.study.metrics.input_tables import file_tables
from ionofilter.study.metrics.warnings import Doubt, _of_products
from ionofilter.study.plan.making import make_plan
from ionofilter.study.plan.paths import cycle_file
from ionofilter.study.work.cycles import read_records
from ionofilter.study.work.manifests import Manifests
from ionofilter.support.yaml_text import read_yaml
from tests.warm import run_warm

ROOT = Path(__file__).parents[1]
DATA = ROOT.parent / "shared" / "data"
BIN = Path(sys.executable).parent

USER_BASELINE = {"model": {"variable": "iono_cor_gim", "made_from_raw": False}}
USER_FILTER = {
    "schemes": {"gauss": f"{ROOT}/tests/study/user_filters.py:gaussian"},
    "sets": {"mine": {"scheme": "gauss"}},
}
SMALL_STUDY = {
    "missions": {"jason3": {"simulate": True, "cycles": "20-21"}},
    "simulation": {"passes_per_cycle": 12},
    "grid": {
        "parameters": {
            "lanczos_cutoff": [35, 75],
            "spline_distance_km": [0, 250],
            "spline_rule": "note",
            "adaptive_smoothing": [1, 2],
        }
    },
    "sets": {
        "<b>=1+1": {"scheme": "adaptive"},
        "=2 <script>alert(1)</script> $x^$": {"scheme": "published"},
    },
    "write_filtered": ["reference", "<b>=1+1"],
}


def snakemake_command(folder, config, *arguments):
    folder.mkdir(parents=True, exist_ok=True)
    if config is not None:
        (folder / "study.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    start = [BIN / "snakemake", "-s", ROOT / "Snakefile", "-d", folder]
    cores = [] if "--profile" in arguments else ["--cores", "2"]
    return [*start, "--configfile", folder / "study.yaml", *cores, *arguments]


def run(command, succeeds=True, **options):
    """Run a command, and return all that it printed. A traceback is always a failure."""
    if command[0] in (BIN / "snakemake", BIN / "ionofilter") and options.keys() <= {"cwd"}:
        status, output = run_warm(command, **options)
    else:
        streams = {
            "stdin": subprocess.DEVNULL,
            "stdout": subprocess.PIPE,
            "stderr": subprocess.STDOUT,
        }
        done = subprocess.run(command, text=True, **streams, **options)
        status, output = done.returncode, done.stdout
    assert (status == 0) == succeeds, output[-4000:]
    assert "Traceback" not in output, output[-4000:]
    return output


def with_described_keys(*words):
    """What Python prints, in a process whose models read their keys' docstrings."""
    return run(
        [sys.executable, *words], cwd=ROOT, env=os.environ | {"IONOFILTER_DESCRIBE_KEYS": "1"}
    )


def snakemake(folder, config, *arguments, succeeds=True, **options):
    return run(snakemake_command(folder, config, *arguments), succeeds, **options)


def real_command(folder):
    start = [BIN / "snakemake", "-s", ROOT / "Snakefile", "-d", folder, "--cores", "2"]
    return [*start, "--configfile", ROOT / "config/real.yaml", "--config", f"data_dir={DATA}"]


def made_cases(script, folder):
    """The folder, once a script of `../shared/cases` has written its awkward inputs there."""
    path = DATA.parent / "cases" / script
    if not path.exists():
        pytest.skip("needs ../shared/cases")
    subprocess.run([sys.executable, path, folder], check=True, capture_output=True)
    return folder


def workflow_stub(**more):
    """What a `Study` reads of Snakemake's workflow, in a local run on one core."""
    return SimpleNamespace(
        configfiles=[],
        config_settings=SimpleNamespace(config_args=None),
        remote_exec=False,
        is_main_process=True,
        envvars=set(),
        register_envvars=lambda name: None,
        _prepare_dag=None,
        _build_dag=None,
        resource_settings=ResourceSettings(cores=1),
        storage_settings=StorageSettings(),
        modifier=SimpleNamespace(path_modifier=PathModifier(None, None, None)),
        main_snakefile="Snakefile",
        overwrite_workdir=None,
        **more,
    )


def table_bytes(results):
    return {path.name: path.read_bytes() for path in Path(results, "tables").glob("*.csv")}


def one(folder, pattern):
    (path,) = folder.glob(pattern)
    return path


def mission_tables(results, mission):
    found = ionofilter.load_results(results)
    return {name: table[table.mission == mission] for name, table in found.items()}


def simulated_cycle(name, number, passes, seed=1):
    """A cycle straight from the simulator, with no files in between."""
    mission = builtin_missions()[name]
    parts = [simulate_records(name, number, track, seed)[name] for track in passes]
    f = {role: np.concatenate([part[role] for part in parts]) for role in parts[0]}
    tracks = make_tracks(
        f["time"],
        np.where(meets(f, mission.editing), f["raw"], np.nan),
        mission.spacing_s,
        start=np.cumsum([0] + [len(part["time"]) for part in parts]),
        latitude=f["latitude"],
        longitude=f["longitude"],
        **{role: f.get(role) for role in ("gim", "sig0", "off_nadir", "swh", "swh_c")},
        noise=f["range_rms"] / np.sqrt(np.maximum(f["range_count"], 1)),
    )
    ocean = meets(f, mission.ocean)
    sla_usable = ocean & meets(f, mission.sea_level_tests)
    return Cycle(
        number,
        np.array(passes),
        tracks,
        f["latitude"],
        f["longitude"],
        ocean,
        np.where(sla_usable, f["uncorrected"], np.nan),
        f.get("agency", f["raw"] * np.nan),
        f["swh"],
        f["coast"] / 1e3,
        f["truth"],
        sla_usable,
        np.isfinite(f["raw"]),
        ocean,
    )


def open_ocean(tracks, number=1, passes=None, **changes):
    """A cycle of these tracks in which every record is scored, and all else is zero."""
    zero, everywhere = np.zeros(len(tracks.raw)), np.ones(len(tracks.raw), bool)
    values = dict.fromkeys(("latitude", "longitude", "sla", "agency", "swh", "coast_km"), zero)
    flags = dict.fromkeys(("ocean", "any_ocean", "sla_usable", "measured"), everywhere)
    passes = np.arange(len(tracks.start) - 1) if passes is None else np.array(passes)
    return Cycle(number, passes, tracks, **{"truth": zero} | values | flags | changes)


def ingested(folder, config=None):
    """Plan and ingest a study of one cycle: records by pass, and the input tables."""
    with contextlib.chdir(folder):
        plan = make_plan(load_config(config or read_yaml(Path("study.yaml"))), 1)
        ((name, mission),) = plan.missions.items()
        (cycle,) = mission.cycles
        plan.save()
        run_rule(plan, "ingest", name, cycle)
        names = "time", "latitude", "raw", "usable", "ocean", "sla"
        numbers, start, records = read_records(cycle_file(plan, name, cycle), names)
        passes = {
            number: {key: values[a:b] for key, values in records.items()}
            for number, a, b in zip(numbers.tolist(), start, start[1:], strict=False)
        }
        manifests = Manifests(plan, name)
        doubts = pd.DataFrame(_of_products(manifests), columns=Doubt._fields)
        return passes, file_tables(manifests) | {"warnings": doubts}


def filtered(path, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ionofilter.InputWarning)
        return ionofilter.filter_dataset(ionofilter.open_product(path, **options))


def assert_passes_add_up(tables):
    """The sweep's kernel makes the comparison, and other code the table by pass."""
    comparison = tables["comparison"].set_index(["mission", "set"])
    for key, rows in tables["by_pass"].groupby(["mission", "set"]):
        whole = comparison.loc[key]
        assert (len(rows), rows.n_edited.sum()) == (whole.n_passes, whole.n_edited), key
        for records, gain in (("n_kept", "kept_gain_mm2"), ("n_ocean", "total_gain_mm2")):
            if gain in rows and rows[records].any():
                mean = (rows[records] * rows[gain]).sum() / rows[records].sum()
                assert mean == pytest.approx(whole[gain], rel=1e-6, abs=1e-6), key


def applied(path, folder, *flags):
    assert main(["apply", str(path), "-o", str(folder), *flags]) == 0
    return one(folder, "*.nc")


def read(path, *names):
    with netCDF4.Dataset(path) as file:
        return [np.ma.filled(file[name][:].astype(float), np.nan) for name in names]
