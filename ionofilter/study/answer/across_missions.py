"""The one set that is best for all the missions together, and what each loses by it.

A set is here a list of changes, laid over each mission's own reference.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from ionofilter.statistics.contest import MIN_TRACKS
from ionofilter.study.answer.parameters.grid import ScoredGrid
from ionofilter.study.config.sets import REFERENCE, spell
from ionofilter.study.metrics.comparison import Comparison, parameter_sets


class MissionScores(NamedTuple):
    grid: ScoredGrid
    comparison: Comparison
    overall: pd.DataFrame
    choice: Mapping[str, Any]  # its row of recommendation.csv

    def by_changes(self) -> pd.DataFrame:
        """The scores of the sets that other missions may have too, with the reference first. A
        grid's set is indexed by the values that were asked for, and a named set by its name."""
        rows, reads = self.grid.mission.rows, self.grid.mission.reads
        names = {row.name: row.name for row in rows if row.kind in (REFERENCE, "named")}
        for point, name in self.grid.mission.grid:
            scheme = (self.grid.mission.by_name[name].values or {})["scheme"]
            asked = point | self.grid.fixed
            changes = (
                f"{key}={spell(value)}" for key, value in asked.items() if reads(scheme, key)
            )
            names[" ".join(changes) or REFERENCE] = name
        sets = self.overall.set_index("set", drop=False).loc[list(names.values())]
        return sets.set_axis(list(names))

    def best(self, self_assessed: bool) -> "pd.Series[Any]":
        """The best of the self-assessed sets, or of the others. Vetoed sets rank last."""
        sets = parameter_sets(self.overall)
        sets = sets[sets["self_assessed"] == self_assessed]
        gain = "withheld_gain_mm2" if self_assessed else "total_gain_mm2"
        sets = sets.assign(vetoed=sets["veto"] != "")
        return sets.sort_values(["vetoed", gain], ascending=[True, False]).iloc[0]


def _common_best(missions: list[MissionScores]) -> str:
    """The changes with the least mean, over missions, of total error divided by the best set's.
    Total error cannot rank adaptive sets: they go by their withheld gains, and only if one is
    recommended for every mission."""
    voters = [m for m in missions if m.comparison.tracks.size_scored >= MIN_TRACKS] or missions
    tables = [mission.by_changes() for mission in voters]
    shared = pd.concat([m.by_changes()["set"] for m in missions], axis=1, join="inner").index
    if all(m.choice["self_assessed"] and m.choice["outcome"] == "better" for m in voters):
        own, costs = True, [-table["withheld_gain_mm2"] for table in tables]
    else:
        own, costs = False, [table["total_error_mm"] for table in tables]
    allowed = [(table["veto"] == "") & (table["self_assessed"] == own) for table in tables]
    costs = [cost[fit] for cost, fit in zip(costs, allowed, strict=True)]
    if not own:
        costs = [cost / cost.min() for cost in costs]
    mean = pd.concat(costs, axis=1).reindex(shared).dropna().mean(axis=1)
    return str(mean.idxmin()) if len(mean) else REFERENCE


def _loss(mission: MissionScores, changes: str) -> dict[str, Any]:
    own = mission.by_changes().loc[[changes]].iloc[0]
    best, comparison = mission.best(own["self_assessed"]), mission.comparison
    judge = comparison.withheld_contest if own["self_assessed"] else comparison.total_contest
    contest = judge([own["set"], best["set"]]).against(0)
    loss, low, high = contest.intervals([1])[:, 0]
    excess = 100 * (own["total_error_mm"] / best["total_error_mm"] - 1)
    return {
        "changes": changes,
        **own[["set", "set_id", "self_assessed", "total_error_mm"]],
        "best": best["set"],
        "judge": "withheld" if own["self_assessed"] else "total_error",
        "loss_percent": None if own["self_assessed"] else excess,
        "loss_mm2": loss,
        "loss_low_mm2": low,
        "loss_high_mm2": high,
        "outcome": mission.choice["outcome"],
    }


def across_missions(missions: Mapping[str, MissionScores]) -> dict[str, dict[str, Any]]:
    """Each mission's row of `across_missions.csv`: the common set, and what the mission loses by
    taking it instead of its own best."""
    changes = _common_best(list(missions.values()))
    return {name: _loss(mission, changes) for name, mission in missions.items()}
