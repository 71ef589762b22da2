"""How much each parameter matters within a scheme, as Sobol's indices: the share of a score's
variance that it explains alone (its main effect), and with all its interactions (its total effect).
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ionofilter.filter.parameters import fits_windows
from ionofilter.statistics.moments import ratio
from ionofilter.study.answer.parameters.grid import ScoredGrid, on_its_scale
from ionofilter.study.config.sets import spell
from ionofilter.support.arrays import Floats

#: Blocks of samples below which the intervals span most of the range from 0 to 1.
MIN_BLOCKS = 32
_RESAMPLES = 400
_EFFECTS = [f"{kind}_effect{end}" for kind in ("main", "total") for end in ("", "_low", "_high")]
_COLUMNS = ["scheme", "parameter", "score", *_EFFECTS, "note"]


def effects(cube: Floats) -> list[tuple[float, float]]:
    """Each axis's main and total effect on a score known over a full grid. They are exact, with all
    the grid's values equally likely."""
    if not np.isfinite(cube).all():
        return [(np.nan, np.nan)] * cube.ndim
    spread, indices = cube.var(), []
    for axis in range(cube.ndim):
        others = tuple(other for other in range(cube.ndim) if other != axis)
        if not np.ptp(cube, axis=axis).any():  # no effect is exactly zero, not rounding error
            indices.append((0.0, 0.0))
        else:
            main, total = cube.mean(axis=others).var(), cube.var(axis=axis).mean()
            indices.append((float(main / spread), float(total / spread)))
    return indices


def sampled_effects(blocks: Floats) -> Floats:
    """Estimate Sobol's indices from a sample. The axes are the parameter; the main and the total
    effect; and the estimate, the low end and the high end of its 95 % interval.

    `blocks` has a row for each block of Saltelli's points, and a power of two of them. The
    intervals come from resampling whole blocks.
    """
    from scipy.stats import sobol_indices  # slow to load, and only a sampled study needs it

    if blocks.shape[1] == 3:  # a lone parameter explains all that there is
        return np.full((1, 2, 3), float(np.ptp(blocks) > 0))

    def indices(rows: Floats) -> Floats:
        known = {"f_A": rows[:, 0], "f_B": rows[:, 1], "f_AB": rows[:, 2:].T[:, None]}
        found = sobol_indices(func=known, n=len(rows))
        return np.stack([found.first_order, found.total_order], axis=1)

    draws = np.random.default_rng(0).integers(len(blocks), size=(_RESAMPLES, len(blocks)))
    ends = np.quantile([indices(blocks[rows]) for rows in draws], [0.025, 0.975], axis=0)
    return np.clip(np.stack([indices(blocks), *ends], axis=2), 0, 1)


def interaction(means: Floats) -> float:
    """The variance in a table of means that its rows and columns do not explain apart."""
    rest = means - np.nanmean(means, axis=0) - np.nanmean(means, axis=1, keepdims=True)
    return float(np.nanvar(rest))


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
    lowered = sum(not fits_windows(base | grid.points[k]) for k in sets)
    if not lowered:
        return ""
    return (
        f"{lowered} of {len(sets)} draws had a minimum count above its window. It was lowered to "
        "fit, so some of its effect counts to the window's"
    )


def _by_scheme(grid: ScoredGrid) -> Iterator[tuple[Any, pd.DataFrame, pd.DataFrame, str]]:
    """Each scheme in which anything is swept, with its sets, their points, and its note."""
    for scheme, sets in grid.sets.groupby("scheme", sort=False):
        spelt = [{k: spell(v) for k, v in grid.points[i].items()} for i in sets.index]
        points = pd.DataFrame(spelt).drop(columns="scheme", errors="ignore")
        if not points.empty:
            yield scheme, sets, points, _note(grid, sets.index, points.shape[1])


def sampling_warnings(grid: ScoredGrid) -> list[str]:
    schemes = _by_scheme(grid) if grid.config.mode == "sample" else ()
    return list(dict.fromkeys(note for *_, note in schemes if note))


def _rows(grid: ScoredGrid) -> Iterator[tuple[Any, ...]]:
    for scheme, sets, points, note in _by_scheme(grid):
        for score in grid.scores:
            if score not in ("kept_gain_mm2", "total_gain_mm2") and sets[score].notna().any():
                found = _METHODS[grid.config.mode](points, on_its_scale(sets[score]).to_numpy())
                for name, shares in zip(points, found, strict=True):
                    yield scheme, name, score, *shares.ravel(), note


def sensitivity_table(grid: ScoredGrid) -> pd.DataFrame:
    return pd.DataFrame(_rows(grid), columns=_COLUMNS)
