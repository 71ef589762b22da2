"""Rule `cross_checks`: the chosen sets at one cycle's crossovers, map cells and withheld runs."""

from itertools import chain

from ionofilter.scores.corrections import correct_all
from ionofilter.scores.cross_checks.changes import Changes
from ionofilter.scores.cycle import Cycle
from ionofilter.study.answer.chosen import answer_rows, cross_checked_rows
from ionofilter.study.answer.trials import Results, of_trials, write_sums
from ionofilter.study.diagnostics.crossovers import sides_in
from ionofilter.study.plan.paths import Plan
from ionofilter.study.work.corrections import corrections_of
from ionofilter.study.work.cycles import load_cycle


def _of_whole_passes(plan: Plan, name: str, cycle: Cycle) -> Results:
    """Each set's sea level at the crossovers, and what the answer's sets change in each cell."""
    sides, reference = sides_in(plan, name, cycle.number), plan.missions[name].rows[0].id
    mapped, values = {row.id for row in answer_rows(plan, name).values()}, {}
    corrections = corrections_of(plan, name, cross_checked_rows(plan, name), cycle)
    for correction, result in correct_all(corrections, cycle.tracks):
        set_id, sea_level = correction.id, cycle.sla - result.filtered
        yield set_id, {key: side.at(sea_level) for key, side in sides.items()}
        if set_id in mapped or set_id == reference:
            values[set_id] = result.filtered
    degrees, price = plan.missions[name].cell_degrees, plan.scoring.lost_record_error_mm
    changes = Changes(cycle, values[reference], degrees, price)
    for set_id in sorted(mapped):
        yield set_id, {"changes": changes(values[set_id])}


def run(plan: Plan, name: str, number: int) -> None:
    plan = plan.with_plain_sets(name)
    cycle = load_cycle(plan, name, number)
    found = chain(_of_whole_passes(plan, name, cycle), of_trials(plan, name, cycle, "withheld"))
    write_sums(plan.cross_checks_file(name, number), found)
