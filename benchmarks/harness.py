"""Timing, targets, and the simulated study that the benchmarks share."""

import os
import re
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil
import yaml

ROOT = Path(__file__).parents[1]
RELEASE = "b4373d0"
GRID: dict[str, list[Any]] = {
    "lanczos_cutoff": [25, 35, 50, 75, 100],
    "median_min_count": [3, 5, 10],
    "lanczos_min_count": [3, 5, 10],
    "spline_distance_km": [100, 250, 500, 750],
    "spline_rule": ["note"],
}
THOUSAND: dict[str, list[Any]] = {
    "lanczos_cutoff": list(range(20, 120, 10)),
    "median_min_count": [2, 3, 5, 7, 10],
    "lanczos_min_count": [2, 3, 5, 7, 10],
    "spline_distance_km": GRID["spline_distance_km"],
    "spline_rule": ["note"],
}


class Targets:
    """Prints each figure beside its target, and remembers the misses."""

    def __init__(self) -> None:
        self.missed: list[str] = []

    def check(self, what: str, value: float, *, least: float = 0, most: float = 0) -> None:
        met = value >= least if least else value <= most
        target = f"at least {least:g}" if least else f"at most {most:g}"
        print(f"{what:66}{value:9.2f}   {target:14}{'ok' if met else 'MISSED'}", flush=True)
        if not met:
            self.missed.append(what)


def best_times(rounds: int, **work: Callable[[], object]) -> dict[str, float]:
    """Each one's shortest time. They take turns, so that a busy moment hits them alike."""
    times: dict[str, float] = {}
    for _ in range(rounds):
        for name, function in work.items():
            began = time.perf_counter()
            function()
            times[name] = min(times.get(name, 1e9), time.perf_counter() - began)
    return times


def simulated_study(cycles: object, mission: str = "jason3", **changes: Any) -> dict[str, Any]:
    return {
        "missions": {mission: {"simulate": True, "cycles": cycles}},
        "simulation": {"passes_per_cycle": "all"},
        "grid": {"parameters": GRID},
    } | changes


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float  # of Snakemake and all its jobs
    output: str
    own_cpu_seconds: float  # of Snakemake alone
    threads: int  # the most that it had


def release_code(folder: Path, commit: str = RELEASE) -> Path:
    """Unpacks a release, for a benchmark to run beside this code."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True)
    folder.mkdir(parents=True)
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder


def snakemake(folder: Path, config: dict[str, Any], *arguments: str, code: Path = ROOT) -> Run:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "study.yaml").write_text(yaml.safe_dump(config))
    command = [sys.executable, "-m", "snakemake", "-s", str(code / "Snakefile")]
    began, own_cpu, threads, path = time.perf_counter(), 0.0, 0, folder / "output.txt"
    with path.open("w") as output:
        process = psutil.Popen(
            [*command, "--configfile", "study.yaml", *arguments],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(code)},
            stdout=output,
            stderr=subprocess.STDOUT,
        )
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            with suppress(psutil.Error):
                own_cpu, threads = sum(process.cpu_times()[:2]), max(threads, process.num_threads())
            time.sleep(0.05)
    _, status, usage = ended
    if status:
        sys.exit(path.read_text()[-3000:])
    seconds, cpu = time.perf_counter() - began, usage.ru_utime + usage.ru_stime
    return Run(seconds, cpu, path.read_text(), own_cpu, threads)


def logged(folder: Path, rule: str, pattern: str) -> list[float]:
    """The numbers that a pattern finds in the logs of one rule."""
    logs = folder / "results/logs"
    texts = (
        path.read_text() for path in [*logs.glob(f"{rule}/**/*.log"), *logs.glob(f"{rule}.log")]
    )
    return [float(number) for text in texts for number in re.findall(pattern, text)]
