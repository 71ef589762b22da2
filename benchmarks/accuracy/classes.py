"""How often the intervals of the edited records, and those by class, hold the long-run value."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
import pandas as pd

import ionofilter
from benchmarks.accuracy.choice import CYCLES
from benchmarks.accuracy.intervals import ALIKE, SETS
from benchmarks.harness import Targets
from ionofilter.scores.batch import Batch
from ionofilter.scores.classes import SHAPE, class_labels
from ionofilter.scores.corrections import Filtered
from ionofilter.scores.sums import SUMS
from ionofilter.statistics.bootstrap import Bootstrap
from ionofilter.statistics.scores import CLASS_INTERVALS, SCORES
from ionofilter.statistics.worst_classes import worst_classes
from ionofilter.support.named_sums import Sums, add_up, flat, named
from tests.helpers import simulated_cycle

_TRACKS, _STUDIES, _LEAST = 80, 100, 88
_SEEDS = range(11, 15)
_EDITED = ["n_edited", "n_edited_good_sla"]
_NEW = ["gain_cm2", "kept_gain_mm2", "sea_level_shift_mm", *_EDITED]
_TRUE = "true kept_gain_mm2"
#: They differ from the reference by chance. Another cutoff or width is truly better or worse.
_NOISE = [own for own in ALIKE if own.keys() & {"outlier_sigma", "convergence_percent"}]
_SETS = {name: SETS[name] for name in ("smoother", "rougher", "long fills")}


def _pool(name: str) -> dict[str, Sums]:
    """Each set's `SUMS` with the axes (pass, class), over 254 passes of each seed. Each pass is
    scored alone, since a study keeps only some of them by pass and class."""
    reference = ionofilter.preset(name)
    every: dict[str, Any] = {"reference": {}, **_SETS, **{str(own): own for own in _NOISE}}
    sets = [Filtered(key, reference.replace(**changes)) for key, changes in every.items()]
    pools: dict[str, list[Sums]] = {key: [] for key in every}
    for seed in _SEEDS:
        for number in range(1, 255):
            cycle = simulated_cycle(name, CYCLES[name], [number], seed)
            for key, sums in Batch(cycle, reference, 90, seed, 10).score(sets):
                pools[key].append(sums.classes)
    return {key: np.stack(parts) for key, parts in pools.items()}


def _studies(pool: Sums) -> Iterator[tuple[Sums, Bootstrap]]:
    bootstrap = Bootstrap(np.ones(_TRACKS, bool), 1000, 1)
    for drawn in np.random.default_rng(0).integers(len(pool), size=(_STUDIES, _TRACKS)):
        yield pool[drawn], bootstrap


def _with_all_records(pool: Sums) -> Sums:
    return np.hstack([pool, add_up(pool[:, : SHAPE[0]], axis=1)[:, None]])


def _held(pool: Sums, reference: Sums) -> pd.DataFrame:
    """For each class, and for all the records, the studies whose interval holds the value of the
    whole pool; for the kept gain, also the true one. Counts are whole, as in the tables. A class in
    which the set changes nothing is left out."""
    pool, reference = map(_with_all_records, (pool, reference))
    long_run = named(flat(pool).mean(axis=0) * _TRACKS, SUMS)
    before, after = (SCORES["truth_kept_error_mm"](add_up(sums)) for sums in (reference, pool))
    values = {name: CLASS_INTERVALS[name](long_run) for name in _NEW}
    held = {}
    for name, value in (values | {_TRUE: before**2 - after**2}).items():
        score, counts = CLASS_INTERVALS[name.removeprefix("true ")], np.zeros(pool.shape[1])
        as_shown = np.rint if name in _EDITED else np.asarray
        for sums, bootstrap in _studies(pool):
            below, above = bootstrap.margins(score, sums, whole := add_up(sums)).T
            low, middle, high = as_shown([score(whole) - below, value, score(whole) + above])
            counts += (low <= middle) & (middle <= high)
        held[name] = np.where(np.abs(value) > 0, counts, np.nan)
    return pd.DataFrame(held, [*map(": ".join, class_labels()), "all"])


def _named(pool: Sums) -> int:
    """The studies in which the answer would name a class."""
    count = 0
    for sums, bootstrap in _studies(pool):
        scores = CLASS_INTERVALS.items()
        margins = {name: bootstrap.margins(score, sums, add_up(sums)) for name, score in scores}
        tracks = {name: np.count_nonzero(sums[score.part]["n"], axis=0) for name, score in scores}
        count += bool(worst_classes(add_up(sums), margins, tracks, "kept_error", 0.25))
    return count


def _mission(name: str) -> tuple[pd.DataFrame, dict[str, int]]:
    pools = _pool(name)
    held = pd.concat({(name, key): _held(pools[key], pools["reference"]) for key in _SETS})
    return held, {f"{name}, {own}": _named(pools[str(own)]) for own in _NOISE}


def run(targets: Targets) -> None:
    with ProcessPoolExecutor(2) as workers:
        tables, counts = zip(*workers.map(_mission, CYCLES), strict=True)
    held: Any = pd.concat(tables).rename_axis(["mission", "set", "class"])
    overall = held.xs("all", level="class")[_EDITED]
    print(f"All records, held in {_STUDIES} studies:", overall.to_string(), sep="\n")
    for name in _EDITED:
        targets.check(f"{name}: the worst case", overall[name].min(), least=_LEAST)
    by_class = held.drop("all", level="class")
    summary = by_class.agg(["count", "mean", "min", lambda own: (own < _LEAST).sum()])
    summary = summary.set_axis(["cases", "mean", "worst", "misses"])
    print("By class:", summary.round(1).to_string(), sep="\n")
    missed = (by_class < _LEAST).groupby("class", sort=False).sum()
    print(f"The cases under {_LEAST}:", missed[missed.any(axis=1)].to_string(), sep="\n")
    for name in by_class:
        targets.check(f"{name} by class: the worst case", by_class[name].min(), least=_LEAST)
    for what, count in (item for own in counts for item in own.items()):
        targets.check(f"{what}: a class is named", count, most=10)
