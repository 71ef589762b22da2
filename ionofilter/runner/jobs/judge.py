"""Rule `judge`: take a few sets to the further judges, on one cycle.

Which sets lead changes as the grid grows, so each set's results are kept for later runs.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from pathlib import Path

from ionofilter.filter.run import run_filter
from ionofilter.scores.band import has_band, judge_band
from ionofilter.scores.changes import Changes
from ionofilter.scores.methods import Method, correct_all, predict
from ionofilter.scores.trials import Trials
from ionofilter.study.plan.paths import Plan
from ionofilter.study.work.crossovers import sides_in
from ionofilter.study.work.cycles import load_cycle
from ionofilter.study.work.selection import answer_rows, banded_rows, selected_rows
from ionofilter.support.arrays import Arrays, Floats
from ionofilter.support.files import digest, remove_others
from ionofilter.support.npz import read_arrays, write_arrays

Results = Iterator[tuple[str, Arrays]]


def _cached_results(
    folder: Path, methods: Mapping[str, Method], compute: Callable[[dict[str, Method]], Results]
) -> Results:
    """Each set's results, read from `folder` after computing those that it lacks. The folders
    beside it are outdated, and are removed."""
    paths = {set_id: folder / f"{set_id}.npz" for set_id in methods}
    if new := {set_id: methods[set_id] for set_id, path in paths.items() if not path.exists()}:
        for set_id, arrays in compute(new):
            write_arrays(paths[set_id], arrays.items())
    remove_others([folder], folder.parent)
    return ((set_id, read_arrays(path)) for set_id, path in paths.items())


def run(plan: Plan, name: str, number: int) -> None:
    mission, scoring = plan.missions[name], plan.scoring
    rows = selected_rows(plan, name)
    methods = {row.id: row.method for row in (*rows, *banded_rows(rows))}
    read, sides = cache(partial(load_cycle, plan, name, number)), sides_in(plan, name, number)

    def sea_level_at_crossovers(new: dict[str, Method]) -> Results:
        cycle = read()
        for set_id, result in correct_all(new, cycle.tracks, cycle.agency):
            sea_level = cycle.sla - result.filtered
            yield set_id, {key: side.at(sea_level) for key, side in sides.items()}

    def trial_sums(new: dict[str, Method]) -> Results:
        cycle = read()
        seeds = [[scoring.seed, number, track] for track in cycle.passes.tolist()]
        trials = Trials(cycle.tracks, cycle.ocean, cycle.sla_usable, seeds, scoring.judge_rounds)

        def judged(method: Method) -> tuple[dict[str, Floats], Arrays]:
            if isinstance(method, str) or not has_band(method):
                return trials.errors(partial(predict, method)), {}
            errors, band = judge_band(trials, method)
            return errors, {"band_coverage": band}

        reference = judged(mission.reference)
        for set_id, method in new.items():
            errors, band = reference if method == mission.reference else judged(method)
            yield set_id, trials.sums(errors, reference[0]) | band

    def changes_by_cell(new: dict[str, Method]) -> Results:
        cycle = read()
        reference = run_filter(cycle.tracks, mission.reference).filtered
        changes = Changes(cycle, reference, scoring.cell_degrees, scoring.lost_record_error_mm)
        for set_id, result in correct_all(new, cycle.tracks, cycle.agency):
            yield set_id, {"changes": changes(result.filtered)}

    # A forced ingest can change a cycle's records under the same name.
    basis = Path(mission.ingest_file(number)).read_text(), mission.scoring_key, plan.code["judge"]
    places = {key: [part.tolist() for part in side] for key, side in sides.items()}
    home = Path(mission.cycles[number].folder, "kept")
    judged = [
        *_cached_results(
            home / "crossovers" / digest(basis, places), methods, sea_level_at_crossovers
        ),
        *_cached_results(
            home / "trials" / digest(basis, scoring.seed, scoring.judge_rounds), methods, trial_sums
        ),
        *changes_by_cell({row.id: row.method for row in answer_rows(plan, name).values()}),
    ]
    output = Path(plan.judged_file(name, number))
    write_arrays(output, ((f"{i}/{k}", v) for i, arrays in judged for k, v in arrays.items()))
    remove_others([output], output.parent)
