"""Withheld runs and false coasts: two cross-checks, which test a set with its own gap filling.

Both withhold raw values and filter the rest. Which ones depends on the data and the pass alone,
so every correction meets the same trials.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ionofilter.filter.parameters import FilterParameters
from ionofilter.filter.run import run_filter
from ionofilter.filter.tracks import Tracks
from ionofilter.scores.corrections import FOLDS
from ionofilter.scores.cycle import Cycle
from ionofilter.scores.withheld import predictable
from ionofilter.support.arrays import Arrays, Bools, Floats, Ints
from ionofilter.support.named_sums import NUMBER, declare, group, tally

Predictor = Callable[[Tracks], Floats]

RUN_LENGTHS = {"single": 1, "rain_cell": 8}  # records withheld together; 8 are about 50 km
OFFSETS_KM = (-160, -80, -40, -20, 0, 20, 40, 80, 160)  # past the edge; negative is out at sea

#: The series are errors; `common` holds the trials that the reference answers too.
TRIAL_SUMS = declare(trials=NUMBER, answered=group("set"), common=group("set", "reference"))

_CUT = 300  # records cut, and records left between cuts
_UNBROKEN, _MIN_COVER = 100, 0.9  # records on each side of an edge, and the share that is valid

#: The two-sided estimate is the agencies' filter on the uncut pass, whichever correction is tried.
#: Held against its own uncut output, a correction would win by ignoring the data.
_TWO_SIDED = FilterParameters(median_min_count=5, lanczos_min_count=5, spline_distance_km=250)


@dataclass(frozen=True)
class Trial:
    withheld: Bools
    records: Ints  # where the correction is scored
    target: Floats
    row: Ints  # the index into RUN_LENGTHS or OFFSETS_KM


class Trials:
    """One cycle's trials, of the `kinds` `withheld` and `false_coast`."""

    def __init__(self, cycle: Cycle, seed: int, rounds: int, kinds: Iterable[str]) -> None:
        self.cycle, self.tracks, self._seed, self.rounds = cycle, cycle.tracks, seed, rounds
        self.two_sided = run_filter(cycle.tracks, _TWO_SIDED).filtered
        makers = {"withheld": self._withheld_runs, "false_coast": self._false_coasts}
        self.trials = {kind: list(makers[kind]()) for kind in kinds}

    def _withheld_runs(self) -> Iterator[Trial]:
        cycle, tracks = self.cycle, self.tracks
        scored = predictable(tracks, cycle.sla_usable)
        for row, length in enumerate(RUN_LENGTHS.values()):
            fold = np.empty(len(scored), np.int8)
            for number, (a, b) in zip(cycle.passes.tolist(), pairwise(tracks.start), strict=True):
                rng = np.random.default_rng([self._seed, cycle.number, number, length])
                fold[a:b] = rng.integers(FOLDS, size=b - a)[np.arange(b - a) // length]
            for withheld in (fold == k for k in range(self.rounds)):
                at = np.flatnonzero(withheld & scored)
                yield Trial(withheld, at, tracks.raw[at], np.full(len(at), row))

    def _false_coasts(self) -> Iterator[Trial]:
        tracks = self.tracks
        good = self.cycle.any_ocean & np.isfinite(tracks.raw)
        for k in range(self.rounds):
            withheld, records = np.zeros(len(good), bool), []
            for a, b in pairwise(tracks.start):
                slot, km = tracks.slot[a:b], tracks.km[a:b]
                seen = np.append(0, np.cumsum(good[a:b]))
                cut = (slot + k * 2 * _CUT // self.rounds) // _CUT % 2 == 1
                withheld[a:b] = cut
                for change in np.flatnonzero(np.diff(cut)):
                    edge, landward = (change + 1, -1) if cut[change] else (change, 1)
                    low, high = np.searchsorted(slot, slot[edge] + np.array([-1, 1]) * _UNBROKEN)
                    scored = good[a + edge] and self.cycle.ocean[a + edge]
                    if scored and seen[high] - seen[low] >= _MIN_COVER * 2 * _UNBROKEN:
                        wanted = km[edge] + landward * np.array(OFFSETS_KM)
                        nearest = np.abs(km[low:high, None] - wanted).argmin(axis=0)
                        records += list(a + low + nearest)
            at, row = np.array(records, np.int64), np.arange(len(records)) % len(OFFSETS_KM)
            known = np.isfinite(self.two_sided[at])
            at, row = at[known], row[known]
            yield Trial(withheld, at, self.two_sided[at], row)

    def each(self, kind: str, field: str) -> NDArray[Any]:
        """One field of one kind of trial, for all its scored records."""
        return np.concatenate([getattr(trial, field) for trial in self.trials[kind]])

    def answers(self, correction: Predictor) -> dict[str, Floats]:
        """By kind of trial, what it gives at every scored record, along the last axis."""

        def answer(trial: Trial) -> Floats:
            return correction(self.tracks.without(trial.withheld))[..., trial.records]

        return {kind: np.hstack([answer(t) for t in ts]) for kind, ts in self.trials.items()}

    def errors(self, correction: Predictor) -> dict[str, Floats]:
        """By kind of trial, its error at every scored record; NaN where it has none."""
        return {kind: a - self.each(kind, "target") for kind, a in self.answers(correction).items()}

    def sums(self, errors: dict[str, Floats], reference: dict[str, Floats]) -> Arrays:
        """For each kind of trial, its `TRIAL_SUMS` by pass and row."""
        sums, passes = {}, len(self.cycle.passes)
        for kind in self.trials:
            rows = len(RUN_LENGTHS if kind == "withheld" else OFFSETS_KM)
            of_records = self.cycle.pass_index[self.each(kind, "records")]
            label, size = of_records * rows + self.each(kind, "row"), passes * rows
            totals = np.zeros(size, TRIAL_SUMS)
            totals["trials"] = np.bincount(label, minlength=size)
            totals["answered"] = tally(label, size, set=errors[kind])
            totals["common"] = tally(label, size, set=errors[kind], reference=reference[kind])
            sums[kind] = totals.reshape(passes, rows)
        return sums
