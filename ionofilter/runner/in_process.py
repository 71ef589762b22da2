"""A study's jobs, one after another in this process, for `compare`, tests and benchmarks."""

import os
from collections.abc import Container, Iterator
from typing import Any, NamedTuple

from ionofilter.runner.job import run_rule
from ionofilter.study.config.stages import Stage
from ionofilter.study.plan.paths import Plan
from ionofilter.study.plan.rules import JOBS, stage_of
from ionofilter.study.results.outdated import to_make_again
from ionofilter.support.storage.written import Written


class Job(NamedTuple):
    rule: str
    arguments: tuple[Any, ...]
    output: str  # one of the files that it makes


def _scoring(plan: Plan, name: str) -> Iterator[Job]:
    mission = plan.missions[name]
    for number, cycle in mission.cycles.items():
        if cycle.simulated:
            yield Job("simulate", (name, number), cycle.simulated_list)
        yield Job("ingest", (name, number), mission.cycle_file(number))
    for key in mission.baselines:
        yield Job("match", (name, key), plan.matched_file(name, key))
    for number, cycle in mission.cycles.items():
        for batch, path in zip(cycle.batches, mission.batch_files(number), strict=True):
            yield Job("sweep", (name, number, batch), path)
    for chunk in plan.chunks[name]:
        if chunk == plan.plain_batch:  # it is the last
            yield Job("shortlist", (name,), plan.shortlist_file(name))
            for number, path in zip(mission.cycles, plan.plain_batch_files(name), strict=True):
                yield Job("sweep", (name, number, chunk), path)
        yield Job("merge", (name, chunk), plan.merged_file(name, chunk))


def jobs(plan: Plan) -> Iterator[Job]:
    """All the jobs, each after those that it needs."""
    cycles = [(name, number) for name, m in plan.missions.items() for number in m.cycles]
    results = plan.results_by_rule
    yield Job("compile", (), plan.compiled_file)
    for name in plan.missions:
        yield from _scoring(plan, name)
    yield Job("metrics", (), results["metrics"][0])

    yield Job("choose", (), plan.chosen_file)
    yield from (Job("describe", own, plan.describe_file(*own)) for own in cycles)
    yield from (Job("false_coasts", own, plan.false_coasts_file(*own)) for own in cycles)
    yield Job("tables", (), results["tables"][0])

    yield from (Job("crossovers", own, plan.crossovers_file(*own)) for own in cycles)
    yield from (Job("cross_checks", own, plan.cross_checks_file(*own)) for own in cycles)
    yield Job("details", (), results["details"][0])

    yield Job("provenance", (), plan.provenance_file)
    yield from (Job("figures", (name,), plan.figures(name)[0]) for name in plan.missions)
    yield Job("page", (), results["page"][0])
    yield from (Job("export", (s.mission, s.cycle, s.name), s.listing) for s in plan.series)


def rules_until(stage: Stage) -> set[str]:
    """Without `compile`, which only saves time where jobs run side by side."""
    return {rule for rule in JOBS if stage_of(rule).value <= stage.value} - {"compile"}


def run_jobs(plan: Plan, rules: Container[str]) -> None:
    """Run those jobs of some rules that are still to do."""
    again = set(to_make_again(plan, Written.into(plan.results)))
    for rule, arguments, output in jobs(plan):
        if rule in rules and (output in again or not os.path.exists(output)):
            run_rule(plan, rule, *arguments)
