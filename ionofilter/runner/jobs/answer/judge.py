"""Rule `judge`: take a few sets to the cross-checks, on one cycle."""

from collections.abc import Iterator

from ionofilter.scores.corrections import Correction, correct_all
from ionofilter.scores.cross_checks.band import band_trials
from ionofilter.scores.cross_checks.changes import Changes
from ionofilter.scores.cross_checks.trials import Trials
from ionofilter.scores.cycle import Cycle
from ionofilter.study.answer.chosen import answer_rows, banded_rows, cross_checked_rows
from ionofilter.study.diagnostics.crossovers import sides_in
from ionofilter.study.plan.paths import Plan
from ionofilter.study.work.corrections import corrections_of
from ionofilter.study.work.cycles import load_cycle
from ionofilter.support.arrays import Arrays, Floats
from ionofilter.support.storage.npz import write_arrays

Results = Iterator[tuple[str, Arrays]]


def _of_whole_passes(plan: Plan, name: str, cycle: Cycle, corrections: list[Correction]) -> Results:
    """Each set's sea level at the crossovers, and what the answer's sets change in each cell."""
    sides, reference = sides_in(plan, name, cycle.number), plan.missions[name].rows[0].id
    mapped, values = {row.id for row in answer_rows(plan, name).values()}, {}
    for correction, result in correct_all(corrections, cycle.tracks):
        set_id, sea_level = correction.id, cycle.sla - result.filtered
        yield set_id, {key: side.at(sea_level) for key, side in sides.items()}
        if set_id in mapped or set_id == reference:
            values[set_id] = result.filtered
    degrees, price = plan.missions[name].cell_degrees, plan.scoring.lost_record_error_mm
    changes = Changes(cycle, values[reference], degrees, price)
    for set_id in sorted(mapped):
        yield set_id, {"changes": changes(values[set_id])}


def _of_trials(
    plan: Plan, cycle: Cycle, corrections: list[Correction], banded: set[str]
) -> Results:
    """The first of the `corrections` is the reference."""
    scoring = plan.scoring
    seeds = [[scoring.seed, cycle.number, track] for track in cycle.passes.tolist()]
    trials = Trials(
        cycle.tracks, cycle.ocean, cycle.sla_usable, seeds, scoring.judge_rounds, cycle.any_ocean
    )

    def tried(correction: Correction) -> tuple[dict[str, Floats], Arrays]:
        if correction.id not in banded:
            return trials.errors(correction.in_trial), {}
        errors, band = band_trials(trials, correction)
        return errors, {"band_coverage": band}

    of_reference = tried(corrections[0])
    for correction in corrections:
        errors, band = of_reference if correction is corrections[0] else tried(correction)
        yield correction.id, trials.sums(errors, of_reference[0]) | band


def run(plan: Plan, name: str, number: int) -> None:
    plan = plan.with_plain_sets(name)
    rows, cycle = cross_checked_rows(plan, name), load_cycle(plan, name, number)
    banded = banded_rows(rows, plan.missions[name].reference)
    corrections = corrections_of(plan, name, [*rows, *banded], cycle)
    found = [
        *_of_whole_passes(plan, name, cycle, corrections),
        *_of_trials(plan, cycle, corrections, {row.id for row in banded}),
    ]
    output = plan.cross_check_file(name, number)
    write_arrays(output, ((f"{i}/{k}", v) for i, arrays in found for k, v in arrays.items()))
