"""The default study beside the release's, and what the sets of one parameter alone cost."""

import shutil
from pathlib import Path
from typing import Any

from benchmarks.harness import (
    ROOT,
    THOUSAND,
    Run,
    Targets,
    release_code,
    simulated_study,
    snakemake,
)
from ionofilter.support.settings.yaml_text import read_yaml

#: The last commit whose studies did not sweep each parameter alone.
_WITHOUT_ALONE = "fa5811f"


def _best_runs(folder: Path, studies: list[tuple[Path, dict[str, Any]]], *target: str) -> list[Run]:
    """Each code's quickest fresh run. They take turns, once their kernels are compiled."""
    small = simulated_study(20, simulation={"passes_per_cycle": 2}, grid={})
    runs: list[list[Run]] = [[] for _ in studies]
    for k, (code, _) in enumerate(studies):
        snakemake(folder / f"warm {k}", small, "--cores", "2", "--", "tables", code=code)
    for _ in range(2):
        for own, (code, config) in zip(runs, studies, strict=True):
            own.append(snakemake(folder / "study", config, "--cores", "2", *target, code=code))
            shutil.rmtree(folder / "study")
    return [min(own) for own in runs]


def run(folder: Path, targets: Targets) -> None:
    codes = release_code(folder / "release"), ROOT
    then, now = _best_runs(folder, [(c, read_yaml(c / "config/config.yaml")) for c in codes])
    print(f"The default study takes {now.seconds:.0f} s, against the release's {then.seconds:.0f}.")
    targets.check(
        "The default study's time, over the release's", now.seconds / then.seconds, most=0.8
    )

    config = simulated_study(20, grid={"parameters": THOUSAND})
    codes = release_code(folder / "without", _WITHOUT_ALONE), ROOT
    then, now = _best_runs(folder / "thousand", [(code, config) for code in codes], "--", "metrics")
    ratio = now.cpu_seconds / then.cpu_seconds
    targets.check("1,000 sets: CPU time with each parameter alone, over without", ratio, most=1.1)
