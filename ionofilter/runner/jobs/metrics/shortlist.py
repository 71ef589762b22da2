"""Rule `shortlist`: the plain sets that a sampled study scores after its samples."""

from dataclasses import asdict
from pathlib import Path

from ionofilter.filter.parameters import FilterParameters
from ionofilter.filter.run import run_filter
from ionofilter.scores.sweep.plain_sets import plain_sets
from ionofilter.scores.sweep.sums import Scorer
from ionofilter.statistics.scores import squared_error
from ionofilter.study.config.sets import plain_row
from ionofilter.study.metrics.comparison import Comparison
from ionofilter.study.plan.paths import Plan
from ionofilter.study.work.cycles import load_cycle
from ionofilter.support.storage.files import write_json


def run(plan: Plan, name: str) -> None:
    """Write a mission's plain sets. They are derived from each scheme's best sample, with and
    without sea-state denoising, by trying its changes on the largest cycle."""
    mission, scoring = plan.missions[name], plan.scoring
    number = max(mission.cycles, key=lambda number: mission.cycles[number].records)
    cycle, reference = load_cycle(plan, name, number), mission.reference
    of_reference = run_filter(cycle.tracks, reference)
    score = Scorer(cycle, of_reference, mission.cell_degrees, scoring.lost_record_error_mm)

    def error(parameters: FilterParameters) -> float:
        sums = score(run_filter(cycle.tracks, parameters))
        return float(squared_error(sums.passes["total"]).sum())

    samples = Comparison(plan, name).overall().query("kind == 'grid' and veto == ''")
    rows = {
        row.id: asdict(row)
        for best in samples.drop_duplicates(["scheme", "sea_state_denoising"])["set"]
        for parameters in plain_sets(mission.parameters(best), reference, error)
        if (row := plain_row(reference, parameters)).id not in mission.by_id
        and row.name not in mission.by_name
    }
    write_json(Path(plan.shortlist_file(name)), list(rows.values()))
