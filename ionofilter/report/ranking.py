"""Figures that compare parameter sets."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ionofilter.report import style
from ionofilter.report.style import (
    SCORE_LABELS,
    View,
    cycle_axis,
    nothing,
    panels,
    parameter_label,
    short,
)

_MOST_PAIRS = 6


def _pareto(figure: Figure, view: View, front: pd.DataFrame, gain: str) -> None:
    axes, table = panels(figure, 1, 1, 4.4)[0, 0], view["comparison"]
    table = table[table["kind"] != "baseline"]
    for scheme, sets in table.groupby("scheme"):
        look = style.SCHEME_LOOKS.get(str(scheme), {"color": style.PURPLE, "marker": "^"})
        axes.plot(sets["n_edited"], sets[gain], ls="", alpha=0.7, label=scheme, **look)
    if len(vetoed := table[table["veto"] != ""]):
        axes.plot(
            vetoed["n_edited"], vetoed[gain], "x", color="black", ms=3, mew=0.6, label="Vetoed"
        )
    front, (stem, unit) = front.sort_values("n_edited"), gain.rsplit("_", 1)
    axes.step(
        front["n_edited"], front[gain], where="post", color="black", lw=1, label="Pareto front"
    )
    low, high = front[f"{stem}_low_{unit}"], front[f"{stem}_high_{unit}"]
    if low.notna().any():
        axes.vlines(front["n_edited"], low, high, color="#bbbbbb", zorder=1, label="95 % interval")
    marks = {"reference": ("*", "Reference")}
    recommended = view["recommendation"]["recommended"].iloc[0]
    marks.setdefault(recommended, ("o", "Recommended"))
    for name, (marker, label) in marks.items():
        row = table[table["set"] == name]
        options = {"color": style.RED, "markersize": 13, "fillstyle": "none", "label": label}
        axes.plot(row["n_edited"], row[gain], marker, **options)
    axes.axhline(0, color=style.GREY, linewidth=0.7)
    axes.set(xlabel="Open-ocean records without a value (count)", ylabel=SCORE_LABELS[gain])
    figure.legend(loc="outside right center")


def pareto(figure: Figure, view: View) -> None:
    _pareto(figure, view, view["pareto"], "gain_cm2")


def pareto_withheld(figure: Figure, view: View) -> None:
    _pareto(figure, view, view["pareto_withheld"], "withheld_gain_mm2")


def _ordered(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    numbers = pd.to_numeric(rows[column], errors="coerce")
    return rows.loc[numbers.sort_values(kind="stable").index]


def response(figure: Figure, view: View) -> None:
    table = view["response"].query("score != 'total_gain_mm2'")
    if table.empty:
        return nothing(figure, "The study has no grid.")
    scores, parameters = table["score"].unique(), table["parameter"].unique()
    grid = panels(
        figure, len(scores), len(parameters), 0.8 + 2.2 * len(scores), sharey="row", sharex="col"
    )
    figure.set_figwidth(max(10, 1.9 * len(parameters)))
    for row, score in zip(grid, scores, strict=True):
        row[0].set_ylabel(SCORE_LABELS[score], fontsize=8)
        for axes, name in zip(row, parameters, strict=True):
            curve = _ordered(
                table[(table["score"] == score) & (table["parameter"] == name)], "value"
            )
            x = np.arange(len(curve))
            axes.vlines(
                x, curve["minimum"], curve["maximum"], color=style.SKY, linewidth=4, alpha=0.5
            )
            axes.plot(x, curve["mean"], "o" if name in ("scheme", "spline_rule") else "o-")
            axes.vlines(x, curve["low"], curve["high"], color=style.BLUE, linewidth=1)
            step = -(-len(curve) // 6)
            axes.set_xticks(x[::step], curve["value"][::step], rotation=30 * (name == "scheme"))
            axes.set_xlim(-0.5, max(len(curve), 1) - 0.5)
    for axes, name in zip(grid[-1], parameters, strict=True):
        axes.set_xlabel(parameter_label(name), fontsize=8)


def effects(figure: Figure, view: View) -> None:
    table = view["sensitivity"].query("score != 'total_gain_mm2'").dropna(subset="total_effect")
    if table.empty:
        return nothing(figure, "Effects need a full grid.")
    height = 1.4 + 0.35 * table["parameter"].nunique()
    row = panels(figure, 1, table["score"].nunique(), height, sharey=True)[0]
    for axes, (score, rows) in zip(row, table.groupby("score", sort=False), strict=True):
        y = np.arange(len(rows))
        axes.barh(y - 0.2, rows["main_effect"], 0.4, label="Main effect")
        axes.barh(y + 0.2, rows["total_effect"], 0.4, label="Total effect")
        axes.set_yticks(y, rows["parameter"])
        axes.set(
            xlim=(0, 1),
            xlabel="Share of the score's variance (ratio)",
            title=SCORE_LABELS[str(score)],
        )
    axes.invert_yaxis()
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2)


def _heatmaps(figure: Figure, view: View, score: str) -> None:
    table = view["response_pairs"]
    table = table[table["score"] == score].dropna(subset="mean")
    if table.empty:
        return nothing(figure, "Heatmaps need a full grid over two or more parameters.")
    weight = view["sensitivity"].query("score == @score").set_index("parameter")["total_effect"]
    pairs: Any = list(table.groupby(["parameter_x", "parameter_y"], sort=False))
    pairs = sorted(pairs, key=lambda pair: -weight[list(pair[0])].sum())[:_MOST_PAIRS]
    values = pd.concat([rows["mean"] for _, rows in pairs])
    limit = values.abs().max() or 1.0
    scale = {"cmap": style.colour_map("balance_r"), "vmin": -limit, "vmax": limit}
    if score == "n_edited":
        scale = {
            "cmap": style.colour_map("matter"),
            "vmin": min(values.min(), limit - 1),
            "vmax": limit,
        }
    rows = -(-len(pairs) // 3)
    grid = panels(figure, rows, min(3, len(pairs)), 0.5 + 2.5 * rows).ravel()
    for axes, ((x, y), cells) in zip(grid, pairs, strict=False):
        across, up = (_ordered(cells, key)[key].unique() for key in ("value_x", "value_y"))
        means = cells.pivot(index="value_y", columns="value_x", values="mean").loc[up, across]
        image = axes.imshow(means.to_numpy(float), origin="lower", aspect="auto", **scale)
        axes.set(xlabel=parameter_label(x), ylabel=parameter_label(y))
        axes.set_xticks(range(len(across)), across, rotation=60 * (len(across) > 7))
        axes.set_yticks(range(len(up)), up)
    for axes in grid[len(pairs) :]:
        axes.set_axis_off()
    figure.colorbar(image, ax=grid.tolist(), label=SCORE_LABELS[score], aspect=30)


def gain_heatmaps(figure: Figure, view: View) -> None:
    _heatmaps(figure, view, "gain_cm2")


def withheld_heatmaps(figure: Figure, view: View) -> None:
    _heatmaps(figure, view, "withheld_gain_mm2")


def edited_heatmaps(figure: Figure, view: View) -> None:
    _heatmaps(figure, view, "n_edited")


def variance_by_cycle(figure: Figure, view: View) -> None:
    (left, right), table = panels(figure, 1, 2, 3.4)[0], view["by_cycle"]
    raw = style.broken_at_gaps(table[table["set"] == "raw"])
    left.plot(raw["cycle"], raw["var_without_cm2"], "s-", color="black", label="No correction")
    left.plot(raw["cycle"], raw["var_with_cm2"], "^-", color=style.RED, label="Raw")
    filtered = raw["var_reference_cm2"]
    left.plot(raw["cycle"], filtered, "o-", color=style.BLUE, label="Reference set")
    left.set(ylabel="Sea level variance (cm²)", title="Where both corrections have a value")
    right.plot(raw["cycle"], raw["dvar_cm2"], "^-", color=style.RED)
    right.plot(raw["cycle"], raw["var_without_cm2"] - filtered, "o-", color=style.BLUE)
    right.axhline(0, color="black", linewidth=0.7)
    right.set(ylabel="ΔVAR (cm²)", title="Variance explained")
    for axes in (left, right):
        cycle_axis(axes, table["cycle"])
    figure.legend(loc="outside lower center", ncols=3)


def _featured(view: View) -> list[str]:
    """The reference, the recommendation, and each scheme's best among the judged sets."""
    table = view["comparison"]
    judged = table[table["set"].isin(view["false_coast"]["set"]) & (table["kind"] != "baseline")]
    best = judged.drop_duplicates("scheme")["set"]
    return list(dict.fromkeys(["reference", view["recommendation"]["recommended"].iloc[0], *best]))


def coast(figure: Figure, view: View) -> None:
    classes = view["by_class"].query("split == 'coast_distance'")
    has_truth = classes["truth_rms_mm"].notna().any()
    row = panels(figure, 1, 2 + has_truth, 4.6)[0]
    false = view["false_coast"].query("sample == 'all'")
    for marker, colour, name in zip(
        style.MARKERS, style.COLOURS, [*_featured(view), "raw"], strict=False
    ):
        look = {"marker": marker, "color": "black" if name == "raw" else colour}
        rows, errors = classes[classes["set"] == name], false[false["set"] == name]
        x = (
            rows["class"]
            .str.replace(" km", "")
            .str.replace(" to ", "–")
            .str.replace(" and over", "+")
        )
        row[0].plot(x, 100 - rows["coverage_percent"], label=short(name), **look)
        row[1].plot(errors["past_edge_km"], errors["rms_mm"], **look)
        if has_truth and name != "raw":
            row[2].plot(x, rows["truth_rms_mm"], **look)
    row[0].set(ylabel="Without a value (%)", title="Coverage near coasts")
    row[1].set(xlabel="Distance past the edge (km)", ylabel="Rms error (mm)", title="False coasts")
    row[1].axvline(0, color=style.GREY, linewidth=0.7)
    for axes in row[::2]:
        axes.set_xlabel("Distance to coast (km)")
        axes.tick_params(axis="x", labelrotation=30)
    if has_truth:
        row[2].set(ylabel=SCORE_LABELS["truth_rms_mm"], title="Error near coasts")
    for axes in row:
        axes.set_ylim(bottom=0)
    figure.legend(loc="outside lower center", ncols=3)
