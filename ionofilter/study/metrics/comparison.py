"""One mission's tables of scores, from its merged sums."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ionofilter.errors import InputError
from ionofilter.products.reading.decode import to_datetime
from ionofilter.scores.classes import class_labels
from ionofilter.scores.sums import PARTS
from ionofilter.statistics.cells import CELL_SCORES
from ionofilter.statistics.columns import GAINS, KEPT, Judge, deciding_error, with_ends
from ionofilter.statistics.moments import MM, count, ratio
from ionofilter.statistics.paired import PairedComparison
from ionofilter.statistics.ranking import ranked, vetoes
from ionofilter.statistics.scores import (
    CLASS_INTERVALS,
    CYCLE_INTERVALS,
    INTERVALS,
    PASS_SCORES,
    SCORES,
    score_columns,
    squared_error,
)
from ionofilter.statistics.worst_classes import worst_classes
from ionofilter.study.config.sets import REFERENCE
from ionofilter.study.metrics.input_tables import baseline_manifests
from ionofilter.study.plan.paths import output
from ionofilter.study.plan.plan import Plan
from ionofilter.study.work.ground_tracks import GroundTracks
from ionofilter.study.work.manifests import Manifests
from ionofilter.support.arrays import Arrays
from ionofilter.support.named_sums import Sums
from ionofilter.support.storage.npz import open_arrays

#: The first columns, after `mission` and `data`: the note's two metrics, and the error.
_FIRST = ["set", "explained_cm2", *with_ends("gain_cm2"), *with_ends("n_edited")]
_FIRST += ["kept_error_mm", *with_ends(KEPT), "why"]
_PLACES = {
    "open_ocean": "in the open ocean",
    "edges": "at coasts and ice edges",
    "fills": "in fills",
    "lost": "on lost records",
}


def metric_columns(errors: Iterable[Judge]) -> list[str]:
    """The scores of `metrics.csv`."""
    counts = ["n_edited", "n_edited_raw_only", "n_edited_filtered_only", "n_edited_both"]
    return ["explained_cm2", *with_ends("gain_cm2"), *counts, *(f"{e}_mm" for e in errors)]


def _why(table: pd.DataFrame, errors: Sums, veto: pd.Series) -> pd.Series:
    """Each row's phrase for the part of its `errors` in which it gains or loses the most."""
    parts = np.column_stack([errors[part] for part in PARTS])
    gains, sign = parts[table["set"] == REFERENCE] - parts, pd.Series(np.sign(errors["saved"]))
    places = [_PLACES[PARTS[k]] for k in (gains * sign.to_numpy()[:, None]).argmax(axis=1)]
    verbs = sign.map({1: "gains", -1: "loses", 0: ""})
    texts = [verb and f"{verb} most {place}" for verb, place in zip(verbs, places, strict=True)]
    why = pd.Series(texts, table.index)
    why = why.mask(table["self_assessed"], "self-assessed: go by its withheld gain")
    return why.mask(veto != "", "vetoed; " + why)


def _explained(table: pd.DataFrame) -> pd.Series:
    """The reference's explained variance, plus each row's gain on the records that both have.
    `dvar_cm2` is taken on a row's own records, and so rises if a set merely edits quiet ones."""
    of_reference = table.loc[table["set"] == REFERENCE, "dvar_cm2"].to_numpy()  # by cycle, class
    return table["gain_cm2"] + np.resize(of_reference, len(table))


def _cell_columns(scores: Sums) -> Arrays:
    columns = {name: scores[name].ravel() for name in CELL_SCORES.names or ()}
    return columns | {"n_cells": count(columns["n_cells"])}


class Comparison:
    """One mission's scores. Rows are sorted, so that no table depends on the config's order."""

    def __init__(self, plan: Plan, name: str) -> None:
        self._plan, self.name, self._mission = plan, name, plan.missions[name]
        self._rows = sorted(self._mission.rows, key=lambda row: row.name)
        chunks = (chunk for chunk, ids in plan.chunks[name].items() if ids)
        self._files = [output(plan, "merge", name, chunk) for chunk in chunks]
        self.tracks = GroundTracks(plan, name)
        ids = (set_id for chunk in plan.chunks[name].values() for set_id in chunk)
        self._place = {set_id: k for k, set_id in enumerate(ids)}
        self._sums = self._read("all")
        #: The error that decides.
        self.judge = deciding_error(plan.scoring.choose_by, SCORES["kept_error_mm"](self._sums))

    @cached_property
    def manifests(self) -> Manifests:
        return Manifests(self._plan, self.name)

    @cached_property
    def baselines(self) -> list[dict[str, Any]]:
        return baseline_manifests(self._plan, self.name)

    def _read(self, key: str, names: Iterable[str] | None = None) -> Any:
        """One of the merge's arrays, for all rows or for the named ones."""
        rows = self._rows if names is None else [self._mission.by_name[name] for name in names]
        parts = []
        for path in self._files:
            with open_arrays(path) as file:
                parts.append(file[key])
        return np.concatenate(parts)[[self._place[row.id] for row in rows]]

    def _margins(self, split: str, scores: Iterable[str]) -> Arrays:
        return {name: self._read(f"{split}/{name}") for name in scores}

    def paired(
        self, judge: Judge, names: Iterable[str], parts: tuple[str, ...] = PARTS
    ) -> PairedComparison:
        """Some sets' gains by ground track: at withheld values, or in some parts of an error."""
        sums = self._read(f"tracks/{judge}", [REFERENCE, *names]).T
        bootstrap = self.tracks.bootstrap
        if judge == "withheld":
            gains = (sums["reference"]["squares"] - sums["set"]["squares"]) * MM**2
            return PairedComparison(gains[:, 1:], sums["n"][:, 0], bootstrap)
        errors, negligible = squared_error(sums, parts), self._plan.scoring.negligible_gain_mm2
        gains, biases = errors[:, :1] - errors[:, 1:], sums["bias"][:, 1:].sum(axis=0) * MM**2
        error = float(ratio(errors[:, 0].sum(), sums["n"][:, 0].sum()))
        return PairedComparison(gains, sums["n"][:, 0], bootstrap, error, negligible, biases)

    def tracks_with_values(self, names: Iterable[str]) -> int:
        """The number of ground tracks on which any of these sets gives a value."""
        errors = squared_error(self._read("tracks/total_error", names), PARTS[:-1])
        return int(errors.any(axis=0).sum())

    def _names(self, **each: Any) -> dict[str, Any]:
        """The columns that name a table's rows. A set gets a row for each value in `each`."""
        count = max(map(len, each.values()), default=1)
        names = {"set": "name", "set_id": "set_id", "kind": "kind"}
        columns = {
            c: np.repeat([getattr(r, a) for r in self._rows], count) for c, a in names.items()
        }
        columns["self_assessed"] = np.repeat(self._sums["self_assessed"] > 0, count)
        return columns | {key: np.tile(values, len(self._rows)) for key, values in each.items()}

    def _parameters(self, names: Iterable[str], repeats: int = 1) -> dict[str, Any]:
        """Some parameters' columns, which are empty where a row's scheme does not read them."""
        reads = self._mission.reads
        values = [row.values or {} for row in self._rows for _ in range(repeats)]
        return {
            key: pd.array(
                [v[key] if v and reads(v["scheme"], key) else None for v in values], object
            )
            for key in names
        }

    @cached_property
    def overall(self) -> pd.DataFrame:
        parameters = self._parameters(self._mission.model.model_fields)
        scores = score_columns(SCORES | PASS_SCORES, self._sums, self._margins("all", INTERVALS))
        scores |= _cell_columns(self._read("cells"))
        if taken := parameters.keys() & {*self._names(), *scores, "explained_cm2"}:
            raise InputError(f"schemes: {min(taken)} is the name of a score. Rename the scheme.")
        table = pd.DataFrame(self._names() | scores | parameters)
        veto = vetoes(table).where(table["kind"] != "baseline", "")
        why = _why(table, self._sums[SCORES[GAINS[self.judge]].part], veto)
        table = table.assign(explained_cm2=_explained(table), veto=veto, why=why)
        return ranked(table[[*_FIRST, *table.columns.drop(_FIRST)]], self.judge)

    def _date(self, cycle: int) -> str:
        seconds = self.manifests.by_cycle[cycle]["mean_time"]
        return "" if seconds is None else str(to_datetime(np.array(seconds)))[:10]

    def by_cycle(self) -> pd.DataFrame:
        sums = self._read("cycles").ravel()
        scores = score_columns(SCORES | PASS_SCORES, sums, self._margins("cycles", CYCLE_INTERVALS))
        scores |= _cell_columns(self._read("cycle_cells"))
        cycles = list(self._mission.cycles)
        names = self._names(cycle=cycles, date=list(map(self._date, cycles)))
        table = pd.DataFrame(names | self._parameters(self._plan.varied, len(cycles)) | scores)
        table.insert(len(table.columns) - len(scores), "explained_cm2", _explained(table))
        return table

    def by_class(self) -> pd.DataFrame:
        splits, classes = zip(*class_labels(), strict=True)
        names = self._names(**{"split": splits, "class": classes})
        margins = self._margins("classes", CLASS_INTERVALS)
        scores = score_columns(SCORES, self._read("classes").ravel(), margins)
        frame = pd.DataFrame(names | self._parameters(self._plan.varied, len(classes)) | scores)
        frame["explained_cm2"] = _explained(frame)
        first = ["set", "split", "class", *self._plan.varied, *metric_columns([self.judge])]
        frame = frame[[*first, *frame.columns.drop(first)]]
        return frame[frame["n_ocean"] > 0]

    def worst_classes(self, name: str, judge: Judge) -> str:
        margins, tracks = (
            {score: self._read(f"{key}/{score}", [name])[0] for score in CLASS_INTERVALS}
            for key in ("classes", "class_tracks")
        )
        sums, least = self._read("classes", [name])[0], self._plan.scoring.negligible_gain_mm2
        return worst_classes(sums, margins, tracks, judge, least)


def without_gim(overall: pd.DataFrame) -> int:
    """The ocean records at which GIM is missing."""
    return int(overall.loc[overall["set"] == "gim", "n_edited"].item())


def parameter_sets(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["kind"] != "baseline"]
