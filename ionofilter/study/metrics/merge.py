"""Rule `merge`: add up some sets' sums over all cycles, holding one cycle at a time."""

import math
from collections import defaultdict

import numpy as np

from ionofilter.scores.classes import class_labels, map_shape
from ionofilter.scores.sums import CELL, SUMS
from ionofilter.statistics.bootstrap import even_margins, total_gain_margins
from ionofilter.statistics.cells import cell_scores
from ionofilter.statistics.columns import GAINS
from ionofilter.statistics.moments import MM
from ionofilter.statistics.scores import SCORES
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
        self._gains = {judge: np.zeros(n.shape) for judge, n in tracks.counts.items()}
        self._cells = np.zeros(math.prod(map_shape(degrees)), CELL)
        self._classes = np.zeros(len(class_labels()), SUMS)
        self._by_cycle: dict[str, list[Sums]] = defaultdict(list)

    def add(self, cycle: int, sums: Stored) -> None:
        by_track = self._tracks.gather(cycle, sums.passes)
        flat(self._by_track)[:] += flat(by_track)
        for judge, gains in self._gains.items():
            gains += self._tracks.gather(cycle, sums.gains[judge]) * MM**2
        flat(self._cells)[sums.cell_ids] += flat(sums.cells)
        flat(self._classes)[:] += flat(sums.classes)
        self._by_cycle["cycles"].append(add_up(sums.passes))
        self._by_cycle["cycle_cells"].append(cell_scores(sums.cells, self._min_count))
        for name, score in SCORES.items():
            if score.interval:
                margins = self._tracks.bootstrap.margins(score, by_track)
                self._by_cycle[f"cycles/{name}"].append(margins)

    def arrays(self) -> Arrays:
        """The set's arrays for the merged file. `SPLIT/SCORE` holds the margins of intervals, and
        `tracks/JUDGE` sums by ground track."""
        bootstrap, by_track = self._tracks.bootstrap, self._by_track
        arrays = {
            "all": add_up(by_track),
            **{f"all/{k}": bootstrap.margins(s, by_track) for k, s in SCORES.items() if s.interval},
            "classes": self._classes,
            "cells": cell_scores(self._cells, self._min_count),
            **{key: np.stack(parts) for key, parts in self._by_cycle.items()},
            **{f"tracks/{judge}": by_track[SCORES[gain].part] for judge, gain in GAINS.items()},
        }
        for judge, gains in self._gains.items():
            counts = self._tracks.counts[judge]
            half_widths = bootstrap.mean_half_widths(gains, counts)
            by_class = even_margins(half_widths)
            if judge == "total_error":
                biases = self._classes["total"]["bias"] * MM**2
                by_class = total_gain_margins(half_widths, gains, counts, biases)
            arrays[f"classes/{GAINS[judge]}"] = by_class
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
