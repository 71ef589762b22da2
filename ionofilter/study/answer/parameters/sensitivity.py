"""Which parameters matter, within each scheme."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ionofilter.filter.parameters import within_windows
from ionofilter.statistics.moments import ratio
from ionofilter.statistics.sensitivity import MIN_BLOCKS, effects, sampled_effects
from ionofilter.study.answer.parameters.grid import ScoredGrid, on_its_scale
from ionofilter.study.config.sets import spell
from ionofilter.support.arrays import Floats

_EFFECTS = [f"{kind}_effect{end}" for kind in ("main", "total") for end in ("", "_low", "_high")]
_COLUMNS = ["scheme", "parameter", "score", *_EFFECTS, "note"]


def _unknown(count: int) -> Floats:
    """NaN effects, with the axes (parameter, main or total, estimate or low or high end)."""
    return np.full((count, 2, 3), np.nan)


def _of_product(points: pd.DataFrame, scores: Floats) -> Floats:
    found = _unknown(points.shape[1])
    found[:, :, 0] = effects(scores.reshape(points.nunique().tolist()))
    return found


def _of_single_moves(points: pd.DataFrame, scores: Floats) -> Floats:
    """The main effects in a `one_at_a_time` grid, as if the parameters' effects added up."""
    found = _unknown(points.shape[1])
    spreads = np.array([scores[points[name].notna()].var() for name in points])
    found[:, 0, 0] = ratio(spreads, spreads.sum())
    return found


def _of_samples(points: pd.DataFrame, scores: Floats) -> Floats:
    size = points.shape[1] + 2
    if len(scores) < MIN_BLOCKS * size or not np.isfinite(scores).all():
        return _unknown(points.shape[1])
    blocks = 2 ** int(np.log2(len(scores) // size))
    return sampled_effects(scores[: blocks * size].reshape(blocks, size))


_METHODS = {"product": _of_product, "one_at_a_time": _of_single_moves, "sample": _of_samples}


def _note(grid: ScoredGrid, sets: pd.Index, parameters: int) -> str:
    if grid.config.mode == "product":
        return ""
    if grid.config.mode == "one_at_a_time":
        return "moving one parameter at a time shows no interactions"
    if len(sets) < (needed := MIN_BLOCKS * (parameters + 2)):
        needed *= len(grid.axes.get("scheme", [None]))
        return f"too few samples to tell which parameters matter: it takes `samples: {needed}`"
    base = grid.mission.reference.model_dump() | grid.fixed
    lowered = sum(within_windows(asked := base | grid.points[k]) != asked for k in sets)
    if not lowered:
        return ""
    return (
        f"{lowered} of {len(sets)} draws had a minimum count above its window. It was lowered to "
        "fit, so some of its effect counts to the window's"
    )


def _rows(grid: ScoredGrid) -> Iterator[tuple[Any, ...]]:
    for scheme, sets in grid.sets.groupby("scheme", sort=False):
        spelt = [{k: spell(v) for k, v in grid.points[i].items()} for i in sets.index]
        points = pd.DataFrame(spelt).drop(columns="scheme", errors="ignore")
        if points.empty:
            continue
        note = _note(grid, sets.index, points.shape[1])
        for score in grid.scores:
            if score not in ("kept_gain_mm2", "total_gain_mm2") and sets[score].notna().any():
                found = _METHODS[grid.config.mode](points, on_its_scale(sets[score]).to_numpy())
                for name, own in zip(points, found, strict=True):
                    yield scheme, name, score, *own.ravel(), note


def sensitivity_table(grid: ScoredGrid) -> pd.DataFrame:
    return pd.DataFrame(_rows(grid), columns=_COLUMNS)
