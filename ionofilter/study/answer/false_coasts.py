"""Rule `false_coasts`: how the chosen sets fare where one cycle's passes are cut short."""

from collections.abc import Iterator

from ionofilter.scores.corrections import Correction
from ionofilter.scores.cross_checks.band import band_trials
from ionofilter.scores.cross_checks.trials import Trials
from ionofilter.scores.cycle import Cycle
from ionofilter.study.plan.paths import output
from ionofilter.study.plan.plan import Plan
from ionofilter.study.work.chosen_sets import banded_rows, cross_checked_rows
from ionofilter.study.work.corrections import corrections_of
from ionofilter.study.work.cycles import load_cycle
from ionofilter.support.arrays import Arrays, Floats
from ionofilter.support.storage.npz import write_arrays

#: Arrays by name, each with the id of its set.
Results = Iterator[tuple[str, Arrays]]


def of_trials(plan: Plan, name: str, cycle: Cycle, kind: str) -> Results:
    """Each cross-checked set's sums in one kind of trial, and for some those of their `band`."""
    rows, scoring = cross_checked_rows(plan, name), plan.scoring
    banded = banded_rows(rows, plan.missions[name].reference)
    corrections = corrections_of(plan, name, [*rows, *banded], cycle)
    trials = Trials(cycle, scoring.seed, scoring.judge_rounds, [kind])

    def tried(correction: Correction) -> tuple[dict[str, Floats], Arrays]:
        if all(row.id != correction.id for row in banded):
            return trials.errors(correction.in_trial), {}
        errors, band = band_trials(trials, correction)
        return errors, {"band": band}

    of_reference = tried(corrections[0])
    for correction in corrections:
        errors, band = of_reference if correction is corrections[0] else tried(correction)
        yield correction.id, trials.sums(errors, of_reference[0]) | band


def write_sums(path: str, results: Results) -> None:
    write_arrays(path, ((f"{i}/{k}", v) for i, arrays in results for k, v in arrays.items()))


def run(plan: Plan, name: str, number: int) -> None:
    found = of_trials(plan, name, load_cycle(plan, name, number), "false_coast")
    write_sums(output(plan, "false_coasts", name, number), found)
