"""`python -m benchmarks [NAME]`, as the Makefile runs it. A missed target exits with 1."""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from ionofilter.support.cache import prepare_process


def main(which: str = "speed") -> int:
    prepare_process()  # before NumPy loads: one thread, for the peers too
    from benchmarks import (
        compiling,
        default,
        growth,
        kernel,
        note,
        own,
        reading,
        scale,
        workflow,
    )
    from benchmarks.accuracy import adaptive, choice, classes, intervals, region, sampling
    from benchmarks.harness import Targets, simulated_study, snakemake

    targets, data = Targets(), Path(__file__).parents[2] / "shared/data"

    def speed(folder: Path) -> None:
        config = simulated_study("20-23")
        snakemake(folder, config, "--cores", "2", "--", "ingested")
        kernel.run(folder, targets)
        reading.run(data, targets)
        workflow.run(folder, config, targets)

    def choice_and_intervals(folder: Path) -> None:
        choice.run(folder, data, targets)
        intervals.run(folder, targets)

    benchmarks: dict[str, Callable[[Path], None]] = {
        "speed": speed,
        "adaptive": lambda folder: adaptive.run(folder, data, targets),
        "choice": choice_and_intervals,
        "classes": lambda folder: classes.run(targets),
        "compiling": lambda folder: compiling.run(folder, targets),
        "default": lambda folder: default.run(folder, targets),
        "growth": lambda folder: growth.run(folder, targets),
        "intervals": lambda folder: intervals.run(folder, targets),
        "note": lambda folder: note.run(folder, targets, only_the_quarter=False),
        "own": lambda folder: own.run(folder, targets),
        "quarter": lambda folder: note.run(folder, targets, only_the_quarter=True),
        "reading": lambda folder: reading.against_the_release(folder, data, targets),
        "region": lambda folder: region.run(folder, targets),
        "sampling": lambda folder: sampling.run(folder, data, targets),
        "scale": lambda folder: scale.run(folder, targets),
    }
    if which not in benchmarks:
        sys.exit(f"{which}: no such benchmark. Give one of {', '.join(benchmarks)}.")
    if which != "adaptive":
        print("All data are simulated, but where a line says real.", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        benchmarks[which](Path(scratch))
    return 1 if targets.missed else 0


sys.exit(main(*sys.argv[1:]))
