"""The whole workflow on four simulated cycles: overhead, cores and disk."""

import shutil
from pathlib import Path
from typing import Any

from benchmarks.harness import Run, Targets, logged, snakemake


def sweep_afresh(folder: Path, config: dict[str, Any], cores: int) -> Run:
    """From ingested cycles to the comparison tables."""
    for made in (
        "results/work/*/*/*/sums",
        "results/work/*/merge",
        "results/tables",
        "results/logs/sweep",
        "results/logs/merge",
    ):
        for path in folder.glob(made):
            shutil.rmtree(path)
    return snakemake(folder, config, "--cores", str(cores), "--", "tables")


def run(folder: Path, config: dict[str, Any], targets: Targets) -> None:
    runs: dict[int, list[tuple[Run, list[float]]]] = {1: [], 2: []}
    for cores in (1, 2, 1, 2):
        done = sweep_afresh(folder, config, cores)
        spent = [sum(logged(folder, rule, r"sets in ([\d.]+) s")) for rule in ("sweep", "merge")]
        runs[cores].append((done, [100 * seconds / done.cpu_seconds for seconds in spent]))
    (one, _), (two, (sweep, merge)) = min(runs[1]), min(runs[2])
    print(f"The sweep takes {one.seconds:.1f} s on one core and {two.seconds:.1f} s on two.")
    print(f"Filters and sums take {sweep:.0f} % of its CPU; merging and intervals {merge:.0f} %.")
    targets.check("Two cores, times as fast as one", one.seconds / two.seconds, least=1.7)
    targets.check("Cores busy when one is given", one.cpu_seconds / one.seconds, most=1.05)
    stored = sum(path.stat().st_size for path in folder.glob("results/work/*/*/*/sums/*"))
    sets = sum(logged(folder, "sweep", r"scored (\d+) sets"))
    targets.check("Disk for a cycle and set, kB", stored / sets / 1e3, most=300)
