"""The warning that a better set may lie beyond what was swept."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from ionofilter.errors import InputError
from ionofilter.filter.parameters import FilterParameters
from ionofilter.study.answer.grid import ScoredGrid
from ionofilter.study.config.sampling import Axis, Span
from ionofilter.study.config.sets import spell
from ionofilter.support.rounding import rounded


def _side(axis: Axis, values: "pd.Series[Any]", gains: "pd.Series[float]", sampled: bool) -> int:
    """1 if the best sets lie at the axis's upper end, −1 if at its lower, and else 0.

    `values` and `gains` are sorted best first. The very best sample is near some edge by chance
    alone, so the next best must agree.
    """
    best, leaders = values.iloc[0], values.iloc[: max(5, len(values) // 20)]
    if isinstance(axis, Span):
        offset, usual = axis.share(best) - 0.5, float(leaders.map(axis.share).median()) - 0.5
        outer = abs(usual) > 0.3 or (abs(offset) > 0.4 and usual * np.sign(offset) > 0.15)
        return int(np.sign(usual) * outer)
    ahead = (
        (leaders == best).mean() >= 0.8 if sampled else gains.iloc[0] > gains[values != best].max()
    )
    return int(best == max(axis)) - int(best == min(axis)) if ahead else 0


def _wider(best: FilterParameters, name: str, edge: float, side: int) -> str:
    """Text that suggests a span across the edge; empty if the parameter can go no further."""
    for factor in (3, 2, 1.5, 1.2):
        inner, outer = (rounded(type(edge)(edge * f**side)) for f in (1 / 1.5, factor))
        with suppress(InputError):
            best.replace(**{name: outer})
            if outer != edge:
                low, high = map(spell, sorted([inner or edge, outer]))
                return f"`{name}` from {low} to {high}"
    return ""


def edge_warnings(grid: ScoredGrid) -> list[str]:
    """A warning, with spans to try, if the best values lie at an end of what was swept. Sets are
    ranked by total error, or by withheld gain for the adaptive scheme's parameters."""
    spans = []
    for name, axis in grid.axes.items():
        score = "withheld_gain_mm2" if name.startswith("adaptive_") else "total_gain_mm2"
        values = grid.values(name)
        gains = grid.sets.loc[values.index].query("veto == ''")[score].dropna()
        gains = gains.sort_values(ascending=False, kind="stable")
        numeric = all(type(value) in (int, float) for value in axis)
        if not numeric or gains.nunique() < 2:
            continue
        if side := _side(axis, values[gains.index], gains, grid.config.mode == "sample"):
            best = grid.mission.by_name[grid.sets["set"][gains.index[0]]].parameters
            spans.append(_wider(best, name, max(axis) if side > 0 else min(axis), side))
    if text := "; ".join(filter(None, spans)):
        return [f"the best values lie on the edge of what was swept. Try {text}"]
    return []
