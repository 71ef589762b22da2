"""The ranking of the sets, and the best of all. docs/choice.md explains the rules."""

from typing import Literal

import numpy as np
import pandas as pd

from ionofilter.statistics.columns import GAINS, WITHHELD, Judge
from ionofilter.statistics.contest import MIN_TRACKS, Contest, Pick
from ionofilter.support.arrays import Bools

Outcome = Literal["better", "as_good_as_any", "too_little_data", "vetoed", "no_candidate"]

#: The counts that a recommended set must not raise.
EDITED = ["n_edited", "n_edited_good_sla"]


def edits_more(sets: pd.DataFrame) -> pd.Series:
    """Which sets edit more records than the reference: in all, or with a good sea level."""
    counts = sets[EDITED]
    return (counts > counts[sets["set"] == "reference"].iloc[0]).any(axis=1)


def ranked(sets: pd.DataFrame, judge: Judge) -> pd.DataFrame:
    """Sort the sets best first: by an error's gain, then by fewer edited records, then by name.

    No error can rank the self-assessed sets. They go by their withheld gains: before all others if
    theirs is above that of the others' best, and otherwise after them.
    """

    def by(gain: str, some: pd.DataFrame) -> pd.DataFrame:
        return some.sort_values([gain, "n_edited", "set"], ascending=[False, True, True])

    own = by(WITHHELD, sets[sets["self_assessed"]])
    others = by(GAINS[judge], sets[~sets["self_assessed"]])
    ahead = own[WITHHELD] > others[WITHHELD].iloc[:1].max()
    return sets.loc[[*own.index[ahead], *others.index, *own.index[~ahead]]]


def best_of_all(
    error: Contest, withheld: Contest, self_assessed: Bools, allowed: Bools
) -> tuple[Pick, Contest]:
    """The leader of the `allowed` sets, proven or not, and the contest that picked it. The first
    set is the reference. The error flatters self-assessed sets, so they lead by withheld values."""
    errors, misses = (contest.gains.sum(axis=0) for contest in (error, withheld))
    own, others = allowed & self_assessed, allowed & ~self_assessed
    if self_assessed[0]:  # the error only picks which of the other sets competes
        own[np.where(others, errors, -np.inf).argmax()] = True
        return withheld.pick(own), withheld
    holder = error.pick(others)
    own &= errors >= errors[holder.column]  # withheld values do not see the records that it edits
    if own.any():
        challenge = withheld.against(holder.column).pick(own)
        leads = misses[challenge.column] > max(misses[holder.column], 0)
        if leads and (challenge.beyond_doubt or not holder.beyond_doubt):
            return withheld.pick(np.arange(len(own)) == challenge.column, among=own), withheld
    return holder, error


def outcome(pick: Pick, without_vetoes: Pick, negligible: float) -> Outcome:
    """Name the outcome of a choice, from its picks with and without the vetoes. `negligible` is the
    largest gain that counts as none, in mm²."""
    if pick.beyond_doubt:
        return "better"
    if without_vetoes.beyond_doubt and without_vetoes.column != pick.column:
        return "vetoed"
    settled = pick.tracks >= MIN_TRACKS and pick.most <= negligible
    return "as_good_as_any" if settled else "too_little_data"
