"""Warnings about what a config asks for, and about a reference that gives no values."""

import pandas as pd

from ionofilter.filter.parameters import ignoring
from ionofilter.geography.regions import goes_the_long_way
from ionofilter.study.config.sets import REFERENCE
from ionofilter.study.plan.paths import Plan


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
    unused = [
        f"schemes.{own.name}: no set uses it. Add it to `scheme` in the grid, or in a set"
        for own in mission.schemes
        if own.name not in schemes
    ]
    return unused + [
        f"{where}: {ignoring(mission.model, min(schemes), unread)}"
        for where, (names, schemes) in asked.items()
        if (unread := [key for key in names if not any(mission.reads(s, key) for s in schemes)])
    ]


def _region_round_the_globe(plan: Plan, name: str) -> list[str]:
    region = plan.missions[name].selection.get("region", {})
    if "type" not in region or not goes_the_long_way(region):
        return []
    return [
        f"an edge of {region['name']} spans over 180° of longitude, and is taken the long way "
        "round the globe. To cross 180°, write 200 for −160; to cross 0°, write −20 for 340. If "
        "you mean the long way, add a corner on it"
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


def doubts(plan: Plan, name: str, overall: pd.DataFrame) -> list[str]:
    of_the_config = _ignored(plan, name) + _region_round_the_globe(plan, name)
    return _hardly_any_values(plan, name, overall) + of_the_config
