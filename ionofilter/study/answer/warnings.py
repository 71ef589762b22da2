"""All of a mission's warnings, for a study's answer and for `compare` alike."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from ionofilter.filter.agreement import LIMIT_MM, disagreement
from ionofilter.statistics.columns import CHECKS
from ionofilter.study.answer.parameters.edges import edge_warnings
from ionofilter.study.answer.parameters.grid import ScoredGrid
from ionofilter.study.answer.parameters.sensitivity import sampling_warnings
from ionofilter.study.answer.recommendation import Choice
from ionofilter.study.metrics.warnings import Doubt, metric_warnings
from ionofilter.study.plan.plan import Plan
from ionofilter.study.work.cycles import each_cycle


def _against_the_agency(plan: Plan, name: str) -> list[str]:
    apart = []
    for cycle, arrays in each_cycle(plan, "describe", name, ["from_agency_mm", "passes"]):
        by_pass = zip(arrays["from_agency_mm"].tolist(), arrays["passes"].tolist(), strict=True)
        apart += [(mm, cycle, number) for mm, number in by_pass if mm > LIMIT_MM]
    if not apart:
        return []
    worst, cycle, number = max(apart)
    others = f", and {len(apart) - 1:,} more" if len(apart) > 1 else ""
    return [f"{disagreement(worst)} (cycle {cycle}, pass {number}{others})"]


def _failed_checks(checks: pd.DataFrame) -> list[str]:
    return [
        f"the error's model fails its check against withheld values {CHECKS[row.check]} (rank "
        f"correlation {row.rank_correlation:.2f}), so it may rank the sets wrongly. Compare with "
        "`withheld_gain_mm2` in comparison.csv"
        for row in checks.itertuples()
        if row.verdict == "failed"
    ]


def _of_the_choice(choice: Mapping[str, Any]) -> Iterator[str]:
    """What the answer's table cannot show: a vetoed leader, and a choice that rests on a price."""
    if choice["vetoed"]:
        yield f"{choice['vetoed']} would lead, but is vetoed: see its `veto` in comparison.csv"
    for factor in ("half", "twice"):
        if not choice[f"holds_at_{factor}_price"]:
            other = choice[f"recommended_at_{factor}_price"]
            yield f"if an edited record counted as {factor} the error, {other} would be recommended"


def mission_warnings(
    plan: Plan, choice: Choice, checks: pd.DataFrame, grid: ScoredGrid
) -> list[Doubt]:
    """Those about files come last."""
    comparison = choice.comparison
    texts = [
        *_failed_checks(checks),
        *_against_the_agency(plan, comparison.name),
        *_of_the_choice(choice.recommendation),
        *edge_warnings(grid, comparison.paired, plan.scoring.negligible_gain_mm2),
        *sampling_warnings(grid),
    ]
    doubts = [*metric_warnings(plan, comparison), *map(Doubt, texts)]
    return sorted(doubts, key=lambda doubt: doubt.n_files > 0)
