"""The answer as text, for `summary.txt` and for the end of a run."""

from typing import NamedTuple

from ionofilter.study.answer.display import Cell, Shown
from ionofilter.study.results.labels import Labels, selected

#: With the progress and the closing lines, a run then prints at most 60.
_MOST_LINES = 51
_ABREAST = 4  # missions whose parameters stand side by side
_MARKS = {"worse": "!", "within": "~", "own": "*"}
_SHORT_ROLES = {"reference": "ref.", "note_parameters": "note", "no_more_edited": "no more"}
_LEGEND = [
    "! worse than the reference   ~ within its 95 % interval   * flattered by its own model",
    "proven: a lower mean error   most tracks: better on most ground tracks, unproven on average",
]


class MissionAnswer(NamedTuple):
    labels: Labels
    table: Shown
    failed_checks: list[str]
    warnings: list[str]  # the others

    @property
    def name(self) -> str:
        return str(self.labels["mission"])

    @property
    def heading(self) -> str:
        heading = f"{self.name} ({self.labels['data']} data, {self.table.about})"
        return " ".join(filter(None, [heading, selected(self.labels)]))


def _text(cell: Cell) -> str:
    return cell.text + _MARKS.get(cell.mark, " ")


def _headings(first: list[str], headings: list[list[str]]) -> list[list[str]]:
    """The rows that hold headings of several lines, after the labels in `first`."""
    height = max(map(len, headings))
    padded = [[""] * (height - len(own)) + [f"{line} " for line in own] for own in headings]
    return [[*first, *row] for row in zip(*padded, strict=True)]


def _aligned(rows: list[list[str]], labels: int = 1) -> list[str]:
    """Rows as lines, with the `labels` first columns flush left. A lone text spans its row."""
    widths = [max(map(len, own)) for own in zip(*(row for row in rows if row[1:]), strict=True)]
    lines = []
    for row in rows:
        cells = zip(row, widths, strict=False)
        padded = (t.ljust(w) if k < labels else t.rjust(w) for k, (t, w) in enumerate(cells))
        lines.append(" ".join(padded).rstrip())
    return lines


def _full(answer: MissionAnswer) -> list[str]:
    table = answer.table
    rows = _headings([""], [[f" {label}" for label in column.labels] for column in table.columns])
    for line in (table.scheme, *table.parameters, *table.figures):
        if any(cell.text for cell in line.cells):
            rows.append([f"  {line.label}", *map(_text, line.cells)])
        if any(cell.interval for cell in line.cells):
            rows.append(["      95 % interval", *(f" {cell.interval} " for cell in line.cells)])
    warnings = [f"  Warning: {text}." for text in answer.failed_checks + answer.warnings]
    return [answer.heading, *_aligned(rows), *warnings, ""]


def _brief_figures(answers: list[MissionAnswer]) -> list[str]:
    """All missions' figures, with a line for each set."""
    headings = [line.brief.split("\n") for line in answers[0].table.figures if line.brief]
    rows = _headings(["", ""], headings)
    for answer in answers:
        rows.append([answer.heading])
        table = answer.table
        for k, column in enumerate(table.columns):
            cells = (f" {_text(line.cells[k])}" for line in table.figures if line.brief)
            rows.append([f"  {column.labels[0]}", table.scheme.cells[k].text, *cells])
            if others := column.labels[1:]:
                rows.append([f"    also: {', '.join(others)}"])
    return _aligned(rows, labels=2)


def _brief_parameters(answers: list[MissionAnswer]) -> list[str]:
    """Some missions' parameters side by side, for the sets that read any of them."""
    labels = list(dict.fromkeys(line.label for a in answers for line in a.table.parameters))
    blocks = [["", "", *labels]]
    for answer in answers:
        lines = {line.label: line.cells for line in answer.table.parameters}
        used = [k for k, own in enumerate(zip(*lines.values(), strict=True)) if any(map(any, own))]
        roles = (answer.table.columns[k].roles[0] for k in used)
        rows = [["", *(_SHORT_ROLES.get(role, role) for role in roles)]]
        for label in labels:
            rows.append(["", *(lines[label][k].text if label in lines else "" for k in used)])
        blocks += [[f" {answer.name}", *_aligned(rows)]] if used else []
    return _aligned([list(row) for row in zip(*blocks, strict=True)], len(blocks)) if labels else []


def summary(answers: list[MissionAnswer], closing: list[str]) -> list[str]:
    return [*(line for answer in answers for line in _full(answer)), *_LEGEND, *closing]


def printed(answers: list[MissionAnswer], closing: list[str], path: str) -> list[str]:
    """The summary if it fits a screen, and else the same tables without their intervals. Then the
    last warnings may be left to the summary at `path`, but never a failed check."""
    if len(whole := summary(answers, closing)) <= _MOST_LINES:
        return whole
    lines = _brief_figures(answers)
    for first in range(0, len(answers), _ABREAST):
        lines += ["", *_brief_parameters(answers[first : first + _ABREAST])]
    lines += ["", *_LEGEND, *closing]
    lines += [f"Warning: {a.name}: {text}." for a in answers for text in a.failed_checks]
    warnings = [f"Warning: {a.name}: {text}." for a in answers for text in a.warnings]
    room = max(_MOST_LINES - len(lines) - 1, 0)
    rest = (
        f"intervals, and {len(warnings) - room} more warnings" if warnings[room:] else "intervals"
    )
    return [*lines, *warnings[:room], f"The {rest}: {path}"]
