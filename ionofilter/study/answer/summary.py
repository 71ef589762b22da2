"""The answer as text, for `summary.txt` and for the end of a run."""

import textwrap
from itertools import zip_longest
from typing import Any

import pandas as pd

from ionofilter.study.answer.display import Line, MissionAnswer, abreast, footnotes
from ionofilter.study.plan.plan import MissionPlan
from ionofilter.study.results.labels import selected
from ionofilter.support.words import number

_WIDTH = 120
_MARKS = {"worse": "!", "within": "~", "own": "*"}
_LEGEND = {
    "!": "worse than the reference",
    "~": "within its 95 % interval",
    "*": "measured against itself, so too low",
}


def _wrapped(*texts: str) -> list[str]:
    wrap = textwrap.TextWrapper(_WIDTH, subsequent_indent="  ", break_on_hyphens=False).wrap
    return [line for text in texts for line in wrap(text)]


def _table(headings: list[list[str]], lines: list[Line], corner: str = "") -> list[str]:
    """A heading may have several lines."""
    rows = [["", *(f"{text} " for text in row)] for row in zip_longest(*headings, fillvalue="")]
    rows[-1][0] = corner
    rows += [[label, *(c.text + _MARKS.get(c.mark, " ") for c in cells)] for label, cells in lines]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    padded = ([row[0].ljust(first), *map(str.rjust, row[1:], widths)] for row in rows)
    return ["  " + "  ".join(row).rstrip() for row in padded]


def _key(answers: list[MissionAnswer], lines: list[Line]) -> list[str]:
    """What the marks in these lines mean, and the footnotes."""
    used = {_MARKS.get(cell.mark) for line in lines for cell in line.cells}
    legend = "   ".join(f"{mark} {words}" for mark, words in _LEGEND.items() if mark in used)
    return _wrapped(legend, *footnotes(answers))


def summary(answers: list[MissionAnswer], notes: dict[str, list[str]]) -> list[str]:
    """`notes` holds each mission's further lines, such as its warnings."""
    lines = []
    for answer in answers:
        heading = f"{answer.name} ({answer.labels['data']} data, {answer.about})"
        lines += [f"{heading} {selected(answer.labels)}".rstrip(), *_wrapped(*answer.advice)]
        lines += _table([c.labels for c in answer.columns], answer.parameters + answer.figures)
        lines += [*_wrapped(answer.costs, answer.best), *notes[answer.name], ""]
    return [*lines, *_key(answers, [line for answer in answers for line in answer.figures])]


def printed(answers: list[MissionAnswer], notes: dict[str, list[str]]) -> list[str]:
    """One mission's summary. Several get their advice and their costs, and share one table."""
    if len(answers) == 1:
        return summary(answers, notes)
    lines, figures = [], abreast(answers)
    for answer in answers:
        about = filter(None, [f"{answer.labels['data']} data", selected(answer.labels)])
        lines += _wrapped(f"{answer.name} ({', '.join(about)}): {' '.join(answer.advice)}")
        lines += notes[answer.name]
    lines += _table([[answer.name, answer.last_role] for answer in answers], figures, "reference →")
    lines += _wrapped(*(f"{answer.name}: {answer.costs}" for answer in answers if answer.costs))
    return [*lines, *_key(answers, figures)]


def user_lines(
    mission: MissionPlan, baselines: pd.DataFrame, overall: pd.DataFrame, judge: str
) -> list[str]:
    """A line of the summary for each of the user's schemes and baselines, whether or not it won."""

    def scores(row: Any) -> str:
        error = f"{judge.replace('_', ' ')} {getattr(row, f'{judge}_mm'):.2f} mm"
        error += " (measured against itself, so too low)" if row.self_assessed else ""
        return f"{number(row.explained_cm2, '.2f')} cm² explained, {row.n_edited:,} edited, {error}"

    lines = []
    for scheme in mission.schemes:
        for best in overall[overall["scheme"] == scheme.name].head(1).itertuples():
            veto = "; vetoed" if best.veto else ""
            lines.append(f"  Best of {scheme.name}, {best.set!r}: {scores(best)}{veto}.")
    for row in baselines.merge(overall.drop(columns="n_ocean"), on="set").itertuples():
        matched = f"{row.n_matched:,} of {row.n_ocean:,} ocean records matched"
        lines.append(f"  Baseline {row.set!r}: {matched}; {scores(row)}.")
    return lines
