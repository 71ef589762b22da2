"""How often the interval of a gain holds the simulator's true gain, and a worse set wins.

A study is some ground tracks drawn from many simulated passes, whose pooled true gain is the truth.
The interval was designed for total error on the seeds 1 to 4 and 101 to 104, and is measured here
on others.
"""

import contextlib
import itertools
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.accuracy.choice import CYCLES
from benchmarks.harness import Targets
from ionofilter.scores.batch import Batch
from ionofilter.scores.corrections import Filtered
from ionofilter.statistics.bootstrap import Bootstrap
from ionofilter.statistics.columns import GAINS
from ionofilter.statistics.paired import MIN_TRACKS, PairedComparison
from ionofilter.statistics.scores import SCORES, squared_error
from ionofilter.study.config.loading import load_config
from ionofilter.study.metrics import ingest, simulate
from ionofilter.study.plan.making import make_plan
from ionofilter.study.work.cycles import load_cycle
from ionofilter.support.named_sums import Sums, add_up

_FILLS = {"median_min_count": 20, "spline_distance_km": 1000, "spline_rule": "note"}
SETS: dict[str, dict[str, Any]] = {
    "reference": {},
    "smoother": {"lanczos_cutoff": 100},
    "much smoother": {"lanczos_cutoff": 200, "median_half_width": 40},
    "rougher": {"lanczos_cutoff": 35, "median_half_width": 10},
    "long fills": _FILLS,
    "smoother, long fills": _FILLS | {"lanczos_cutoff": 100},
    "denoised": {"sea_state_denoising": True},
}
#: Sets so like the reference that chance decides their lead in one study.
ALIKE: list[dict[str, Any]] = [
    *({"outlier_sigma": k} for k in (2.9, 2.95, 3.05, 3.1)),
    *({"lanczos_cutoff": k} for k in (46, 49)),
    {"median_half_width": 19},
    {"convergence_percent": 0.1},
]
_SEEDS, _PASSES, _STUDIES = range(5, 9), 200, 1000
#: A study's ground tracks, and the withheld rounds that a cycle of that size takes.
_ROUNDS = {20: 10, 80: 10, 254: 1}
_LEAST = {80: 83, 254: 88}  # percent of the studies


def _by_pass(folder: Path, name: str, seed: int) -> dict[tuple[str, int], Sums]:
    """The sums by pass, for each set and number of withheld rounds."""
    config = {
        "missions": {name: {"simulate": True, "cycles": CYCLES[name]}},
        "simulation": {"seed": seed, "passes_per_cycle": _PASSES},
        "results_dir": f"{name} {seed}",
    }
    with contextlib.chdir(folder):
        plan = make_plan(load_config(config), 1)
        simulate.run(plan, name, CYCLES[name])
        ingest.run(plan, name, CYCLES[name])
        cycle, reference = load_cycle(plan, name, CYCLES[name]), plan.missions[name].reference
    every = SETS | {str(changes): changes for changes in ALIKE}
    sets = [Filtered(key, reference.replace(**changes)) for key, changes in every.items()]
    return {
        (key, rounds): sums.passes
        for rounds in set(_ROUNDS.values())
        for key, sums in Batch(cycle, reference, 2, seed, rounds).score(sets)
    }


def _studies(pool: Sums, reference: Sums, tracks: int, error: str) -> Iterator[dict[str, float]]:
    before, after = (SCORES[f"truth_{error}_mm"](add_up(sums)) for sums in (reference, pool))
    true, score = before**2 - after**2, SCORES[GAINS[error]]
    bootstrap, rng = Bootstrap(np.ones(tracks, bool), 1000, 1), np.random.default_rng(tracks)
    for drawn in rng.integers(len(pool), size=(_STUDIES, tracks)):
        sums = pool[drawn]
        miss, half = true - score(add_up(sums)), bootstrap.half_width(score, sums)
        below, above = bootstrap.margins(score, sums)
        yield {
            "held": 100.0 * (-below <= miss <= above),
            "width": below + above,
            "plain_held": 100.0 * (abs(miss) <= half),
            "plain_width": 2 * float(half),
        }


def false_winners(studies: list[Sums]) -> tuple[int, int]:
    """The number of sets that are truly no better, and of the studies in which one of them wins.
    The sums have the axes (pass, set), and the reference is the first set."""
    true = SCORES["truth_kept_error_mm"](add_up(np.concatenate(studies)))
    allowed, claimed = true >= true[0], 0
    for sums in studies:
        errors, counts = squared_error(sums["kept"]), sums["kept"]["n"][:, 0]
        bootstrap = Bootstrap(counts > 0, 1000, 1)
        paired = PairedComparison(errors[:, :1] - errors, counts, bootstrap, negligible=0.25)
        claimed += paired.pick(allowed).proven
    return int(allowed.sum()) - 1, claimed


def run(folder: Path, targets: Targets) -> None:
    pools, rows = defaultdict(list), []
    with ProcessPoolExecutor(2) as workers:
        jobs = [(n, workers.submit(_by_pass, folder, n, seed)) for n in CYCLES for seed in _SEEDS]
        for name, job in jobs:
            for (key, rounds), sums in job.result().items():
                pools[name, key, rounds].append(sums)
    for (tracks, rounds), name in itertools.product(_ROUNDS.items(), CYCLES):
        keys = [*SETS, *map(str, ALIKE)]
        pool = np.stack([np.concatenate(pools[name, key, rounds]) for key in keys], axis=1)
        for error, k in itertools.product(("kept_error", "total_error"), range(1, len(SETS))):
            means = pd.DataFrame(_studies(pool[:, k], pool[:, 0], tracks, error)).mean()
            rows.append(
                {"error": error, "tracks": tracks, "mission": name, "set": keys[k], **means}
            )
        if tracks < MIN_TRACKS:  # no set can win
            continue
        draws = np.random.default_rng(0).integers(len(pool), size=(100, tracks))
        sets, claimed = false_winners([pool[drawn] for drawn in draws])
        targets.check(
            f"{name}, {tracks} tracks: wins of {sets} worse sets, in 100", claimed, most=10
        )
    table = pd.DataFrame(rows).eval("wider = width / plain_width")
    print("`plain` is the bootstrap's interval alone.")
    print(table.drop(columns=["width", "plain_width"]).round(2).to_string(index=False))
    groups = table.groupby(["error", "tracks"])
    print(groups[["plain_held", "held", "wider"]].agg(["min", "mean", "max"]).round(2).to_string())
    for error, (tracks, least) in itertools.product(table["error"].unique(), _LEAST.items()):
        own, what = groups.get_group((error, tracks)), f"{error}, {tracks} tracks:"
        targets.check(f"{what} the share of all studies held, %", own["held"].mean(), least=least)
