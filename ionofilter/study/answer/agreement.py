"""The warning that a mission's preset does not reproduce the agency's own correction."""

from ionofilter.filter.agreement import LIMIT_MM, disagreement
from ionofilter.study.plan.plan import Plan
from ionofilter.study.work.cycles import each_cycle


def against_the_agency(plan: Plan, name: str) -> list[str]:
    apart = []
    for cycle, arrays in each_cycle(plan, "describe", name, ["from_agency_mm", "passes"]):
        by_pass = zip(arrays["from_agency_mm"].tolist(), arrays["passes"].tolist(), strict=True)
        apart += [(mm, cycle, number) for mm, number in by_pass if mm > LIMIT_MM]
    if not apart:
        return []
    worst, cycle, number = max(apart)
    others = f", and {len(apart) - 1:,} more" if len(apart) > 1 else ""
    return [f"{disagreement(worst)} (cycle {cycle}, pass {number}{others})"]
