"""Rule `merge`: add up some sets' sums over all cycles, holding one cycle at a time."""

import math
from collections import defaultdict

import numpy as np

from ionofilter.scores.classes import class_labels, map_shape
from ionofilter.scores.sums import CELL, RESAMPLED, SUMS
from ionofilter.statistics.cells import cell_scores
from ionofilter.statistics.columns import GAINS
from ionofilter.statistics.scores import CLASS_INTERVALS, CYCLE_INTERVALS, INTERVALS, SCORES
from ionofilter.study.config.models import Scoring
from ionofilter.study.plan.paths import output
from ionofilter.study.plan.plan import Plan
from ionofilter.study.work.batch_file import Stored, stored_sums
from ionofilter.study.work.ground_tracks import GroundTracks
from ionofilter.support.arrays import Arrays
from ionofilter.support.named_sums import Sums, add_up, flat
from ionofilter.support.stopwatch import Stopwatch
from ionofilter.support.storage.npz import write_arrays


class _Total:
    """One set's sums over the cycles so far."""

    def __init__(self, tracks: GroundTracks, scoring: Scoring, degrees: float) -> None:
        self._tracks, self._min_count = tracks, scoring.min_cell_count
        self._by_track = np.zeros(tracks.size, SUMS)
        self._by_track_and_class = np.zeros((tracks.size, len(class_labels())), RESAMPLED)
        self._cells = np.zeros(math.prod(map_shape(degrees)), CELL)
        self._classes = np.zeros(len(class_labels()), SUMS)
        self._by_cycle: dict[str, list[Sums]] = defaultdict(list)

    def add(self, cycle: int, sums: Stored) -> None:
        by_track = self._tracks.gather(cycle, sums.passes)
        flat(self._by_track)[:] += flat(by_track)
        self._tracks.add_to(self._by_track_and_class, cycle, sums.by_pass_and_class)
        flat(self._cells)[sums.cell_ids] += flat(sums.cells)
        flat(self._classes)[:] += flat(sums.classes)
        self._by_cycle["cycles"].append(add_up(sums.passes))
        self._by_cycle["cycle_cells"].append(cell_scores(sums.cells, self._min_count))
        for name, score in CYCLE_INTERVALS.items():
            self._by_cycle[f"cycles/{name}"].append(self._tracks.bootstrap.margins(score, by_track))

    def arrays(self) -> Arrays:
        """The set's arrays for the merged file. `SPLIT/SCORE` holds the margins of intervals, and
        `tracks/JUDGE` sums by ground track."""
        bootstrap, by_track = self._tracks.bootstrap, self._by_track
        arrays = {
            "all": add_up(by_track),
            **{f"all/{k}": bootstrap.margins(s, by_track) for k, s in INTERVALS.items()},
            "classes": self._classes,
            "cells": cell_scores(self._cells, self._min_count),
            **{key: np.stack(parts) for key, parts in self._by_cycle.items()},
            **{f"tracks/{judge}": by_track[SCORES[gain].part] for judge, gain in GAINS.items()},
        }
        both = self._by_track_and_class
        for name, score in CLASS_INTERVALS.items():
            arrays[f"classes/{name}"] = bootstrap.margins(score, both, self._classes)
            arrays[f"class_tracks/{name}"] = np.count_nonzero(both[score.part]["n"], axis=0)
        return arrays


def run(plan: Plan, name: str, chunk: str) -> str:
    """Merge one chunk of sets. Cycles are added in order, so the batches change no result."""
    mission, ids = plan.missions[name], plan.chunks[name][chunk]
    tracks, working = GroundTracks(plan, name, *ids[:1]), Stopwatch()
    totals = {set_id: _Total(tracks, plan.scoring, mission.cell_degrees) for set_id in ids}
    for cycle in mission.cycles:
        for set_id, sums in stored_sums(plan, name, cycle, ids):
            with working:
                totals[set_id].add(cycle, sums)
    with working:
        merged = [total.arrays() for total in totals.values()]
    arrays = {key: np.stack([one[key] for one in merged]) for key in (merged or [{}])[0]}
    write_arrays(output(plan, "merge", name, chunk), arrays.items())
    return f"merged {len(ids)} sets in {working}"
