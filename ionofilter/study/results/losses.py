"""Refusing a run, before it touches anything, if it would cost the user a file or an input."""

import os
from collections.abc import Iterable, Iterator, Set
from pathlib import Path

from ionofilter.errors import InputError
from ionofilter.products.files.names import name_facts
from ionofilter.products.files.sources import Source
from ionofilter.products.missions import Mission
from ionofilter.study.plan.paths import CyclePlan, Plan, series_file
from ionofilter.study.results.outdated import outdated_by_export, outdated_by_tables
from ionofilter.support.storage.written import Written


def _possible_passes(mission: Mission, cycle: CyclePlan) -> Iterable[int]:
    """The passes that a cycle may hold, as far as its products' names tell."""
    from ionofilter.products.passes import PASSES_IN_A_GRANULE
    from ionofilter.study.work.gathering import cycle_sources

    if not cycle.simulated or os.path.exists(cycle.simulated_list):
        named = [name_facts(source, mission).get("pass", "") for source in cycle_sources(cycle)]
        if all(named):
            return {int(first) + k for first in named for k in range(PASSES_IN_A_GRANULE)}
    return range(1, mission.passes_per_cycle + 1)


def _undeclared(plan: Plan, outputs: Set[Path]) -> Iterator[Path]:
    """The series and simulated products that the jobs may write over. Snakemake knows only the
    file that lists them."""
    for name, mission in plan.missions.items():
        for number, cycle in mission.cycles.items():
            if cycle.simulated and Path(cycle.simulated_list) in outputs:
                there = Path(cycle.simulated).rglob("*.nc")
                yield from (p for p in there if name_facts(Source(str(p)), mission.mission))
            for folder in plan.exports:
                stamp = Path(plan.export_stamp(name, folder, number))
                if stamp in outputs and any(stamp.parent.glob("*.nc")):
                    passes = _possible_passes(mission.mission, cycle)
                    yield from (series_file(stamp, track) for track in passes)


def refuse_losses(plan: Plan, written: Written, outputs: Set[Path], configs: list[Path]) -> None:
    """Raise unless it is safe to make the `outputs` that some jobs declare. A region's file and a
    function's are never the study's own, so they are safe as any file of the user's is."""
    replaced = {*outputs, *_undeclared(plan, outputs)}
    removed = outdated_by_tables(plan, written) if Path(plan.printed_file) in outputs else []
    for stamp in plan.exporting:
        removed += outdated_by_export(plan, written, Path(stamp))
    if at_risk := {os.path.realpath(p): p for p in (*replaced, *removed) if os.path.isfile(p)}:
        for given in (*map(str, configs), *plan.input_files()):
            path = at_risk.get(os.path.realpath(given))
            if path and path in written:
                raise InputError(
                    f"{path}: the run reads this file, and would also replace or remove it. Give "
                    "a copy of it instead, or set another `results_dir`."
                )
    written.refuse_others(replaced)
