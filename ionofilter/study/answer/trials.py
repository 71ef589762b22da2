"""The trials of the few chosen sets: running them on a cycle, and their tables, whose intervals
come from the same bootstrap as the gain's."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import pandas as pd

from ionofilter.scores.corrections import Correction
from ionofilter.scores.cross_checks.band import band_trials
from ionofilter.scores.cross_checks.trials import OFFSETS_KM, Trials
from ionofilter.scores.cycle import Cycle
from ionofilter.statistics.moments import count, rms
from ionofilter.statistics.scores import Score, score_columns, size
from ionofilter.study.answer.chosen import banded_rows, cross_checked_rows
from ionofilter.study.config.sets import Row
from ionofilter.study.plan.paths import Plan
from ionofilter.study.work.corrections import corrections_of
from ionofilter.study.work.ground_tracks import GroundTracks
from ionofilter.support.arrays import Arrays, Floats
from ionofilter.support.named_sums import Sums, add_up, plus
from ionofilter.support.storage.npz import open_arrays, write_arrays

TRIAL_SCORES = {
    "n_trials": Score("trials", count),
    "n_answered": size("answered"),
    "rms_mm": Score("answered", lambda g: rms(g, "set")),
    "n_common": size("common"),
    "rms_common_mm": Score("common", lambda g: rms(g, "set")),
    "rms_reference_mm": Score("common", lambda g: rms(g, "reference")),
    "gain_mm": Score("common", lambda g: rms(g, "reference") - rms(g, "set"), interval=True),
}

#: Arrays by name, each with the id of its set.
Results = Iterator[tuple[str, Arrays]]


def of_trials(plan: Plan, name: str, cycle: Cycle, kind: str) -> Results:
    """Each cross-checked set's sums in one kind of trial, and for some those of their `band`."""
    rows, scoring = cross_checked_rows(plan, name), plan.scoring
    banded = banded_rows(rows, plan.missions[name].reference)
    corrections = corrections_of(plan, name, [*rows, *banded], cycle)
    seeds = [[scoring.seed, cycle.number, track] for track in cycle.passes.tolist()]
    masks = cycle.ocean, cycle.sla_usable
    trials = Trials(cycle.tracks, *masks, seeds, scoring.judge_rounds, cycle.any_ocean, [kind])

    def tried(correction: Correction) -> tuple[dict[str, Floats], Arrays]:
        if all(row.id != correction.id for row in banded):
            return trials.errors(correction.in_trial), {}
        errors, band = band_trials(trials, correction)
        return errors, {"band": band}

    of_reference = tried(corrections[0])
    for correction in corrections:
        errors, band = of_reference if correction is corrections[0] else tried(correction)
        yield correction.id, trials.sums(errors, of_reference[0]) | band


def write_sums(path: str, results: Results) -> None:
    write_arrays(path, ((f"{i}/{k}", v) for i, arrays in results for k, v in arrays.items()))


def read_sums(path: str, key: str, rows: Iterable[Row]) -> dict[str, Sums]:
    with open_arrays(path) as file:
        return {row.id: file[f"{row.id}/{key}"] for row in rows}


def cross_check_table(
    tracks: GroundTracks,
    rows: list[Row],
    labels: list[dict[str, Any]],
    scores: dict[str, Score],
    of_cycle: Callable[[int], dict[str, Sums]],
) -> pd.DataFrame:
    """A set gets a row for each of the `labels`. `of_cycle` gives its sums by pass and label."""
    totals: dict[str, Sums] = {}
    for cycle in tracks.cycles:
        for key, by_pass in of_cycle(cycle).items():
            by_track = tracks.gather(cycle, by_pass)
            totals[key] = plus(totals[key], by_track) if key in totals else by_track

    def frame(row: Row, index: int) -> pd.DataFrame:
        names = {"set": row.name, "set_id": row.set_id, "kind": row.kind, "sample": "all"}
        sums = totals[row.id][:, index]
        margins = {k: tracks.bootstrap.margins(s, sums) for k, s in scores.items() if s.interval}
        columns = score_columns(scores, add_up(sums)[None], margins)
        return pd.DataFrame(names | labels[index] | columns)

    return pd.concat(frame(row, k) for row in rows for k in range(len(labels)))


def false_coast_table(plan: Plan, name: str, tracks: GroundTracks) -> pd.DataFrame:
    rows, labels = cross_checked_rows(plan, name), [{"past_edge_km": km} for km in OFFSETS_KM]

    def of_cycle(cycle: int) -> dict[str, Sums]:
        return read_sums(plan.false_coasts_file(name, cycle), "false_coast", rows)

    return cross_check_table(tracks, rows, labels, TRIAL_SCORES, of_cycle)
