"""Refusing a run, before it touches anything, if it would lose a file or read a changed one."""

import os
from collections.abc import Iterable, Iterator, Set
from pathlib import Path

from ionofilter.errors import InputError
from ionofilter.products.files.names import PASSES_IN_A_GRANULE, name_facts
from ionofilter.products.files.sources import Source
from ionofilter.study.plan.paths import (
    all_outputs,
    all_series,
    cycle_sources,
    output,
    results_by_rule,
    simulated_list,
    table_file,
)
from ionofilter.study.plan.plan import Plan
from ionofilter.study.plan.rules import RULES
from ionofilter.study.results.outdated import after_the_metrics, outdated
from ionofilter.study.results.sources import stale_copies
from ionofilter.support.storage.written import Written


def _possible_passes(plan: Plan, name: str, cycle: int) -> Iterable[int]:
    """The passes that a cycle may hold, as far as its products' names tell."""

    mission = plan.missions[name].mission
    if not plan.missions[name].satellite or simulated_list(plan, name, cycle).exists():
        named = [name_facts(s, mission).get("pass", "") for s in cycle_sources(plan, name, cycle)]
        if all(named) and not any(plan.missions[name].cycles[cycle].borders):
            return {int(first) + k for first in named for k in range(PASSES_IN_A_GRANULE)}
    return range(1, mission.passes_per_cycle + 1 + PASSES_IN_A_GRANULE)


def _undeclared(plan: Plan, outputs: Set[Path]) -> Iterator[Path]:
    """The series and simulated products that the jobs may write over. Snakemake knows only the
    file that lists them."""
    for name, cycle in RULES["simulate"].each(plan):
        if (listing := simulated_list(plan, name, cycle)) in outputs:
            there, mission = listing.parent.rglob("*.nc"), plan.missions[name].mission
            yield from (path for path in there if name_facts(Source(str(path)), mission))
    for series in all_series(plan):
        if Path(series.listing) in outputs:
            yield series.mark
            if any(series.folder.glob("*.nc")):
                yield from map(series.file, _possible_passes(plan, series.mission, series.cycle))


def refuse_losses(plan: Plan, written: Written, outputs: Set[Path], configs: list[Path]) -> None:
    """Raise unless it is safe to make the `outputs` that some jobs declare. A region's file is
    never the study's own, so it is safe as any file of the user's is."""
    replaced = {*outputs, *_undeclared(plan, outputs)}
    removed = after_the_metrics(plan) if Path(table_file(plan, "comparison")) in outputs else []
    if any(Path(path) in outputs for paths in results_by_rule(plan).values() for path in paths):
        replaced.add(Path(output(plan, "provenance")))
        replaced |= stale_copies(plan, written).keys()
        removed += outdated(plan, written)
    removed += (path for folder in plan.exporting for path in written.under(Path(folder)))
    if at_risk := {os.path.realpath(p): p for p in (*replaced, *removed) if os.path.isfile(p)}:
        for given in (*map(str, configs), *plan.input_files()):
            path = at_risk.get(os.path.realpath(given))
            if path and path in written:
                raise InputError(
                    f"{path}: the run reads this file, and would also replace or remove it. Give "
                    "a copy of it instead, or set another `results_dir`."
                )
    written.refuse_others(replaced)


def refuse_changed_inputs(plan: Plan, written: Written, inputs: Set[str], made: Set[Path]) -> None:
    """Raise unless some jobs' `inputs` are as the study wrote them, or are yet to be `made`."""
    read = set(map(Path, inputs - plan.baseline_patterns)) - made
    for listing in read.intersection(map(Path, all_outputs(plan, "simulate"))):
        read.update(written.under(listing.parent))
    written.refuse_changed(read)
