"""The tables of the chosen sets' trials, whose intervals come from the gain's own bootstrap."""

from typing import Any

import pandas as pd

from ionofilter.scores.cross_checks.trials import OFFSETS_KM
from ionofilter.statistics.moments import count, rms
from ionofilter.statistics.scores import Score, score_columns, size
from ionofilter.study.config.sets import Row
from ionofilter.study.plan.plan import Plan
from ionofilter.study.work.chosen_sets import cross_checked_rows
from ionofilter.study.work.cycles import each_cycle
from ionofilter.study.work.ground_tracks import GroundTracks
from ionofilter.support.named_sums import Sums, add_up

TRIAL_SCORES = {
    "n_trials": Score("trials", count),
    "n_answered": size("answered"),
    "rms_mm": Score("answered", lambda g: rms(g, "set")),
    "n_common": size("common"),
    "rms_common_mm": Score("common", lambda g: rms(g, "set")),
    "rms_reference_mm": Score("common", lambda g: rms(g, "reference")),
    "gain_mm": Score("common", lambda g: rms(g, "reference") - rms(g, "set"), interval=True),
}


def trial_totals(
    plan: Plan, rule: str, name: str, tracks: GroundTracks, key: str, rows: list[Row]
) -> dict[str, Sums]:
    """By set id, the sums of all cycles that a rule stored under a key."""
    totals = tracks.total(each_cycle(plan, rule, name, {f"{row.id}/{key}" for row in rows}))
    return {row.id: totals[f"{row.id}/{key}"] for row in rows}


def cross_check_table(
    tracks: GroundTracks,
    rows: list[Row],
    labels: list[dict[str, Any]],
    scores: dict[str, Score],
    totals: dict[str, Sums],
) -> pd.DataFrame:
    """A set gets a row for each of the `labels`. `totals` holds its sums by track and label."""

    def frame(row: Row, index: int) -> pd.DataFrame:
        names = {"set": row.name, "set_id": row.set_id, "kind": row.kind, "sample": "all"}
        sums = totals[row.id][:, index]
        margins = {k: tracks.bootstrap.margins(s, sums) for k, s in scores.items() if s.interval}
        columns = score_columns(scores, add_up(sums)[None], margins)
        return pd.DataFrame(names | labels[index] | columns)

    return pd.concat(frame(row, k) for row in rows for k in range(len(labels)))


def false_coast_table(plan: Plan, name: str, tracks: GroundTracks) -> pd.DataFrame:
    rows, labels = cross_checked_rows(plan, name), [{"past_edge_km": km} for km in OFFSETS_KM]
    totals = trial_totals(plan, "false_coasts", name, tracks, "false_coast", rows)
    return cross_check_table(tracks, rows, labels, TRIAL_SCORES, totals)
