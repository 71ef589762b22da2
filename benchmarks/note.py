"""A study of the note's size: 42 whole Jason-3 cycles, and 250 filters × 4 spline distances."""

import shutil
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pandas as pd

from benchmarks.harness import (
    ROOT,
    THOUSAND,
    Run,
    Targets,
    release_code,
    simulated_study,
    snakemake,
)
from benchmarks.replay import draw_timeline, length, recorded_jobs, replay
from ionofilter.simulate.products import simulate_cycle, thinned_passes

_CYCLES, _QUARTER = range(17, 59), range(17, 28)
_LAUNCH_SECONDS = 0.1  # for Snakemake to notice a free core, and a shell to reach the fork server


def _simulate(folder: Path) -> None:
    if not folder.exists():
        cycle = int(folder.name[1:])
        simulate_cycle(folder, "jason3", cycle, thinned_passes("jason3", None), 1)


def _study(
    folder: Path, name: str, cycles: range, cores: int, code: Path = ROOT
) -> tuple[Run, float]:
    """With the size of its work files. The batches are those that 32 cores would get."""
    shutil.rmtree(folder / name, ignore_errors=True)
    missions = {"jason3": {"products": str(folder / "products"), "cycles": list(cycles)}}
    config = {"missions": missions, "grid": {"parameters": THOUSAND}, "batch_size": 250}
    done = snakemake(folder / name, config, "--cores", str(cores), code=code)
    work = (folder / name / "results/work").rglob("*")
    return done, sum(path.stat().st_size for path in work if path.is_file())


def quarter(folder: Path, targets: Targets) -> None:
    shutil.rmtree(folder / "code", ignore_errors=True)
    release, small = release_code(folder / "code"), simulated_study(17, grid={})
    small["simulation"]["passes_per_cycle"] = 2
    for code in (ROOT, release):  # neither is to be timed while it compiles
        snakemake(folder / f"warm {code.name}", small, "--cores", "2", "--", "tables", code=code)
    with ThreadPoolExecutor(2) as side_by_side:  # a busy moment then hits both alike
        (now, disk), (then, disk_then) = side_by_side.map(
            lambda name, code: _study(folder, name, _QUARTER, 1, code),
            ("now", "then"),
            (ROOT, release),
        )
    print(f"Eleven cycles: {now.cpu_seconds:.0f} s of CPU; the release's {then.cpu_seconds:.0f}.")
    targets.check("CPU time, over the release's", now.cpu_seconds / then.cpu_seconds, most=1.1)
    print(f"The work files are {disk / disk_then:.2f} times the release's.")


def whole(folder: Path, targets: Targets) -> None:
    began = time.time()
    done, disk = _study(folder, "whole", _CYCLES, 2)
    jobs = recorded_jobs(folder / "whole", done.output, began)
    table = pd.DataFrame(jobs).drop(columns=["inputs", "outputs"])
    table.to_csv(ROOT / "results/note_jobs.csv", index=False)
    by_rule = table.groupby("rule", sort=False)
    print(
        by_rule.agg(
            jobs=("rule", "size"),
            cpu=("cpu_seconds", "sum"),
            longest=("seconds", "max"),
            mb=("peak_mb", "max"),
        ).round(1)
    )
    print(
        f"{done.seconds:.0f} s on two cores, {done.cpu_seconds:.0f} s of CPU, {disk / 1e9:.1f} GB."
    )
    share = 100 * done.own_cpu_seconds / done.cpu_seconds
    targets.check("Snakemake's own share of the CPU time, %", share, most=3)
    targets.check("Its threads beyond one for each job", done.threads - 2, most=25)

    slots = {cores: replay(jobs, cores, _LAUNCH_SECONDS) for cores in (1, 2, 32, 200)}
    for cores, own in slots.items():
        ends = (f"{rule} at {length(own, rule):.0f} s" for rule in ("sweep", "tables", "page"))
        print(f"Replayed on {cores} cores, the last job ends: {', '.join(ends)}.")
    apart = 100 * abs(length(slots[2]) / done.seconds - 1)
    targets.check("The replay on two cores, off the real run, %", apart, most=15)
    targets.check("32 cores, times as fast as one", length(slots[1]) / length(slots[32]), least=24)
    title = "A study of the note's size, replayed on 32 cores: a projection, from SIMULATED data"
    draw_timeline(slots[32], title, ROOT / "results/note_timeline.png")
    print("Each job is in results/note_jobs.csv, and the timeline in results/note_timeline.png.")


def run(folder: Path, targets: Targets, only_the_quarter: bool) -> None:
    cycles = _QUARTER if only_the_quarter else _CYCLES
    with ProcessPoolExecutor(2) as pool:
        list(pool.map(_simulate, (folder / f"products/c{cycle:03d}" for cycle in cycles)))
    quarter(folder, targets)
    if not only_the_quarter:
        whole(folder, targets)
