"""The one set that is best for all the missions together, and what each loses by it.

A set is here a list of changes, laid over each mission's own reference. It must be one that each
mission could be recommended.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from ionofilter.statistics.columns import GAINS
from ionofilter.statistics.paired import MIN_TRACKS
from ionofilter.study.answer.parameters.grid import ScoredGrid
from ionofilter.study.answer.recommendation import Choice
from ionofilter.study.config.sets import REFERENCE, spell

_COLUMNS = ["changes", "set", "set_id", "self_assessed", "total_error_mm", "best", "judge"]
_COLUMNS += ["loss_percent", "loss_mm2", "loss_low_mm2", "loss_high_mm2", "outcome"]


class MissionScores(NamedTuple):
    grid: ScoredGrid
    choice: Choice

    def by_changes(self) -> pd.DataFrame:
        """The allowed sets that other missions may have too, with their `excess` over the best
        one's error. They are indexed by the values asked for, or a named set by its name."""
        mission, judge = self.grid.mission, self.choice.judge
        names = {row.name: row.name for row in mission.rows if row.kind in (REFERENCE, "named")}
        points = [(point | self.grid.fixed, name) for point, name in mission.grid]
        points += [(move.asked, move.set) for move in mission.one_at_a_time if move.set]
        for asked, name in points:
            scheme = (mission.by_name[name].values or {})["scheme"]
            changes = (f"{k}={spell(v)}" for k, v in asked.items() if mission.reads(scheme, k))
            names[" ".join(changes) or REFERENCE] = name
        sets = self.choice.sets[self.choice.allowed]
        errors = sets["withheld_rms_mm" if judge == "withheld" else f"{judge}_mm"]
        sets = sets.assign(excess=errors / errors.min() - 1)
        return pd.Series(names, name="set").to_frame().join(sets.set_index("set"), "set", "inner")


def _loss(mission: MissionScores, row: "pd.Series[Any]") -> dict[str, Any]:
    choice = mission.choice
    best = choice.sets["set"][choice.sets[GAINS[choice.judge]][choice.allowed].fillna(0).idxmax()]
    paired = choice.comparison.paired(choice.judge, [row["set"], best]).against(0)
    loss, low, high = paired.intervals([1])[:, 0]
    return {
        "changes": row.name,
        **row[["set", "set_id", "self_assessed", "total_error_mm"]],
        "best": best,
        "judge": choice.judge,
        "loss_percent": None if row["self_assessed"] else 100 * row["excess"],
        "loss_mm2": loss,
        "loss_low_mm2": low,
        "loss_high_mm2": high,
        "outcome": choice.recommendation["outcome"],
    }


def across_missions(missions: Mapping[str, MissionScores]) -> dict[str, pd.DataFrame]:
    """Each mission's row of `across_missions.csv`: the changes with the least mean excess, and what
    the mission loses by taking them instead of its own best. A lone mission has its answer, and so
    no row."""
    if len(missions) == 1:
        return {name: pd.DataFrame(columns=_COLUMNS) for name in missions}
    tables = {name: mission.by_changes() for name, mission in missions.items()}
    excess = pd.concat({name: tables[name]["excess"] for name in tables}, axis=1, join="inner")
    voters = [name for name in missions if missions[name].choice.paired.tracks >= MIN_TRACKS]
    mean = excess[voters or list(missions)].mean(axis=1).dropna()
    changes = mean.idxmin() if len(mean) else REFERENCE
    rows = {name: _loss(missions[name], tables[name].loc[[changes]].iloc[0]) for name in missions}
    return {name: pd.DataFrame([row])[_COLUMNS] for name, row in rows.items()}
