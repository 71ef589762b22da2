"""Figures of the correction itself: in time, and by wavelength."""

import pandas as pd
from matplotlib.figure import Figure

from ionofilter.study.report import style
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


def by_cycle(figure: Figure, view: View) -> None:
    table = view["correction_by_cycle"].query("n > 0")
    if table["cycle"].nunique() < 2:
        return nothing(figure, style.no_series("correction_by_cycle"))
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


def by_day_and_night(figure: Figure, view: View) -> None:
    whole = view["correction_by_cycle"].assign(period="all")
    table = pd.concat([view["correction_by_day_and_night"], whole]).query("n >= 30")
    if table["cycle"].nunique() < 2:
        return nothing(figure, style.no_series("correction_by_day_and_night"))
    met = {period: look for period, look in _PERIODS.items() if period in set(table["period"])}
    if len(met) == 1:
        return nothing(figure, "The passes meet neither the note's day nor its night.")
    for row, component in zip(panels(figure, 2, 2, 5.2), ("raw", "high_frequency"), strict=True):
        rows = table[table["component"] == component]
        for axes, (column, name) in zip(row, _MOMENTS.items(), strict=True):
            for period, (label, colour, marker) in met.items():
                curve = style.broken_at_gaps(rows[rows["period"] == period])
                axes.plot(curve["cycle"], curve[column], marker=marker, color=colour, label=label)
            axes.set(ylabel=name, title=_COMPONENTS[component])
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
