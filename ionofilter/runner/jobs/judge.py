"""Rule `judge`: take a few sets to the cross-checks, on one cycle."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from ionofilter.scores.band import has_band, band_trials
from ionofilter.scores.changes import Changes
from ionofilter.scores.corrections import Method, correct_all, predict
from ionofilter.scores.cycle import Cycle
from ionofilter.scores.trials import Trials
from ionofilter.study.plan.paths import Plan
from ionofilter.study.work.crossovers import sides_in
from ionofilter.study.work.cycles import load_cycle
from ionofilter.study.work.selection import answer_rows, banded_rows, selected_rows
from ionofilter.support.arrays import Arrays, Floats
from ionofilter.support.files import remove_others
from ionofilter.support.npz import write_arrays

Results = Iterator[tuple[str, Arrays]]


def _of_whole_passes(plan: Plan, name: str, cycle: Cycle, methods: dict[str, Method]) -> Results:
    """Each set's sea level at the crossovers, and what the answer's sets change in each cell."""
    sides, reference = sides_in(plan, name, cycle.number), plan.missions[name].rows[0].id
    mapped, values = {row.id for row in answer_rows(plan, name).values()}, {}
    for set_id, result in correct_all(methods, cycle.tracks, cycle.agency):
        sea_level = cycle.sla - result.filtered
        yield set_id, {key: side.at(sea_level) for key, side in sides.items()}
        if set_id in mapped or set_id == reference:
            values[set_id] = result.filtered
    scoring = plan.scoring
    changes = Changes(cycle, values[reference], scoring.cell_degrees, scoring.lost_record_error_mm)
    for set_id in sorted(mapped):
        yield set_id, {"changes": changes(values[set_id])}


def _of_trials(plan: Plan, name: str, cycle: Cycle, methods: dict[str, Method]) -> Results:
    scoring, reference = plan.scoring, plan.missions[name].reference
    seeds = [[scoring.seed, cycle.number, track] for track in cycle.passes.tolist()]
    trials = Trials(cycle.tracks, cycle.ocean, cycle.sla_usable, seeds, scoring.judge_rounds)

    def judged(method: Method) -> tuple[dict[str, Floats], Arrays]:
        if isinstance(method, str) or not has_band(method):
            return trials.errors(partial(predict, method)), {}
        errors, band = band_trials(trials, method)
        return errors, {"band_coverage": band}

    of_reference = judged(reference)
    for set_id, method in methods.items():
        errors, band = of_reference if method == reference else judged(method)
        yield set_id, trials.sums(errors, of_reference[0]) | band


def run(plan: Plan, name: str, number: int) -> None:
    plan = plan.with_plain_sets(name)
    rows, cycle = selected_rows(plan, name), load_cycle(plan, name, number)
    methods = {row.id: row.method for row in (*rows, *banded_rows(rows))}
    judged = [
        *_of_whole_passes(plan, name, cycle, methods),
        *_of_trials(plan, name, cycle, methods),
    ]
    output = Path(plan.cross_check_file(name, number))
    write_arrays(output, ((f"{i}/{k}", v) for i, arrays in judged for k, v in arrays.items()))
    remove_others([output], output.parent)
