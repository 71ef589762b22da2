"""The figure of what each scheme loses at the coast."""

from matplotlib.figure import Figure

from ionofilter.study.report import style
from ionofilter.study.report.style import SCORE_LABELS, View, panels, short


def _featured(view: View) -> list[str]:
    """The reference, the recommended set or the candidate, and each scheme's best cross-checked."""
    table = view["comparison"]
    checked = table[table["set"].isin(view["false_coast"]["set"]) & (table["kind"] != "baseline")]
    best = checked.drop_duplicates("scheme")["set"]
    return list(dict.fromkeys(["reference", view["recommendation"]["candidate"].iloc[0], *best]))


def coast(figure: Figure, view: View) -> None:
    classes = view["by_class"].query("split == 'coast_distance'")
    has_truth = classes["truth_rms_mm"].notna().any()
    row = panels(figure, 1, 2 + has_truth, 4.6)[0]
    false = view["false_coast"]
    names = [*_featured(view), "raw"]
    for marker, colour, name in zip(style.MARKERS, style.COLOURS, names, strict=False):
        look = {"marker": marker, "color": "black" if name == "raw" else colour}
        look["fillstyle"] = "none"
        rows, errors = classes[classes["set"] == name], false[false["set"] == name]
        x = rows["class"].replace({" km": "", " to ": "–", " and over": "+"}, regex=True)
        row[0].plot(x, 100 * rows["n_edited"] / rows["n_ocean"], label=short(name), **look)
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
