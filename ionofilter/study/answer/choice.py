"""The choice among one mission's sets, and the row of `recommendation.csv` that tells it."""

from typing import Any

import numpy as np
import pandas as pd

from ionofilter.filter.parameters import changes_from
from ionofilter.statistics.choice import (
    GAINS,
    Judges,
    Outcome,
    Verdict,
    cycles_to_confirm,
    outcome,
)
from ionofilter.statistics.choice_by_variance import Decision, decide
from ionofilter.statistics.contest import MIN_TRACKS, Pick
from ionofilter.statistics.moments import ratio
from ionofilter.statistics.vetoes import VETOES
from ionofilter.study.answer.yardstick import lost_record_price
from ionofilter.study.config.sets import REFERENCE
from ionofilter.study.metrics.comparison import Comparison, parameter_sets
from ionofilter.study.plan.paths import Plan
from ionofilter.support.arrays import Bools
from ionofilter.support.rounding import rounded
from ionofilter.support.words import counted


def gain_columns(judge: str) -> list[str]:
    """The columns of a judge's gain and its interval."""
    stem, unit = GAINS[judge].rsplit("_", 1)
    return [f"{stem}{end}_{unit}" for end in ("", "_low", "_high")]


def gain_with_interval(judge: str, gain: float, low: float, high: float) -> dict[str, float]:
    return dict(zip(gain_columns(judge), (gain, low, high), strict=True))


_ERRORS = ["total_error_mm", *gain_columns("total_error"), *gain_columns("withheld")]
_REPORTED = [*_ERRORS, "explained_cm2", *gain_columns("variance"), "n_edited", "n_ocean"]
_DOES = {"total_error": "has a lower total error", "withheld": "predicts withheld points better"}
_REASONS: dict[Outcome, str] = {
    "as_good_as_any": "The reference is as good as any: no set that may be chosen can gain more "
    "than {negligible:g} mm² on it.",
    "too_little_data": "Too little data to choose: no set beats the reference beyond doubt, but "
    "one may gain up to {most:.2f} mm².",
    "vetoed": "Every set that beats the reference beyond doubt is vetoed.",
}
_TOO_FEW = "Too little data to choose: it takes {needed} ground tracks with values, not {found}."


def _why_better(pick: Pick, judge: str, rival: str, sets: int) -> str:
    """What was shown: a lower mean error, or only a lower one on most ground tracks."""
    tracks = f"on {pick.wins} of {pick.tracks} ground tracks"
    luck = f"luck among {counted(sets, 'set')} does not explain"
    if pick.sure == "proven":
        return f"It {_DOES[judge]} than {rival}, on average and {tracks}, and {luck} the lead."
    return (
        f"It {_DOES[judge]} than {rival} {tracks}, and {luck} that. "
        "A lower error on average is not shown."
    )


class Choice:
    """Chooses a set by total error, withheld gain, sea level and coverage, never a simulated truth.

    `sets`, `names`, `allowed` (no veto), `tied` (with the candidate) and the columns of the
    `judges` have the same order.
    """

    def __init__(
        self, plan: Plan, name: str, comparison: Comparison, overall: pd.DataFrame
    ) -> None:
        self._scoring, self._mission = plan.scoring, plan.missions[name]
        self.comparison, self.sets = comparison, self._least_change_first(overall)
        self._price = lost_record_price(plan, overall)
        self.names = names = self.sets["set"].tolist()
        self.tracks_with_values = comparison.tracks_with_values(names)
        self.judges = Judges(
            comparison.total_contest(names),
            comparison.withheld_contest(names),
            self.sets["self_assessed"].to_numpy(bool),
            "total_error" if plan.scoring.choose_by == "total_error" else "withheld",
        )
        self.allowed = (self.sets["veto"] == "").to_numpy()
        self.verdict = self.judges.verdict(self.allowed)
        self.tied = self.judges.ties(self.verdict, self.allowed)
        self._for_agencies = self.allowed & self._with_the_notes_parameters()
        self._of_agencies = self.judges.verdict(self._for_agencies)

    def _changes(self, name: str) -> dict[str, Any]:
        return changes_from(self._mission.reference, self._mission.parameters(name))

    def _least_change_first(self, overall: pd.DataFrame) -> pd.DataFrame:
        """The sets in the order that breaks a tie: the reference, then by fewest changes."""
        sets = parameter_sets(overall)
        edited = sets["n_edited"][sets["set"] == REFERENCE].item()
        changes = sets["set"].map(lambda name: len(self._changes(name)))
        keys = sets["set"], (sets["n_edited"] - edited).abs(), changes
        order = np.lexsort((*keys, sets["set"] != REFERENCE))
        return sets.iloc[order].reset_index(drop=True)

    def _with_the_notes_parameters(self) -> Bools:
        """The sets that an agency could run today, as they change none of our own parameters."""
        reference = self._mission.reference
        return np.array(
            [
                own.scheme == reference.scheme
                and own.sea_state_denoising <= reference.sea_state_denoising
                and own.lanczos_min_weight == reference.lanczos_min_weight
                for own in (self._mission.parameters(name) for name in self.names)
            ]
        )

    def _decision(self, without_vetoes: Verdict) -> Decision:
        verdict, negligible = self.verdict, self._scoring.negligible_gain_mm2
        pick, leader = verdict.pick, without_vetoes.pick
        found, tracks = outcome(pick, leader, negligible), self.tracks_with_values
        if found == "better":
            rival = "the best set of the other schemes" if verdict.over else "the reference"
            reason = _why_better(pick, verdict.judge, rival, int(self.allowed.sum()))
        else:
            reason = _REASONS[found].format(negligible=negligible, most=pick.most)
        if found != "better" and min(tracks, pick.tracks) < MIN_TRACKS:
            found = "too_little_data"
            reason = _TOO_FEW.format(needed=MIN_TRACKS, found=min(tracks, pick.tracks))
        elif leader.beyond_doubt and not self.allowed[leader.column]:
            name, veto = self.sets.loc[leader.column, ["set", "veto"]]
            reason += f" The leader would be '{name}', vetoed because it {VETOES[veto]}."
        return Decision(self.names[verdict.winner], self.names[pick.column], found, reason)

    def _candidate_scores(self, verdict: Verdict) -> dict[str, Any]:
        """The candidate's scores. If it was picked against the reference, the gain that chose it is
        corrected for the luck of picking."""
        pick = verdict.pick
        row = self.sets.loc[pick.column, _REPORTED].to_dict()
        fair = gain_with_interval(verdict.judge, pick.gain, pick.low, pick.high)
        picked = pick.column > 0 and verdict.over == 0
        return {"judge": verdict.judge, **row, **(fair if picked else {})}

    def _plainest(self, verdict: Verdict, allowed: Bools) -> int:
        """The column of the plainest set that cannot be told from the winner. Round numbers count
        first, then the fewest changes, then the highest gain."""
        if not verdict.winner:
            return 0
        own = self.judges.self_assessed
        rivals = allowed & (own == own[verdict.winner])
        contest = self.judges.contest(verdict.judge).against(verdict.winner)

        def plainness(column: int) -> tuple[bool, int, float]:
            values = self._changes(self.names[column]).values()
            unround = any(rounded(value) != value for value in values)
            return unround, len(values), -contest.gains[:, column].sum()

        return int(min(np.flatnonzero(rivals)[contest.not_worse(rivals)], key=plainness))

    def _at_other_prices(self, recommended: str) -> dict[str, Any]:
        """The columns on a lost record's price, and on the choice at half and at twice that. The
        choice holds if the same set wins there, or if the two tie and neither is the reference."""
        lost, own = (
            self.comparison.total_contest(self.names, ("lost",)),
            self.names.index(recommended),
        )
        reference = self.sets.iloc[0]
        squares = reference["error_lost_mm2"] * reference["n_ocean"]
        answers = {
            "lost_record_price": self._price,
            "lost_record_error_mm": np.sqrt(ratio(squares, reference["n_edited"])).item(),
        }
        for word, factor in (("half", 0.5), ("twice", 2.0)):
            winner, holds = own, True
            if self._scoring.choose_by == "total_error":
                judges = self.judges.at_price(lost, factor)
                verdict = judges.verdict(self.allowed)
                winner = verdict.winner
                tied = min(own, winner) > 0 and judges.ties(verdict, self.allowed)[own]
                holds = winner == own or tied
            answers[f"holds_at_{word}_price"] = bool(holds)
            answers[f"recommended_at_{word}_price"] = self.names[winner]
        return answers

    def roles(self) -> dict[str, Verdict]:
        """The best set found for each role in the answer, proven or not."""
        edited = self.sets["n_edited"].to_numpy()
        no_more_edited = self._of_agencies
        if edited[no_more_edited.pick.column] > edited[0]:
            allowed = self._for_agencies & (edited <= edited[0])
            no_more_edited = self.judges.verdict(allowed, among=self._for_agencies)
        best, notes = self.judges.best_found(self.verdict, self.allowed), self._of_agencies
        gains = self.judges.contest(best.judge).gains.sum(axis=0)
        if best.judge == notes.judge and gains[notes.pick.column] >= gains[best.pick.column]:
            best = notes  # among fewer sets, less evidence is enough
        return {"note_parameters": notes, "no_more_edited": no_more_edited, "best": best}

    def recommendation(self) -> dict[str, Any]:
        """The row of recommendation.csv. Its scores are those of the best candidate, also where
        the reference is recommended."""
        tracks, without_vetoes = self.comparison.tracks, self.judges.verdict(self.allowed | True)
        table = self.sets.set_index("set")
        if self._scoring.choose_by == "variance":
            choose, report = (parameter_sets(self.comparison.half(s)) for s in ("choose", "report"))
            smaller = tracks.bootstrap.scored[1:].sum(axis=1).min()
            decision = decide(choose, report, smaller, self._scoring.coverage_slack_percent)
            scores, passes = report.set_index("set"), tracks.passes[1:]
            figures = {"judge": "variance", **scores.loc[decision.candidate, _REPORTED]}
        else:
            decision, scores = self._decision(without_vetoes), table
            figures, passes = self._candidate_scores(self.verdict), tracks.passes[[0, 0]]

        if tracks.too_short:
            reason = f"Too little data to choose: {tracks.too_short}."
            decision = Decision(REFERENCE, decision.candidate, "too_little_data", reason)
        elif tracks.by_pass:
            reason = decision.reason.replace("ground tracks", "passes")
            alone = f"This holds for these {counted(tracks.count, 'ground track')} alone."
            decision = Decision(
                decision.recommended, decision.candidate, decision.outcome, f"{reason} {alone}"
            )

        own, leader = table.loc[decision.candidate], without_vetoes.pick.column
        cycles = tracks.passes[0] / self._mission.mission.passes_per_cycle
        half_width = np.nan if tracks.too_short else own["gain_high_cm2"] - own["gain_cm2"]
        for_agencies, agency = self._for_agencies, self._of_agencies
        plainest, of_notes = decision.recommended, self.names[self._plainest(agency, for_agencies)]
        if self._scoring.choose_by != "variance":
            plainest = self.names[self._plainest(self.verdict, self.allowed)]
        of_agency = self._candidate_scores(agency)
        return {
            **{key: getattr(decision, key) for key in ("recommended", "candidate", "outcome")},
            "reason": decision.reason,
            "why": own["why"],
            "self_assessed": own["self_assessed"],
            **figures,
            "total_error_reference_mm": scores.at[REFERENCE, "total_error_mm"],
            "n_edited_reference": scores.at[REFERENCE, "n_edited"],
            "n_passes_choose": passes[0],
            "n_passes_report": passes[1],
            "n_ground_tracks": tracks.count,
            "cycles_to_confirm": cycles_to_confirm(figures[GAINS["withheld"]], half_width, cycles),
            "vetoed": "" if self.allowed[leader] else self.names[leader],
            **self._at_other_prices(decision.recommended),
            "plainest": plainest,
            "plainest_total_error_mm": table.at[plainest, "total_error_mm"],
            "same_scheme_plainest": of_notes,
            "same_scheme_plainest_total_error_mm": table.at[of_notes, "total_error_mm"],
            "same_scheme_recommended": self.names[agency.winner],
            "same_scheme_candidate": self.names[agency.pick.column],
            **{f"same_scheme_{key}": of_agency[key] for key in ("judge", *_ERRORS)},
        }
