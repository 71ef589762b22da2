"""All the sums of a batch of sets over one cycle."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.lib.recfunctions import assign_fields_by_name
from scipy.sparse import csr_array

from ionofilter.filter.parameters import FilterParameters
from ionofilter.filter.result import FilterResult
from ionofilter.scores.classes import SHAPE
from ionofilter.scores.corrections import FOLDS, Correction, Filtered, correct_all
from ionofilter.scores.cycle import Cycle
from ionofilter.scores.sums import SUMS, Scorer, SetSums
from ionofilter.scores.withheld import Withheld
from ionofilter.support.arrays import Floats
from ionofilter.support.named_sums import Sums, add_up, group


def _saved(withheld: Sums) -> Floats:
    return withheld["reference"]["squares"] - withheld["set"]["squares"]


class Batch:
    def __init__(
        self,
        cycle: Cycle,
        reference: FilterParameters,
        cell_degrees: float,
        seed: int,
        rounds: int | None = None,
        price_mm: float | None = None,
    ) -> None:
        self._cycle, self._reference = cycle, Filtered("reference", reference)
        self.withheld = Withheld(cycle, seed, rounds)
        of_reference = self._reference(cycle.tracks)
        self.scorer = Scorer(cycle, of_reference, cell_degrees, price_mm, self.withheld.hideable)
        records, self._shape = self.withheld.records, (len(cycle.passes), sum(SHAPE))
        labels = cycle.pass_index[records] * sum(SHAPE) + self.scorer.classes_of(records)
        columns = np.tile(np.arange(len(records)), len(SHAPE))
        size = np.prod(self._shape), len(records)
        self._adding = csr_array((np.ones(len(columns)), (labels.ravel(), columns)), size)
        self._weight = FOLDS / self.withheld.rounds  # so that a cycle counts by its size
        self._n_withheld = self._by_class(np.ones(len(records)))  # scaled to ten rounds
        self._reference_errors = self.withheld.errors(self._reference)
        self._of_reference = self._tally(self._reference_errors)
        #: The reference's sums, from which most of another set's differ little or not at all.
        ((_, self.of_reference),) = self._scored([(self._reference, of_reference)])
        with_sea_level = np.bincount(cycle.pass_index, np.isfinite(cycle.sla), len(cycle.passes))
        #: The passes that have anything to score.
        self.scored = with_sea_level + self._n_withheld.sum(axis=1) > 0
        if cycle.whole_size:  # at an ice edge, many passes have only a total error
            self.scored |= self.of_reference.passes["ocean"] > 0
        #: The length of each pass, in steps of the time grid.
        self.lengths = cycle.tracks.slot[cycle.tracks.start[1:] - 1] + 1

    def _tally(self, errors: Floats) -> Sums:
        sums = np.zeros(self._shape, group("set"))
        if np.isfinite(errors).all():
            sums["n"] = self._n_withheld
            for moment, values in (("total", errors), ("squares", errors**2)):
                sums["set"][moment] = self._by_class(values)
        return sums

    def _by_class(self, values: Floats) -> Floats:
        return np.reshape(self._adding @ values, self._shape) * self._weight

    def _withheld_sums(self, correction: Correction) -> Sums:
        """The sums of a correction's and the reference's errors at the withheld records, by pass
        and class. They stay zero for a baseline that can predict nothing."""
        tallied = self._of_reference
        if correction.first_part_id != self._reference.first_part_id:
            tallied = self._tally(self.withheld.errors(correction, self._reference_errors))
        sums = np.zeros(self._shape, SUMS["withheld"])
        if tallied["n"].any():
            sums["n"], sums["set"] = tallied["n"], tallied["set"]
            sums["reference"] = self._of_reference["set"]
        return sums

    def score(self, corrections: Iterable[Correction]) -> Iterator[tuple[str, SetSums]]:
        """Yield each correction's id and its sums."""
        return self._scored(correct_all(corrections, self._cycle.tracks))

    def _scored(
        self, results: Iterable[tuple[Correction, FilterResult]]
    ) -> Iterator[tuple[str, SetSums]]:
        shared = None
        for correction, result in results:
            correction.check(self._cycle, result)
            if shared != correction.first_part_id:
                shared, withheld = correction.first_part_id, self._withheld_sums(correction)
            sums = self.scorer(result)
            sums.passes["withheld"] = add_up(withheld[:, : SHAPE[0]], axis=1)
            sums.classes["withheld"] = add_up(withheld)
            assign_fields_by_name(sums.by_pass_and_class["withheld"], withheld)
            for part in (sums.passes, sums.classes):
                part["withheld_records"] = np.rint(part["withheld"]["n"] / self._weight)
                part["total"]["bias"] += _saved(part["withheld"])
                if not correction.choosable:  # a baseline does not predict as it corrects
                    part["total"]["bias"] = 0
                part["kept"]["bias"] = part["total"]["bias"] * (part["kept"]["n"] > 0)
            yield correction.id, sums
