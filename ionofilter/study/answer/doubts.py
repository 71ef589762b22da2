"""Warnings about what a config asks for, and about its reference."""

from ionofilter.filter.agreement import LIMIT_MM, disagreement
from ionofilter.filter.parameters import ignoring, reads
from ionofilter.study.plan.paths import Plan
from ionofilter.support.npz import open_arrays


def _ignored(plan: Plan, name: str) -> list[str]:
    mission = plan.missions[name]
    given = plan.config["missions"][name].get("reference", {})
    schemes = {row.values["scheme"] for row in mission.rows if row.values}
    of_grid = {(mission.by_name[row].values or {})["scheme"] for _, row in mission.grid}
    asked = {
        f"missions.{name}.reference": (given, schemes),
        "grid.parameters": (plan.config["grid"]["parameters"], of_grid),
    }
    for key, changes in plan.config["sets"].items():
        own = mission.by_name[key].parameters
        changed = [k for k in changes if getattr(own, k) != getattr(mission.reference, k)]
        asked[f"sets.{key}"] = changed, {own.scheme}
    return [
        f"{where}: {ignoring(min(schemes), unread)}"
        for where, (names, schemes) in asked.items()
        if (unread := [key for key in names if not any(reads(s, key) for s in schemes)])
    ]


def _against_the_agency(plan: Plan, name: str) -> list[str]:
    apart = []
    for cycle in plan.missions[name].cycles:
        with open_arrays(plan.describe_file(name, cycle)) as file:
            by_pass = zip(file["from_agency_mm"].tolist(), file["passes"].tolist(), strict=True)
        apart += [(mm, cycle, number) for mm, number in by_pass if mm > LIMIT_MM]
    if not apart:
        return []
    worst, cycle, number = max(apart)
    others = f", and {len(apart) - 1:,} more" * (len(apart) > 1)
    return [f"{disagreement(worst)} (cycle {cycle}, pass {number}{others})"]


def doubts(plan: Plan, name: str) -> list[str]:
    return _ignored(plan, name) + _against_the_agency(plan, name)
