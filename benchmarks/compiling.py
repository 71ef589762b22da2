"""What an empty cache of compiled kernels costs eight jobs at once, against one at a time."""

import os
from pathlib import Path
from unittest import mock

from benchmarks.harness import Targets, simulated_study, snakemake


def _cpu_seconds(folder: Path, cores: int) -> float:
    """Eight cycles are so small here that their sweeps do little but compile."""
    config = simulated_study("20-27", grid={}, simulation={"passes_per_cycle": 2})
    snakemake(folder, config, "--cores", "2", "--", "ingested")
    with mock.patch.dict(os.environ, NUMBA_CACHE_DIR=str(folder / "cache")):
        return snakemake(folder, config, "--cores", str(cores), "--", "choose").cpu_seconds


def run(folder: Path, targets: Targets) -> None:
    alone, together = (_cpu_seconds(folder / str(cores), cores) for cores in (1, 8))
    print(f"With an empty cache: {together:.0f} s of CPU eight at once, {alone:.0f} s one by one.")
    targets.check("CPU time of eight at once, over one at a time", together / alone, most=1.5)
