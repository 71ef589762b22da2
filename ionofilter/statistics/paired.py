"""Picking the set with the least squared error among many, without being fooled by luck."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ionofilter.filter.result import NORMAL_95
from ionofilter.statistics.bootstrap import Bootstrap, even_margins, total_gain_margins
from ionofilter.statistics.moments import ratio
from ionofilter.support.arrays import Bools, Floats, Ints

#: With fewer ground tracks, intervals miss too often, and more tracks may well withdraw a proof.
MIN_TRACKS = 40
_NEAR = 1.03  # times the least error: within that, fewer changes count for more than the error
_PARTS = 5  # of the ground tracks; each is scored with the choice made on the others
_FLIPS = 4000
_AT_ONCE = 1000  # sets whose flipped sums are held together


class Pick(NamedTuple):
    """The leader of a paired comparison. Gains are in mm²."""

    column: int
    gain: float  # on ground tracks that had no part in picking
    low: float
    high: float
    wins: int  # the ground tracks on which it gains
    losses: int
    proven: bool = False  # luck cannot give its evidence, and its interval lies above zero


def _evidence_shares(gains: Floats) -> Floats:
    """Each ground track's share of the evidence. Where a gain is as likely as a loss of the same
    size, the shares add up to a number that is nearly standard normal."""
    return np.nan_to_num(ratio(gains, np.sqrt((gains**2).sum(axis=0))))


@dataclass(frozen=True)
class PairedComparison:
    """Some sets' gains over the reference by one judge, with ground tracks in rows and sets in
    columns. Of sets with equal gains, the first is picked."""

    gains: Floats  # summed squared errors of the reference less those of the set, in mm²
    counts: Floats  # the records of each ground track, the same for all sets
    bootstrap: Bootstrap
    error: float = 0.0  # the reference's mean squared error
    negligible: float = 0.0  # a mean gain up to this counts as none
    biases: Floats | None = None  # for an error, each set's; see `total_gain_margins`
    changes: Ints | None = None  # how many each set makes; see `_leader`

    @property
    def tracks(self) -> int:
        return int(np.count_nonzero(self.counts))

    def against(self, column: int) -> "PairedComparison":
        """The same comparison, with the set in `column` in the place of the reference."""
        biases = None if self.biases is None else self.biases - self.biases[column]
        error = self.error - float(ratio(self.gains[:, column].sum(), self.counts.sum()))
        return replace(self, gains=self.gains - self.gains[:, [column]], error=error, biases=biases)

    def averaged(self, columns: Any) -> "PairedComparison":
        """The comparison of one set, whose gains are the mean of those in `columns`."""
        biases = None if self.biases is None else self.biases[columns].mean(keepdims=True)
        gains = self.gains[:, columns].mean(axis=1, keepdims=True)
        return replace(self, gains=gains, biases=biases)

    def at_price(self, lost: "PairedComparison", factor: float) -> "PairedComparison":
        """The same comparison with each lost record's error multiplied by `factor`. `lost` is the
        one on those records' part of the error alone."""
        extra = factor**2 - 1
        return replace(
            self, gains=self.gains + extra * lost.gains, error=self.error + extra * lost.error
        )

    def _margins(self, half_widths: Floats, columns: Any) -> Floats:
        if self.biases is None:
            return even_margins(half_widths)
        gains, counts = self.gains[:, columns], self.counts[:, None]
        return total_gain_margins(half_widths, gains, counts, self.biases[columns])

    def intervals(self, allowed: Any) -> Floats:
        """Some sets' gains, and the low and the high ends of intervals that hold for all of them at
        once, as three rows."""
        gains = self.gains[:, allowed]
        half_widths = self.bootstrap.mean_half_widths(gains, self.counts, together=True)
        means = ratio(gains.sum(axis=0), self.counts.sum())
        below, above = self._margins(half_widths, allowed).T
        return np.stack([means, means - below, means + above])

    def _evidence(self, tracks: Any = slice(None)) -> Floats:
        """Each set's evidence on some of the ground tracks. A negligible gain has none."""
        gains = self.gains[tracks]
        counted = gains.sum(axis=0) > self.negligible * self.counts[tracks].sum()
        return np.where(counted, _evidence_shares(gains).sum(axis=0), 0)

    def _threshold(self, among: Any, chance: float = 0.05) -> float:
        """The evidence that the luckiest `among` some sets exceeds by this `chance`, if none is
        better than the reference.

        It is found by flipping the sign of whole ground tracks. The flips take no seed of the
        user's, so that none can change the answer. Sets that are plainly worse cannot be lucky
        enough, and are left out, as in Hansen's (2005) test for superior predictive ability.
        """
        if self.tracks < MIN_TRACKS or not self.bootstrap.conclusive:
            return np.inf
        shares = _evidence_shares(self.gains[self.counts > 0][:, among])
        shares *= shares.sum(axis=0) > -np.sqrt(2 * np.log(np.log(self.tracks)))
        signs = np.random.default_rng(0).choice([-1.0, 1.0], (_FLIPS, self.tracks))
        parts = (shares[:, k : k + _AT_ONCE] for k in range(0, shares.shape[1], _AT_ONCE))
        highest = np.max([(signs @ part).max(axis=1) for part in parts], axis=0)
        return max(NORMAL_95, float(np.quantile(highest, 1 - chance)))

    def any_beats_luck(self, tests: int = 1) -> bool:
        """Whether any set has more evidence than luck can give, in so many `tests`."""
        return bool(self._evidence().max() > self._threshold(slice(None), 0.05 / tests))

    def _leader(self, allowed: Bools, tracks: Any, threshold: float) -> int:
        """The best of the sets with the fewest changes that come near the least error. Those whose
        evidence reaches the threshold qualify; failing that, the nearest; and else the first."""
        evidence = allowed * self._evidence(tracks)
        qualified = np.flatnonzero((evidence > 0) & (evidence >= min(threshold, evidence.max())))
        if not len(qualified):
            return 0
        gains = self.gains[tracks][:, qualified].sum(axis=0) / self.counts[tracks].sum()
        if self.changes is None:
            return int(qualified[gains.argmax()])
        errors = self.error - gains
        far = errors > errors.min() + (_NEAR**2 - 1) * max(errors.min(), 0)
        return int(qualified[np.lexsort((errors, self.changes[qualified], far))[0]])

    def _picked(self, allowed: Bools, threshold: float) -> Pick:
        used, held_out = np.flatnonzero(self.counts), np.zeros((len(self.counts), 1))
        column = self._leader(allowed, used, threshold)
        for out in (used[k::_PARTS] for k in range(_PARTS)):
            leader = self._leader(allowed, np.setdiff1d(used, out), threshold)
            held_out[out, 0] = self.gains[out, leader]
        own = self.gains[:, [column]]
        # Cap the held-out gain at the leader's own, since the parts may have picked other sets.
        gain = float(ratio(min(held_out.sum(), own.sum()), self.counts.sum()))
        # Each part also helps to pick for the others, which adds doubt where their picks differ.
        three = np.hstack([held_out, own, held_out - own])
        *each, apart = self.bootstrap.mean_half_widths(three, self.counts)
        ((below, above),) = self._margins(np.hypot([max(each)], apart), [column]).tolist()
        wins, losses = int((own > 0).sum()), int((own < 0).sum())
        return Pick(column, gain, gain - below, gain + above, wins, losses)

    def pick(self, allowed: Bools, among: Bools | None = None) -> Pick:
        """The leader of the `allowed` sets: with a proof, or else without. The first set is the
        reference. The proof can allow for luck `among` a wider field of sets."""
        threshold = self._threshold(allowed if among is None else among)
        beaten = (self._evidence()[allowed] > threshold).any()
        if beaten and (found := self._picked(allowed, threshold)).low > 0:
            return found._replace(proven=True)
        return self._picked(allowed, 0)
