"""Figures along a pass: a set beside the reference, and the steps of the filter."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ionofilter.filter.result import NORMAL_95, Flag
from ionofilter.geography.sphere import arc_km, unit_vectors
from ionofilter.statistics.columns import GAINS
from ionofilter.study.answer.display import set_columns
from ionofilter.study.report import style
from ionofilter.study.report.maps import on_the_map, world
from ionofilter.study.report.style import View, nothing
from ionofilter.support.words import counted, number

_NO_RECORD = "No record passes the editing."
_GAP_KM = 20  # records further apart than this are not joined by a line
_MARGIN_KM = 150


def _by_distance(whole: pd.DataFrame) -> pd.DataFrame:
    """A pass from south to north, by its distance in km, with an empty row in each gap."""
    records = whole.dropna(subset=["latitude", "longitude"])
    if records["latitude"].diff().sum() < 0:
        records = records[::-1]
    points = unit_vectors(*records[["latitude", "longitude"]].to_numpy().T)
    steps = arc_km(np.linalg.norm(np.diff(points, axis=0, prepend=points[:1]), axis=1))
    km = np.cumsum(steps)
    gaps = pd.DataFrame(index=km[steps > _GAP_KM] - _GAP_KM / 2)
    return pd.concat([records.set_index(km), gaps]).sort_index(kind="stable")


def _along_track(whole: pd.DataFrame) -> pd.DataFrame:
    """The scored stretch of a pass, by distance. Against latitude, the ice edges would shrink to a
    point where the track turns."""
    records = _by_distance(whole)
    ocean = records["ocean"].eq(True)
    scored = (records.index[ocean] if ocean.any() else records.index).to_numpy()
    return records.loc[scored.min(initial=np.inf) - _MARGIN_KM : scored.max(initial=0) + _MARGIN_KM]


def _latitude_axis(axes: Any, records: pd.DataFrame) -> None:
    axes.set_xlabel("Latitude (°N), at its distance along the track")
    if len(latitude := records["latitude"].dropna().cummax()):
        ticks = MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(latitude.min(), latitude.max())
        ticks = [tick for tick in ticks if latitude.min() <= tick <= latitude.max()]
        axes.set_xticks(np.interp(ticks, latitude, latitude.index), [number(t, "g") for t in ticks])
        axes.set_xlim(latitude.index[0] - _GAP_KM, latitude.index[-1] + _GAP_KM)


def _draw_values(axes: Any, records: pd.DataFrame, label: str) -> None:
    cm = 100 * records[["raw_m", "filtered_m", "set_m"]]
    axes.plot(cm["raw_m"], ".", markersize=2, color="#aaaaaa", label="Raw")
    axes.plot(cm["filtered_m"], color="black", linewidth=1.6, label="Reference")
    axes.plot(cm["set_m"], color=style.RED, linewidth=1, label=label)
    if len(filtered := pd.concat([cm["filtered_m"], cm["set_m"]]).dropna()):
        axes.set_ylim(filtered.min() - 4, filtered.max() + 4)
    axes.set_ylabel("Correction (cm)")
    axes.tick_params(labelbottom=False)


def _draw_difference(axes: Any, records: pd.DataFrame) -> None:
    ours, theirs = (
        records[key].where(records["ocean"].eq(True)) for key in ("set_m", "filtered_m")
    )
    axes.axhline(0, color="black", linewidth=0.5)
    axes.plot(
        1000 * (ours - theirs), ".-", color=style.GREY, ms=1, lw=0.8, label="Set less reference"
    )
    for label, only, height, look in (
        ("the reference", theirs.isna() & ours.notna(), 0.93, {"color": style.BLUE, "marker": "o"}),
        ("the set", ours.isna() & theirs.notna(), 0.07, {"color": style.RED, "marker": "v"}),
    ):
        look |= {"linestyle": "", "label": f"Edited only by {label}"}
        places = records.index[only], [height] * only.sum()
        axes.plot(*places, transform=axes.get_xaxis_transform(), **look)
    axes.set(ylabel="Difference\n(mm)", ymargin=0.25)


def draw_passes(
    figure: Figure, passes: Mapping[str, pd.DataFrame], label: str, view: View | None = None
) -> None:
    """Draw a set beside the reference along some passes, which are given by their titles and have
    the columns of `example_pass.csv`. `label` names the set."""
    figure.set_size_inches(10, 1 + 3.1 * len(passes))
    heights = [1.8, 1] * len(passes)
    grid = figure.add_gridspec(len(heights), 2, width_ratios=(4.4, 1), height_ratios=heights)
    for k, (title, whole) in enumerate(passes.items()):
        values, place = figure.add_subplot(grid[2 * k, 0]), figure.add_subplot(grid[2 * k, 1])
        difference = figure.add_subplot(grid[2 * k + 1, 0], sharex=values)
        records = _along_track(whole)
        values.set_title(title, loc="left")
        _draw_values(values, records, style.short(label, 80))
        _draw_difference(difference, records)
        _latitude_axis(difference, records)
        world(place, view)
        place.set(xlabel="", ylabel="", xticks=[], yticks=[])
        track = on_the_map(view, records["longitude"]), records["latitude"]
        place.plot(*track, ".", color=style.RED, markersize=1.5, zorder=4)
    lines = [line for axes in (values, difference) for line in axes.get_legend_handles_labels()[0]]
    figure.legend(handles=lines, loc="outside lower center", ncols=2 if len(label) > 40 else 3)


def passes(figure: Figure, view: View) -> None:
    table = view["example_pass"]
    if table.empty or (name := table["set"].iloc[0]) == "reference":
        return nothing(figure, style.NO_CHANGE)
    scores, titled = view["by_pass"].set_index(["cycle", "pass", "set"]), {}
    for (example, cycle, track), records in table.groupby(["example", "cycle", "pass"], sort=False):
        of_set, reference = (scores.loc[cycle, track, key] for key in (name, "reference"))
        gain = of_set[GAINS[view.judge]]
        gain = f"{'loses' if gain < 0 else 'gains'} {number(abs(gain), '.2f')} mm²"
        gain += f" in {view.judge.replace('_', ' ')}"
        gain += ", measured against itself" if of_set["self_assessed"] else ""
        edited = f"edits {counted(of_set['n_edited'], 'record')} against {reference['n_edited']:,}"
        where = f"{str(example).capitalize()}: cycle {cycle}, pass {track}"
        titled[f"{where}. The set {gain}, and {edited}."] = records
    (column,) = (column for column in set_columns(view["answer"]) if column.set == name)
    draw_passes(figure, titled, f"{column.labels[0].capitalize()}: {name}", view)


def draw_steps(figure: Figure, steps: pd.DataFrame) -> None:
    """Draw one pass at each step of the filter. `steps` has the columns of `example_pass.csv`."""
    if not np.isfinite(steps["raw_m"].to_numpy(float)).any():
        return nothing(figure, _NO_RECORD)
    steps = _by_distance(steps)
    figure.set_size_inches(10, 6.2)
    axes = figure.subplot_mosaic([["map", "edited"], ["median", "median"], ["final", "final"]])
    world(axes["map"])
    axes["map"].plot(
        steps["longitude"], steps["latitude"], ".", color=style.RED, markersize=1, zorder=4
    )

    latitude, flag = steps["latitude"], steps["flag"]
    raw, median, final = (steps[f"{name}_m"] * 100 for name in ("raw", "first_median", "filtered"))
    rejected = flag.isin([Flag.FILLED_OUTLIER, Flag.NONE_OUTLIER, Flag.BRIDGED]) & raw.notna()
    used = flag == Flag.FILTERED
    filled = final.notna() & ~used
    dots: dict[str, Any] = {"marker": ".", "linestyle": "", "markersize": 2, "color": "#999999"}
    axes["edited"].plot(latitude, raw, **dots)
    axes["edited"].set_title("Step 1: the raw values that pass the editing")
    axes["median"].plot(latitude, raw, label="Raw", **dots)
    if median.notna().any():
        axes["median"].plot(latitude, median, color=style.BLUE, label="Median")
    axes["median"].plot(latitude[rejected], raw[rejected], "x", color=style.RED, label="Outliers")
    axes["median"].set_title("Steps 2 to 8: the first median, and the outliers of all the rounds")
    axes["final"].plot(latitude[used], raw[used], label="Raw, kept", **dots)
    axes["final"].plot(latitude, final, color=style.BLUE, label="Filtered")
    axes["final"].plot(latitude[filled], final[filled], ".", color=style.ORANGE, label="Filled")
    axes["final"].set_title("Steps 9 to 11: the result")
    band = 100 * NORMAL_95 * steps["uncertainty_m"]
    if band.notna().any():
        axes["median"].set_title("The outliers")
        axes["final"].set_title("The result")
        axes["final"].fill_between(
            latitude, final - band, final + band, alpha=0.25, label="95 % band"
        )
    kept = raw[used].dropna()
    if len(kept):
        near = raw[raw.between(kept.min() - 8, kept.max() + 8)]
        axes["median"].set_ylim(near.min() - 1, near.max() + 1)
    for name in ("edited", "median", "final"):
        axes[name].set(xlabel="Latitude (°N)", ylabel="Correction (cm)")
    axes["final"].sharex(axes["median"])
    for name in ("median", "final"):
        axes[name].legend(loc="center left", bbox_to_anchor=(1, 0.5), markerscale=1.5)


def one_pass(figure: Figure, view: View) -> None:
    if (table := view["example_pass"]).empty:
        return nothing(figure, _NO_RECORD)
    last = table.iloc[-1]  # of the typical pass, if there is one
    draw_steps(figure, table[table["example"] == last["example"]])
    where = f"cycle {last['cycle']}, pass {last['pass']}"
    figure.suptitle(f"{figure.get_suptitle()}, {where}", fontweight="bold", fontsize=10.5)
