"""The kernel against its peers, on one whole simulated Jason-3 cycle and one core."""

import itertools
import sys
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.harness import GRID, Targets, best_times
from benchmarks.peers import PEERS, run_peer
from ionofilter.filter.parameters import FilterParameters
from ionofilter.filter.run import first_part, run_filter
from ionofilter.products.builtin import builtin_missions
from ionofilter.scores.batch import Batch
from ionofilter.scores.corrections import Filtered, correct_all
from ionofilter.scores.sums import Scorer
from ionofilter.study.work.cycles import read_cycle


def run(folder: Path, targets: Targets) -> None:
    mission = builtin_missions()["jason3"]
    path = min(folder.glob("results/work/jason3/c*/cycle.nc"))
    cycle, p = read_cycle(str(path), 0, mission, 1.0), FilterParameters()
    tracks, ours = cycle.tracks, run_filter(cycle.tracks, p).filtered
    for name, peer in PEERS.items():
        if not np.allclose(run_peer(peer, tracks, p, True), ours, 0, 1e-9, equal_nan=True):
            sys.exit(f"The {name} loop and ionofilter give different answers.")
    print(f"All three agree within 1e-9 m on {len(ours):,} records.")

    combinations = itertools.product(*GRID.values())
    every = [p.replace(**dict(zip(GRID, values, strict=True))) for values in combinations]
    sets = [Filtered(str(k), one) for k, one in enumerate(every)]
    apart = [one for one in sets if one.parameters.spline_distance_km == 500]
    sample = every[:: len(sets) // 5 + 1]  # the peer's cost differs between sets

    def grid(some: list[Filtered]) -> None:
        score = Scorer(cycle, run_filter(tracks, p), 2.0)
        for _, result in correct_all(some, tracks):
            score(result)

    def judged(some: list[Filtered]) -> None:
        for _ in Batch(cycle, p, 2.0, 1).score(some):
            pass

    fastest, usual = PEERS["bottleneck"], PEERS["pandas/SciPy"]
    t = best_times(
        5,
        iteration=partial(first_part, tracks, p),
        filled=partial(run_filter, tracks, p),
        adaptive=partial(run_filter, tracks, p.replace(scheme="adaptive")),
        peer_iteration=partial(run_peer, fastest, tracks, p, False),
    ) | best_times(
        2,
        peer_filled=partial(run_peer, fastest, tracks, p, True),
        usual_filled=partial(run_peer, usual, tracks, p, True),
        grid=partial(grid, sets),
        judged=partial(judged, sets),
        apart=partial(grid, apart),
        judged_apart=partial(judged, apart),
    )
    t |= best_times(1, peer_grid=lambda: [run_peer(fastest, tracks, one, True) for one in sample])
    each = t["grid"] / len(sets)
    print(f"One set takes {t['filled'] * 1e3:.0f} ms; {each * 1e3:.0f} ms scored in the grid.")
    targets.check(
        "Iteration, times as fast as bottleneck", t["peer_iteration"] / t["iteration"], least=4
    )
    targets.check(
        "With fills, times as fast as bottleneck", t["peer_filled"] / t["filled"], least=10
    )
    targets.check(
        "With fills, times as fast as pandas/SciPy", t["usual_filled"] / t["filled"], least=20
    )
    targets.check(
        "Grid with scores, times as fast as bottleneck",
        t["peer_grid"] / len(sample) / each,
        least=25,
    )
    targets.check(
        "A scored set, times its cost without the judge", t["judged"] / t["grid"], most=2.5
    )
    print(f"Where no sets share a first part, that is {t['judged_apart'] / t['apart']:.2f} times.")
    targets.check(
        "Adaptive scheme, times the cost of the operational", t["adaptive"] / t["filled"], most=2.3
    )
