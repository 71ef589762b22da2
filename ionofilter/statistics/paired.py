"""Picking the set with the least squared error among many, without being fooled by luck."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ionofilter.statistics.bootstrap import NORMAL_95, Bootstrap, even_margins, total_gain_margins
from ionofilter.statistics.moments import ratio
from ionofilter.support.arrays import Bools, Floats, Ints

#: With fewer ground tracks, the evidence is too fragile to overturn the reference.
MIN_TRACKS = 10
_PARTS = 5  # of the ground tracks; each is scored with the choice made on the others
_FLIPS = 4000
_NEARLY_ALL = 0.9  # of the best gain, which a plainer set must keep
_AT_ONCE = 1000  # sets whose flipped sums are held together


class Pick(NamedTuple):
    """The leader of a paired comparison. Gains are in mm²."""

    column: int
    gain: float  # on ground tracks that had no part in picking
    low: float
    high: float
    most: float  # the largest gain that any of the sets may still have
    tracks: int
    wins: int  # the ground tracks on which it gains
    losses: int
    beyond_doubt: bool  # its own evidence, in either form, is more than luck can give
    lower_mean: bool  # so is the evidence of its gains as they are

    @property
    def sure(self) -> str:
        """What was shown of its gain, in a word or two."""
        if self.lower_mean and self.low > 0:
            return "proven"
        return "most tracks" if self.beyond_doubt and self.wins > self.losses else "unproven"


def _evidence_shares(gains: Floats) -> Floats:
    """Each ground track's share of the evidence. Where a gain is as likely as a loss of the same
    size, the shares add up to a number that is nearly standard normal."""
    return np.nan_to_num(ratio(gains, np.sqrt((gains**2).sum(axis=-2, keepdims=True))))


def _evidence_threshold(shares: Floats, chance: float) -> float:
    """The evidence that the luckiest set exceeds with probability `chance`, if no set is better
    than the reference. `shares` has the axes (form, ground track, set).

    It is found by flipping the sign of whole ground tracks. The flips take no seed of the user's,
    so that none can change the answer. Sets that are plainly worse cannot be lucky enough, and
    are left out, as in Hansen's (2005) test for superior predictive ability.
    """
    plainly_worse = -np.sqrt(2 * np.log(np.log(shares.shape[1])))
    shares = shares * (shares.sum(axis=1, keepdims=True) > plainly_worse)
    signs = np.random.default_rng(0).choice([-1.0, 1.0], (_FLIPS, shares.shape[1]))
    parts = (shares[..., k : k + _AT_ONCE] for k in range(0, shares.shape[2], _AT_ONCE))
    highest = np.max([(signs @ part).max(axis=(0, 2)) for part in parts], axis=0)
    return max(NORMAL_95, float(np.quantile(highest, 1 - chance)))


@dataclass(frozen=True)
class PairedComparison:
    """Some sets' gains over the reference by one judge, with ground tracks in rows and sets in
    columns. Of sets with equal gains, the first is picked."""

    gains: Floats  # summed squared errors of the reference less those of the set, in mm²
    counts: Floats  # the records of each ground track, the same for all sets
    bootstrap: Bootstrap
    errors: Floats | None = None  # the reference's summed squared errors; see `_forms`
    negligible: float = 0.0  # a mean gain up to this counts as none
    biases: Floats | None = None  # for an error, each set's; see `total_gain_margins`
    plainness: Ints | None = None  # each set's rank, the plainest lowest; see `_leader`

    def against(self, column: int) -> "PairedComparison":
        """The same comparison, with the set in `column` in the place of the reference."""
        errors = None if self.errors is None else self.errors - self.gains[:, column]
        biases = None if self.biases is None else self.biases - self.biases[column]
        gains = self.gains - self.gains[:, [column]]
        return replace(self, gains=gains, errors=errors, biases=biases)

    def averaged(self, columns: Any) -> "PairedComparison":
        """The comparison of one set, whose gains are the mean of those in `columns`."""
        biases = None if self.biases is None else self.biases[columns].mean(keepdims=True)
        gains = self.gains[:, columns].mean(axis=1, keepdims=True)
        return replace(self, gains=gains, biases=biases)

    def at_price(self, lost: "PairedComparison", factor: float) -> "PairedComparison":
        """The same comparison with each lost record's error multiplied by `factor`. `lost` is the
        one on those records' part of the error alone."""
        assert self.errors is not None and lost.errors is not None
        extra = factor**2 - 1
        return replace(
            self, gains=self.gains + extra * lost.gains, errors=self.errors + extra * lost.errors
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

    def _forms(self, allowed: Bools) -> Floats:
        """The gains in up to two forms, with the axes (form, ground track, set): as they are and,
        if the errors are known, as a share of the set's and the reference's errors together.

        A few ice edges can make most of a squared error, and drown a gain that shows on nearly
        every ground track. No track can dominate the shares.
        """
        used = self.counts > 0
        gains = self.gains[used][:, allowed]
        if self.errors is None:
            return gains[None]
        return np.stack([gains, np.nan_to_num(ratio(gains, 2 * self.errors[used, None] - gains))])

    def _evidence(self, forms: Floats, counts: Floats) -> Floats:
        """Each set's evidence in each form. A negligible gain has none."""
        counted = forms[0].sum(axis=0) > self.negligible * counts.sum()
        return np.where(counted, _evidence_shares(forms).sum(axis=1), 0)

    def _leader(self, forms: Floats, counts: Floats, threshold: float, allowed: Bools) -> int:
        """Among the sets whose own evidence is above the threshold, the plainest that keeps nearly
        all of their best gain. Failing that, the set that gains most among those with evidence
        above 1.96; and failing that, among all."""
        evidence = self._evidence(forms, counts).max(axis=0)
        least = next(level for level in (threshold, NORMAL_95, -np.inf) if evidence.max() > level)
        gains = np.where(evidence > least, forms[0].sum(axis=0), -np.inf)
        if least == threshold and self.plainness is not None:
            near, plainness = gains >= _NEARLY_ALL * gains.max(), self.plainness[allowed]
            gains[plainness != plainness[near].min()] = -np.inf
        return int(gains.argmax())

    def pick(self, allowed: Bools, picks: int = 1, among: Bools | None = None) -> Pick:
        """Pick the leader of the `allowed` sets, and test whether it beats the reference. The test
        allows for luck `among` a wider field of sets, and among so many `picks`."""
        used, threshold = np.flatnonzero(self.counts > 0), np.inf
        forms, counts = self._forms(allowed), self.counts[used]
        if len(used) >= MIN_TRACKS and self.bootstrap.conclusive:
            field = forms if among is None else self._forms(among)
            threshold = _evidence_threshold(_evidence_shares(field), 0.05 / picks)
        best = self._leader(forms, counts, threshold, allowed)
        column, evidence = np.flatnonzero(allowed)[best], self._evidence(forms, counts)[:, best]

        held_out, part = np.zeros((len(self.counts), 1)), np.arange(len(used)) % _PARTS
        for out in (part == k for k in range(_PARTS)):
            leader = self._leader(forms[:, ~out], counts[~out], threshold, allowed)
            held_out[used[out], 0] = forms[0, out, leader]
        means, _, highs = self.intervals(allowed)
        # Cap the held-out gain at the leader's own, since the parts may have picked other sets.
        gain = np.minimum(ratio(held_out.sum(), counts.sum()), means[best])
        of_leader = self.gains[:, [column]]
        # Each part also helps to pick for the others, which adds doubt where their picks differ.
        *each, apart = self.bootstrap.mean_half_widths(
            np.hstack([held_out, of_leader, held_out - of_leader]), self.counts
        )
        ((below, above),) = self._margins(np.hypot([max(each)], apart), [column])
        return Pick(
            column=int(column),
            gain=float(gain),
            low=float(gain - below),
            high=float(gain + above),
            most=float(highs.max()),
            tracks=len(used),
            wins=int((of_leader > 0).sum()),
            losses=int((of_leader < 0).sum()),
            beyond_doubt=bool(evidence.max() > threshold),
            lower_mean=bool(evidence[0] > threshold),
        )
