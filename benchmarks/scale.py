"""Planning a large archive, growth with cycles and sets, and each job's memory."""

import re
from pathlib import Path

from benchmarks.harness import (
    GRID,
    ROOT,
    THOUSAND,
    Targets,
    logged,
    release_code,
    simulated_study,
    snakemake,
)
from benchmarks.workflow import sweep_afresh

_BESIDE_MB = 240  # on a cluster, two Snakemake processes share a job's memory
_RULES = [
    "simulate",
    "ingest",
    "sweep",
    "describe",
    "export",
    "crossovers",
    "false_coasts",
    "cross_checks",
    "merge",
    "metrics",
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
    config = {"missions": missions, "grid": {"parameters": THOUSAND}}
    codes = {"then": release_code(folder / "code"), "now": ROOT}
    runs = [
        {n: snakemake(folder, config, "-c32", "-n", code=c) for n, c in codes.items()}
        for _ in range(3)
    ]
    then, now = (min(run[name].seconds for run in runs) for name in codes)
    print(f"A dry run of 3 × 100 cycles × 1,000 sets takes {now:.1f} s, against {then:.1f} s.")
    targets.check("The large dry run's time, over the release's", now / then, most=1.1)


def _missions(folder: Path, targets: Targets) -> None:
    seconds, entry = [], {"extends": "jason3", "simulate": True, "cycles": "20-21"}
    for count in (40, 120):
        config = {
            "missions": {f"m{k}": dict(entry) for k in range(count)},
            "grid": {"parameters": GRID},
        }
        seconds.append(min(snakemake(folder, config, "-c32", "-n").seconds for _ in range(3)))
    print(f"A dry run takes {seconds[0]:.1f} s for 40 missions, and {seconds[1]:.1f} s for 120.")
    targets.check("Three times the missions, times the time", seconds[1] / seconds[0], most=4)


def _growth(folder: Path, targets: Targets) -> None:
    thin = {"passes_per_cycle": 40}
    hundred = {"parameters": THOUSAND | {"lanczos_cutoff": [50]}}
    seconds = []
    for cycles, grid in (("1-2", hundred), ("1-20", hundred), ("1-2", {"parameters": THOUSAND})):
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
        targets.check(what, peak, most=min(map(int, declared)) - _BESIDE_MB)


def run(folder: Path, targets: Targets) -> None:
    _dry_run(folder / "archive", targets)
    _missions(folder / "missions", targets)
    _growth(folder / "growth", targets)
    _memory(folder / "jason", "jason3", "20-22", targets)
    _memory(folder / "sentinel", "sentinel3a", "8-9", targets)
