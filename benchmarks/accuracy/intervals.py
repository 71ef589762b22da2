"""How often the interval of a gain in total error holds the simulator's true gain.

A study is some ground tracks drawn from many simulated passes, whose pooled true gain is the truth.
The interval was designed on the seeds 1 to 4 and 101 to 104, and is measured here on others.
"""

import contextlib
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.accuracy.choice import CYCLES
from benchmarks.harness import Targets
from ionofilter.runner.jobs.metrics import ingest, simulate
from ionofilter.scores.corrections import Filtered
from ionofilter.scores.sweep.batch import Batch
from ionofilter.statistics.bootstrap import Bootstrap
from ionofilter.statistics.scores import SCORES, TOTAL
from ionofilter.study.config.loading import load_config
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
    sets = [Filtered(key, reference.replace(**changes)) for key, changes in SETS.items()]
    return {
        (key, rounds): sums.passes
        for rounds in set(_ROUNDS.values())
        for key, sums, _ in Batch(cycle, reference, 2, seed, rounds).score(sets)
    }


def _studies(pool: Sums, reference: Sums, tracks: int) -> Iterator[dict[str, float]]:
    before, after = (SCORES["truth_total_error_mm"](add_up(sums)) for sums in (reference, pool))
    true, score = before**2 - after**2, SCORES[TOTAL]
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


def run(folder: Path, targets: Targets) -> None:
    pools, rows = defaultdict(list), []
    with ProcessPoolExecutor(2) as workers:
        jobs = [(n, workers.submit(_by_pass, folder, n, seed)) for n in CYCLES for seed in _SEEDS]
        for name, job in jobs:
            for (key, rounds), sums in job.result().items():
                pools[name, key, rounds].append(sums)
    for tracks, rounds in _ROUNDS.items():
        for name in CYCLES:
            reference, *others = (np.concatenate(pools[name, key, rounds]) for key in SETS)
            for key, pool in zip(list(SETS)[1:], others, strict=True):
                means = pd.DataFrame(_studies(pool, reference, tracks)).mean()
                rows.append({"tracks": tracks, "mission": name, "set": key, **means})
    table = pd.DataFrame(rows).eval("wider = width / plain_width")
    print("`plain` is the bootstrap's interval alone, as in 2c67d59.")
    print(table.drop(columns=["width", "plain_width"]).round(2).to_string(index=False))
    summary = table.groupby("tracks")[["plain_held", "held", "wider"]].agg(["min", "mean", "max"])
    print(summary.round(2))
    for tracks, least in _LEAST.items():
        own = table[table["tracks"] == tracks]
        targets.check(f"{tracks} tracks: the lowest share held, %", own["held"].min(), least=least)
        targets.check(f"{tracks} tracks: the most widening", own["wider"].max(), most=1.5)
