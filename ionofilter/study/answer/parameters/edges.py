"""The warning that a better set may lie beyond what was swept."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from ionofilter.errors import InputError
from ionofilter.filter.parameters import FilterParameters
from ionofilter.statistics.columns import GAINS, Judge
from ionofilter.statistics.paired import PairedComparison
from ionofilter.study.answer.parameters.grid import ScoredGrid
from ionofilter.study.config.sampling import Axis, Span
from ionofilter.study.config.sets import spell
from ionofilter.support.rounding import rounded

#: No advice goes beyond these. The ionosphere's crests lie about 3,000 km, or 500 records, apart:
#: a wider window flattens them. The note trusts a spline for a few hundred kilometres.
SENSIBLE: dict[str, tuple[float, float]] = {
    "init_sigma": (3, 10),
    "data_gap_max": (0, 50),
    "median_half_width": (2, 250),
    "median_min_count": (1, 100),
    "median_mean_count": (0, 100),
    "lanczos_half_width": (10, 500),
    "lanczos_cutoff": (10, 500),
    "lanczos_min_count": (1, 100),
    "lanczos_min_weight": (0.01, 0.8),
    "outlier_sigma": (2, 6),
    "convergence_percent": (0, 5),
    "spline_points": (1, 40),
    "spline_distance_km": (0, 500),
    "adaptive_smoothing": (0.1, 10),
    "adaptive_max_uncertainty_mm": (2, 100),
}
_ANY = (-np.inf, np.inf)  # for a parameter of the user's
_LEAST_PAIRS, _AGREEING = 6, 0.75  # of a sample's pairs, and the share that must favour the edge

Pair = tuple[int, int]  # the grid's points at an edge, and further in
#: Gives a judge's paired comparison of some sets, by their names.
Compare = Callable[[Judge, list[str]], PairedComparison]


def _from_edge(axis: Axis, value: Any, side: int) -> int:
    """How many values of a list, or whole quarters of a span, lie between a value and one end."""
    if isinstance(axis, Span):
        share = axis.share(value)
        return int(4 * (1 - share if side > 0 else share))
    return sorted(axis, reverse=side > 0).index(value)


def _sampled_pairs(grid: ScoredGrid, name: str, steps: "pd.Series[int]") -> list[Pair]:
    """The samples that differ in this parameter alone, one at the edge and one a step further in.
    Any other two differ in everything, so that one may lead by its other parameters."""
    alike = defaultdict(list)
    for k in steps.index[steps <= 1]:
        alike[tuple(value for key, value in grid.points[k].items() if key != name)].append(k)
    pairs = (pair for points in alike.values() for pair in permutations(points, 2))
    return [(outer, inner) for outer, inner in pairs if steps[outer] < steps[inner]]


def _edge_pairs(grid: ScoredGrid, name: str, gains: "pd.Series[float]", side: int) -> list[Pair]:
    """The pairs on which to test an edge, or none if the best set does not lie there. `gains` are
    sorted best first."""
    steps = grid.values(name)[gains.index].map(lambda v: _from_edge(grid.axes[name], v, side))
    if steps.iloc[0] > 0 or not steps.any():
        return []
    if grid.config.mode != "sample":
        return [(steps.index[0], steps.index[steps > 0][0])]
    pairs = _sampled_pairs(grid, name, steps)
    agreeing = sum(gains[outer] > gains[inner] for outer, inner in pairs)
    return pairs if len(pairs) >= _LEAST_PAIRS and agreeing >= _AGREEING * len(pairs) else []


def _measurably_better(paired: PairedComparison, negligible: float, tests: int) -> bool:
    """Whether the first of each two sets beats the second, by more than a negligible gain in the
    median pair, and beyond doubt over the ground tracks."""
    gains = paired.gains[:, ::2] - paired.gains[:, 1::2]
    if np.median(gains.sum(axis=0)) <= negligible * paired.counts.sum():
        return False
    mean = PairedComparison(gains.mean(axis=1, keepdims=True), paired.counts, paired.bootstrap)
    return mean.any_beats_luck(tests)


def _wider(best: FilterParameters, name: str, edge: float, side: int) -> str:
    """Text that suggests a span across the edge; empty if the parameter should go no further."""
    for factor in (3, 2, 1.5, 1.2):
        inner, outer = (rounded(type(edge)(edge * f**side)) for f in (1 / 1.5, factor))
        outer = type(edge)(np.clip(outer, *SENSIBLE.get(name, _ANY)))
        with suppress(InputError):
            best.replace(**{name: outer})
            if (outer - edge) * side > 0:
                low, high = map(spell, sorted([inner or edge, outer]))
                return f"`{name}` from {low} to {high}"
    return ""


def edge_warnings(grid: ScoredGrid, compare: Compare, negligible: float) -> list[str]:
    """A warning, with spans to try, where an end of what was swept is measurably better than the
    values further in: by the error, or by withheld values for self-assessed sets."""
    spans, names = [], grid.sets["set"]
    for name, axis in grid.axes.items():
        if not all(type(value) in (int, float) and np.isfinite(value) for value in axis):
            continue
        sets = grid.sets.loc[grid.values(name).index]
        judge: Judge = "withheld" if sets["self_assessed"].all() else grid.judge
        order = ["edits_more", GAINS[judge]]  # a set that edits more is never recommended
        sets = sets.query("veto == ''").sort_values(order, ascending=[True, False])
        gains = sets[GAINS[judge]].dropna()
        for side, edge in ((-1, min(axis)), (1, max(axis))) if len(gains) else ():
            pairs = [names[k] for pair in _edge_pairs(grid, name, gains, side) for k in pair]
            if pairs and _measurably_better(compare(judge, pairs), negligible, len(grid.axes)):
                best = grid.mission.parameters(names[gains.index[0]])
                spans.append(_wider(best, name, edge, side))
    if text := "; ".join(filter(None, spans)):
        return [f"the best values lie on the edge of what was swept. Try {text}"]
    return []
