"""Rule `merge`: add up some sets' sums over all cycles, holding one cycle at a time."""

import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from ionofilter.scores.classes import class_labels, map_shape
from ionofilter.scores.sums import CELL, RESAMPLED, SUMS
from ionofilter.statistics.cells import CELL_SCORES, cell_scores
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


class _Totals:
    """Some sets' sums over the cycles so far. The sets are resampled together, along the second
    axis of the sums by ground track."""

    def __init__(self, sets: int, tracks: GroundTracks, scoring: Scoring, degrees: float) -> None:
        self._tracks, self._min_count = tracks, scoring.min_cell_count
        self._by_track = np.zeros((tracks.size, sets), SUMS)
        self._by_track_and_class = np.zeros((sets, tracks.size, len(class_labels())), RESAMPLED)
        self._cells = np.zeros((sets, math.prod(map_shape(degrees))), CELL)
        self._classes = np.zeros((sets, len(class_labels())), SUMS)
        self._by_cycle: dict[str, list[Sums]] = defaultdict(list)

    def add(self, cycle: int, each: Iterable[tuple[int, Stored]]) -> None:
        """Add one cycle's sums, which come with each set's place."""
        by_track, cells = np.zeros_like(self._by_track), np.zeros(len(self._cells), CELL_SCORES)
        for k, sums in each:
            flat(by_track)[:, k] = flat(self._tracks.gather(cycle, sums.passes))
            both = self._tracks.gather(cycle, sums.by_pass_and_class)
            flat(self._by_track_and_class)[k] += flat(both)
            flat(self._cells)[k, sums.cell_ids] += flat(sums.cells)
            flat(self._classes)[k] += flat(sums.classes)
            cells[k] = cell_scores(sums.cells, self._min_count)
        flat(self._by_track)[:] += flat(by_track)
        self._by_cycle["cycles"].append(add_up(by_track))
        self._by_cycle["cycle_cells"].append(cells)
        for name, score in CYCLE_INTERVALS.items():
            self._by_cycle[f"cycles/{name}"].append(self._tracks.bootstrap.margins(score, by_track))

    def arrays(self) -> Arrays:
        """The arrays for the merged file, with the sets along their first axis. `SPLIT/SCORE` holds
        the margins of intervals, and `tracks/JUDGE` sums by ground track."""
        bootstrap, by_track = self._tracks.bootstrap, self._by_track
        arrays = {
            "all": add_up(by_track),
            **{f"all/{k}": bootstrap.margins(s, by_track) for k, s in INTERVALS.items()},
            "classes": self._classes,
            "cells": np.array([cell_scores(cells, self._min_count) for cells in self._cells]),
            **{key: np.stack(parts, axis=1) for key, parts in self._by_cycle.items()},
            **{
                f"tracks/{judge}": by_track[SCORES[gain].part].T.copy()
                for judge, gain in GAINS.items()
            },
        }
        both = self._by_track_and_class
        for name, score in CLASS_INTERVALS.items():
            each = zip(both, self._classes, strict=True)
            arrays[f"classes/{name}"] = np.array([bootstrap.margins(score, *sums) for sums in each])
            arrays[f"class_tracks/{name}"] = np.count_nonzero(both[score.part]["n"], axis=1)
        return arrays


def run(plan: Plan, name: str, chunk: str) -> str:
    """Merge one chunk of sets. Cycles are added in order, so the batches change no result."""
    mission, ids = plan.missions[name], plan.chunks[name][chunk]
    tracks = GroundTracks(plan, name, *ids[:1])
    totals = _Totals(len(ids), tracks, plan.scoring, mission.cell_degrees)
    with Stopwatch() as working:
        for cycle in mission.cycles if ids else ():
            stored = stored_sums(plan, name, cycle, ids)
            totals.add(cycle, ((ids.index(set_id), sums) for set_id, sums in stored))
        arrays = totals.arrays() if ids else {}
    write_arrays(output(plan, "merge", name, chunk), arrays.items())
    return f"merged {len(ids)} sets in {working}"
