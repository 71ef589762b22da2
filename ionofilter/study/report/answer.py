"""Figures of what the answer's sets change against the reference: the note's figures 14 to 19."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from ionofilter.study.answer.display import Column, set_columns
from ionofilter.study.report import style
from ionofilter.study.report.maps import DIVERGING, draw_cells, draw_field, on_the_map, world
from ionofilter.study.report.style import View, nothing, panels

#: The colour and the marker of each role, as in the page's charts.
_LOOKS = {
    "raw": (style.GREY, "^"),
    "reference": ("black", "*"),
    "recommended": (style.RED, "o"),
    "candidate": (style.SKY, "D"),
    "best": (style.PURPLE, "s"),
}


def _changed(view: View) -> list[Column]:
    columns = set_columns(view["answer"])
    return [column for column in columns if column.roles[0] not in ("raw", "reference")]


def _label(column: Column) -> str:
    return " = ".join(column.labels).capitalize()


def _flattered(view: View) -> set[str]:
    return set(view["answer"].query("self_assessed")["set"])


def variance(figure: Figure, view: View) -> None:
    if not (sets := _changed(view)):
        return nothing(figure, style.NO_CHANGE)
    grid = panels(figure, len(sets), 2, 0.6 + 3.2 * len(sets), width_ratios=(3.2, 1))
    unit = "ΔVAR less the reference's (cm²)"
    for row, column in zip(grid, sets, strict=True):
        draw_cells(row, view, "gain", column.roles[0], f"{_label(column)}: blue is better", unit)
    why = "These gains lie within cells. The answer's gain is pooled, so it also holds the variance"
    figure.supxlabel(f"{why} between cells, and can be far larger than their mean.", fontsize=9)


def _gained_and_lost(axes: Any, view: View, column: Column) -> None:
    world(axes, view)
    totals = []
    for kind, colour, marker in (
        ("no_longer_edited", style.BLUE, "o"),
        ("newly_edited", style.RED, "v"),
    ):
        counts = view.maps[f"{kind}_{column.roles[0]}"]
        rows, columns = np.nonzero(counts)
        places = on_the_map(view, view.maps["longitude"][columns]), view.maps["latitude"][rows]
        sizes = 3 + 25 * np.sqrt(counts[rows, columns] / max(counts.max(), 20))
        axes.scatter(*places, sizes, colour, marker=marker, linewidths=0, alpha=0.85, zorder=4)
        totals.append(counts.sum())
    gained, lost = (f"{total:,.0f}" for total in totals)
    axes.set_title(f"{_label(column)}\nRecords gained (blue ●): {gained}; lost (red ▼): {lost}")


def error_and_edited(figure: Figure, view: View) -> None:
    if not (sets := _changed(view)):
        return nothing(figure, style.NO_CHANGE)
    error = view.judge.removesuffix("_error")
    flattered = _flattered(view)
    figure.set_size_inches(10, 3 + 3.8 * len(sets))
    grid = figure.add_gridspec(len(sets) + 1, len(sets), height_ratios=[1.7] * len(sets) + [1])
    for k, column in enumerate(sets):
        remark = ", measured against itself" if column.set in flattered else ": blue is better"
        title = _label(column) + remark
        field, unit = f"{error}_gain_{column.roles[0]}", f"Gain in {error} error (mm²)"
        draw_field(figure.add_subplot(grid[k, :]), view, field, title, unit, DIVERGING)
        _gained_and_lost(figure.add_subplot(grid[-1, k]), view, column)


def _date_axis(axes: Any, cycles: pd.DataFrame) -> None:
    """Label the x axis with dates: each cycle's, with its number, if they are few."""
    axes.set_xlabel("Date (UTC)")
    if len(cycles) <= 4:
        labels = [f"{row.date}\ncycle {row.cycle}" for row in cycles.itertuples()]
        axes.set_xticks(pd.to_datetime(cycles["date"]), labels)
        axes.margins(x=0.2)
    else:
        axes.xaxis.set_major_locator(locator := AutoDateLocator(maxticks=7))
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))


def by_cycle(figure: Figure, view: View) -> None:
    table = view["by_cycle"].query("date != ''")
    if table["cycle"].nunique() < 2:
        return nothing(figure, style.no_series("by_cycle"))
    figure.set_size_inches(10, 8)
    layout: Any = [["level", "level"], ["explained", "gain"], ["error", "count"]]
    grid: Any = figure.subplot_mosaic(layout)
    level, explained, gain, error, count = grid.values()
    cycles = table[table["set"] == "reference"]
    reference = style.broken_at_gaps(cycles)
    dates = pd.to_datetime(reference["date"]).ffill()
    level.plot(dates, reference["var_without_cm2"], "x-", color=style.GREEN, label="No correction")
    for column in set_columns(view["answer"]):
        rows, role = style.broken_at_gaps(table[table["set"] == column.set]), column.roles[0]
        look = dict(zip(("color", "marker"), _LOOKS[role], strict=True), fillstyle="none", ms=6)
        remark = ", error measured against itself" if column.set in _flattered(view) else ""
        label = _label(column) + remark
        level.plot(dates, reference["var_with_cm2"] - rows["gain_cm2"], label=label, **look)
        explained.plot(dates, rows["explained_cm2"], **look)
        count.plot(dates, rows["n_edited"], **look)
        if role != "raw":
            gain.plot(dates, rows["gain_cm2"], **look)
            ends = rows["gain_low_cm2"], rows["gain_high_cm2"]
            gain.vlines(dates, *ends, color=look["color"], alpha=0.4)
            error.plot(dates, rows[f"{view.judge}_mm"], **look)
    level.set(ylabel="Sea level variance (cm²)")
    explained.set(ylabel=style.SCORE_LABELS["explained_cm2"])
    gain.set(ylabel="Variance gain (cm²)")
    error.set(ylabel=style.SCORE_LABELS[f"{view.judge}_mm"], ylim=(0, 1.1 * error.get_ylim()[1]))
    count.set(ylabel=style.SCORE_LABELS["n_edited"], ylim=(0, 1.1 * count.get_ylim()[1]))
    for axes in grid.values():
        _date_axis(axes, cycles)
    figure.legend(loc="outside lower center", ncols=3)
