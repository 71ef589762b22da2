"""Figures that compare parameter sets."""

from itertools import cycle

from matplotlib.figure import Figure

from ionofilter.study.report import style
from ionofilter.study.report.style import (
    SCORE_LABELS,
    View,
    cycle_axis,
    panels,
    short,
)


def pareto(figure: Figure, view: View) -> None:
    front, gain = view["pareto"].sort_values("n_edited"), "gain_cm2"
    axes, table = panels(figure, 1, 1, 4.4)[0, 0], view["comparison"]
    table = table[table["kind"] != "baseline"]
    others = cycle(style.USER_LOOKS)
    for scheme, sets in table.groupby("scheme"):
        look = style.SCHEME_LOOKS.get(str(scheme)) or next(others)
        axes.plot(sets["n_edited"], sets[gain], ls="", alpha=0.7, label=scheme, **look)
    if len(vetoed := table[table["veto"] != ""]):
        axes.plot(
            vetoed["n_edited"], vetoed[gain], "x", color="black", ms=3, mew=0.6, label="Vetoed"
        )
    axes.step(
        front["n_edited"], front[gain], where="post", color="black", lw=1, label="Pareto front"
    )
    low, high = front["gain_low_cm2"], front["gain_high_cm2"]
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
    axes.set(xlabel=SCORE_LABELS["n_edited"], ylabel=SCORE_LABELS[gain])
    figure.legend(loc="outside right center")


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
    """The reference, the recommendation, and each scheme's best among the cross-checked sets."""
    table = view["comparison"]
    checked = table[table["set"].isin(view["false_coast"]["set"]) & (table["kind"] != "baseline")]
    best = checked.drop_duplicates("scheme")["set"]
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
    row[0].set(ylabel="Edited records (%)", title="Edited near coasts")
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
