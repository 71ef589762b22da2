"""`python -m benchmarks [NAME]`, as the Makefile runs it. A missed target exits with 1."""

import sys
import tempfile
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
        release,
        scale,
        workflow,
    )
    from benchmarks.accuracy import adaptive, choice, intervals, region, sampling
    from benchmarks.harness import Targets, simulated_study, snakemake

    targets = Targets()
    data = Path(__file__).parents[2] / "shared/data"
    if which != "adaptive":
        print("All data are simulated, but where a line says real.", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if which == "scale":
            scale.run(folder, targets)
        elif which == "choice":
            choice.run(folder, data, targets)
            intervals.run(folder, targets)
        elif which == "intervals":
            intervals.run(folder, targets)
        elif which == "sampling":
            sampling.run(folder, data, targets)
        elif which in ("note", "quarter"):
            note.run(folder, targets, only_the_quarter=which == "quarter")
        elif which == "reading":
            reading.against_the_release(folder, data, targets)
        elif which == "compiling":
            compiling.run(folder, targets)
        elif which == "adaptive":
            adaptive.run(folder, data, targets)
        elif which == "default":
            default.run(folder, targets)
        elif which == "growth":
            growth.run(folder, targets)
        elif which == "own":
            own.run(folder, targets)
        elif which == "region":
            region.run(folder, targets)
        elif which == "release":
            release.run(folder, targets)
        else:
            config = simulated_study("20-23")
            snakemake(folder, config, "--cores", "2", "--", "ingested")
            kernel.run(folder, targets)
            reading.run(data, targets)
            workflow.run(folder, config, targets)
    return 1 if targets.missed else 0


sys.exit(main(*sys.argv[1:]))
