"""The choice among one mission's sets, and the row of `recommendation.csv` that tells it."""

from dataclasses import replace
from functools import cache, cached_property
from typing import Any

import numpy as np
import pandas as pd

from ionofilter.filter.parameters import changes_from
from ionofilter.scores.yardstick import ASSUMED_PRICE_MM
from ionofilter.statistics.columns import GAINS, KEPT, TOTAL, WITHHELD, Judge, with_ends
from ionofilter.statistics.moments import ratio
from ionofilter.statistics.paired import MIN_TRACKS, Pick
from ionofilter.statistics.ranking import VETOES, Outcome, best_of_all, edits_more, outcome
from ionofilter.study.config.sets import REFERENCE
from ionofilter.study.metrics.comparison import Comparison, parameter_sets, without_gim
from ionofilter.study.plan.plan import Plan
from ionofilter.support.arrays import Ints
from ionofilter.support.rounding import rounded
from ionofilter.support.words import counted

_REPORTED = ["why", "self_assessed", "kept_error_mm", *with_ends(KEPT), "total_error_mm"]
_REPORTED += [*with_ends(TOTAL), *with_ends(WITHHELD), "explained_cm2", *with_ends("gain_cm2")]
_REPORTED += ["n_edited", "n_ocean"]


def _only_numbers(changes: dict[str, Any]) -> bool:
    """Whether the reference's own software could run a set. No processor has our least weight."""
    words = any(isinstance(value, str | bool) for value in changes.values())
    return not words and "lanczos_min_weight" not in changes


def _plainness(changes: list[dict[str, Any]], sampled: bool) -> Ints:
    """Each set's rank: by its number of changes, and then round numbers first. A sample, though,
    comes after every plain set."""
    unround = np.array([any(rounded(v) != v for v in change.values()) for change in changes])
    counts = np.array([len(change) for change in changes])
    return np.asarray(2 * (counts + sampled * unround * counts.max()) + unround)


def _lost_record_price(plan: Plan, overall: pd.DataFrame) -> str:
    """What an edited record was taken to cost, in words."""
    if (price := plan.scoring.lost_record_error_mm) is not None:
        return f"an error of {price:g} mm"
    if without_gim(overall):
        return f"GIM's error, or {ASSUMED_PRICE_MM:g} mm without GIM"
    return "GIM's error"


class Choice:
    """Picks the set to recommend among the `allowed`: those that differ from the reference only in
    numbers, edit no more, and have no veto. No simulated truth has a say.

    `sets`, `names`, `allowed` and the columns of `paired` have the same order, which starts
    with the reference.
    """

    def __init__(self, plan: Plan, comparison: Comparison) -> None:
        mission, overall = plan.missions[comparison.name], comparison.overall
        sets = parameter_sets(overall)
        changes = {k: changes_from(mission.reference, mission.parameters(k)) for k in sets["set"]}
        plainest_first = sorted(changes, key=lambda k: (k != REFERENCE, len(changes[k]), k))
        self.sets = sets = sets.set_index("set").loc[plainest_first].reset_index()
        self.names, self.comparison = plainest_first, comparison
        sets["needs_other_software"] = [not _only_numbers(changes[k]) for k in self.names]
        sets["edits_more"] = edits_more(sets)
        self._negligible = plan.scoring.negligible_gain_mm2
        self._price = _lost_record_price(plan, overall)

        self._self_assessed = assessed = sets["self_assessed"].to_numpy(bool)
        self._unvetoed = (sets["veto"] == "").to_numpy()
        adoptable = ~(sets["needs_other_software"] | sets["edits_more"]).to_numpy()
        self._eligible = adoptable & (assessed == assessed[0])
        self.allowed = self._eligible & self._unvetoed
        self.judge: Judge = "withheld" if assessed[0] else comparison.judge
        self._paired_by = cache(lambda judge: comparison.paired(judge, self.names))
        plainness = _plainness([changes[k] for k in self.names], plan.sampled)
        self.paired = replace(self._paired_by(self.judge), plainness=plainness)
        self.pick: Pick = self.paired.pick(self.allowed)
        #: The place of the recommended set.
        self.recommended = self.pick.column if self.pick.beyond_doubt else 0

    @cached_property
    def _without_vetoes(self) -> Pick:
        return self.paired.pick(self._eligible)

    def _outcome(self) -> tuple[Outcome, str]:
        """The outcome, and its reason as a clause."""
        pick, tracks = self.pick, self.comparison.tracks
        found = outcome(pick, self._without_vetoes, self._negligible)
        scored = min(self.comparison.tracks_with_values(self.names), pick.tracks)
        unit = "pass" if tracks.by_pass else "ground track"
        rivals = self.allowed[1:].sum()
        tried = f"the study tried {counted(rivals, 'set')} that could be recommended"
        if tracks.too_short:
            return "too_little_data", f"there is too little data to choose, as {tracks.too_short}"
        if found == "better":
            mean = "and proven" if pick.sure == "proven" else "though not proven"
            reason = (
                f"it is better on {pick.wins} of {counted(pick.tracks, unit)}, {mean} on average"
            )
        elif scored < MIN_TRACKS:
            found = "too_little_data"
            reason = f"there is too little data to choose, with {counted(scored, unit)} of the "
            reason += f"{MIN_TRACKS} that it takes"
        elif found == "vetoed":
            name, veto = self.sets.loc[self._without_vetoes.column, ["set", "veto"]]
            reason = f"the leader would be '{name}', vetoed because it {VETOES[veto]}"
        elif not rivals:
            found = "no_candidate"
            reason = "the study tried no set that could be recommended, which is one that differs "
            reason += "only in numbers, edits no more and has no veto"
        elif found == "as_good_as_any":
            reason = f"{tried}, and found no room for a gain of over {self._negligible:g} mm² of "
            reason += "squared error"
        else:
            reason = f"{tried}, and has too little data to prove a gain"
        alone = f"; the answer holds for these {counted(tracks.count, 'ground track')} alone"
        return found, reason + (alone if tracks.by_pass else "")

    def _at_other_prices(self) -> dict[str, Any]:
        """The columns on a lost record's price, and on the choice at half and at twice that. A set
        other than the reference holds if it still beats the reference beyond luck."""
        judge, reference = self.comparison.judge, self.sets.iloc[0]
        lost = self.comparison.paired(judge, self.names, ("lost",))
        edited = reference["n_edited" if judge == "total_error" else "n_edited_good_sla"]
        answers = {
            "lost_record_price": self._price,
            "lost_record_error_mm": np.sqrt(ratio(np.asarray(lost.errors).sum(), edited)).item(),
        }
        alone = np.arange(len(self.names)) == self.recommended
        for word, factor in (("half", 0.5), ("twice", 2.0)):
            paired = self.paired.at_price(lost, factor) if self.judge == judge else self.paired
            pick = paired.pick(self.allowed)
            winner = pick.column if pick.beyond_doubt else 0
            stays = winner == self.recommended
            holds = stays or paired.pick(alone, among=self.allowed).beyond_doubt
            answers[f"holds_at_{word}_price"] = holds
            answers[f"recommended_at_{word}_price"] = self.names[winner]
        return answers

    def best(self) -> tuple[Pick, Judge]:
        """The best of all the sets without a veto, proven or not, and the judge that picked it."""
        judge = self.comparison.judge
        error, withheld = self._paired_by(judge), self._paired_by("withheld")
        pick, paired = best_of_all(error, withheld, self._self_assessed, self._unvetoed)
        if paired is withheld:
            judge = "withheld"
        gains = paired.gains.sum(axis=0)
        if judge == self.judge and gains[self.pick.column] >= gains[pick.column]:
            return self.pick, judge  # among fewer sets, less evidence is enough
        return pick, judge

    @cached_property
    def recommendation(self) -> dict[str, Any]:
        """The row of recommendation.csv. Its scores are the candidate's, also where the reference
        is recommended, and the gain that chose it is corrected for the luck of picking."""
        (found, reason), pick, leader = self._outcome(), self.pick, self._without_vetoes.column
        scores = self.sets.loc[pick.column, _REPORTED].to_dict()
        if pick.column:
            gain, low, high = with_ends(GAINS[self.judge])
            scores |= {gain: pick.gain, low: pick.low, high: pick.high}
        return {
            "recommended": self.names[self.recommended],
            "candidate": self.names[pick.column],
            "outcome": found,
            "reason": reason,
            "judge": self.judge,
            **scores,
            "total_error_reference_mm": self.sets.at[0, "total_error_mm"],
            "n_edited_reference": self.sets.at[0, "n_edited"],
            "n_ground_tracks": self.comparison.tracks.count,
            "vetoed": "" if self.allowed[leader] else self.names[leader],
            **self._at_other_prices(),
        }


def role_sets(choice: Choice) -> dict[str, dict[str, Any]]:
    """Each role's set, and what was shown of it. `low` and `high` allow for its being picked."""

    def found(pick: Pick, judge: Judge) -> dict[str, Any]:
        if not pick.column:
            return {"set": REFERENCE, "sure": "no gain"}
        tracks = {"n_tracks_better": pick.wins, "n_tracks_worse": pick.losses}
        ends = {"low": pick.low, "high": pick.high}
        return {"set": choice.names[pick.column], "sure": pick.sure, "judge": judge} | tracks | ends

    roles = {
        "raw": {"set": "raw"},
        REFERENCE: {"set": REFERENCE},
        "recommended": {"set": REFERENCE},
    }
    if choice.pick.column:
        role = "recommended" if choice.recommended else "candidate"
        roles[role] = found(choice.pick, choice.judge)
    return roles | {"best": found(*choice.best())}
