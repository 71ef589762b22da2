"""A mission's answer as a person reads it: a few sentences, and a table with a column for each set.

The end of a run, `summary.txt` and the report all show these cells, so each is rounded once.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import pandas as pd

from ionofilter.filter.parameters import NOTE_NAMES
from ionofilter.statistics.columns import GAINS, deciding_error, with_ends
from ionofilter.study.answer.sentences import Row, advice, best_set, costs
from ionofilter.study.config.sets import REFERENCE, spell
from ionofilter.study.plan.plan import MissionPlan, Plan
from ionofilter.study.results.labels import Labels, labels_of
from ionofilter.support.words import counted, number

_ROLE_LABELS = {"candidate": "unproven candidate", "best": "best of all"}
_ERROR_LABELS = {
    "kept_error": "kept error (mm), expected where sea level is kept",
    "total_error": "total error (mm), expected over all the records",
}
_WIDER = (
    "The error of a set that was picked among many can have a wider interval here than in the "
    'figure "Each parameter alone", since a part of its lead may be chance.'
)


class Cell(NamedTuple):
    text: str = ""
    mark: str = ""  # changed, better, worse, within (its interval), or own (self-assessed)


class Column(NamedTuple):
    set: str
    roles: list[str]
    labels: list[str]


class Line(NamedTuple):
    label: str
    cells: list[Cell]


class MissionAnswer(NamedTuple):
    labels: Labels
    about: str
    advice: list[str]  # the sentences above the table
    costs: str  # these two stand under it, and may be empty
    best: str
    error: str  # the one that decides, in words
    columns: list[Column]
    parameters: list[Line]
    figures: list[Line]

    @property
    def name(self) -> str:
        return str(self.labels["mission"])

    @property
    def last_role(self) -> str:
        """That of the set to which the table of all missions leads from the reference."""
        return self.columns[-1].roles[0]

    @property
    def self_assessed(self) -> bool:
        return any(cell.mark == "own" for line in self.figures for cell in line.cells)

    @property
    def picked_within(self) -> bool:
        """Whether a picked set's error is marked as within its interval."""
        errors = (cells[2:] for label, cells in self.figures if label.startswith(self.error))
        return any(cell.mark == "within" for cells in errors for cell in cells)


def set_columns(answer: pd.DataFrame) -> list[Column]:
    """The answer's sets, each once, with its roles."""
    columns = []
    for name, rows in answer.groupby("set", sort=False):
        labels = [_ROLE_LABELS.get(role, role) for role in rows["role"]]
        if rows["as_agency"].any():
            labels[0] = "the agency's"
        columns.append(Column(str(name), rows["role"].tolist(), labels))
    return columns


def _scored(score: str, gain: str) -> Callable[[Row], Cell]:
    def cell(row: Row) -> Cell:
        if pd.isna(row[score]):
            return Cell()
        text, (_, low, high) = number(row[score], ".2f"), (row[key] for key in with_ends(gain))
        if row["self_assessed"] and score.endswith("error_mm"):
            return Cell(text, "own")
        if row["set"] == REFERENCE or pd.isna(low):
            return Cell(text)
        if low > 0:  # the gain that picked a set among many needs more than that
            unproven = GAINS.get(row["judge"]) == gain and row["sure"] != "proven"
            return Cell(text, "" if unproven else "better")
        return Cell(text, "worse" if high < 0 else "within")

    return cell


def _shift(row: Row) -> Cell:
    shift, _, high = (row[key] for key in with_ends("sea_level_shift_mm"))
    if row["set"] == REFERENCE or pd.isna(shift):
        return Cell()
    return Cell(number(shift, "+z.2f") + ("" if pd.isna(high) else f" ± {high - shift:.2f}"))


def _figures(rows: list[Row], judge: str) -> Iterator[Line]:
    reference = rows[1]

    def edited(key: str) -> Callable[[Row], Cell]:
        def cell(row: Row) -> Cell:
            _, low, high = (row[end] for end in with_ends(key))
            mark = "better" if row[key] < reference[key] else "worse"
            mark = "within" if low <= reference[key] <= high else mark
            return Cell(f"{row[key]:,.0f}", "" if row[key] == reference[key] else mark)

        return cell

    def in_product(row: Row) -> Cell:
        real = row["as_agency"] and row["data"] == "real"  # a simulated product holds our own
        return Cell(f"{row['n_edited_agency']:,.0f}" if real else "")

    lines = {
        "explained variance (cm²)": _scored("explained_cm2", "gain_cm2"),
        "edited records": edited("n_edited"),
        "  in the product itself": in_product,
        "  with a good sea level": edited("n_edited_good_sla"),
        _ERROR_LABELS[judge]: _scored(f"{judge}_mm", GAINS[judge]),
        "shift of mean sea level (mm)": _shift,
    }
    for label, cell in lines.items():
        cells = [cell(row) for row in rows]
        if any(cell.text for cell in cells):
            yield Line(label, cells)


def _parameters(mission: MissionPlan, rows: list[Row]) -> Iterator[Line]:
    """A line for each number that the study varied, and the reference reads. Changes stand out."""
    for name, usual in mission.reference:
        read = mission.reads(mission.reference.scheme, name)
        if name in mission.varied and read and not isinstance(usual, str | bool):
            values = [getattr(mission.parameters(row["set"]), name) for row in rows[1:]]
            cells = [Cell(spell(value), "" if value == usual else "changed") for value in values]
            label = f"{name}, {NOTE_NAMES[name]}" if name in NOTE_NAMES else name
            yield Line(label, [Cell(), *cells])


def shown(plan: Plan, answer: pd.DataFrame, reason: str) -> MissionAnswer:
    """`answer` holds a mission's rows of `answer.csv`, and `reason` is its recommendation's."""
    labels = labels_of(answer)
    judge = deciding_error(plan.scoring.choose_by, answer["kept_error_mm"])
    mission, tabled = plan.missions[labels["mission"]], answer.query("role != 'best'")
    rows: list[Any] = tabled.drop_duplicates("set").to_dict("records")
    about = counted(rows[0]["n_ocean"], "ocean record")
    about += f" on {counted(rows[0]['n_ground_tracks'], 'ground track')}"
    if rows[0]["interval"].endswith("by pass"):
        about += " resampled by pass"
    if rows[0]["interval"].startswith("rough"):
        about += ", so the intervals are rough"
    if rows[0]["interval"] == "none":
        about += ", so there are no intervals"
    roles: Any = answer.set_index("role").to_dict("index")
    lines = advice(mission, roles, reason)
    if judge != plan.scoring.choose_by:
        lines.append("No record has a good sea level, so total error decides.")
    return MissionAnswer(
        labels=labels,
        about=about,
        advice=lines,
        costs=costs(roles),
        best=best_set(roles),
        error=judge.replace("_", " "),
        columns=set_columns(tabled),
        parameters=list(_parameters(mission, rows)),
        figures=list(_figures(rows, judge)),
    )


def footnotes(answers: list[MissionAnswer]) -> list[str]:
    """What a reader of these answers' tables must know beside them."""
    notes = []
    if any(answer.labels["data"] == "simulated" for answer in answers):
        notes.append("An answer from simulated data is no advice for real products.")
    if any(answer.picked_within for answer in answers):
        notes.append(_WIDER)
    return notes


def abreast(answers: list[MissionAnswer]) -> list[Line]:
    """Each mission's figures in one cell: the reference's, and then any other set's."""
    fullest_first = sorted(answers, key=lambda answer: -len(answer.figures))
    lines = {label: [Cell()] * len(answers) for a in fullest_first for label, _ in a.figures}
    for k, answer in enumerate(answers):
        for label, cells in answer.figures:
            texts = filter(None, (cell.text for cell in cells[1:]))
            lines[label][k] = Cell(" → ".join(texts), cells[-1].mark)
    return [Line(label, cells) for label, cells in lines.items() if any(c.text for c in cells)]
