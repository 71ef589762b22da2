"""The few sets that go before the further judges."""

from pathlib import Path

from ionofilter.scores.band import has_band
from ionofilter.study.config.sets import Row, derived_row
from ionofilter.study.plan.paths import Plan
from ionofilter.support.files import read_json


def selected_rows(plan: Plan, name: str) -> list[Row]:
    """The rows that the rule `tables` selected for the further judges, the reference first."""
    by_name = plan.missions[name].by_name
    return [by_name[chosen] for chosen in read_json(Path(plan.selection_file))[name]]


def banded_rows(rows: list[Row]) -> list[Row]:
    """The rows that give an uncertainty band, or else the reference with the adaptive scheme."""
    banded = [row for row in rows if has_band(row.method)]
    return banded or [derived_row(rows[0].parameters, scheme="adaptive")]
