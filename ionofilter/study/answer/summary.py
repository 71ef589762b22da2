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
_LEGEND = "! worse than the reference   ~ within its 95 % interval   * flattered by its own model"


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH, subsequent_indent="  ", break_on_hyphens=False)


def _table(headings: list[list[str]], lines: list[Line], corner: str = "") -> list[str]:
    """A heading may have several lines."""
    rows = [[corner, *(f"{text} " for text in row)] for row in zip_longest(*headings, fillvalue="")]
    rows += [[label, *(c.text + _MARKS.get(c.mark, " ") for c in cells)] for label, cells in lines]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    padded = ([row[0].ljust(first), *map(str.rjust, row[1:], widths)] for row in rows)
    return ["  " + "  ".join(row).rstrip() for row in padded]


def _key(answers: list[MissionAnswer]) -> list[str]:
    return [_LEGEND, *(line for note in footnotes(answers) for line in _wrapped(note))]


def summary(answers: list[MissionAnswer], notes: dict[str, list[str]]) -> list[str]:
    """`notes` holds each mission's further lines, such as its warnings."""
    lines = []
    for answer in answers:
        heading = f"{answer.name} ({answer.labels['data']} data, {answer.about})"
        lines += [f"{heading} {selected(answer.labels)}".rstrip(), *_wrapped(answer.sentence)]
        headings = [column.labels + column.caveats for column in answer.columns]
        lines += [*_table(headings, answer.parameters + answer.figures), *notes[answer.name], ""]
    return [*lines, *_key(answers)]


def printed(answers: list[MissionAnswer], notes: dict[str, list[str]]) -> list[str]:
    """One mission's summary. Several get a sentence each, and share one table."""
    if len(answers) == 1:
        return summary(answers, notes)
    lines = []
    for answer in answers:
        about = filter(None, [f"{answer.labels['data']} data", selected(answer.labels)])
        lines += _wrapped(f"{answer.name} ({', '.join(about)}): {answer.sentence}")
        lines += notes[answer.name]
    names = [[answer.name] for answer in answers]
    return [*lines, *_table(names, abreast(answers), "reference → recommended"), *_key(answers)]


def user_lines(
    mission: MissionPlan, baselines: pd.DataFrame, overall: pd.DataFrame, judge: str
) -> list[str]:
    """A line of the summary for each of the user's schemes and baselines, whether or not it won."""

    def scores(row: Any) -> str:
        error = f"{judge.replace('_', ' ')} {getattr(row, f'{judge}_mm'):.2f} mm"
        error += " by its own model" if row.self_assessed else ""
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
