"""The tables of the cross-checks, with intervals from the same bootstrap as the gain."""

from typing import Any

import pandas as pd

from ionofilter.scores.cross_checks.band import BAND_ROWS
from ionofilter.scores.cross_checks.crossovers import crossover_sums
from ionofilter.scores.cross_checks.trials import OFFSETS_KM, RUN_LENGTHS
from ionofilter.statistics.bootstrap import SAMPLES
from ionofilter.statistics.moments import MM, count, explained, mean, rms, variance
from ionofilter.statistics.scores import Score, score_columns, size
from ionofilter.study.answer.chosen import banded_rows, cross_checked_rows
from ionofilter.study.config.sets import Row
from ionofilter.study.diagnostics.crossovers import read_crossovers
from ionofilter.study.plan.paths import Plan
from ionofilter.study.work.ground_tracks import GroundTracks
from ionofilter.support.arrays import Floats
from ionofilter.support.named_sums import Sums, plus
from ionofilter.support.storage.npz import open_arrays

TRIAL_SCORES = {
    "n_trials": Score("trials", count),
    "n_answered": size("answered"),
    "rms_mm": Score("answered", lambda g: rms(g, "set")),
    "n_common": size("common"),
    "rms_common_mm": Score("common", lambda g: rms(g, "set")),
    "rms_reference_mm": Score("common", lambda g: rms(g, "reference")),
    "gain_mm": Score("common", lambda g: rms(g, "reference") - rms(g, "set"), interval=True),
}
CROSSOVER_SCORES = {
    "n_crossovers": Score("crossovers", count),
    "n_common": size("common"),
    "var_difference_cm2": Score("common", lambda g: variance(g, "set")),
    "var_difference_reference_cm2": Score("common", lambda g: variance(g, "reference")),
    "gain_cm2": Score("common", lambda g: explained(g, "reference"), interval=True),
}
BAND_SCORES = {
    "n_answered": size("band"),
    "in_band_percent": Score("band", lambda g: 100 * mean(g, "held"), interval=True),
    "half_width_mm": Score("band", lambda g: MM * mean(g, "half_width")),
}

#: For each table: the columns that name a set's rows, and its scores.
_TABLES: dict[str, tuple[list[dict[str, Any]], dict[str, Score]]] = {
    "crossovers": ([{}], CROSSOVER_SCORES),
    "withheld": ([{"hidden": name} for name in RUN_LENGTHS], TRIAL_SCORES),
    "false_coast": ([{"past_edge_km": km} for km in OFFSETS_KM], TRIAL_SCORES),
    "band_coverage": (BAND_ROWS, BAND_SCORES),
}


def _differences(plan: Plan, name: str, cycle: int, ids: set[str]) -> dict[str, Floats]:
    """Each set's sea level differences at a cycle's crossovers."""
    found = read_crossovers(plan, name, cycle)
    with open_arrays(plan.cross_check_file(name, cycle)) as file:
        differences = {set_id: file[f"{set_id}/near"] for set_id in ids}
    for other in (cycle, *plan.missions[name].earlier(cycle)):
        with open_arrays(plan.cross_check_file(name, other)) as file:
            for set_id, values in differences.items():
                values[found.far_cycle == other] -= file[f"{set_id}/far-{cycle}"]
    return {set_id: found.sign * values for set_id, values in differences.items()}


def _cycle_sums(plan: Plan, name: str, cycle: int, table: str, ids: set[str]) -> dict[str, Sums]:
    """One cycle's sums for each set id, with the axes (pass, row of the table)."""
    reference = plan.missions[name].rows[0].id
    with open_arrays(plan.cross_check_file(name, cycle)) as file:
        if table != "crossovers":
            return {set_id: file[f"{set_id}/{table}"] for set_id in ids}
        passes = len(file[f"{reference}/withheld"])
    differences = _differences(plan, name, cycle, ids)
    pass_index = read_crossovers(plan, name, cycle).pass_index
    return {
        set_id: crossover_sums(values, differences[reference], pass_index, passes)[:, None]
        for set_id, values in differences.items()
    }


def cross_check_table(plan: Plan, name: str, tracks: GroundTracks, table: str) -> pd.DataFrame:
    (labels, scores), rows = _TABLES[table], cross_checked_rows(plan, name)
    if table == "band_coverage":
        rows = banded_rows(rows, plan.missions[name].reference)
    totals: dict[str, Sums] = {}
    for cycle in plan.missions[name].cycles:
        for key, by_pass in _cycle_sums(plan, name, cycle, table, {r.id for r in rows}).items():
            by_track = tracks.gather(cycle, by_pass)
            totals[key] = plus(totals[key], by_track) if key in totals else by_track

    def frame(row: Row, index: int) -> pd.DataFrame:
        names = {"set": row.name, "set_id": row.set_id, "kind": row.kind, "sample": SAMPLES}
        sums = totals[row.id][:, index]
        margins = tracks.bootstrap.sample_margins(scores, sums)
        columns = score_columns(scores, tracks.bootstrap.totals(sums), margins)
        return pd.DataFrame(names | labels[index] | columns)

    return pd.concat(frame(row, k) for row in rows for k in range(len(labels)))


def cross_check_tables(plan: Plan, name: str) -> dict[str, pd.DataFrame]:
    tracks = GroundTracks(plan, name)
    return {table: cross_check_table(plan, name, tracks, table) for table in _TABLES}
