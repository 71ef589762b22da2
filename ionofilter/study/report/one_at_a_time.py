"""The figure of what each parameter does alone."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ionofilter.statistics.columns import GAINS, with_ends
from ionofilter.study.config.sets import TIED_CUTOFF
from ionofilter.study.report import style
from ionofilter.study.report.style import SCORE_LABELS, View, nothing, panels
from ionofilter.support.arrays import Floats
from ionofilter.support.words import number

_COLOURS = style.BLUE, style.RED  # of a parameter's curve, and of the tied cutoff's
_COLUMN_INCHES = 1.9


def _places(values: "pd.Series[str]") -> tuple[Floats, bool]:
    """Where the values lie, from 0 to 1, and whether they are numbers. A wide span of numbers is
    laid out in the logarithm, and words at even steps."""
    x = pd.to_numeric(values, errors="coerce").to_numpy(float)
    if not np.isfinite(x).all():
        return np.linspace(0, 1, len(x)), False
    x = np.log(x) if x[-1] > 3 * x[0] > 0 else x
    return (x - x[0]) / np.ptp(x), True


def _label(top: Any, bottom: Any, curves: list[pd.DataFrame], step_km: float) -> None:
    """Name a column, and give it the ticks that have room, the reference's first. Above it stands
    each curve's half amplitude, if that changes."""
    rows = curves[0]
    name, (x, numbers), shown = rows["parameter"].iloc[0], _places(rows["value"]), list[int]()
    for k in np.argsort(rows["set"].to_numpy() != "reference", kind="stable"):
        if not numbers or all(abs(x[k] - x[other]) > 0.19 for other in shown):
            shown.append(k)
    values = rows["value"].iloc[shown]
    bottom.set_xticks(x[shown], values, fontsize=8, rotation=0 if numbers else 25)
    bottom.set_xlabel(style.parameter_label(name), fontsize=8)
    bottom.set_xlim(-0.1, 1.1)
    wavelengths = [curve["half_amplitude_km"] for curve in curves]
    if name == "spline_distance_km":
        above, unit = [values.astype(float) / step_km], "in records"
    elif any(km.max() > 1.05 * km.min() for km in wavelengths):
        above, unit = [km.iloc[shown].round(-1) for km in wavelengths], "half amplitude (km)"
    else:
        return
    for k, lengths in enumerate(above):
        other = top.secondary_xaxis(1 + 0.16 * k)
        texts = [number(length, ".0f") for length in lengths]
        other.set_xticks(x[shown], texts, fontsize=8, color=_COLOURS[k] if above[1:] else "black")
    other.set_xlabel(unit, fontsize=8)


def _draw(column: Any, rows: pd.DataFrame, judge: str, colour: str, label: str | None) -> None:
    (x, numbers), (variance, edited, error) = _places(rows["value"]), column
    x = x + 0.025 * (colour != _COLOURS[0])  # so that no bar hides another
    look = {"marker": "o", "linestyle": "-" if numbers else "", "color": colour}
    bars = {"color": colour, "alpha": 0.4, "zorder": 1}
    variance.plot(x, rows["explained_cm2"], label=label, **look)
    level = rows["explained_cm2"] - rows["gain_cm2"]
    ends = level + rows["gain_low_cm2"], level + rows["gain_high_cm2"]
    named = ends[0].notna().any() and colour == _COLOURS[0]
    variance.vlines(x, *ends, label="95 % interval of the change" if named else None, **bars)

    label = "Edited, with a good sea level" if colour == _COLOURS[0] else None
    good = look | {"marker": "s", "markerfacecolor": "white", "label": label}
    for count, own in (("n_edited", look), ("n_edited_good_sla", good)):
        middle, *ends_of_count = (rows[key] for key in with_ends(count))
        edited.plot(x, middle, **own)
        edited.vlines(x, *ends_of_count, **bars)

    errors, (gain, least, most) = rows[f"{judge}_mm"], with_ends(GAINS[judge])
    error.plot(x, errors, **look)
    square = errors**2 + rows[gain]  # the reference's
    low, high = ((square - rows[end]).clip(0) ** 0.5 for end in (most, least))
    error.vlines(x, low, high, **bars)
    if (assessed := rows["self_assessed"].eq(True).to_numpy()).any():
        hollow = {"color": colour, "markerfacecolor": "white"}
        label = "Measured against itself, so too low"
        error.plot(x[assessed], errors[assessed], "o", label=label, **hollow)


def one_at_a_time(figure: Figure, view: View) -> None:
    table, sets = view["one_at_a_time"], view["comparison"].set_index("set")
    if table.empty:
        return nothing(figure, "The study has no grid.")
    in_panel = table["parameter"].replace(TIED_CUTOFF, "lanczos_cutoff")
    parameters = list(table.groupby(in_panel, sort=False))
    grid = panels(figure, 3, len(parameters), 7, sharex="col", sharey="row")
    figure.set_figwidth(max(10, 1 + _COLUMN_INCHES * len(parameters)))
    scores, reference = ("explained_cm2", "n_edited", f"{view.judge}_mm"), sets.loc["reference"]
    for column, (_, both) in zip(grid.T, parameters, strict=True):
        rows, *tied = curves = [own for _, own in both.groupby("parameter", sort=False)]
        fixed = f"Half-width {reference['lanczos_half_width']:.0f}" if tied else None
        _draw(column, rows, view.judge, _COLOURS[0], fixed)
        for own in tied:
            _draw(column, own, view.judge, _COLOURS[1], "Half-width = cutoff (Lanczos-2)")
        _label(column[0], column[-1], curves, view.step_km)
        place = _places(rows["value"])[0][rows["set"] == "reference"]
        for axes, score in zip(column, scores, strict=True):
            axes.axhline(reference[score], color="black", linewidth=0.7, linestyle=":")
            axes.plot(place, [reference[score]] * len(place), "k*", ms=10, label="Reference")
        if not len(place):
            scheme = sets.at[rows["set"].max(), "scheme"]
            column[-1].set_xlabel(f"{column[-1].get_xlabel()}\nin the {scheme} scheme", fontsize=8)
    for axes, score in zip(grid[:, 0], scores, strict=True):
        axes.set_ylabel(SCORE_LABELS[score])
    grid[1, 0].set_ylim(bottom=-0.04 * grid[1, 0].get_ylim()[1])
    if table["explained_cm2"].isna().all():
        grid[0, 0].set(yticks=[], ylabel="No sea level to explain")
    legend = {
        label: handle
        for axes in grid.ravel()
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(legend.values(), legend, loc="outside lower center", ncols=5)
