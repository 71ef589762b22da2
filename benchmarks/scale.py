"""Planning a large archive, growth with cycles and sets, and each job's memory."""

import re
from pathlib import Path

from benchmarks.harness import GRID, Targets, logged, simulated_study, snakemake
from benchmarks.workflow import sweep_afresh

_THOUSAND = {
    "lanczos_cutoff": list(range(20, 120, 10)),
    "median_min_count": [2, 3, 5, 7, 10],
    "lanczos_min_count": [2, 3, 5, 7, 10],
    "spline_distance_km": GRID["spline_distance_km"],
}
_RULES = [
    "simulate",
    "ingest",
    "sweep",
    "check",
    "describe",
    "export",
    "crossovers",
    "judge",
    "merge",
    "tables",
    "details",
    "figures",
    "page",
]


def _dry_run(folder: Path, targets: Targets) -> None:
    """The files are not NetCDF, so opening any of them would fail the run."""
    missions = {f"jason{k}": {"products": f"jason{k}"} for k in (1, 2, 3)}
    for k, name in enumerate(missions, 1):
        for cycle in range(1, 101):
            home = folder / name / f"cycle_{cycle:03d}"
            home.mkdir(parents=True)
            for number in range(1, 255):
                stem = f"JA{k}_GPN_2PfP{cycle:03d}_{number:03d}_20160101_000000_20160101_005600"
                (home / f"{stem}.nc").write_bytes(b"-")
    config = {"missions": missions, "grid": {"parameters": _THOUSAND}}
    seconds = snakemake(folder, config, "--cores", "32", "-n").seconds
    targets.check("Dry run of 3 × 100 cycles × 1,000 sets on 76,200 files, s", seconds, most=20)


def _growth(folder: Path, targets: Targets) -> None:
    thin = {"passes_per_cycle": 40}
    hundred = {"parameters": _THOUSAND | {"lanczos_cutoff": [50]}}
    seconds = []
    for cycles, grid in (("1-2", hundred), ("1-20", hundred), ("1-2", {"parameters": _THOUSAND})):
        config = simulated_study(cycles, simulation=thin, grid=grid)
        snakemake(folder, config, "--cores", "2", "--", "ingested")
        seconds.append(sweep_afresh(folder, config, 2).seconds)
    targets.check("Ten times the cycles, times the time", seconds[1] / seconds[0], most=10)
    targets.check("Ten times the sets, times the time", seconds[2] / seconds[0], most=10)


def _memory(folder: Path, mission: str, cycles: str, targets: Targets) -> None:
    config = simulated_study(cycles, mission, write_filtered="reference")
    output = snakemake(folder, config, "--cores", "2").output
    for rule in _RULES:
        declared = re.findall(
            rf"rule {rule}:\n(?:    .*\n)*?    resources: .*?mem_mb=(\d+)", output
        )
        peak = max(logged(folder, rule, r"(\d+) MB at peak"))
        cpu = max(logged(folder, rule, r": ([\d.]+) s of CPU"))
        what = f"Peak memory of {rule} ({cpu:.0f} s), whole {mission} cycles, MB"
        targets.check(what, peak, most=min(1000, *map(int, declared)))


def run(folder: Path, targets: Targets) -> None:
    _dry_run(folder / "archive", targets)
    _growth(folder / "growth", targets)
    _memory(folder / "jason", "jason3", "20-22", targets)
    _memory(folder / "sentinel", "sentinel3a", "8-9", targets)
