"""How much each parameter matters, as Sobol's indices: the share of a score's variance that the
parameter explains alone (its main effect), and with all its interactions (its total effect)."""

import numpy as np

from ionofilter.support.arrays import Floats

#: Blocks of samples below which the intervals span most of the range from 0 to 1.
MIN_BLOCKS = 32
_RESAMPLES = 400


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
