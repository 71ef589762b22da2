"""What a few sets change on each pass, and the records of the passes that show it."""

from typing import cast

import numpy as np
import pandas as pd

from ionofilter.filter.run import run_filter
from ionofilter.filter.steps import step_series
from ionofilter.statistics.columns import GAINS, KEPT, TOTAL, Judge, deciding_error
from ionofilter.statistics.moments import MM, count, ratio
from ionofilter.study.config.sets import REFERENCE, Row
from ionofilter.study.plan.plan import Plan
from ionofilter.study.work.chosen_sets import answer_rows, by_pass_rows
from ionofilter.study.work.cycles import each_cycle, load_cycle
from ionofilter.support.arrays import Arrays

_STORED = "by_pass", "pass", "largest_difference", "latitude", "longitude"
_EXAMPLE = ["example", "cycle", "pass", "set", "latitude", "longitude", "ocean", "raw_m"]
_EXAMPLE += ["first_median_m", "filtered_m", "uncertainty_m", "flag", "set_m"]


def _of_a_cycle(cycle: int, row: Row, arrays: Arrays) -> pd.DataFrame:
    sums = arrays[f"{row.id}/by_pass"]
    return pd.DataFrame(
        {
            "cycle": cycle,
            "pass": arrays[f"{row.id}/pass"],
            "set": row.name,
            "n_kept": count(sums["kept"]),
            "n_edited": count(sums["edited"]),
            KEPT: ratio(sums["kept_saved"], sums["kept"]) * MM**2,
            "largest_difference_mm": arrays[f"{row.id}/largest_difference"] * MM,
            "latitude": arrays[f"{row.id}/latitude"],
            "longitude": arrays[f"{row.id}/longitude"],
            "n_ocean": count(sums["ocean"]),
            TOTAL: ratio(sums["saved"], sums["ocean"]) * MM**2,
        }
    )


def _by_pass(plan: Plan, name: str, sets: pd.DataFrame) -> pd.DataFrame:
    rows = by_pass_rows(plan, name)
    cycles = each_cycle(plan, "cross_checks", name, [f"{r.id}/{k}" for r in rows for k in _STORED])
    table = pd.concat(_of_a_cycle(cycle, row, arrays) for cycle, arrays in cycles for row in rows)
    return table.merge(sets.loc[sets["mission"] == name, ["set", "self_assessed"]], how="left")


def _examples(passes: pd.DataFrame, judge: Judge) -> dict[str, tuple[int, int]]:
    """The cycle and the number of the best, the worst and a typical one of a set's passes.

    The first two add the most and the least to the mission's gain, so a few noisy records do not
    put a pass there. The typical one has about the median gain, and is among the fuller half.
    """
    passes = passes.set_index(["cycle", "pass"])
    records, gain = passes["n_kept" if judge == "kept_error" else "n_ocean"], passes[GAINS[judge]]
    added, found = (records * gain).dropna(), {}
    if added.nunique() > 1:
        found = {"best": added.idxmax(), "worst": added.idxmin()}
    others = records.drop(list(found.values())).sort_values(ascending=False, kind="stable")
    if len(fuller := others.index[: (len(others) + 1) // 2]):
        found["typical"] = (gain[fuller] - gain.median()).abs().fillna(np.inf).idxmin()
    return cast(dict[str, tuple[int, int]], found)


def _example_table(plan: Plan, name: str, by_pass: pd.DataFrame, judge: Judge) -> pd.DataFrame:
    """The records of those passes, for the first of the answer's sets that is not the reference."""
    mission, frames = plan.missions[name], []
    others = (row.name for row in answer_rows(plan, name).values() if row.name != REFERENCE)
    shown = next(others, REFERENCE)
    for example, (number, only) in _examples(by_pass[by_pass["set"] == shown], judge).items():
        cycle = load_cycle(plan, name, number, only=only)
        about = {"example": example, "cycle": number, "pass": only, "set": shown}
        places = {"latitude": cycle.latitude, "longitude": cycle.longitude, "ocean": cycle.ocean}
        steps = step_series(cycle.tracks, mission.reference)
        steps["set_m"] = run_filter(cycle.tracks, mission.parameters(shown)).filtered
        frames.append(pd.DataFrame(about | places | steps))
    return pd.concat(frames)[_EXAMPLE] if frames else pd.DataFrame(columns=_EXAMPLE)


def pass_tables(plan: Plan, name: str, sets: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """`sets` is the comparison of all the missions. As in the metrics, the total error is given
    only if it decides for any of them."""
    kept_errors = sets.groupby("mission")["kept_error_mm"]
    judges = {k: deciding_error(plan.scoring.choose_by, errors) for k, errors in kept_errors}
    by_pass = _by_pass(plan, name, sets)
    if "total_error" not in judges.values():
        by_pass = by_pass.drop(columns=["n_ocean", TOTAL])
    return {"by_pass": by_pass, "example_pass": _example_table(plan, name, by_pass, judges[name])}
