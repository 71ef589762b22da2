"""Rule `cross_checks`: the chosen sets at a cycle's crossovers, passes, cells and withheld runs."""

from itertools import chain

from ionofilter.scores.corrections import correct_all
from ionofilter.scores.cross_checks.changes import Changes
from ionofilter.scores.cycle import Cycle
from ionofilter.study.answer.false_coasts import Results, of_trials, write_sums
from ionofilter.study.diagnostics.crossovers import sides_in
from ionofilter.study.plan.paths import output
from ionofilter.study.plan.plan import Plan
from ionofilter.study.work.chosen_sets import answer_rows, by_pass_rows, cross_checked_rows
from ionofilter.study.work.corrections import corrections_of
from ionofilter.study.work.cycles import load_cycle


def _of_whole_passes(plan: Plan, name: str, cycle: Cycle) -> Results:
    """Each set's sea level at the crossovers, and what some change by pass and by cell."""
    mission, sides = plan.missions[name], sides_in(plan, name, cycle.number)
    mapped = {row.id for row in answer_rows(plan, name).values()}
    by_pass = {row.id for row in by_pass_rows(plan, name)}
    corrections = corrections_of(plan, name, cross_checked_rows(plan, name), cycle)
    shared = corrections[0].first_part_id  # the reference's, which must be filtered first
    first = correct_all([c for c in corrections if c.first_part_id == shared], cycle.tracks)
    others = correct_all([c for c in corrections if c.first_part_id != shared], cycle.tracks)
    reference = next(first)
    changes = Changes(cycle, reference[1].filtered, plan.scoring.lost_record_error_mm)
    for correction, result in chain([reference], first, others):
        set_id, sea_level = correction.id, cycle.sla - result.filtered
        yield set_id, {key: side.at(sea_level) for key, side in sides.items()}
        if set_id in by_pass:
            yield set_id, changes.by_pass(result.filtered)
        if set_id in mapped:
            yield set_id, {"by_cell": changes.by_cell(result.filtered, mission.cell_degrees)}


def run(plan: Plan, name: str, number: int) -> None:
    cycle = load_cycle(plan, name, number)
    found = chain(_of_whole_passes(plan, name, cycle), of_trials(plan, name, cycle, "withheld"))
    write_sums(output(plan, "cross_checks", name, number), found)
