"""Picking the set with the least squared error among many, without being fooled by luck."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ionofilter.statistics.bootstrap import NORMAL_95, Bootstrap
from ionofilter.statistics.moments import ratio
from ionofilter.support.arrays import Bools, Floats

#: With fewer ground tracks, the evidence is too fragile to overturn the reference.
MIN_TRACKS = 10
_PARTS = 5  # of the ground tracks; each is scored with the choice made on the others
_FLIPS = 4000
_AT_ONCE = 1000  # sets whose flipped sums are held together


class Pick(NamedTuple):
    """A contest's leader. Gains are in mm²."""

    column: int
    gain: float  # on ground tracks that had no part in picking
    half_width: float
    most: float  # the largest gain that any of the sets may still have
    tracks: int
    wins: int  # the ground tracks on which it gains
    beyond_doubt: bool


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
class Contest:
    """Some sets' gains over the reference by one judge, with ground tracks in rows and sets in
    columns. Of sets with equal gains, the first is picked."""

    gains: Floats  # summed squared errors of the reference less those of the set, in mm²
    counts: Floats  # the records of each ground track, the same for all sets
    bootstrap: Bootstrap
    errors: Floats | None = None  # the reference's summed squared errors; see `_forms`
    negligible: float = 0.0  # a mean gain up to this counts as none

    def against(self, column: int) -> "Contest":
        """The same contest, with the set in `column` in the place of the reference."""
        errors = None if self.errors is None else self.errors - self.gains[:, column]
        return replace(self, gains=self.gains - self.gains[:, [column]], errors=errors)

    def means(self, allowed: Bools) -> tuple[Floats, Floats]:
        """Some sets' gains, and the half-widths of intervals that hold for all of them at once."""
        gains = self.gains[:, allowed]
        halves = self.bootstrap.mean_half_widths(gains, self.counts, together=True)
        return ratio(gains.sum(axis=0), self.counts.sum()), halves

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

    def _leader(self, forms: Floats, counts: Floats) -> tuple[int, Floats]:
        """The index of the leading set, and each set's evidence, which is zero for a negligible
        gain. The leader gains most among the sets with evidence above 1.96, or else among all."""
        totals = forms[0].sum(axis=0)
        evidence = _evidence_shares(forms).sum(axis=1).max(axis=0)
        evidence[totals <= self.negligible * counts.sum()] = 0
        standing = evidence > NORMAL_95
        return int(np.where(standing | ~standing.any(), totals, -np.inf).argmax()), evidence

    def pick(self, allowed: Bools, contests: int = 1) -> Pick:
        """Pick the leader among the `allowed` sets, and test whether it beats the reference. The
        test allows for luck among `contests` such picks, if several are searched for a winner."""
        used = np.flatnonzero(self.counts > 0)
        forms, counts = self._forms(allowed), self.counts[used]
        best, evidence = self._leader(forms, counts)
        proven = len(used) >= MIN_TRACKS and evidence.max() > _evidence_threshold(
            _evidence_shares(forms), 0.05 / contests
        )

        held_out, part = np.zeros((len(self.counts), 1)), np.arange(len(used)) % _PARTS
        for out in (part == k for k in range(_PARTS)):
            held_out[used[out], 0] = forms[0, out, self._leader(forms[:, ~out], counts[~out])[0]]
        means, halves = self.means(allowed)
        # Cap the held-out gain at the leader's own, since the parts may have picked other sets.
        gain = np.minimum(ratio(held_out.sum(), counts.sum()), means[best])
        own = self.gains[:, allowed][:, [best]]
        # Each part also helps to pick for the others, which adds doubt where their picks differ.
        *each, apart = self.bootstrap.mean_half_widths(
            np.hstack([held_out, own, held_out - own]), self.counts
        )
        return Pick(
            int(np.flatnonzero(allowed)[best]),
            float(gain),
            float(np.hypot(max(each), apart)),
            float((means + halves).max()),
            len(used),
            int((forms[0, :, best] > 0).sum()),
            bool(proven),
        )

    def not_worse(self, allowed: Bools) -> Bools:
        """Which `allowed` sets are not shown to be worse than the reference, each tested alone."""
        return np.asarray(self._leader(-self._forms(allowed), self.counts)[1] <= NORMAL_95)

    def beaten(self, allowed: Bools) -> Bools:
        """Which `allowed` sets are worse than the reference beyond doubt, tested all at once."""
        losses = -self._forms(allowed)
        if losses.shape[1] < MIN_TRACKS:
            return np.zeros(losses.shape[2], bool)
        evidence = self._leader(losses, self.counts)[1]
        # Half of the usual chance, since the set to compare with was itself picked as the best.
        return np.asarray(evidence > _evidence_threshold(_evidence_shares(losses), 0.025))
