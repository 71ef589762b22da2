"""A study of the note's size: 42 whole Jason-3 cycles, and 250 filters × 4 spline distances."""

import re
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from typing import Any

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
from benchmarks.replay import Job, draw_timeline, length, recorded_jobs, replay
from ionofilter.simulate.products import simulate_cycle, thinned_passes

_CYCLES, _QUARTER = range(17, 59), range(17, 28)
_OF_A_CYCLE = re.compile(r"/c\d+-")
_LAUNCH_SECONDS = 0.1  # for Snakemake to notice a free core, and a shell to reach the fork server


def _simulate(folder: Path) -> None:
    if not folder.exists():
        cycle = int(folder.name[1:])
        simulate_cycle(folder, "jason3", cycle, thinned_passes("jason3", None), 1)


def _config(folder: Path, cycles: range) -> dict[str, Any]:
    """The batches are those that 32 cores would get."""
    missions = {"jason3": {"products": str(folder.parent / "products"), "cycles": list(cycles)}}
    return {"missions": missions, "grid": {"parameters": THOUSAND}, "batch_size": 250}


def _study(
    folder: Path, cycles: range, cores: int, *target: str, code: Path = ROOT
) -> tuple[Run, list[Job]]:
    config, began = _config(folder, cycles), time.time()
    done = snakemake(folder, config, "--cores", str(cores), "--", *target, code=code)
    return done, recorded_jobs(folder, done.output, began)


def _four_times(jobs: list[Job]) -> list[Job]:
    """A quarter's jobs at full size: each cycle comes four times, and a merge reads them all."""

    def copied(paths: frozenset[str], *copies: int) -> frozenset[str]:
        return frozenset(_OF_A_CYCLE.sub(rf"\g<0>{k}", path) for path in paths for k in copies)

    full = []
    for job in jobs:
        if any(map(_OF_A_CYCLE.search, job.outputs)):
            for k in range(4):
                inputs, outputs = copied(job.inputs, k), copied(job.outputs, k)
                full.append(job._replace(inputs=inputs, outputs=outputs))
        else:
            seconds = job.seconds * (4 if job.rule == "merge" else 1)
            full.append(job._replace(inputs=copied(job.inputs, *range(4)), seconds=seconds))
    return full


def _costs(folder: Path, code: Path) -> tuple[float, float, float, float]:
    """The seconds of CPU for the comparison and for the whole study, the seconds until the
    comparison is ready on 32 cores at full size, and the most megabytes that a job of it takes."""
    first, jobs = _study(folder, _QUARTER, 1, "metrics", code=code)
    rest, _ = _study(folder, _QUARTER, 1, code=code)
    ready = length(replay(_four_times(jobs), 32, _LAUNCH_SECONDS))
    peaks = pd.DataFrame(jobs).groupby("rule", sort=False)["peak_mb"].max()
    print(f"Peak memory {folder.name}, MB: {peaks.to_dict()}")
    return first.cpu_seconds, first.cpu_seconds + rest.cpu_seconds, ready, peaks.max()


def quarter(folder: Path, targets: Targets) -> None:
    release, small = release_code(folder / "code"), simulated_study(17, grid={})
    small["simulation"]["passes_per_cycle"] = 2
    for code in (ROOT, release):  # neither is to be timed while it compiles
        snakemake(folder / f"warm {code.name}", small, "--cores", "2", "--", "details", code=code)
    with ThreadPoolExecutor(2) as side_by_side:  # a busy moment then hits both alike
        folders = folder / "now", folder / "then"
        costs = side_by_side.map(_costs, folders, (ROOT, release))
    bounds = {"The comparison's CPU, s": 0.7, "The study's CPU, s": 1, "The replay, s": 0.75}
    for (what, most), now, then in zip((bounds | {"Memory, MB": 1}).items(), *costs, strict=True):
        targets.check(f"{what}: {now:.0f} against the release's {then:.0f}", now / then, most=most)


def whole(folder: Path, targets: Targets) -> None:
    dry_run = snakemake(folder / "whole", _config(folder / "whole", _CYCLES), "--dry-run").output
    ((minutes, gigabytes),) = re.findall(r"about (\d+) min of CPU time, and (\S+) GB", dry_run)
    done, jobs = _study(folder / "whole", _CYCLES, 2)
    disk = sum(path.stat().st_size for path in folder.glob("whole/results/work/**/*"))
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
    forecasts = {"CPU time": 60 * int(minutes) / done.cpu_seconds}
    for what, ratio in (forecasts | {"disk": 1e9 * float(gigabytes) / disk}).items():
        targets.check(f"The dry run's {what}, off by a factor", max(ratio, 1 / ratio), most=2)
    share = 100 * done.own_cpu_seconds / done.cpu_seconds
    targets.check("Snakemake's own share of the CPU time, %", share, most=3)
    targets.check("Its threads beyond one for each job", done.threads - 2, most=25)

    slots = {cores: replay(jobs, cores, _LAUNCH_SECONDS) for cores in (1, 2, 32, 200)}
    for cores, own in slots.items():
        rules = "sweep", "metrics", "tables", "page"
        ends = (f"{rule} at {length(own, rule):.0f} s" for rule in rules)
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
    (quarter if only_the_quarter else whole)(folder, targets)
