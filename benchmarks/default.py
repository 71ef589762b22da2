"""The default study beside the release's."""

import shutil
from pathlib import Path
from typing import Any

from benchmarks.harness import (
    ROOT,
    Run,
    Targets,
    release_code,
    simulated_study,
    snakemake,
)
from ionofilter.support.yaml_text import read_yaml


def _best_runs(folder: Path, studies: list[tuple[Path, dict[str, Any]]]) -> list[Run]:
    """Each code's quickest fresh run. They take turns, once their kernels are compiled."""
    small = simulated_study(20, simulation={"passes_per_cycle": 2}, grid={})
    runs: list[list[Run]] = [[] for _ in studies]
    for k, (code, _) in enumerate(studies):
        snakemake(folder / f"warm {k}", small, "--cores", "2", "--", "tables", code=code)
    for _ in range(2):
        for own, (code, config) in zip(runs, studies, strict=True):
            own.append(snakemake(folder / "study", config, "--cores", "2", code=code))
            shutil.rmtree(folder / "study")
    return [min(own) for own in runs]


def run(folder: Path, targets: Targets) -> None:
    codes = release_code(folder / "release"), ROOT
    then, now = _best_runs(folder, [(c, read_yaml(c / "config/config.yaml")) for c in codes])
    print(f"The default study takes {now.seconds:.0f} s, against the release's {then.seconds:.0f}.")
    targets.check(
        "The default study's time, over the release's", now.seconds / then.seconds, most=1
    )
