"""How the cost of what a user brings grows with its size."""

import contextlib
import json
import shlex
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from benchmarks.harness import Targets, simulated_study, snakemake
from ionofilter.products.reading.decode import TIME_UNITS
from ionofilter.study.config.loading import load_config
from ionofilter.study.plan.making import make_plan
from ionofilter.study.plan.paths import cycle_file
from ionofilter.study.plan.plan import Plan
from ionofilter.study.plan.resources import first_try
from ionofilter.study.plan.rules import RULES
from ionofilter.study.work.cycles import read_records

_PASSES = 60  # in each cycle


def _planned(config: dict[str, Any]) -> tuple[Plan, float]:
    began = time.process_time()
    (plan := make_plan(load_config(config), 1)).save()
    return plan, time.process_time() - began


def _job(plan: Plan, rule: str, *arguments: str) -> tuple[float, float]:
    """Run a job alone. Returns its CPU time, and the share that it took of the memory asked for."""
    words = plan.path, rule, "jason3", *arguments, f"results/logs/{rule}/alone.log"
    # Through a shell, since a child of this process would count this one's memory as its peak.
    command = shlex.join([sys.executable, "-m", "ionofilter.runner", *words])
    subprocess.run(f"{command}; exit", shell=True, check=True)
    text = Path(words[-1]).read_text().split()
    seconds, peak = (float(text[text.index(unit) - 1]) for unit in ("s", "MB"))
    asked = first_try(plan, rule, *RULES[rule].arguments(["jason3", *arguments])).megabytes
    print(f"  {rule}: {seconds:.1f} s of CPU, {peak:.0f} of {asked} MB", flush=True)
    return seconds, peak / asked


def _long_baseline(cycles: int) -> tuple[float, float]:
    config = simulated_study(f"20-{19 + cycles}", simulation={"passes_per_cycle": _PASSES})
    snakemake(Path.cwd(), config, "--cores", "2", "--", "ingested")
    plan = _planned(config)[0]
    files = [cycle_file(plan, "jason3", cycle) for cycle in plan.missions["jason3"].cycles]
    with netCDF4.Dataset(path := f"{cycles}.nc", "w") as file:
        file.createDimension("time")
        for name in ("time", "latitude", "longitude", "agency"):
            each = [read_records(records, [name])[2][name] for records in files]
            file.createVariable(name, "f8", "time", chunksizes=[65536])[:] = np.concatenate(each)
        file["time"].units = TIME_UNITS
    config["missions"]["jason3"]["baselines"] = {"long": {"files": path, "variable": "agency"}}
    plan = _planned(config)[0]
    (key,) = plan.missions["jason3"].baselines
    return _job(plan, "match", key)


def _region(polygons: list[Any]) -> tuple[float, float]:
    Path("sea.geojson").write_text(json.dumps({"type": "MultiPolygon", "coordinates": polygons}))
    config = simulated_study(20, simulation={"passes_per_cycle": _PASSES})
    plan, planning = _planned(config | {"select": {"region": "sea.geojson"}})
    seconds, memory = _job(plan, "ingest", "20")
    print(f"  planning: {planning:.1f} s of CPU")
    return planning + seconds, memory


def _jagged(vertices: int) -> tuple[float, float]:
    turn = np.linspace(0, 2 * np.pi, vertices, endpoint=False)
    radius = np.random.default_rng(1).uniform(35, 40, vertices)
    ring = np.c_[200 + radius * np.cos(turn), radius * np.sin(turn)].round(6).tolist()
    return _region([[[*ring, ring[0]]]])


def _many(count: int) -> tuple[float, float]:
    corners = np.random.default_rng(1).uniform([0, -60], [359, 60], (count, 1, 1, 2))
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]) / 2
    return _region((corners + square).tolist())


def run(folder: Path, targets: Targets) -> None:
    for what, measure, small in (
        ("Cycles in a baseline's one file", _long_baseline, 4),
        ("Vertices of a jagged polygon", _jagged, 20_000),
        ("Polygons", _many, 2_000),
    ):
        with contextlib.chdir(folder):
            (before, _), (after, memory) = measure(small), measure(10 * small)
        targets.check(f"{what}, {small:,} to {10 * small:,}: CPU time", after / before, most=12)
        targets.check("  memory, over what the job asks for", memory, most=1)
