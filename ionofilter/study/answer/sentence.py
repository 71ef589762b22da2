"""The recommendation in one sentence: what to change, its gains and losses, and how sure it is."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ionofilter.filter.parameters import NOTE_NAMES, changes_from
from ionofilter.study.config.sets import REFERENCE, spell
from ionofilter.study.plan.plan import MissionPlan
from ionofilter.support.words import counted

Row = Mapping[str, Any]  # of answer.csv

#: The gains that have no line in the answer's table, by the high end of their intervals.
_ELSEWHERE = {
    "total_gain_high_mm2": "over the whole ocean",
    "withheld_gain_high_mm2": "at withheld values",
    "false_coast_gain_high_mm": "at a false coast",
}


def _listed(given: Iterable[str]) -> str:
    parts = list(given)
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def _changes(mission: MissionPlan, name: str) -> Iterator[str]:
    for key, new in changes_from(mission.reference, mission.parameters(name)).items():
        old, note = getattr(mission.reference, key), NOTE_NAMES.get(key)
        yield f"{key}{f' ({note})' if note else ''} from {spell(old)} to {spell(new)}"


def _gains(row: Row, reference: Row) -> Iterator[str]:
    if (judge := row["judge"]) == "withheld":
        yield f"lowers the squared error at withheld values by {row['withheld_gain_mm2']:.2f} mm²"
    else:
        old, new = (scores[f"{judge}_mm"] for scores in (reference, row))
        yield f"lowers the {judge.replace('_', ' ')} from {old:.2f} to {new:.2f} mm"
    if fewer := reference["n_edited"] - row["n_edited"]:
        yield f"edits {counted(fewer, 'record')} fewer"


def _losses(row: Row) -> Iterator[str]:
    if round(row["gain_cm2"], 2) < 0:
        yield f"explains {-row['gain_cm2']:.2f} cm² less variance"
    if row["n_lost"]:
        yield f"newly edits {counted(row['n_lost'], 'record')} with a good sea level"
    flattered = {"total_gain_high_mm2"} if row["self_assessed"] else set()
    if places := [place for k, place in _ELSEWHERE.items() if row[k] < 0 and k not in flattered]:
        yield f"errs more {_listed(places)}"


def sentence(mission: MissionPlan, roles: Mapping[Any, Row], reason: str) -> str:
    """`roles` holds the mission's rows of `answer.csv`, and `reason` is the recommendation's."""
    row, reference = roles["recommended"], roles[REFERENCE]
    if row["set"] == REFERENCE:
        values = "the agency's values" if reference["as_agency"] else "the reference's values"
        return f"Keep {values}: {reason}."
    changes, gains = _listed(_changes(mission, row["set"])), _listed(_gains(row, reference))
    losses = _listed(_losses(row))
    return f"Change {changes}: that {gains}{losses and f', but {losses}'}; {reason}."
