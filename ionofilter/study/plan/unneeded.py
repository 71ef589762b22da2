"""The work files that a plan does not need."""

import os
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from ionofilter.study.config.stages import Stage
from ionofilter.study.plan.paths import Plan
from ionofilter.support.storage.written import Written


def _needed(plan: Plan, written: Written) -> Iterator[str | Path]:
    yield from (plan.compiled_file, plan.chosen_file, *map(plan.printed_file, Stage))
    yield from (series.listing for series in plan.series)
    yield from (path for path in written.under(Path(plan.path).parent) if _is_plan_of(path, plan))
    yield from plan.input_files()  # a user may study simulated products
    for name, mission in plan.missions.items():
        yield from (*plan.merged_files(name), plan.shortlist_file(name), *plan.matched_files(name))
        batches = [path for cycle in mission.cycles for path in mission.batch_files(cycle)]
        for batch in (*batches, *plan.plain_batch_files(name)):
            yield from (batch, batch.removesuffix(".npz") + ".json")
        for number, cycle in mission.cycles.items():
            yield from written.under(Path(cycle.simulated)) if cycle.simulated else []
            yield from (mission.cycle_file(number), mission.ingest_file(number))
            yield from (plan.describe_file(name, number), plan.false_coasts_file(name, number))
            yield from (plan.crossovers_file(name, number), plan.cross_checks_file(name, number))


def unneeded(plan: Plan, written: Written) -> dict[Path, list[Path]]:
    """The study's own work files and simulated products that the plan does not need. Those of a
    folder that holds nothing needed, such as a cycle's, are listed under that folder."""
    needed = {Path(os.path.realpath(path)) for path in _needed(plan, written)}
    needed |= {folder for path in needed for folder in path.parents}
    found = defaultdict(list)
    for root in (Path(plan.work), Path(plan.results, "simulated")):
        for path in written.under(root):
            if Path(os.path.realpath(path)) not in needed and path in written:
                inside = path.relative_to(root)
                places = (root / part for part in reversed([inside, *inside.parents[:-2]]))
                found[next(p for p in places if p.resolve() not in needed)].append(path)
    return dict(sorted(found.items()))


def _is_plan_of(path: Path, plan: Plan) -> bool:
    """Whether a stored plan is that of the same study. Its file name cannot tell, since that also
    depends on how the sets were dealt to the cores."""
    try:
        return Plan.load(str(path)).key == plan.key
    except (OSError, ValueError, KeyError, TypeError):
        return False
