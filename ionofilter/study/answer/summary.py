"""A mission's answer in sentences, for `summary.txt` and the report."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ionofilter.study.config.sets import REFERENCE
from ionofilter.support.words import counted

CHECKS = {"open_ocean": "in the open ocean", "gaps": "in gaps"}

Answer = Mapping[str, Any]  # a row of recommendation.csv


def _gain(choice: Answer, stem: str, unit: str = "mm") -> str:
    gain, low, high = (choice[f"{stem}gain{end}_{unit}2"] for end in ("", "_low", "_high"))
    return f"{gain:.2f} {unit}² (95 % interval {low:.2f} to {high:.2f})".replace("-", "−")


def how_much(choice: Answer) -> str:
    """A sentence on the recommended set's gain, by the judge that chose it."""
    if choice["judge"] == "variance":
        return f"It removes {_gain(choice, '', 'cm')} more sea level variance than the reference."
    if choice["judge"] == "withheld":
        own = " is self-assessed, and" * bool(choice["self_assessed"])
        return (
            f"Its squared error at withheld points is {_gain(choice, 'withheld_')} under the "
            f"reference's. Its total error{own} is {choice['total_error_mm']:.2f} mm against "
            f"{choice['total_error_reference_mm']:.2f}."
        )
    return (
        f"Its total error is {choice['total_error_mm']:.2f} mm against the reference's "
        f"{choice['total_error_reference_mm']:.2f}, a gain of {_gain(choice, 'total_')}. "
        f"It {choice['why']}."
    )


def notes_metrics(choice: Answer) -> str:
    return (
        f"It explains {choice['dvar_cm2']:.2f} cm² of sea level variance "
        f"({choice['gain_cm2']:+.2f} on the reference), and leaves "
        f"{counted(choice['n_edited'], 'record')} without a value against "
        f"{choice['n_edited_reference']:,}."
    ).replace("-", "−")


def for_agencies(choice: Answer) -> str:
    """The end of a sentence on how well the best set with only the note's parameters does."""
    if choice["same_scheme_judge"] == "withheld":
        return f"gains {_gain(choice, 'same_scheme_withheld_')} at withheld points."
    return (
        f"has a total error of {choice['same_scheme_total_error_mm']:.2f} mm against "
        f"{choice['total_error_reference_mm']:.2f}, a gain of "
        f"{_gain(choice, 'same_scheme_total_')}."
    )


def plainer(choice: Answer, stem: str = "") -> str:
    """A sentence that names the plainest set; empty if that is the recommended set itself."""
    if (name := choice[f"{stem}plainest"]) == choice[f"{stem}recommended"]:
        return ""
    return (
        f"The plainest set that cannot be told from it is {name}, with a total error of "
        f"{choice[f'{stem}plainest_total_error_mm']:.2f} mm."
    )


def loss(row: Answer) -> str:
    """What a mission loses by the set that is best across the missions."""
    if row["set"] == row["best"]:
        return "nothing"
    if row["self_assessed"]:
        return f"{row['loss_mm2']:.2f} mm² at withheld points"
    return f"{row['loss_percent']:.1f} % of total error"


def price(choice: Answer) -> str:
    text = f"A lost record counts as {choice['lost_record_price']}"
    if pd.notna(choice["lost_record_error_mm"]) and "GIM" in text:
        text += f" ({choice['lost_record_error_mm']:.0f} mm at the reference's)"
    changes = [
        f"At {factor} that price, {choice[f'recommended_at_{factor}_price']} is recommended."
        for factor in ("half", "twice")
        if not choice[f"holds_at_{factor}_price"]
    ]
    return " ".join([f"{text}.", *(changes or ["The choice holds at half and at twice that."])])


def checked(checks: pd.DataFrame) -> str:
    results = (
        f"{row.verdict} {CHECKS[row.check]}"
        + f" (rank correlation {row.rank_correlation:.2f})" * pd.notna(row.rank_correlation)
        for row in checks.itertuples()
    )
    return f"The yardstick's check on these passes: {'; '.join(results)}."


def summary(name: str, data: str, choice: Answer, checks: pd.DataFrame) -> list[str]:
    lines = [choice["reason"]]
    if choice["outcome"] == "better":
        lines = [how_much(choice), *lines, notes_metrics(choice), plainer(choice)]
    if (own := choice["same_scheme_recommended"]) not in (REFERENCE, choice["recommended"]):
        lines.append(f"With the note's parameters alone: {own}, which {for_agencies(choice)}")
        lines.append(plainer(choice, "same_scheme_"))
    lines += [price(choice), checked(checks)]
    heading = f"{name} ({data} data). Recommended: {choice['recommended']}"
    return [heading, *(f"  {line}" for line in lines if line)]


def for_all_missions(rows: Mapping[str, Answer]) -> list[str]:
    losses = "; ".join(f"{name} loses {loss(row)}" for name, row in rows.items())
    heading = f"One set for all missions: {next(iter(rows.values()))['changes']}"
    return [heading, f"  Against its own best set, {losses}.", ""]
