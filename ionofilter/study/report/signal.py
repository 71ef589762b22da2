"""Figures of the correction itself: along one pass, in time, and by wavelength."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ionofilter.filter.result import Flag
from ionofilter.study.report import style
from ionofilter.study.report.maps import world
from ionofilter.study.report.style import View, cycle_axis, nothing, panels, plain_log

_COMPONENTS = {
    "raw": "Raw",
    "low_frequency": "Low frequencies",
    "high_frequency": "High frequencies",
}
_MOMENTS = {"mean_cm": "Mean (cm)", "std_cm": "Standard deviation (cm)"}
_PERIODS = {
    "day": ("Day, 10–14 h", style.RED, "^"),
    "night": ("Night, 02–06 h", style.BLUE, "v"),
    "all": ("All hours", style.GREEN, "o"),
}
_MOST_CYCLES = 6


def draw_steps(figure: Figure, steps: pd.DataFrame) -> None:
    """Draw one pass at each step of the filter. `steps` has the columns of `example_pass.csv`."""
    if not np.isfinite(steps["raw_m"].to_numpy(float)).any():
        return nothing(figure, "No record passes the editing.")
    figure.set_size_inches(10, 6.2)
    axes = figure.subplot_mosaic([["map", "edited"], ["median", "median"], ["final", "final"]])
    world(axes["map"])
    axes["map"].plot(
        steps["longitude"], steps["latitude"], ".", color=style.RED, markersize=1, zorder=4
    )

    latitude, flag = steps["latitude"], steps["flag"]
    raw, median, final = (steps[f"{name}_m"] * 100 for name in ("raw", "first_median", "filtered"))
    rejected = flag.isin([Flag.FILLED_OUTLIER, Flag.NONE_OUTLIER, Flag.BRIDGED]) & raw.notna()
    filled = final.notna() & (flag != Flag.FILTERED)
    dots: dict[str, Any] = {"marker": ".", "linestyle": "", "markersize": 2, "color": "#999999"}
    axes["edited"].plot(latitude, raw, **dots)
    axes["edited"].set_title("Step 1: the raw values that pass the editing")
    axes["median"].plot(latitude, raw, label="Raw", **dots)
    if median.notna().any():
        axes["median"].plot(latitude, median, color=style.BLUE, label="Median")
    axes["median"].plot(latitude[rejected], raw[rejected], "x", color=style.RED, label="Outliers")
    axes["median"].set_title("Steps 2 to 8: the first median, and all the outliers in view")
    axes["final"].plot(latitude[~rejected], raw[~rejected], label="Raw, kept", **dots)
    axes["final"].plot(latitude, final, color=style.BLUE, label="Filtered")
    axes["final"].plot(latitude[filled], final[filled], ".", color=style.ORANGE, label="Filled")
    axes["final"].set_title("Steps 9 to 11: the result")
    band = 196 * steps["uncertainty_m"]
    if band.notna().any():
        axes["median"].set_title("The outliers in view")
        axes["final"].set_title("The result")
        axes["final"].fill_between(
            latitude, final - band, final + band, alpha=0.25, label="95 % band"
        )
    kept = raw[~rejected].dropna()
    if len(kept):
        axes["median"].set_ylim(kept.min() - 8, kept.max() + 8)
    for name in ("edited", "median", "final"):
        axes[name].set(xlabel="Latitude (°N)", ylabel="Correction (cm)")
    axes["final"].sharex(axes["median"])
    for name in ("median", "final"):
        axes[name].legend(loc="center left", bbox_to_anchor=(1, 0.5), markerscale=1.5)


def one_pass(figure: Figure, view: View) -> None:
    steps = view["example_pass"]
    draw_steps(figure, steps)
    if len(steps):
        where = f"cycle {steps['cycle'].iloc[0]}, pass {steps['pass'].iloc[0]}"
        figure.suptitle(f"{figure.get_suptitle()}, {where}", fontweight="bold", fontsize=10.5)


def by_cycle(figure: Figure, view: View) -> None:
    table = view["correction_by_cycle"]
    for axes, (column, label) in zip(panels(figure, 1, 2, 3.2)[0], _MOMENTS.items(), strict=True):
        for marker, (component, name) in zip("sxo", _COMPONENTS.items(), strict=True):
            rows = style.broken_at_gaps(table[table["component"] == component])
            axes.plot(
                rows["cycle"], rows[column], marker=marker, label=name, fillstyle="none", ms=6
            )
        axes.set_ylabel(label)
        cycle_axis(axes, table["cycle"])
    axes.set_ylim(bottom=0)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)


def _by_component(figure: Figure, table: pd.DataFrame) -> Iterator[tuple[Any, pd.DataFrame, str]]:
    """Yield the axes, rows and column of four panels: the mean and the deviation, of the raw
    correction and of its high frequencies."""
    for row, component in zip(panels(figure, 2, 2, 5.2), ("raw", "high_frequency"), strict=True):
        for axes, (column, name) in zip(row, _MOMENTS.items(), strict=True):
            axes.set(ylabel=name, title=_COMPONENTS[component])
            yield axes, table[table["component"] == component], column


def by_local_time(figure: Figure, view: View) -> None:
    table = view["correction_by_local_time"].query("n >= 30")
    if table.empty:
        return nothing(figure, "Too few records.")
    cycles, hours = table["cycle"].unique(), np.arange(1.0, 24, 2)
    shown = table[table["cycle"].isin(cycles[:: -(-len(cycles) // _MOST_CYCLES)])]
    for axes, rows, column in _by_component(figure, shown):
        for cycle, curve in rows.groupby("cycle"):
            values = curve.set_index("local_time_h")[column].reindex(hours)  # unseen hours are gaps
            axes.plot(hours, values, "o-", label=f"Cycle {cycle}")
        axes.set(xlabel="Local time (h)", xlim=(0, 24), xticks=range(0, 25, 4))
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=_MOST_CYCLES)


def by_day_and_night(figure: Figure, view: View) -> None:
    whole = view["correction_by_cycle"].assign(period="all")
    table = pd.concat([view["correction_by_day_and_night"], whole]).query("n >= 30")
    if table.empty:
        return nothing(figure, "Too few records.")
    for axes, rows, column in _by_component(figure, table):
        for period, (label, colour, marker) in _PERIODS.items():
            curve = style.broken_at_gaps(rows[rows["period"] == period])
            axes.plot(curve["cycle"], curve[column], marker=marker, color=colour, label=label)
        cycle_axis(axes, table["cycle"])
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)


def spectra(figure: Figure, view: View) -> None:
    if view["spectra"].empty:
        return nothing(figure, "No stretch of ocean is long enough for a spectrum.")
    axes = panels(figure, 1, 1, 3.8)[0, 0]
    colours = {**style.SCHEME_COLOURS, "raw": "black", "agency": style.PURPLE, "gim": style.GREY}
    for name, rows in view["spectra"].groupby("series"):
        line = "--" if name in ("agency", "gim") else "-"
        axes.loglog(
            rows["wavelength_km"], rows["power_cm2_km"], line, color=colours[str(name)], label=name
        )
    axes.set(xlabel="Wavelength (km)", ylabel="Power (cm² per cycle/km)")
    axes.invert_xaxis()
    plain_log(axes.xaxis)
    plain_log(axes.yaxis)
    figure.legend(loc="outside right center")


def transfer(figure: Figure, view: View) -> None:
    axes = panels(figure, 1, 1, 3.2)[0, 0]
    for scheme, rows in view["transfer_function"].groupby("scheme"):
        colour = style.SCHEME_COLOURS[str(scheme)]
        axes.semilogx(rows["wavelength_km"], rows["response"], "o-", color=colour, label=scheme)
    axes.axhline(0.5, color=style.GREY, linewidth=0.7, linestyle=":")
    axes.set(xlabel="Wavelength (km)", ylabel="Amplitude kept (ratio)")
    axes.set_title("Measured on simulated sinusoids of 5 mm in 15 mm of white noise")
    axes.set_xticks([100, 200, 500, 1000, 2000])
    axes.invert_xaxis()
    plain_log(axes.xaxis)
    figure.legend(loc="outside right center")
