"""This code beside the last release, on the same cores."""

import shutil
from pathlib import Path

from benchmarks.harness import ROOT, Targets, logged, release_code, simulated_study, snakemake


def _sweep_seconds(folder: Path, code: Path) -> float:
    """One whole cycle's filtering and scoring, without the start of its jobs."""
    for made in [*folder.glob("results/work/*/c*/*/sums"), *folder.glob("results/logs")]:
        shutil.rmtree(made)
    snakemake(folder, simulated_study(20), "--cores", "1", "-R", "sweep", "--", "tables", code=code)
    return sum(logged(folder, "sweep", r"sets in ([\d.]+) s"))


def run(folder: Path, targets: Targets) -> None:
    codes = {"then": release_code(folder / "code"), "now": ROOT}
    rounds = [{n: _sweep_seconds(folder / n, code) for n, code in codes.items()} for _ in range(3)]
    then, now = (min(times[name] for times in rounds) for name in codes)
    print(f"The sweep of a whole cycle takes {now:.1f} s, against the release's {then:.1f}.")
    targets.check("A scored set's cost, over the release's", now / then, most=1.1)
