"""What a region costs, and how well a study chooses on four ground tracks."""

import shutil
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.accuracy.choice import allowed
from benchmarks.accuracy.intervals import ALIKE, false_winners
from benchmarks.harness import Targets, logged, simulated_study, snakemake
from ionofilter.filter.parameters import FilterParameters
from ionofilter.scores.batch import Batch
from ionofilter.scores.corrections import Filtered
from ionofilter.simulate.products import thinned_passes
from ionofilter.support.named_sums import Sums
from tests.helpers import simulated_cycle
from tests.jobs import study_tables

_MEDITERRANEAN = {"west": -6, "east": 36, "south": 30, "north": 46}
_BANDS = {"tropics": (-25, 25), "southern": (-70, -45)}
_CYCLES = range(20, 60)
_GRID: dict[str, Any] = {
    "lanczos_cutoff": [25, 50, 100, 200],
    "median_half_width": [10, 20, 40],
    "median_min_count": [3, 10, 20],
    "spline_distance_km": [300, 1000],
}


def _cost(folder: Path, targets: Targets) -> None:
    config = simulated_study("20-21")
    snakemake(folder, config, "--cores", "2", "--", "ingested")
    seconds = []
    for select in ({}, {"region": _MEDITERRANEAN}):
        shutil.rmtree(folder / "results/logs")
        snakemake(folder, config | {"select": select}, "--cores", "2", "--", "choose")
        seconds.append(sum(logged(folder, "sweep", r"([\d.]+) s of CPU")))
    print(f"The sweep takes {seconds[0]:.1f} s for the globe, and {seconds[1]:.1f} for the region.")
    targets.check("The Mediterranean's sweep, over the globe's", seconds[1] / seconds[0], most=0.25)


def _choices(folder: Path, seed: int) -> list[dict[str, Any]]:
    rows, simulation = [], {"passes_per_cycle": 4, "seed": seed}
    for name, (south, north) in _BANDS.items():
        config = simulated_study(list(_CYCLES), simulation=simulation, grid={"parameters": _GRID})
        config |= {"select": {"region": {"south": south, "north": north}}}
        tables = study_tables(folder / str(seed), config | {"scoring": {"withheld_rounds": 1}})
        true = allowed(tables["comparison"])["truth_kept_error_mm"]
        choice = tables["recommendation"].iloc[0]
        excess = 100 * (true[choice["recommended"]] / true.min() - 1)
        rows.append(
            {
                "seed": seed,
                "region": name,
                "excess": excess,
                **choice[["outcome", "n_ground_tracks"]],
            }
        )
    return rows


def _alike(seed: int) -> dict[str, Sums]:
    """For each band, the sums with the axes (pass, set); the reference is the first set."""
    reference, passes = FilterParameters(), thinned_passes("jason3", 4)
    sets = [Filtered(str(k), reference.replace(**own)) for k, own in enumerate([{}, *ALIKE])]
    parts: dict[str, list[Sums]] = {name: [] for name in _BANDS}
    for whole in (simulated_cycle("jason3", number, passes, seed) for number in _CYCLES):
        for name, (south, north) in _BANDS.items():
            inside = whole.ocean & (whole.latitude >= south) & (whole.latitude <= north)
            cycle = replace(
                whole, ocean=inside, any_ocean=whole.ocean, sla_usable=whole.sla_usable & inside
            )
            found = {
                key: sums.passes for key, sums in Batch(cycle, reference, 90, seed, 1).score(sets)
            }
            parts[name].append(np.stack([found[own.id] for own in sets], axis=1))
    return {name: np.concatenate(own) for name, own in parts.items()}


def run(folder: Path, targets: Targets) -> None:
    _cost(folder, targets)
    with ProcessPoolExecutor(2) as pool:
        found = pool.map(_choices, [folder] * 5, range(1, 6))
        table = pd.DataFrame(row for rows in found for row in rows)
        print(table.round(2).to_string(index=False))
        targets.check("Four tracks, worst case: excess error, %", table["excess"].max(), most=3)
        studies = list(pool.map(_alike, range(100)))
    for name in _BANDS:
        sets, claimed = false_winners([study[name] for study in studies])
        targets.check(f"{name}: wins among {sets} sets no better, in 100 seeds", claimed, most=10)
