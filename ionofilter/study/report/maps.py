"""Maps, with coastlines traced from the land mask."""

from functools import cache
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from ionofilter.geography.land import CELLS_PER_DEGREE, is_land, land_mask
from ionofilter.geography.regions import Extent
from ionofilter.study.report import style
from ionofilter.study.report.style import View, panels
from ionofilter.support.words import number

_BLOCK = CELLS_PER_DEGREE // 2
_LAND, _SEA = "#6b6658", "#cdd8e0"
_EMPTY_CELL = "#b0b0b0"  # in no colour map; the sea's pale blue would pass for a small gain
DIVERGING = "balance_r"
_CORRECTIONS = {
    "raw": "Raw",
    "filtered": "Reference set",
    "difference": "Reference set − raw, where both have a value",
}


_WORLD = Extent(0, 360, -85, 85)
_WIDEST_REGION = 160  # degrees of longitude; a wider one is drawn on the world


def _frame(view: View | None) -> Extent:
    """What a map shows: the region with a margin, twice as wide as high; or else the world."""
    if view is None or view.region is None:
        return _WORLD
    west, east, south, north = view.region
    half = 1.1 * max((east - west) / 2, north - south, 1)
    if 2 * half > _WIDEST_REGION:
        return _WORLD
    x, y = (west + east) / 2, float(np.clip((south + north) / 2, half / 2 - 90, 90 - half / 2))
    return Extent(x - half, x + half, y - half / 2, y + half / 2)


def on_the_map(view: View | None, longitude: Any) -> Any:
    west = _frame(view).west
    return (longitude - west) % 360 + west


def _land(frame: Extent) -> tuple[Any, Any, Any]:
    """Longitudes, latitudes and the share of land there: at half a degree on the world, and else
    as finely as the mask has it."""
    if frame == _WORLD:
        blocks = land_mask().reshape(360, _BLOCK, 720, _BLOCK)
        land = np.roll(blocks[:, ::3, :, ::3].mean(axis=(1, 3))[::-1], 360, axis=1)
        return np.linspace(0, 360, 720), np.linspace(-90, 90, 360), land
    count = min(800, round((frame.east - frame.west) * CELLS_PER_DEGREE))
    x = np.linspace(frame.west, frame.east, count)
    y = np.linspace(frame.south, frame.north, count // 2)
    return x, y, is_land(y[:, None], x % 360) * 1.0


@cache
def _coast(frame: Extent) -> list[Path]:
    """The land as a shape to fill, and its outline. The open ocean has neither."""
    kinds: Any = {"line_type": "ChunkCombinedCode", "fill_type": "ChunkCombinedCode"}
    contours: Any = contour_generator(*_land(frame), **kinds)
    found = contours.filled(0.5, 2), contours.lines(0.5)
    return [
        Path(np.empty((0, 2)) if points is None else points, codes) for (points,), (codes,) in found
    ]


def world(axes: Any, view: View | None = None) -> None:
    """Set up the axes as a map of the view's region, or of the world. Land is drawn over the cells,
    which reach past the coast."""
    frame = _frame(view)
    land, outline = _coast(frame)
    axes.add_artist(PathPatch(land, facecolor=_LAND, linewidth=0, zorder=2.1))
    axes.add_artist(PathPatch(outline, fill=False, edgecolor="#222222", linewidth=0.3, zorder=2.2))
    axes.set(xlim=frame[:2], ylim=frame[2:], xlabel="Longitude (°E)", ylabel="Latitude (°N)")
    axes.set(facecolor=_SEA, aspect="equal")
    if frame == _WORLD:
        axes.set(xticks=range(0, 361, 60), yticks=range(-60, 61, 30))
    else:
        axes.locator_params(nbins=5)
    axes.spines[:].set_visible(True)


def draw_field(axes: Any, view: View, name: str, title: str, unit: str, colours: str) -> None:
    field, west = view.maps[name], _frame(view).west
    world(axes, view)
    axes.set(title=title, facecolor=_EMPTY_CELL)
    known = field[np.isfinite(field)]
    if not len(known):
        look = {"ha": "center", "backgroundcolor": "white", "transform": axes.transAxes}
        axes.text(0.5, 0.5, "No cell holds enough records", **look)
        return
    low, high = np.percentile(known, [2, 98])
    if colours == DIVERGING:
        high = np.percentile(np.abs(known), 95) or 1.0
        low = -high
    degrees = 360 / field.shape[1]
    field, start = np.roll(field, -int(west // degrees), axis=1), west // degrees * degrees
    scale = {"cmap": style.colour_map(colours), "vmin": low, "vmax": high}
    place = {"origin": "lower", "extent": (start, start + 360, -90, 90)}
    image = axes.imshow(field, zorder=2, interpolation="nearest", **scale, **place)
    bar = axes.inset_axes((1.02, 0, 0.025, 1))
    axes.figure.colorbar(image, bar, label=unit, extend="both")


def mean_and_variance(figure: Figure, view: View) -> None:
    left, right = panels(figure, 1, 2, 2.8)[0]
    draw_field(left, view, "raw_mean", "Mean", "cm", "thermal_r")
    draw_field(right, view, "raw_variance", "Variance", "cm²", "matter")


def noise_and_waves(figure: Figure, view: View) -> None:
    (waves, mean), (spread, curve) = panels(figure, 2, 2, 5.2)
    draw_field(waves, view, "swh_mean", "Significant wave height", "m", "haline")
    draw_field(mean, view, "high_frequency_mean", "High frequencies: mean", "cm", DIVERGING)
    draw_field(
        spread, view, "high_frequency_variance", "High frequencies: variance", "cm²", "matter"
    )
    noise = view["noise_by_wave_height"].query("n >= 30")
    curve.plot(noise["swh_m"], noise["std_cm"], "o-")
    curve.set(xlabel="Significant wave height (m)", ylabel="High frequencies: deviation (cm)")
    curve.set_ylim(bottom=0)


def draw_cells(row: Any, view: View, quantity: str, correction: str, title: str, unit: str) -> None:
    """Draw a map of explained variance, and the histogram of its cells, on a row of two axes."""
    (left, right), histograms = row, view["cell_histograms"]
    draw_field(left, view, f"{quantity}_{correction}", title, unit, DIVERGING)
    bins = histograms.query("quantity == @quantity and correction == @correction")
    right.set(xlabel=unit, ylabel="Cells (count)")
    if len(bins):
        edges = [*bins["bin_low"], bins["bin_high"].iloc[-1]]
        right.stairs(bins["n_cells"], edges, fill=True)
        used = bins[bins["n_cells"] > 0]
        right.set_xlim(min(used["bin_low"].min(), 0), max(used["bin_high"].max(), 0))
        right.axvline(0, color="black", linewidth=0.7)
        mean, median = (number(bins[key].iloc[0], "+z.3f") for key in ("mean", "median"))
        right.set_title(f"Mean {mean}, median {median}")


def _explained(figure: Figure, view: View, quantity: str, unit: str) -> None:
    grid = panels(figure, 3, 2, 8.6, width_ratios=(2.3, 1))
    for row, (key, title) in zip(grid, _CORRECTIONS.items(), strict=True):
        draw_cells(row, view, quantity, key, title, unit)


def explained_variance(figure: Figure, view: View) -> None:
    _explained(figure, view, "dvar", "ΔVAR (cm²)")


def explained_percent(figure: Figure, view: View) -> None:
    _explained(figure, view, "percent", "%VAR (%)")


def edited_points(figure: Figure, view: View) -> None:
    axes, points = panels(figure, 1, 1, 5.8)[0, 0], view["edited_points"]
    world(axes, view)
    kinds = (
        ("raw_only", "Raw only", style.RED, "o"),
        ("both", "Both", "black", "s"),
        ("filtered_only", "Filtered only", style.BLUE, "^"),
    )
    for kind, label, colour, marker in kinds:
        some = points[points["edited"] == kind]
        options = {"color": colour, "markersize": 2.5, "markeredgewidth": 0, "zorder": 4}
        label = f"{label} ({len(some):,})"
        axes.plot(
            on_the_map(view, some["longitude"]), some["latitude"], marker, label=label, **options
        )
    axes.set_title(
        "Counts after editing (n_edited_*): a raw value is lacking if the product has none, or if "
        "it fails the editing"
    )
    cycle = f"Cycle {points['cycle'].iloc[0]}" if len(points) else None
    figure.legend(loc="outside lower center", ncols=3, markerscale=2.5, title=cycle)
