"""The few sets that go to the cross-checks."""

from collections.abc import Mapping
from typing import NamedTuple

from ionofilter.filter.parameters import FilterParameters
from ionofilter.study.config.sets import REFERENCE, Row, derived_row
from ionofilter.study.plan.paths import output
from ionofilter.study.plan.plan import Plan
from ionofilter.support.storage.files import read_json, write_json


class Chosen(NamedTuple):
    """A mission's sets, by name."""

    cross_checked: list[str]  # the reference first
    roles: dict[str, str]


def write_chosen(plan: Plan, by_mission: Mapping[str, Chosen]) -> None:
    write_json(output(plan, "choose"), by_mission)


def _read(plan: Plan, name: str) -> Chosen:
    return Chosen(*read_json(output(plan, "choose"))[name])


def cross_checked_rows(plan: Plan, name: str) -> list[Row]:
    """The rows that the rule `choose` named for the cross-checks, the reference first."""
    return [plan.missions[name].by_name[chosen] for chosen in _read(plan, name).cross_checked]


def answer_rows(plan: Plan, name: str) -> dict[str, Row]:
    """The rows that the answer holds against the reference, by role."""
    rows = plan.missions[name].by_name
    return {role: rows[set_name] for role, set_name in _read(plan, name).roles.items()}


def by_pass_rows(plan: Plan, name: str) -> list[Row]:
    """The rows that are scored pass by pass: the reference, the answer's and the named sets."""
    names = REFERENCE, *_read(plan, name).roles.values(), *plan.config["sets"]
    return [plan.missions[name].by_name[set_name] for set_name in dict.fromkeys(names)]


def banded_rows(rows: list[Row], reference: FilterParameters) -> list[Row]:
    """The rows that give an uncertainty band, or else the reference with the adaptive scheme."""
    banded = [row for row in rows if row.has_band]
    return banded or [derived_row(reference, scheme="adaptive")]
