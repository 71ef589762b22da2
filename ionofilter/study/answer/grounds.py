"""The grounds of a mission's choice in sentences, for the report's methods and for warnings."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

CHECKS = {"open_ocean": "in the open ocean", "gaps": "in gaps"}

Recommendation = Mapping[str, Any]  # a row of recommendation.csv


def _other_prices(choice: Recommendation) -> list[str]:
    """A warning for each other price of an edited record at which another set is recommended."""
    return [
        f"if an edited record counted as {factor} the error, "
        f"{choice[f'recommended_at_{factor}_price']} would be recommended"
        for factor in ("half", "twice")
        if not choice[f"holds_at_{factor}_price"]
    ]


def choice_warnings(choice: Recommendation) -> list[str]:
    """What the answer's table cannot show: a vetoed leader, and a choice that rests on a price."""
    if not choice["vetoed"]:
        return _other_prices(choice)
    vetoed = f"{choice['vetoed']} would lead, but is vetoed: see its `veto` in comparison.csv"
    return [vetoed, *_other_prices(choice)]


def _price(choice: Recommendation) -> str:
    text = f"In the error, an edited record counts as {choice['lost_record_price']}"
    if pd.notna(choice["lost_record_error_mm"]) and "GIM" in text:
        text += f" ({choice['lost_record_error_mm']:.0f} mm at the reference's)"
    if _other_prices(choice):
        return f"{text}. The choice depends on that: see the warnings."
    return f"{text}. The choice holds at half and at twice that."


def _checked(checks: pd.DataFrame) -> str:
    results = []
    for row in checks.itertuples():
        results.append(f"{row.verdict} {CHECKS[row.check]}")
        if pd.notna(row.rank_correlation):
            results[-1] += f" (rank correlation {row.rank_correlation:.2f})"
    return f"The yardstick's check on these passes: {'; '.join(results)}."


def grounds(choice: Recommendation, checks: pd.DataFrame) -> list[str]:
    return [_price(choice), _checked(checks)]
