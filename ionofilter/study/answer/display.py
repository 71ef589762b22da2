"""A mission's answer as a person reads it: a column for each set, and a line for each figure.

The end of a run, `summary.txt` and the report all show these cells, so each is rounded once.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import pandas as pd

from ionofilter.filter.parameters import NOTE_NAMES
from ionofilter.study.config.sets import REFERENCE, spell
from ionofilter.study.plan.paths import MissionPlan
from ionofilter.support.words import counted, number

ROLE_LABELS = {
    "raw": "raw",
    REFERENCE: "reference",
    "note_parameters": "note's parameters",
    "no_more_edited": "no more edited",
    "best": "best of all",
}
_PICKED_BY = {"total_error": "total_gain", "withheld": "withheld_gain", "variance": "gain"}

Row = Mapping[str, Any]  # of answer.csv


class Cell(NamedTuple):
    text: str = ""
    mark: str = ""  # changed, better, unproven, worse, within (its interval), or own (model)
    interval: str = ""


class Column(NamedTuple):
    set: str
    roles: list[str]
    labels: list[str]


class Line(NamedTuple):
    label: str
    cells: list[Cell]
    brief: str = ""  # its heading where room is short; a line without one is then left out


class Shown(NamedTuple):
    about: str
    columns: list[Column]
    scheme: Line
    parameters: list[Line]
    figures: list[Line]

    def column_of(self, role: str) -> int:
        return next(k for k, column in enumerate(self.columns) if role in column.roles)


def set_columns(answer: pd.DataFrame) -> list[Column]:
    """The answer's sets, each once, with its roles."""
    columns = []
    for name, rows in answer.groupby("set", sort=False):
        labels = [ROLE_LABELS[role] for role in rows["role"]]
        if rows["as_agency"].any():
            labels[0] = "reference (agency)"
        columns.append(Column(str(name), rows["role"].tolist(), labels))
    return columns


def _mark(row: Row, stem: str, unit: str) -> str:
    gain, low, high = (row[f"{stem}{end}_{unit}"] for end in ("", "_low", "_high"))
    if row["set"] == REFERENCE or pd.isna(gain):
        return ""
    if low > 0:  # the gain that picked a set among many needs more than that
        return (
            "unproven"
            if _PICKED_BY.get(row["judge"]) == stem and row["sure"] != "proven"
            else "better"
        )
    return "worse" if high < 0 else "within"


def _gain(stem: str, unit: str) -> Callable[[Row], Cell]:
    def cell(row: Row) -> Cell:
        if not (mark := _mark(row, stem, unit)) or (stem == "total_gain" and row["self_assessed"]):
            return Cell()
        gain, low, high = (row[f"{stem}{end}_{unit}"] for end in ("", "_low", "_high"))
        if pd.isna(low) or row["role"] == "raw":
            return Cell(number(gain, "+.2f"), mark)
        return Cell(number(gain, "+.2f"), mark, f"{number(low, '+.2f')} to {number(high, '+.2f')}")

    return cell


def _by_sign(gain: float) -> str:
    if gain == 0:
        return ""
    return "better" if gain > 0 else "worse"


def _explained(row: Row) -> Cell:
    return Cell(number(row["explained_cm2"], ".2f"), _mark(row, "gain", "cm2"))


def _lost_and_recovered(row: Row) -> Cell:
    if row["set"] == REFERENCE:
        return Cell()
    lost, recovered = row["n_lost"], row["n_recovered"]
    return Cell(f"{lost:,.0f} / {recovered:,.0f}", _by_sign(recovered - lost))


def _false_coast(row: Row) -> Cell:
    if pd.isna(row["false_coast_mm"]):
        return Cell()
    return Cell(number(row["false_coast_mm"], ".2f"), _mark(row, "false_coast_gain", "mm"))


def _total_error(row: Row) -> Cell:
    text = number(row["total_error_mm"], ".2f")
    return (
        Cell(text, "own") if row["self_assessed"] else Cell(text, _mark(row, "total_gain", "mm2"))
    )


def _tracks(row: Row) -> Cell:
    if pd.isna(row["n_tracks_better"]):
        return Cell()
    return Cell(f"{row['n_tracks_better']:.0f} / {row['n_tracks_worse']:.0f}")


def _by_pass(row: Row) -> bool:
    return bool(row["interval"].endswith("by pass"))


def _figures(rows: list[Row]) -> list[Line]:
    reference = next(row for row in rows if row["set"] == REFERENCE)

    def edited(row: Row) -> Cell:
        return Cell(f"{row['n_edited']:,.0f}", _by_sign(reference["n_edited"] - row["n_edited"]))

    lines = (
        ("explained variance (cm²)", _explained, "explained\nvariance\n(cm²)"),
        ("  beyond the reference's", _gain("gain", "cm2"), ""),
        (f"edited records, of {reference['n_ocean']:,.0f}", edited, "edited\nrecords"),
        ("  with a good sea level: lost / recovered", _lost_and_recovered, "lost /\nrecovered"),
        ("gain at hidden values (mm²)", _gain("withheld_gain", "mm2"), "gain at\nhidden\n(mm²)"),
        ("error at a false coast (mm)", _false_coast, "false\ncoast\n(mm)"),
        ("  gain, on the same trials", _gain("false_coast_gain", "mm"), ""),
        ("total error (mm)", _total_error, "total\nerror\n(mm)"),
        ("  gain in its square (mm²)", _gain("total_gain", "mm2"), ""),
        (f"{'passes' if _by_pass(reference) else 'ground tracks'}: better / worse", _tracks, ""),
        ("how sure the gain is", lambda row: Cell(row["sure"]), "how sure"),
    )
    return [Line(label, [cell(row) for row in rows], brief) for label, cell, brief in lines]


def parameter_label(name: str) -> str:
    return f"{name}, {NOTE_NAMES[name]}" if name in NOTE_NAMES else name


def _parameters(mission: MissionPlan, sets: list[dict[str, Any] | None]) -> list[Line]:
    """A line for each parameter that is swept, or that one of the sets changes."""
    swept, lines = {name for point, _ in mission.grid for name in point}, []
    for name in mission.model.model_fields:
        cells = []
        for values in sets:
            if values and mission.reads(values["scheme"], name):
                changed = values[name] != getattr(mission.reference, name)
                cells.append(Cell(spell(values[name]), "changed" if changed else ""))
            else:
                cells.append(Cell())
        shown = any(cell.mark or (cell.text and name in swept) for cell in cells)
        if shown and name not in ("scheme", "sea_state_denoising"):
            lines.append(Line(parameter_label(name), cells))
    return lines


def _scheme(sets: list[dict[str, Any] | None]) -> Line:
    texts = []
    for values in sets:
        texts.append(values["scheme"] if values else "")
        if values and values["sea_state_denoising"]:
            texts[-1] += ", denoised"
    cells = [Cell(text, "" if text in ("", texts[1]) else "changed") for text in texts]
    return Line("scheme", cells, "scheme")


def shown(mission: MissionPlan, answer: pd.DataFrame) -> Shown:
    """`answer` holds the mission's rows of `answer.csv`."""
    rows: list[Any] = answer.drop_duplicates("set").to_dict("records")
    sets = [mission.by_name[row["set"]].values for row in rows]
    about = counted(rows[0]["n_ground_tracks"], "ground track")
    if _by_pass(rows[0]):
        about += " resampled by pass, for which alone the answer holds"
    if rows[0]["interval"].startswith("rough"):
        about += ", so the intervals are rough"
    columns = set_columns(answer)
    return Shown(about, columns, _scheme(sets), _parameters(mission, sets), _figures(rows))
