"""Withheld values, which judge every set by how well it predicts raw values that it has not seen.

The raw noise is nearly white, so a squared miss is the noise variance plus the set's own squared
error, and the noise drops out of a paired difference. See docs/scores.md.
"""

import numpy as np

from ionofilter.filter.adaptive.echoes import doubted
from ionofilter.filter.parameters import FilterParameters
from ionofilter.filter.run import FirstParts, first_part
from ionofilter.filter.steps import median_alone
from ionofilter.filter.tracks import Tracks
from ionofilter.scores.corrections import FOLDS, RUN, Correction
from ionofilter.scores.cycle import Cycle
from ionofilter.scores.neighbours import surrounded
from ionofilter.support.arrays import Bools, Floats, Ints
from ionofilter.support.jit import kernel

#: A cycle takes ten rounds up to the first number of predictable records, and one from the second.
_SMALL_AND_WHOLE = (200_000, 400_000)

_GROSS_M = 0.06  # a raw value this far from its neighbours' median is not worth predicting
WORST_M = 0.15  # a larger miss counts as this, so that no single record decides
_SHORT = 2 * RUN  # steps of the time grid; the longest gap that `_read_off` bridges
_MEDIAN = median_alone(FilterParameters(median_half_width=20, median_min_count=10))


def predictable(tracks: Tracks, sla_usable: Bools) -> Bools:
    """The records that are scored when withheld. They depend on the data, and on no set.

    An echo from ice or rain has a bias that no set should be rewarded for predicting. Most fail
    the sea level editing, but thin ice passes it. And among sparse or wild values, withholding can
    make a set predict nonsense at a record that it would really have left empty.
    """
    near = np.abs(tracks.raw - first_part(tracks, _MEDIAN).filtered) <= _GROSS_M
    return sla_usable & near & ~doubted(tracks) & surrounded(tracks, near)


def rounds_for(records: int) -> int:
    """The number of rounds of withholding for a cycle with this many predictable records."""
    return round(float(np.interp(records, _SMALL_AND_WHOLE, (FOLDS, 1))))


@kernel
def _read_off(start: Ints, slot: Ints, values: Floats, records: Ints) -> Floats:
    """The values at `records`, which must be sorted, with straight lines across short gaps."""
    out, p = values[records], 0
    for k, i in enumerate(records):
        while start[p + 1] <= i:
            p += 1
        first, last = max(start[p], i - _SHORT), min(start[p + 1] - 1, i + _SHORT)
        before = after = i
        while before > first and values[before] != values[before]:
            before -= 1
        while after < last and values[after] != values[after]:
            after += 1
        if 0 < slot[after] - slot[before] <= _SHORT:
            share = (slot[i] - slot[before]) / (slot[after] - slot[before])
            out[k] = values[before] + share * (values[after] - values[before])
    return out


class Withheld:
    """One cycle's rounds of withholding, which depend on the seed, the cycle and the pass alone."""

    def __init__(self, cycle: Cycle, seed: int, rounds: int | None = None) -> None:
        self._tracks = tracks = cycle.tracks
        #: The records that ten rounds would withhold and score.
        self.hideable = scored = predictable(tracks, cycle.sla_usable)
        self.rounds = rounds or rounds_for(cycle.whole_size or int(scored.sum()))
        seeds = ([seed, cycle.number, number] for number in cycle.passes.tolist())
        phase = np.array([np.random.default_rng(s).integers(FOLDS * RUN) for s in seeds], np.int64)
        self._fold = ((tracks.slot + phase[cycle.pass_index]) // RUN % FOLDS).astype(np.int8)
        self._without = [FirstParts(tracks, self._fold == k) for k in range(self.rounds)]
        self._scored, medians = [], []
        for fold in range(self.rounds):
            median = self._without[fold](_MEDIAN).filtered
            self._scored.append(np.flatnonzero(scored & (self._fold == fold) & np.isfinite(median)))
            medians.append(median[self._scored[-1]])
        #: The records that `errors` is about.
        self.records: Ints = np.concatenate(self._scored)
        self._median_errors = self._miss(np.concatenate(medians))

    def _predict(self, correction: Correction, fold: int) -> Floats:
        values = correction.withheld(self._without[fold])
        return _read_off(self._tracks.start, self._tracks.slot, values, self._scored[fold])

    def _miss(self, predicted: Floats) -> Floats:
        return np.clip(predicted - self._tracks.raw[self.records], -WORST_M, WORST_M)

    def errors(self, correction: Correction, reference: Floats | None = None) -> Floats:
        """A correction's prediction less the withheld value at each of `records`, in metres,
        clipped at 15 cm. A set's last step, its treatment of gaps, plays no part.

        Trials without an answer get the errors of a plain running median, or those of the
        `reference` if they are worse there. A baseline that the products lack gets no errors, nor
        does one that has seen the withheld values.
        """
        if not correction.predicts:
            return np.full(len(self.records), np.nan)
        predicted = [self._predict(correction, fold) for fold in range(self.rounds)]
        errors = self._miss(np.concatenate(predicted))
        declined = np.isnan(errors)
        if not correction.choosable and declined.all():
            return errors
        stand_ins = (e[declined] for e in (self._median_errors, reference) if e is not None)
        errors[declined] = max(stand_ins, key=lambda missed: float((missed**2).sum()))
        return errors
