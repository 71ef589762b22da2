"""The answer in short sentences: what to do, what that costs, and what the best set would do."""

from collections.abc import Iterator, Mapping
from typing import Any

from ionofilter.filter.parameters import changes_from
from ionofilter.study.config.sets import REFERENCE, spell
from ionofilter.study.plan.plan import MissionPlan
from ionofilter.support.words import counted, in_a_row

Row = Mapping[str, Any]  # of answer.csv
Roles = Mapping[Any, Row]  # a mission's rows


def advice(mission: MissionPlan, roles: Roles, reason: str) -> list[str]:
    """What to do, and any candidate. `reason` is the recommendation's."""
    usual, name = mission.reference, roles.get("candidate", roles["recommended"])["set"]
    changes = in_a_row(
        f"{key} from {spell(getattr(usual, key))} to {spell(new)}"
        for key, new in changes_from(usual, mission.parameters(name)).items()
    )
    if roles["recommended"]["set"] != REFERENCE:
        return [f"Change {changes}: {reason}."]
    keep = f"Keep the {'agency' if roles[REFERENCE]['as_agency'] else REFERENCE}'s values"
    to_try = [f"The candidate to try on more data changes {changes}."] if changes else []
    return [f"{keep}: {reason}.", *to_try]


def _losses(row: Row, reference: Row) -> Iterator[str]:
    for key, which in (("n_edited", ""), ("n_edited_good_sla", " with a good sea level")):
        if (more := row[key] - reference[key]) > 0:
            yield f"edits {counted(more, 'more record')}{which}"
    if round(row["gain_cm2"], 2) < 0:
        yield f"explains {-row['gain_cm2']:.2f} cm² less variance"
    if row["total_gain_high_mm2"] < 0 and not row["self_assessed"]:
        more = row["total_error_mm"] - reference["total_error_mm"]
        yield f"errs {more:.2f} mm more over all ocean records"
    if row["withheld_gain_high_mm2"] < 0:
        yield f"predicts withheld raw values worse by {-row['withheld_gain_mm2']:.2f} mm²"
    if row["false_coast_gain_high_mm"] < 0:
        yield f"errs {-row['false_coast_gain_mm']:.2f} mm more at the last record before a coast"


def costs(roles: Roles) -> str:
    """What the recommended set or the candidate does worse than the reference, if anything."""
    role = "candidate" if "candidate" in roles else "recommended"
    losses = in_a_row(_losses(roles[role], roles[REFERENCE]))
    losses = ". It ".join(filter(None, [losses, roles[role]["worst_classes"]]))
    return losses and f"The {role if role == 'candidate' else 'recommended set'} {losses}."


def best_set(roles: Roles) -> str:
    """What the best set of all would do, unless the table has it in another role."""
    row = roles["best"]
    if sum(other["set"] == row["set"] for other in roles.values()) > 1:
        return ""
    facts = [f"edit {counted(row['n_edited'], 'record')}"]
    if not row["self_assessed"] and (judge := row["judge"]) != "withheld":
        facts.insert(0, f"have a {judge.replace('_', ' ')} of {row[f'{judge}_mm']:.2f} mm")
    if abs(shift := row["sea_level_shift_mm"]) > 0.05:
        facts.append(f"{'raise' if shift > 0 else 'lower'} mean sea level by {abs(shift):.1f} mm")
    against = {
        "needs new software": row["needs_other_software"],
        "edits too many": row["edits_more"],
        "is not proven": row["sure"] != "proven",
    }
    but = in_a_row(words for words, holds in against.items() if holds)
    return (
        f"The best set of all, '{row['set']}', would {in_a_row(facts)}{but and f', but it {but}'}."
    )
