"""The choice among one mission's sets, and the row of `recommendation.csv` that tells it."""

from dataclasses import replace
from functools import cache, cached_property
from typing import Any

import numpy as np
import pandas as pd

from ionofilter.filter.parameters import changes_from, tied_changes
from ionofilter.scores.yardstick import ASSUMED_PRICE_MM
from ionofilter.statistics.columns import GAINS, KEPT, TOTAL, WITHHELD, Judge, with_ends
from ionofilter.statistics.moments import ratio
from ionofilter.statistics.paired import MIN_TRACKS, Pick
from ionofilter.statistics.ranking import VETOES, best_of_all, edits_more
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


def _ranks(changes: list[dict[str, Any]], sampled: bool) -> Ints:
    """Each set's rank by its number of changes. A sample comes after a plain set with as many."""
    unround = [any(rounded(v) != v for v in change.values()) for change in changes]
    counts = np.array([len(change) - tied_changes(change) for change in changes])
    return np.asarray(2 * counts + sampled * np.array(unround))


def _lost_record_price(plan: Plan, overall: pd.DataFrame) -> str:
    """What an edited record was taken to cost, in words."""
    if (price := plan.scoring.lost_record_error_mm) is not None:
        return f"an error of {price:g} mm"
    if without_gim(overall):
        return f"GIM's error, or {ASSUMED_PRICE_MM:g} mm without GIM"
    return "GIM's error"


class Choice:
    """Picks the set to recommend among the `allowed`: those that differ from the reference only in
    numbers, edit no more than the slack allows, and have no veto. No simulated truth has a say.

    `sets`, `names`, `allowed` and the columns of `paired` have the same order, which starts
    with the reference.
    """

    def __init__(self, plan: Plan, comparison: Comparison) -> None:
        mission, overall = plan.missions[comparison.name], comparison.overall
        sets = parameter_sets(overall)
        changes = {k: changes_from(mission.reference, mission.parameters(k)) for k in sets["set"]}
        fewest_first = sorted(changes, key=lambda k: (k != REFERENCE, len(changes[k]), k))
        self.sets = sets = sets.set_index("set").loc[fewest_first].reset_index()
        self.names, self.comparison = fewest_first, comparison
        sets["needs_other_software"] = [not _only_numbers(changes[k]) for k in self.names]
        sets["edits_more"] = edits_more(sets, plan.scoring.coverage_slack_percent)
        self._negligible = plan.scoring.negligible_gain_mm2
        self._price = _lost_record_price(plan, overall)

        self._self_assessed = assessed = sets["self_assessed"].to_numpy(bool)
        self._unvetoed = (sets["veto"] == "").to_numpy()
        adoptable = ~(sets["needs_other_software"] | sets["edits_more"]).to_numpy()
        self._eligible = adoptable & (assessed == assessed[0])
        self.allowed = self._eligible & self._unvetoed
        self.judge: Judge = "withheld" if assessed[0] else comparison.judge
        self._paired_by = cache(lambda judge: comparison.paired(judge, self.names))
        # The error at withheld values is nearly all noise, so no share of it would mean anything.
        error = self._paired_by(comparison.judge).error
        ranks = _ranks([changes[k] for k in self.names], plan.sampled)
        self.paired = replace(self._paired_by(self.judge), error=error, changes=ranks)
        self.pick: Pick = self.paired.pick(self.allowed)
        #: The place of the recommended set.
        self.recommended = self.pick.column if self.pick.proven else 0

    @cached_property
    def _without_vetoes(self) -> Pick:
        return self.paired.pick(self._eligible)

    def _outcome(self) -> tuple[str, str]:
        """The outcome, and its reason as a clause."""
        tracks, leader = self.comparison.tracks, self._without_vetoes
        scored = min(self.comparison.tracks_with_values(self.names), self.paired.tracks)
        unit = "pass" if tracks.by_pass else "ground track"
        if tracks.too_short:
            return "too_little_data", "the files were cut too short to prove a gain"
        if self.pick.proven:
            return "better", f"{counted(self.paired.tracks, unit)} prove the gain"
        if scored < MIN_TRACKS:
            has = f"the study has {scored}"
            return "too_little_data", f"proving a gain takes {counted(MIN_TRACKS, unit)}, and {has}"
        if leader.proven and not self.allowed[leader.column]:
            name, veto = self.sets.loc[leader.column, ["set", "veto"]]
            return "vetoed", f"'{name}' would lead, but it {VETOES[veto]}"
        if not (rivals := self.allowed[1:].sum()):
            return "no_candidate", "the study tried no set that could be recommended"
        if self.paired.intervals(self.allowed)[2].max() <= self._negligible:
            tried = f"{counted(rivals, 'set')} that could be recommended"
            return "as_good_as_any", f"the study tried {tried}, and found no gain that matters"
        return "too_little_data", f"{counted(scored, unit)} are too few to prove a gain"

    def _at_other_prices(self) -> dict[str, Any]:
        """The columns on a lost record's price, and on the choice at half and at twice that. A set
        other than the reference holds if it is still proven."""
        judge, reference = self.comparison.judge, self.sets.iloc[0]
        lost = self.comparison.paired(judge, self.names, ("lost",))
        edited = reference["n_edited" if judge == "total_error" else "n_edited_good_sla"]
        answers = {
            "lost_record_price": self._price,
            "lost_record_error_mm": np.sqrt(ratio(lost.error * lost.counts.sum(), edited)).item(),
        }
        alone = np.arange(len(self.names)) == self.recommended
        for word, factor in (("half", 0.5), ("twice", 2.0)):
            paired = self.paired.at_price(lost, factor) if self.judge == judge else self.paired
            pick = paired.pick(self.allowed)
            winner = pick.column if pick.proven else 0
            stays = winner == self.recommended
            holds = stays or paired.pick(alone, among=self.allowed).proven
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
        if (tracks := self.comparison.tracks).by_pass:
            reason += f"; that holds for these {counted(tracks.count, 'ground track')} alone"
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
            "n_ground_tracks": tracks.count,
            "vetoed": "" if self.allowed[leader] else self.names[leader],
            **self._at_other_prices(),
        }


def role_sets(choice: Choice) -> dict[str, dict[str, Any]]:
    """Each role's set, and what was shown of it. `low` and `high` allow for its being picked."""

    def found(pick: Pick, judge: Judge) -> dict[str, Any]:
        if not pick.column:
            return {"set": REFERENCE, "sure": "no gain"}
        sure = "proven" if pick.proven else "unproven"
        tracks = {"n_tracks_better": pick.wins, "n_tracks_worse": pick.losses}
        ends = {"low": pick.low, "high": pick.high}
        return {"set": choice.names[pick.column], "sure": sure, "judge": judge} | tracks | ends

    roles = {role: {"set": role} for role in ("raw", REFERENCE)}
    roles["recommended"] = {"set": REFERENCE}
    if choice.pick.column:
        role = "recommended" if choice.recommended else "candidate"
        roles[role] = found(choice.pick, choice.judge)
    return roles | {"best": found(*choice.best())}
