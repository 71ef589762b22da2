"""Figures that show which parameters matter over the whole grid."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ionofilter.statistics.columns import WITHHELD
from ionofilter.study.report import style
from ionofilter.study.report.style import SCORE_LABELS, View, nothing, panels, parameter_label

_MOST_PAIRS, _MOST_TICKS = 3, 8


def _rising(values: "pd.Series[str]") -> list[str]:
    numbers = pd.to_numeric(values, errors="coerce")
    return list(values[numbers.sort_values(kind="stable").index].unique())


def _ticks(axis: Any, labels: list[str], **look: Any) -> None:
    """Put the labels at even steps along an axis, leaving some out if there is no room for all."""
    step = -(-len(labels) // _MOST_TICKS)
    if axis.axis_name == "x" and sum(len(label) + 1 for label in labels[::step]) > 22:
        look |= {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
    axis.set_ticks(range(len(labels))[::step], labels[::step], fontsize=8, **look)


def _bars(axes: Any, rows: pd.DataFrame) -> None:
    rows, y = rows.sort_values(["total_effect", "main_effect"]), np.arange(len(rows))
    for shift, kind, colour in ((0.19, "total", style.BLUE), (-0.19, "main", style.SKY)):
        column = f"{kind}_effect"
        axes.barh(y + shift, rows[column], 0.38, color=colour, label=f"{kind.title()} effect")
        ends = rows[f"{column}_low"], rows[f"{column}_high"]
        axes.hlines(y + shift, *ends, color="black", linewidth=0.9)
    axes.set_yticks(y, rows["parameter"], fontsize=8)
    axes.set(xlim=(0, 1), xticks=[0, 0.5, 1], xlabel="Share of variance (ratio)")


def effects(figure: Figure, view: View) -> None:
    table, error = view["sensitivity"], f"{view.judge}_mm"
    if table["main_effect"].isna().all():
        why = next(iter(table["note"]), "") or "the study has no grid"
        return nothing(figure, f"{why[0].upper()}{why[1:]}.")
    table = table.dropna(subset="main_effect")
    read = view["comparison"].groupby("scheme").count()  # it is empty where a scheme ignores it
    table = table[
        [read.at[pair] > 0 for pair in zip(table["scheme"], table["parameter"], strict=True)]
    ]
    widest_first = sorted(table.groupby("scheme"), key=lambda scheme: -len(scheme[1]))
    schemes = {s: rows for s, rows in widest_first if rows["main_effect"].any()}
    if not schemes:
        return nothing(figure, "No parameter of the grid changes any score.")
    height = 0.9 + sum(0.9 + 0.27 * rows["parameter"].nunique() for rows in schemes.values())
    heights = [1 + rows["parameter"].nunique() for rows in schemes.values()]
    grid = panels(figure, len(schemes), 3, height, height_ratios=heights)
    for row, (scheme, rows) in zip(grid, schemes.items(), strict=True):
        first = error if (rows["score"] == error).any() else WITHHELD
        for axes, score in zip(row, ("explained_cm2", "n_edited", first), strict=True):
            _bars(axes, rows[rows["score"] == score])
            title = SCORE_LABELS[score].partition(" (")[0]
            axes.set_title(f"{title},\n{scheme} scheme")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2)


def interactions(figure: Figure, view: View) -> None:
    error, table = f"{view.judge}_mm", view["response_pairs"]
    table = table[(table["score"] == error) & (table["interaction"] >= 0.001)]
    if table.empty:
        return nothing(figure, "No interaction explains 0.1 % of the error's variance.")
    table = table.sort_values("interaction", ascending=False, kind="stable")
    pairs = list(table.groupby(["parameter_x", "parameter_y"], sort=False))[:_MOST_PAIRS]
    values = pd.concat([cells["median"] for _, cells in pairs])
    scale = {"cmap": style.colour_map("matter"), "vmin": values.min(), "vmax": values.max()}
    row = panels(figure, 1, len(pairs), 3.5)[0]
    for axes, ((x, y), cells) in zip(row, pairs, strict=True):
        across, up = _rising(cells["value_x"]), _rising(cells["value_y"])
        medians = cells.pivot(index="value_y", columns="value_x", values="median").loc[up, across]
        image = axes.imshow(medians.to_numpy(float), origin="lower", aspect="auto", **scale)
        axes.set_title(f"{100 * cells['interaction'].iloc[0]:.1f} % of the variance")
        axes.set_xlabel(parameter_label(str(x)), fontsize=8)
        axes.set_ylabel(parameter_label(str(y)), fontsize=8)
        _ticks(axes.xaxis, across)
        _ticks(axes.yaxis, up)
    figure.colorbar(
        image, ax=row.tolist(), label=f"Median {SCORE_LABELS[error].lower()}", aspect=25
    )
