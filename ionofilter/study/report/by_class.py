"""The figure of where the recommended set or the candidate gains and loses."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ionofilter.statistics.columns import GAINS, with_ends
from ionofilter.study.report import style
from ionofilter.study.report.style import View, nothing, panels


def _ticks(axes: Any, split: str, classes: "pd.Series[str]") -> None:
    unit = "".join(classes.str.extract(r"\d (degrees|h|m|km|cm)\b")[0].dropna()[:1])
    labels = classes.str.replace(rf"from | {unit}\b", "", regex=True).str.replace("-", "−")
    axes.set_xticks(range(len(labels)), labels, fontsize=8, rotation=60, ha="right")
    axes.set_xlabel(split.replace("_", " ").capitalize() + (unit and f" ({unit})"))


def by_class(figure: Figure, view: View) -> None:
    choice = view["recommendation"].iloc[0]
    if (name := choice["candidate"]) == "reference":
        return nothing(figure, "The answer has no recommended change and no candidate.")
    table = view["by_class"].set_index(["split", "class"])
    own, reference = (table[table["set"] == one].copy() for one in (name, "reference"))
    own[with_ends("n_edited")] = own[with_ends("n_edited")].sub(reference["n_edited"], axis=0)
    scores = {
        "gain_cm2": "Variance gain (cm²)\nup is better",
        "n_edited": "More edited records\ndown is better",
        GAINS[view.judge]: f"Gain in {view.judge.replace('_', ' ')} (mm²)\nup is better",
        "sea_level_shift_mm": "Shift of sea level (mm)",
    }
    splits = own.reset_index().groupby("split", sort=False)
    widths = splits.size().clip(lower=4) + 1  # with room for a label
    grid = panels(figure, 4, len(splits), 9, sharex="col", sharey="row", width_ratios=widths)
    for column, (split, rows) in zip(grid.T, splits, strict=True):
        for axes, score in zip(column, scores, strict=True):
            x, (values, low, high) = np.arange(len(rows)), (rows[key] for key in with_ends(score))
            axes.axhline(0, color="black", linewidth=0.7, linestyle=":")
            axes.plot(x, values, "o", color=style.BLUE)
            axes.vlines(x, low, high, color=style.SKY, zorder=1)
            axes.set_xlim(-0.3, len(rows) - 0.7)
        _ticks(column[-1], str(split), rows["class"])
    if np.ptp(grid[1, 0].get_ylim()) < 1:  # no count changes, so it spans only rounding errors
        grid[1, 0].set_ylim(-1.1, 1.1)
    for axes, label in zip(grid[:, 0], scores.values(), strict=True):
        axes.set_ylabel(label)
    figure.align_labels()
    role = "recommended set" if choice["recommended"] == name else "unproven candidate"
    figure.supxlabel(f"The {role}, against the reference:{style.short(name, 100)}", fontsize=9)
