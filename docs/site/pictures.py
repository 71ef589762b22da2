"""The manual's pictures, from simulated passes."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

import ionofilter
from ionofilter.filter.iterative.lanczos import lanczos_weights
from ionofilter.filter.steps import median_alone
from ionofilter.study.report.style import BLUE, GREEN, GREY, ORANGE, RED, drawing, panels

FOLDER = Path(__file__).resolve().parents[1] / "pictures"

_PRESET = ionofilter.FilterParameters()
_ONCE = _PRESET.replace(scheme="published", convergence_percent=100, spline_distance_km=0)
_DOTS: dict[str, Any] = {"marker": ".", "linestyle": "", "markersize": 3, "color": "#aaaaaa"}
_WINDOW = 260  # records in a close view


@contextmanager
def _picture(name: str, title: str, rows: int = 1, columns: int = 1) -> Iterator[Any]:
    with drawing(FOLDER / f"{name}.png", f"{title} (SIMULATED Jason-3 data)") as figure:
        yield panels(figure, rows, columns, 0.7 + 2.5 * rows).ravel()


def _cm(product: xr.Dataset, parameters: ionofilter.FilterParameters) -> xr.DataArray:
    return 100 * ionofilter.filter_dataset(product, parameters)["iono_filtered"]


def _raw(axes: Any, product: xr.Dataset, part: slice, truth: bool = True) -> Any:
    """Draws the raw values of a part of the pass, and returns its latitudes."""
    view = product.isel(time=part)
    latitude, true = view["latitude"], 100 * view["iono_truth"]
    axes.plot(latitude, 100 * view["iono_raw"].where(view["usable"]), label="Raw", **_DOTS)
    if truth:
        axes.plot(latitude, true, "k--", linewidth=1, label="Truth")
    axes.set(xlabel="Latitude (°N)", ylabel="Correction (cm)")
    axes.set_ylim(float(true.min()) - 6, float(true.max()) + 8)
    return latitude


def _legend(axes: Any) -> None:
    axes.legend(loc="upper center", ncols=5, columnspacing=1, handlelength=1.6)


def _around(record: int, width: int = _WINDOW) -> slice:
    return slice(max(record - width // 2, 0), record + width // 2)


def _whole_pass(product: xr.Dataset) -> None:
    with _picture("pass", "One pass, before and after the filter") as (axes,):
        latitude = _raw(axes, product, slice(None), truth=False)
        axes.plot(latitude, _cm(product, _PRESET), color=BLUE, label="Filtered")
        _legend(axes)


def _steps(product: xr.Dataset, part: slice) -> None:
    median = _cm(product, median_alone(_ONCE))[part]
    smooth, result = _cm(product, _ONCE)[part], ionofilter.filter_dataset(product).isel(time=part)
    flag, final = result["iono_flag"], 100 * result["iono_filtered"]
    with _picture("editing", "Step 1: editing") as (axes,):
        latitude = _raw(axes, product, part)
        edited = 100 * result["iono_raw"].where(~result["usable"])
        axes.plot(
            latitude, edited.clip(*axes.get_ylim()), "x", color=RED, clip_on=False, label="Edited"
        )
        _legend(axes)
    with _picture("median", "Step 5: the running median") as (axes,):
        axes.plot(_raw(axes, product, part), median, color=ORANGE, label="Median")
        _legend(axes)
    with _picture("lanczos", "Step 6: the Lanczos filter", 1, 2) as (left, right):
        left.plot(np.arange(-50, 51), lanczos_weights(50, 50), color=BLUE)
        left.axhline(0, color="black", linewidth=0.6)
        left.set(xlabel="Distance from the record (records)", ylabel="Weight (ratio)")
        right.plot(_raw(right, product, part), median, color=ORANGE, label="Median")
        right.plot(latitude, smooth, color=BLUE, label="Lanczos")
        _legend(right)
    with _picture("outliers", "Steps 7 and 8: outliers") as (axes,):
        axes.plot(_raw(axes, product, part), final.where(flag == 0), color=BLUE, label="Filtered")
        outliers = 100 * result["iono_raw"].where(flag % 10 == ionofilter.Flag.FILLED_OUTLIER)
        axes.plot(
            latitude,
            outliers.clip(*axes.get_ylim()),
            "x",
            color=RED,
            clip_on=False,
            label="Outliers",
        )
        _legend(axes)
    with _picture("spline", "Steps 9 to 11: filling gaps") as (axes,):
        axes.plot(_raw(axes, product, part), final.where(flag == 0), color=BLUE, label="Filtered")
        axes.plot(latitude, final.where(flag != 0), ".", color=ORANGE, label="Filled")
        _legend(axes)


def _parameters(crest: tuple[xr.Dataset, slice], gap: tuple[xr.Dataset, slice]) -> None:
    shown = {
        "median_half_width": (crest, 5, 80),
        "lanczos_cutoff": (crest, 15, 200),
        "lanczos_half_width": (crest, 10, 200),
        "outlier_sigma": (crest, 2, 5),
        "median_min_count": (gap, 3, 30),
        "lanczos_min_count": (gap, 3, 70),
        "spline_distance_km": (gap, 10, 1000),
        "spline_points": (gap, 1, 20),
    }
    with _picture("parameters", "Each parameter at a low and a high value", 4, 2) as grid:
        for axes, (name, ((product, part), low, high)) in zip(grid, shown.items(), strict=True):
            latitude, unfilled = _raw(axes, product, part), name.endswith("_count")
            base = _PRESET.replace(spline_distance_km=0) if unfilled else _PRESET
            for value, colour, width in ((low, ORANGE, 3.2), (high, BLUE, 1.3)):
                values = _cm(product, base.replace(**{name: value}))[part]
                axes.plot(latitude, values, color=colour, linewidth=width, label=str(value))
            axes.set_title(f"{name}, without fills" if unfilled else name)
            _legend(axes)


def _total_error(product: xr.Dataset, part: slice) -> None:
    smoother = _PRESET.replace(
        scheme="adaptive", sea_state_denoising=True, adaptive_max_uncertainty_mm=1e6
    )
    yardstick = ionofilter.filter_dataset(product, smoother).isel(time=part)
    mean, deviation = 100 * yardstick["iono_filtered"], 100 * yardstick["iono_uncertainty"]
    own = _cm(product, _PRESET.replace(spline_distance_km=10))[part]
    with _picture("total_error", "What total error compares") as (axes,):
        latitude = _raw(axes, product, part, truth=False)
        axes.plot(latitude, mean, color=GREEN, label="Yardstick, and its deviation")
        axes.fill_between(latitude, mean - deviation, mean + deviation, color=GREEN, alpha=0.2)
        axes.plot(latitude, own, color=BLUE, label="A set's values")
        gim = 100 * yardstick["iono_gim"].where(own.isnull() & yardstick["ocean"])
        axes.plot(latitude, gim, ".", color=RED, label="GIM, where the set has none")
        _legend(axes)


def _stages() -> None:
    stages = {
        "Metrics": ("metrics", "the data, the sets\nand the scoring", "the comparison"),
        "Answer": ("tables", "the keys\nof the choice", "the recommendation"),
        "Diagnostics": ("details", "the limits\nof the crossovers", "other tables, and maps"),
        "Report": ("all", "the figures'\nformats", "figures, and the page"),
    }
    with drawing(FOLDER / "stages.png", "The four stages of a study") as figure:
        axes = panels(figure, 1, 1, 2.6).item()
        axes.set(xlim=(-0.45, 3.45), ylim=(0, 1))
        axes.set_axis_off()
        arrow: dict[str, Any] = {"arrowstyle": "->", "linewidth": 1.2}
        for k, (name, (target, reads, gives)) in enumerate(stages.items()):
            axes.bar(k, 0.3, 0.74, 0.3, color=GREY if k else BLUE)
            axes.text(k, 0.49, name, color="white", size=12, weight="bold", ha="center")
            axes.text(k, 0.36, f"target: {target}", color="white", ha="center")
            axes.annotate(reads, (k, 0.6), (k, 0.8), ha="center", arrowprops=arrow)
            axes.annotate("", (k, 0.12), (k, 0.3), arrowprops=arrow)
            axes.text(k, 0.03, gives, ha="center")
            if k:
                axes.annotate("", (k - 0.37, 0.45), (k - 0.63, 0.45), arrowprops=arrow)


def _filled_nearby(product: xr.Dataset) -> Any:
    """At each record in the tropics, how many of its ocean neighbours the spline has filled."""
    flag = ionofilter.filter_dataset(product)["iono_flag"]
    filled = (flag < 10) & (flag > 0) & product["ocean"] & (abs(product["latitude"]) < 30)
    clear = product["usable"].rolling(time=_WINDOW, center=True).mean() > 0.75
    return (filled.rolling(time=40, center=True).sum() * clear).fillna(0).to_numpy()


def draw_all() -> None:
    with tempfile.TemporaryDirectory() as folder:
        paths = ionofilter.simulate_products(folder, cycle=320, passes=24)
        products = [ionofilter.open_product(path) for path in paths]
    fullest = max(products, key=lambda one: int(one["usable"].sum()))
    crest = int(fullest["iono_truth"].where(fullest["usable"]).fillna(0).to_numpy().argmin())
    rainy = max(products, key=lambda one: _filled_nearby(one).max())
    gap = _around(int(_filled_nearby(rainy).argmax()))
    _stages()
    _whole_pass(fullest)
    _steps(rainy, gap)
    _parameters((fullest, _around(crest, 2 * _WINDOW)), (rainy, gap))
    _total_error(rainy, gap)
