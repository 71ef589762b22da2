"""A paired bootstrap over ground tracks.

Records along a pass are correlated, and so are the repeats of a pass in other cycles, which cross
the same coasts and currents. So all the passes over one ground track are drawn together.
"""

import numpy as np
from numpy.lib.recfunctions import require_fields
from scipy.special import stdtrit

from ionofilter.filter.result import NORMAL_95
from ionofilter.scores.sums import RESAMPLED
from ionofilter.statistics.moments import MM, ratio
from ionofilter.statistics.scores import Score
from ionofilter.support.arrays import Bools, Floats
from ionofilter.support.named_sums import Sums, declare, flat, named

_AT_ONCE = 2000  # means whose replicates are held together


def even_margins(half_width: Floats) -> Floats:
    """Margins tell how far an interval reaches below and above, along a last axis of two."""
    return np.stack([half_width, half_width], axis=-1)


def _skew_offset(gains: Floats, counts: Floats) -> Floats:
    """How far skew moves the ends of a mean's 95 % interval, by the first term of the Edgeworth
    expansion (Johnson, 1978)."""
    rest = gains - counts * ratio(gains.sum(axis=0), counts.sum(axis=0))
    skew = ratio((rest**2 * rest).sum(axis=0), (rest**2).sum(axis=0) * counts.sum(axis=0))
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


def _deviation(replicates: Floats) -> Floats:
    """The standard deviation along the first axis, over the replicates that have a value."""
    known = np.isfinite(replicates)
    count, values = known.sum(axis=0), np.where(known, replicates, 0)
    squares = (np.where(known, values - ratio(values.sum(axis=0), count), 0) ** 2).sum(axis=0)
    return np.sqrt(ratio(squares, np.maximum(count - 1, 0)))


def _half_width(deviation: Floats, tracks: Floats) -> Floats:
    """Half of a 95 % interval by Student's t, from the replicates' deviation and the number of
    ground tracks that contribute. Plain percentiles are too narrow with tens of tracks."""
    n = np.where(tracks > 1, tracks, np.nan)
    return np.asarray(stdtrit(n - 1, 0.975) * deviation * np.sqrt(n / (n - 1)))


class Bootstrap:
    """Resamples the ground tracks, to give scores their intervals. The draws depend on the seed and
    the ground tracks alone, so all sets meet the same ones.

    Every argument named `by_track`, `totals` or `counts` has the ground tracks as its first axis.
    """

    def __init__(self, scored: Bools, replicates: int, seed: int, conclusive: bool = True) -> None:
        self.conclusive = conclusive  # if not, the data can prove nothing, however many they are
        self.scored = scored
        self._drawn = np.zeros((replicates, len(scored)))
        if n := scored.sum():
            rng = np.random.default_rng(seed)
            self._drawn[:, scored] = rng.multinomial(n, np.full(n, 1 / n), replicates)

    def half_width(self, score: Score, by_track: Sums) -> Floats:
        """Half of a score's 95 % interval. The sums may have further axes, such as the class."""
        tracks = np.asarray(np.count_nonzero(by_track[score.part]["n"], axis=0), float)
        group, deviation = by_track[score.part][:, tracks > 1], np.full(tracks.shape, np.nan)
        replicates = named(np.tensordot(self._drawn, flat(group), 1), group.dtype)
        deviation[tracks > 1] = _deviation(score.formula(replicates))
        return _half_width(deviation, tracks)

    def margins(self, score: Score, by_track: Sums, of_classes: Sums | None = None) -> Floats:
        """How far a score's 95 % interval reaches below and above it. Sums by class come with all
        the sums `of_classes`. A class has few withheld values, so its bias may only widen it."""
        if score.part not in ("kept", "total"):
            return even_margins(self.half_width(score, by_track))
        gains = require_fields(by_track, declare(**{score.part: RESAMPLED[score.part]}))
        even = even_margins(half_width := self.half_width(score, gains))  # a quarter of the sums
        total = by_track[score.part]
        bias = total["bias"].sum(axis=0) if of_classes is None else of_classes[score.part]["bias"]
        margins = total_gain_margins(half_width, total["saved"] * MM**2, total["n"], bias * MM**2)
        return margins if of_classes is None else np.maximum(margins, even)

    def mean_half_widths(self, totals: Floats, counts: Floats, together: bool = False) -> Floats:
        """Half of the 95 % interval of each column's mean, `Σ totals / Σ counts`.

        `together` widens the intervals until all of them hold at once in 95 % of the replicates,
        so that one still holds when it is picked for being the highest.
        """
        n = counts[:, None]
        drawn, worst, deviations = self._drawn, np.zeros(len(self._drawn)), []
        for first in range(0, totals.shape[1], _AT_ONCE):
            some = totals[:, first : first + _AT_ONCE]
            shifts = ratio(drawn @ some, drawn @ n) - ratio(some.sum(axis=0), n.sum(axis=0))
            deviations.append(_deviation(shifts))
            if together:
                standardised = np.nan_to_num(ratio(np.abs(shifts), deviations[-1]))
                worst = np.maximum(worst, standardised.max(axis=1))
        widening = max(1.0, float(np.quantile(worst, 0.95)) / NORMAL_95)
        return widening * _half_width(np.concatenate(deviations), (n > 0).sum(axis=0))
