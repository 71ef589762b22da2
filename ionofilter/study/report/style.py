"""What all figures share."""

import textwrap
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import Colormap, ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from ionofilter.filter.parameters import NOTE_NAMES, FilterParameters
from ionofilter.support.storage.files import atomic, package_file

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, GREY = "#CC79A7", "#56B4E9", "#777777"
COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, "black", GREY)
MARKERS = "osD^v<>P"
SCHEME_COLOURS = {"operational": BLUE, "published": ORANGE, "adaptive": GREEN}

NO_CHANGE = "No set of the answer differs from the reference."

SCORE_LABELS = {
    "kept_error_mm": "Kept error (mm)",
    "total_error_mm": "Total error (mm)",
    "withheld_gain_mm2": "Gain at withheld values (mm²)",
    "explained_cm2": "Explained variance (cm²)",
    "n_edited": "Edited records (count)",
    "truth_rms_mm": "Rms error against the truth (mm)",
}

_STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "lines.markersize": 4,
    "lines.linewidth": 1.3,
    "axes.titley": 1.0,  # no title has to dodge an upper axis, and the search for one is slow
    "figure.constrained_layout.w_pad": 0.06,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": mpl.cycler(color=COLOURS),  # type: ignore[attr-defined]
    "text.parse_math": False,  # a set may be named anything
    "pdf.fonttype": 42,  # journals refuse the default, Type 3
    "svg.hashsalt": "ionofilter",
}


@dataclass(frozen=True)
class View:
    """One mission's rows of every table, and its maps."""

    table: Callable[[str], pd.DataFrame]
    maps: Any
    judge: str  # the error that decides
    step_km: float  # between records
    region: tuple[float, float, float, float] | None = None  # west, east, south and north

    def __getitem__(self, table: str) -> pd.DataFrame:
        return self.table(table)


def _save(figure: Figure, path: Path, source: str) -> None:
    """Save a figure without a date, so that a second run writes the same bytes."""
    kind = path.suffix[1:].lower()
    with atomic(path) as scratch:
        if kind == "png":  # `savefig` would draw it twice
            FigureCanvasAgg(figure).print_png(
                scratch, metadata={"Source": source}, pil_kwargs={"compress_level": 3}
            )
        else:
            undated = {"CreationDate" if kind == "pdf" else "Date": None}
            figure.savefig(scratch, format=kind, dpi=300, metadata=undated)


@contextmanager
def drawing(
    path: Path, title: str, source: str = "ionofilter", others: Iterable[Path] = ()
) -> Iterator[Figure]:
    """Yield an empty figure, then save it to `path` and to the `others`, each whole or not at all
    and in the format of its suffix."""
    with mpl.rc_context(_STYLE):
        figure = Figure(layout="constrained", dpi=100)
        figure.suptitle(title, fontweight="bold", fontsize=10.5)
        yield figure
        for target in (path, *others):
            _save(figure, target, source)


@cache
def colour_map(name: str) -> Colormap:
    """A cmocean colour map (Thyng et al., 2016), read from its table. Importing cmocean would load
    pyplot and all 88 maps."""
    table = package_file("cmocean", f"rgb/{name.removesuffix('_r')}-rgb.txt")
    return ListedColormap(np.loadtxt(table)[:: -1 if name.endswith("_r") else 1])


def panels(figure: Figure, rows: int, columns: int, height: float, **options: Any) -> Any:
    figure.set_size_inches(10, height)
    return figure.subplots(rows, columns, squeeze=False, **options)


def nothing(figure: Figure, why: str) -> None:
    """Make the figure a placeholder that says why there is nothing to draw."""
    figure.set_size_inches(10, 1)
    figure.text(0.5, 0.35, why, ha="center", color=GREY)


def no_series(table: str) -> str:
    return f"A series needs two cycles with records. The numbers are in {table}.csv."


def short(name: str, width: int = 44) -> str:
    """Wrap a set's name for a legend, after a space: a label that starts with `_` is hidden."""
    return " " + "\n ".join(textwrap.wrap(name, width, max_lines=3, placeholder="…"))


def parameter_label(name: str) -> str:
    label = name
    if name not in FilterParameters.model_fields:  # the user's, whose unit we do not know
        return label
    if name.endswith(("_count", "_width", "_cutoff", "_points", "gap_max")):
        label += " (records)"
    elif name.endswith("_sigma"):
        label += " (standard deviations)"
    return f"{label}\n{NOTE_NAMES[name]}" if name in NOTE_NAMES else label


def cycle_axis(axes: Any, cycles: Any) -> None:
    """Label the x axis with cycles, at whole numbers even when there is only one."""
    axes.set_xlabel("Cycle (number)")
    if len(set(cycles)) <= 8:
        axes.set_xticks(sorted(set(cycles)))
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def broken_at_gaps(rows: pd.DataFrame) -> pd.DataFrame:
    """Add empty rows after runs of consecutive cycles, so no line crosses cycles left out."""
    cycles = sorted({*rows["cycle"], *(rows["cycle"] + 1)})[:-1]
    return rows.set_index("cycle").reindex(cycles).reset_index()


def plain_log(axis: Any) -> None:
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())
