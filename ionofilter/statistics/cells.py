"""Explained variance in map cells, from their `CELL` sums."""

import numpy as np

from ionofilter.statistics.moments import ratio, variance
from ionofilter.support.arrays import Floats
from ionofilter.support.named_sums import NUMBER, Sums, declare

CELL_SCORES = declare(
    n_cells=NUMBER,
    cell_median_count=NUMBER,
    cell_mean_dvar_cm2=NUMBER,
    cell_median_dvar_cm2=NUMBER,
    cell_mean_dvar_percent=NUMBER,
    cell_median_dvar_percent=NUMBER,
)


def cell_fields(cells: Sums, min_count: int, series: str = "set") -> dict[str, Floats]:
    """Each cell's explained variance, in cm² and in percent; NaN under `min_count` records."""
    bare = np.where(cells["n"] >= min_count, variance(cells, "bare"), np.nan)
    explained = bare - variance(cells, series)
    return {"cm2": explained, "percent": 100 * ratio(explained, bare)}


def cell_scores(cells: Sums, min_count: int) -> Sums:
    counts, scores = cells["n"][cells["n"] >= min_count], np.full((), np.nan, CELL_SCORES)
    scores["n_cells"] = len(counts)
    if len(counts):
        scores["cell_median_count"] = np.median(counts)
    for unit, field in cell_fields(cells, min_count).items():
        if len(known := field[np.isfinite(field)]):
            scores[f"cell_mean_dvar_{unit}"] = known.mean()
            scores[f"cell_median_dvar_{unit}"] = np.median(known)
    return scores
