"""How far a 95 % interval reaches below and above its estimate, along a last axis of two."""

import numpy as np

from ionofilter.statistics.moments import ratio
from ionofilter.support.arrays import Floats

NORMAL_95 = 1.959964
#: With fewer ground tracks, an interval misses the true gain so often that the answer says so.
ROUGH_TRACKS = 40


def even_margins(half_width: Floats) -> Floats:
    return np.stack([half_width, half_width], axis=-1)


def _skew_offset(gains: Floats, counts: Floats) -> Floats:
    """How far skew moves the ends of a mean's 95 % interval, by the first term of the Edgeworth
    expansion (Johnson, 1978)."""
    rest = gains - counts * ratio(gains.sum(axis=0), counts.sum(axis=0))
    skew = ratio((rest**3).sum(axis=0), (rest**2).sum(axis=0) * counts.sum(axis=0))
    return np.asarray(np.nan_to_num(skew) * (2 * NORMAL_95**2 + 1) / 6)


def total_gain_margins(half_width: Floats, gains: Floats, counts: Floats, bias: Floats) -> Floats:
    """The margins of a gain in kept or total error, whose resampled `half_width` is too narrow.

    Rare overshoots skew the `gains` by ground track, and stretch the interval to their side. And
    the yardstick is biased, as it follows the same noise as the sets. The withheld values put the
    summed gain higher by `bias`, but have a bias of their own, so the interval reaches from half
    to one and a half times that. It always holds its own estimate.
    """
    skew, bias = _skew_offset(gains, counts), ratio(bias, counts.sum(axis=0))
    below = half_width - np.minimum(skew, 0) - (bias - np.abs(bias) / 2)
    above = half_width + np.maximum(skew, 0) + (bias + np.abs(bias) / 2)
    return np.maximum(np.stack([below, above], axis=-1), 0)
