"""Whether a finished correction fits the raw values better at other times than its own."""

import numpy as np

from ionofilter.filter.tracks import Tracks, time_slots
from ionofilter.support.arrays import Floats

_MOST_SHIFT = 120  # steps; atomic, GPS and terrestrial time are all nearer to UTC than this
_BLOCK, _FEWEST_BLOCKS, _MOST_BLOCKS = 256, 20, 100
_CLIP_M = 0.05
_CLEAR_GAIN, _CLEAR_SCORE = 0.005, 4  # a share of the misfit's variance, and standard deviations


def better_shift(values: Floats, tracks: Tracks, spacing: float) -> float:
    """By how many seconds a series' times are late, if it clearly fits the raw values better when
    it is moved, or else 0. The fit is the variance of the misfit within short blocks, so that a
    model's bias does not count, and a signed-rank test of the blocks tells a gain from luck."""
    steps = np.minimum(np.diff(time_slots(tracks.time, spacing), prepend=0), 2 * _MOST_SHIFT)
    slot = _MOST_SHIFT + np.cumsum(steps)
    series, raw = np.full((2, slot.max(initial=0) + _BLOCK + _MOST_SHIFT), np.nan)
    series[slot], raw[slot] = values, tracks.raw
    blocks = np.arange(_MOST_SHIFT, slot.max(initial=0), _BLOCK)[:, None] + np.arange(_BLOCK)
    blocks = blocks[np.isfinite(series + raw)[blocks].mean(axis=1) > 0.5]
    if len(blocks) < _FEWEST_BLOCKS:
        return 0
    blocks = blocks[:: 1 + len(blocks) // _MOST_BLOCKS]

    def variances(shift: int) -> Floats:
        """By block: as it is, and moved, at the records where both have a value."""
        misfits = series[[blocks, blocks + shift]] - raw[blocks]
        both = np.isfinite(misfits).all(axis=0)
        size = np.maximum(both.sum(axis=1), 1)
        misfits = np.where(both, misfits, 0)
        misfits = np.clip(misfits - (misfits.sum(axis=2) / size)[..., None], -_CLIP_M, _CLIP_M)
        return np.asarray((misfits**2 * both).sum(axis=2) / size)

    def gains(shift: int) -> Floats:
        before, after = variances(shift) + 1e-12
        return np.asarray(np.log(before / after))

    best = max(range(-_MOST_SHIFT, _MOST_SHIFT + 1), key=lambda shift: gains(shift).mean())
    gain = gains(best)
    ranks = 1 + np.abs(gain).argsort().argsort()
    score = ranks @ np.sign(gain) / np.linalg.norm(ranks)
    return best * spacing if gain.mean() > _CLEAR_GAIN and score > _CLEAR_SCORE else 0
