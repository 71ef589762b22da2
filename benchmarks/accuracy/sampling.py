"""A sampled grid: its time on the real passes, and its answer against a product grid's."""

from pathlib import Path

import pandas as pd

import ionofilter
from benchmarks.accuracy.choice import CYCLES, allowed, simulated_missions, study
from benchmarks.harness import ROOT, Targets, snakemake
from ionofilter.support.yaml_text import read_yaml

_CONFIG = read_yaml(ROOT / "config/sample.yaml")
_THIRTY = {
    "lanczos_cutoff": [25, 35, 50, 75, 100],
    "median_min_count": [5, 10],
    "spline_distance_km": [100, 250, 500],
}


def _real(folder: Path, data: Path, targets: Targets) -> None:
    effects = {}
    for seed in (1, 2):
        config = _CONFIG | {"data_dir": str(data), "grid": _CONFIG["grid"] | {"seed": seed}}
        seconds = snakemake(folder / str(seed), config, "--cores", "2").seconds
        targets.check(f"Real, sampling seed {seed}: the whole study, s", seconds, most=120)
        results = folder / str(seed) / "results"
        print((results / "summary.txt").read_text())
        rows = ionofilter.load_results(results)["sensitivity"].query("score == 'kept_error_mm'")
        effects[seed] = rows.set_index("parameter").filter(regex="main_effect$|total_effect")
    print(pd.concat(effects, axis=1).round(2).to_string())


def _simulated(folder: Path, seed: int, targets: Targets) -> None:
    """The grid's best set that edits no more is picked by the truth, on these very passes."""
    study(folder, simulated_missions(folder / "in", seed), grid=_CONFIG["grid"])
    files = {name: folder / f"results/recommended/{name}.yaml" for name in CYCLES}
    chosen = {name: ionofilter.load_parameters(path).model_dump() for name, path in files.items()}
    others = simulated_missions(folder / "other", seed + 10)
    table = study(folder, others, grid={"parameters": _THIRTY}, sets=chosen)["comparison"]
    for name, rows in table.groupby("mission"):
        rivals = allowed(rows[rows["kind"] != "named"])["truth_kept_error_mm"]
        ratio = rows.set_index("set")["truth_kept_error_mm"][name] / rivals.min()
        targets.check(f"{name}, seed {seed}: true error over the grid's best", ratio, most=1)


def run(folder: Path, data: Path, targets: Targets) -> None:
    if data.is_dir():
        _real(folder / "real", data, targets)
    for seed in (1, 2):
        _simulated(folder / f"simulated {seed}", seed, targets)
