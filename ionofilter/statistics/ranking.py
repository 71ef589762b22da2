"""The ranking of the sets, their vetoes, and the best of all. docs/choice.md explains the rules."""

import numpy as np
import pandas as pd

from ionofilter.statistics.columns import GAINS, WITHHELD, Judge
from ionofilter.statistics.paired import PairedComparison, Pick
from ionofilter.support.arrays import Bools

#: Each veto, and what the set does to earn it, however small its error seems. Only sea level can
#: show a bias that all the raw values of a stretch share.
VETOES = {
    "variance": "raises sea level variance beyond its interval",
    "recovered": "fills gaps with values that are worse for sea level than GIM's",
}


def vetoes(sets: pd.DataFrame) -> pd.Series:
    """Each row's first veto, or no text."""
    earned = [sets["gain_high_cm2"] < 0, sets["recovered_gain_over_gim_high_cm2"] < 0]
    return pd.Series(np.select(earned, list(VETOES), ""), sets.index)


def edits_more(sets: pd.DataFrame, slack: float | None) -> pd.Series:
    """Which sets edit more records than the reference, in all or with a good sea level, by over
    `slack` percent of the ocean records."""
    counts = sets[["n_edited", "n_edited_good_sla"]]
    more = counts - counts[sets["set"] == "reference"].iloc[0]
    return 100 * more.max(axis=1) > (slack or 0) * sets["n_ocean"]


def ranked(sets: pd.DataFrame, judge: Judge) -> pd.DataFrame:
    """Sort the sets best first: by an error's gain, then by fewer edited records, then by name.

    No error can rank the self-assessed sets. They go by their withheld gains: before all others if
    theirs is above that of the others' best, and otherwise after them.
    """

    def by(gain: str, some: pd.DataFrame) -> pd.DataFrame:
        return some.sort_values([gain, "n_edited", "set"], ascending=[False, True, True])

    assessed = by(WITHHELD, sets[sets["self_assessed"]])
    others = by(GAINS[judge], sets[~sets["self_assessed"]])
    ahead = assessed[WITHHELD] > others[WITHHELD].iloc[:1].max()
    return sets.loc[[*assessed.index[ahead], *others.index, *assessed.index[~ahead]]]


def best_of_all(
    error: PairedComparison, withheld: PairedComparison, self_assessed: Bools, allowed: Bools
) -> tuple[Pick, PairedComparison]:
    """The leader of the `allowed` sets, proven or not, and the comparison that picked it. The
    first set is the reference. The error flatters self-assessed sets: withheld values judge them.
    """
    errors, misses = (paired.gains.sum(axis=0) for paired in (error, withheld))
    assessed, others = allowed & self_assessed, allowed & ~self_assessed
    if self_assessed[0]:  # the error only picks which of the other sets competes
        assessed[np.where(others, errors, -np.inf).argmax()] = True
        return withheld.pick(assessed), withheld
    holder = error.pick(others)
    # Withheld values do not see the records that a set edits.
    assessed &= errors >= errors[holder.column]
    if assessed.any():
        challenge = withheld.against(holder.column).pick(assessed)
        leads = misses[challenge.column] > max(misses[holder.column], 0)
        if leads and (challenge.proven or not holder.proven):
            challenger = np.arange(len(assessed)) == challenge.column
            return withheld.pick(challenger, among=assessed), withheld
    return holder, error
