"""The warning that a mission's preset does not reproduce the agency's own correction."""

from ionofilter.filter.agreement import LIMIT_MM, disagreement
from ionofilter.study.plan.paths import output
from ionofilter.study.plan.plan import Plan
from ionofilter.support.storage.npz import open_arrays


def against_the_agency(plan: Plan, name: str) -> list[str]:
    apart = []
    for cycle in plan.missions[name].cycles:
        with open_arrays(output(plan, "describe", name, cycle)) as file:
            by_pass = zip(file["from_agency_mm"].tolist(), file["passes"].tolist(), strict=True)
        apart += [(mm, cycle, number) for mm, number in by_pass if mm > LIMIT_MM]
    if not apart:
        return []
    worst, cycle, number = max(apart)
    others = f", and {len(apart) - 1:,} more" if len(apart) > 1 else ""
    return [f"{disagreement(worst)} (cycle {cycle}, pass {number}{others})"]
