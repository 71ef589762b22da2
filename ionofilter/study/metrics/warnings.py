"""Doubts about what a config asks for, and about a reference or a function without values."""

import pandas as pd

from ionofilter.filter.parameters import ignoring
from ionofilter.filter.plausibility import require_values
from ionofilter.study.config.sets import REFERENCE
from ionofilter.study.plan.plan import Plan


def _ignored(plan: Plan, name: str) -> list[str]:
    mission = plan.missions[name]
    given = plan.config["missions"][name].get("reference", {})
    schemes = {row.values["scheme"] for row in mission.rows if row.values}
    of_grid = {(mission.by_name[row].values or {})["scheme"] for _, row in mission.grid}
    if plan.config["grid"]["mode"] == "one_at_a_time":  # each moves in a scheme that reads it
        of_grid = schemes
    asked = {
        f"missions.{name}.reference": (given, schemes),
        "grid.parameters": (plan.config["grid"]["parameters"], of_grid),
    }
    for key, changes in plan.config["sets"].items():
        own = mission.parameters(key)
        changed = [k for k in changes if getattr(own, k) != getattr(mission.reference, k)]
        asked[f"sets.{key}"] = changed, {own.scheme}
    return [
        f"{where}: {ignoring(mission.model, min(schemes), unread)}"
        for where, (names, schemes) in asked.items()
        if (unread := [key for key in names if not any(mission.reads(s, key) for s in schemes)])
    ]


def _hardly_any_values(plan: Plan, name: str, overall: pd.DataFrame) -> list[str]:
    ocean, edited = overall.loc[overall["set"] == REFERENCE, ["n_ocean", "n_edited"]].iloc[0]
    if edited < (ocean if plan.missions[name].selection else ocean / 2):  # it may select the edges
        return []
    return [
        f"the reference gives a value at only {ocean - edited:,} of {ocean:,} ocean records. Check "
        f"the `editing`, `ocean` and `reference` of missions.{name}: `ionofilter inspect` tells "
        "which tests the records fail"
    ]


def require_functions_give_values(plan: Plan, name: str, overall: pd.DataFrame) -> None:
    """Over the whole study, and by a function's fullest set: another may merely be a poor one."""
    n_values = overall["n_ocean"] - overall["n_edited"]
    n_raw = n_values[overall["set"] == "raw"].item()
    for scheme in plan.missions[name].schemes:
        if len(own := n_values[overall["scheme"] == scheme.name]):
            require_values(own.max(), n_raw, f"schemes.{scheme.name}: {scheme.code.reference}")


def doubts(plan: Plan, name: str, overall: pd.DataFrame) -> list[str]:
    return _hardly_any_values(plan, name, overall) + _ignored(plan, name)
