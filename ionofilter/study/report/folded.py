"""The tables that the page shows folded, at the end of a mission."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd


class Folded(NamedTuple):
    title: str
    note: str
    rows: str  # a query that leaves out the rows with nothing in them
    columns: dict[str, tuple[str, str]]  # each one's heading and format; text has no format


def _gain(stem: str, unit: str, heading: str, spec: str = "+.2f") -> dict[str, tuple[str, str]]:
    ends = {"": heading, "_low": "95 % low", "_high": "95 % high"}
    return {f"{stem}{end}_{unit}": (title, spec) for end, title in ends.items()}


_SET = {"set": ("Set", "")}
_TRIALS = {
    "n_trials": ("Trials", ",.0f"),
    "n_answered": ("Answered", ",.0f"),
    "rms_mm": ("Rms error (mm)", ".2f"),
    **_gain("gain", "mm", "Gain (mm)"),
}
_PAIRED = "A positive gain is better than the reference, where both have a value."

_TABLES = {
    "crossovers": Folded(
        "Sea level differences at crossovers",
        _PAIRED,
        "n_common > 1",
        _SET
        | {"n_common": ("Crossovers", ",.0f"), "var_difference_cm2": ("Variance (cm²)", ".2f")}
        | _gain("gain", "cm2", "Gain (cm²)"),
    ),
    "withheld": Folded(
        "Withheld records and runs",
        _PAIRED,
        "n_answered > 0",
        _SET | {"hidden": ("Withheld", "")} | _TRIALS,
    ),
    "false_coast": Folded(
        "At a false coast, and 80 km past it",
        _PAIRED,
        "n_answered > 0 and past_edge_km in (0, 80)",
        _SET | {"past_edge_km": ("Past the edge (km)", ".0f")} | _TRIALS,
    ),
    "band_coverage": Folded(
        "The adaptive scheme's 95 % band",
        "How often it holds what was withheld.",
        "n_answered > 0",
        _SET
        | {"trial": ("Trial", ""), "class": ("Latitude", ""), "n_answered": ("Answered", ",.0f")}
        | {"in_band_percent": ("In the band (%)", ".1f")},
    ),
    "sea_level_editing": Folded(
        "Sea level editing",
        "Ocean records that no set is scored on.",
        "n_removed > 0",
        {"test": ("Test", ""), "kept": ("Kept", ""), "n_removed": ("Removed", ",.0f")}
        | {"removed_percent": ("Removed (%)", ".2f")},
    ),
    "agreement": Folded(
        "Agreement with the agency's variable",
        "The mission's preset against the filtered variable in its products.",
        "data == 'real'",  # in simulated products that variable is ionofilter's own output
        {
            "scheme": ("Scheme", ""),
            "n_compared": ("Records", ",.0f"),
            "median_mm": ("Median (mm)", ".3f"),
            "p99_mm": ("99th percentile (mm)", ".3f"),
            "within_0_1_mm_percent": ("Within 0.1 mm (%)", ".1f"),
            "same_cover_percent": ("Agree on having a value (%)", ".2f"),
        },
    ),
    "skipped": Folded(
        "Skipped files",
        "They could not be used.",
        "file != ''",
        {"file": ("File", ""), "reason": ("Reason", "")},
    ),
}
FOLDED_TABLES = tuple(_TABLES)


def folded_tables(tables: Mapping[str, pd.DataFrame]) -> list[dict[str, Any]]:
    """The folded tables that have any rows to show, as the page's template takes them."""
    return [
        {"name": name, **kind._asdict(), "rows": rows.to_dict("records")}
        for name, kind in _TABLES.items()
        if len(tables[name]) and len(rows := tables[name].query(kind.rows))
    ]
