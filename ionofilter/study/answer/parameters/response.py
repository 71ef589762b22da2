"""How the scores respond to each parameter of the grid, and to each pair."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any, get_args

import numpy as np
import pandas as pd

from ionofilter.statistics.columns import GAINS, Judge
from ionofilter.statistics.moments import ratio
from ionofilter.study.answer.parameters.grid import ScoredGrid, on_its_scale
from ionofilter.study.answer.parameters.sensitivity import interaction
from ionofilter.study.config.sampling import Span
from ionofilter.study.config.sets import spell
from ionofilter.study.metrics.comparison import Comparison

_BINS, _PAIR_BINS = 8, 4  # into which a span is cut
_CURVES = ["parameter", "value", "score", "mean", "minimum", "maximum", "n_sets", "low", "high"]
_CURVES += ["median"]
_PAIRS = ["parameter_x", "value_x", "parameter_y", "value_y", "score", "mean", "median"]
_PAIRS += ["interaction"]


def _labels(grid: ScoredGrid, name: str, bins: int) -> "pd.Series[str]":
    """A parameter's value at each point, as text. In a span it is the middle of the value's bin."""
    values, axis = grid.values(name), grid.axes[name]
    if isinstance(axis, Span):
        middles = [axis.at((k + 0.5) / bins) for k in range(bins)]
        short = [m if isinstance(m, int) else float(f"{m:.3g}") for m in middles]
        values = values.map(lambda value: short[min(int(axis.share(value) * bins), bins - 1)])
    return pd.Series([spell(value) for value in values], values.index, str)


def _labelled(grid: ScoredGrid, labels: dict[str, "pd.Series[str]"]) -> pd.DataFrame:
    """The scores and `labels` of the points that have every label. A set that several points share
    counts once for each combination of labels."""
    table = pd.concat([grid.sets[["set", *grid.scores]], pd.DataFrame(labels)], axis=1)
    return table.dropna(subset=list(labels)).drop_duplicates(["set", *labels])


def _curves(grid: ScoredGrid, comparison: Comparison) -> Iterator[tuple[Any, ...]]:
    by_score = {GAINS[j]: comparison.paired(j, grid.sets["set"]) for j in get_args(Judge)}

    def interval(score: str, sets: pd.Index) -> list[float]:
        """The 95 % interval of some sets' mean gain; NaN for a score that has none."""
        if score not in by_score:
            return [np.nan, np.nan]
        return list(by_score[score].averaged(sets).intervals([0])[1:, 0])

    tables = {name: _labelled(grid, {name: _labels(grid, name, _BINS)}) for name in grid.axes}
    for score in grid.scores:
        for name, table in tables.items():
            for value, rows in table.dropna(subset=score).groupby(name, sort=False):
                scores, ends = rows[score], interval(score, rows.index)
                spread = scores.mean(), scores.min(), scores.max(), len(scores)
                yield name, value, score, *spread, *ends, scores.median()


def _pairs(grid: ScoredGrid) -> Iterator[pd.DataFrame]:
    labels = {name: _labels(grid, name, _PAIR_BINS) for name in grid.axes}
    for x, y in combinations(grid.axes, 2):
        table = _labelled(grid, {"value_x": labels[x], "value_y": labels[y]})
        for score in grid.scores:
            if len(rows := table.dropna(subset=score)):
                keys, scaled = [rows["value_x"], rows["value_y"]], on_its_scale(rows[score])
                means = scaled.groupby(keys).mean().unstack().to_numpy()
                share = float(ratio(np.asarray(interaction(means)), scaled.var(ddof=0)))
                cells = rows[score].groupby(keys, sort=False).agg(["mean", "median"]).reset_index()
                yield cells.assign(parameter_x=x, parameter_y=y, score=score, interaction=share)


def response_tables(grid: ScoredGrid, comparison: Comparison) -> dict[str, pd.DataFrame]:
    pairs = list(_pairs(grid))
    return {
        "response": pd.DataFrame(_curves(grid, comparison), columns=_CURVES),
        "response_pairs": pd.concat(pairs)[_PAIRS] if pairs else pd.DataFrame(columns=_PAIRS),
    }
