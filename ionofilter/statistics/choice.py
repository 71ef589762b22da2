"""Which set is recommended, and by which judge. docs/choice.md explains the rules."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, get_args

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ionofilter.statistics.contest import MIN_TRACKS, Contest, Pick
from ionofilter.statistics.margins import NORMAL_95
from ionofilter.support.arrays import Bools

_POWER = 0.8  # the chance that `cycles_to_confirm` cycles do confirm

Outcome = Literal["better", "as_good_as_any", "too_little_data", "vetoed", "not_confirmed"]
Judge = Literal["total_error", "withheld"]
JUDGES: tuple[Judge, ...] = get_args(Judge)

#: The column that holds each judge's gain.
GAINS = {"total_error": "total_gain_mm2", "withheld": "withheld_gain_mm2", "variance": "gain_cm2"}


def ranked(sets: pd.DataFrame, judge: str) -> pd.DataFrame:
    """Sort the sets best first: by a judge's gain, then by fewer edited records, then by name.

    Total error cannot rank the self-assessed sets. They go by their withheld gains: before all
    others if theirs is above that of the others' best, and otherwise after them.
    """
    if judge != "total_error":
        return sets.sort_values([GAINS[judge], "n_edited", "set"], ascending=[False, True, True])
    own = ranked(sets[sets["self_assessed"]], "withheld")
    keys = [GAINS[judge], "n_edited", "set"]
    others = sets[~sets["self_assessed"]].sort_values(keys, ascending=[False, True, True])
    ahead = own[GAINS["withheld"]] > others[GAINS["withheld"]].iloc[:1].max()
    return sets.loc[[*own.index[ahead], *others.index, *own.index[~ahead]]]


class Verdict(NamedTuple):
    pick: Pick
    judge: Judge
    over: int  # the column of the set that the pick's gain is over; the reference's is 0

    @property
    def winner(self) -> int:
        return self.pick.column if self.pick.beyond_doubt else 0


@dataclass(frozen=True)
class Judges:
    """Both judges' contests of the same sets, of which the reference is the first."""

    total: Contest
    withheld: Contest
    self_assessed: Bools  # the sets of the yardstick's own scheme
    first: Judge = "total_error"

    def contest(self, judge: Judge) -> Contest:
        return self.total if judge == "total_error" else self.withheld

    def _challengers(self, allowed: Bools, holder: int) -> Bools:
        """The allowed self-assessed sets that may challenge the set in column `holder`.

        Withheld points do not see the records that a set loses. So a self-assessed set stays out if
        even its own, flattering, total error is above the holder's.
        """
        totals = self.total.gains.sum(axis=0)
        behind = (totals < totals[holder]) & ~self.self_assessed[holder]
        return allowed & self.self_assessed & ~behind

    def verdict(self, allowed: Bools, among: Bools | None = None) -> Verdict:
        """Pick the leader of the `allowed` sets, which must include the reference. As a rule total
        error decides, and self-assessed sets then challenge its winner at withheld points. If the
        sets are a part of a wider field, luck is allowed for `among` all of that."""
        among = allowed if among is None else among
        if self.first == "withheld":
            return Verdict(self.withheld.pick(allowed, among=among), "withheld", 0)
        others = allowed & ~self.self_assessed
        if self.self_assessed[0]:  # total error only picks which of the other sets competes
            field = allowed & self.self_assessed
            if others.any():
                field[np.where(others, self.total.gains.sum(axis=0), -np.inf).argmax()] = True
            among = field | (among & self.self_assessed)
            return Verdict(self.withheld.pick(field, among=among), "withheld", 0)
        held = Verdict(self.total.pick(others, among=among & ~self.self_assessed), "total_error", 0)
        if (challengers := self._challengers(allowed, held.winner)).any():
            challenge = self.withheld.against(held.winner).pick(challengers)
            if challenge.beyond_doubt:
                return Verdict(challenge, "withheld", held.winner)
        if (own := allowed & self.self_assessed).any():
            most = np.append(self.withheld.intervals(own)[2], held.pick.most).max()
            return held._replace(pick=held.pick._replace(most=float(most)))
        return held

    def best_found(self, verdict: Verdict, allowed: Bools) -> Verdict:
        """The best set, proven or not, and what is shown of its gain over the reference. Where no
        set is proven, a self-assessed one leads if it predicts withheld points better."""
        column, challengers = verdict.pick.column, self._challengers(allowed, verdict.over)
        if verdict.judge == "total_error":
            if verdict.pick.beyond_doubt or not challengers.any():
                return verdict
            challenge = self.withheld.against(column).pick(challengers)
            gains = self.withheld.gains.sum(axis=0)
            if gains[challenge.column] <= max(gains[column], 0):
                return verdict
            column = challenge.column
        elif not verdict.over:
            return verdict
        alone = np.arange(len(allowed)) == column
        return Verdict(self.withheld.pick(alone, among=challengers), "withheld", 0)

    def rivals(self, verdict: Verdict, allowed: Bools) -> Bools:
        """The sets that the verdict's judge may compare with its pick."""
        return allowed & ~self.self_assessed if verdict.judge == "total_error" else allowed

    def ties(self, verdict: Verdict, allowed: Bools) -> Bools:
        """The sets that the verdict's judge cannot tell from its pick."""
        tied = self.rivals(verdict, allowed).copy()
        tied[tied] = ~self.contest(verdict.judge).against(verdict.pick.column).beaten(tied)
        return tied

    def at_price(self, lost: Contest, factor: float) -> "Judges":
        """A copy in which each lost record's error is multiplied by `factor`. `lost` is the contest
        on the lost records' part of the total error alone."""
        assert self.total.errors is not None and lost.errors is not None
        extra = factor**2 - 1
        gains, errors = (
            self.total.gains + extra * lost.gains,
            self.total.errors + extra * lost.errors,
        )
        return replace(self, total=replace(self.total, gains=gains, errors=errors))


def outcome(pick: Pick, without_vetoes: Pick, negligible: float) -> Outcome:
    """Name the outcome of a choice, from its picks with and without the vetoes. `negligible` is the
    largest gain that counts as none, in mm²."""
    if pick.beyond_doubt:
        return "better"
    if without_vetoes.beyond_doubt and without_vetoes.column != pick.column:
        return "vetoed"
    settled = pick.tracks >= MIN_TRACKS and pick.most <= negligible
    return "as_good_as_any" if settled else "too_little_data"


def cycles_to_confirm(gain_mm2: float, half_width_cm2: float, cycles: float) -> float:
    """The whole cycles after which sea level variance would probably show a gain of this size,
    if its interval, now that of `cycles`, narrows with the root of their number."""
    if not gain_mm2 > 0:
        return np.nan
    needed = half_width_cm2 * 100 * (1 + ndtri(_POWER) / NORMAL_95) / gain_mm2
    return float(cycles * needed**2)
