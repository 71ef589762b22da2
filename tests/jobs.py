"""A study's jobs, run in the test's own process.

Snakemake and the imports cost a run some seconds. A test of what the tables say can do without
them, since `tests/runner` holds the workflow to the same tables.
"""

import contextlib
import os
from importlib import import_module

import ionofilter
from ionofilter.study.config.loading import load_config
from ionofilter.study.plan.making import make_plan
from ionofilter.study.plan.paths import Plan
from ionofilter.study.plan.rules import JOBS
from ionofilter.support.storage.written import writing_into


def _jobs(plan):
    """In an order that works: each job's rule, its arguments, and a file that it makes."""
    cycles = [(name, m, number) for name, m in plan.missions.items() for number in m.cycles]
    for name, mission, number in cycles:
        if listing := mission.cycles[number].simulated_list:
            yield "simulate", (name, number), listing
        yield "ingest", (name, number), mission.cycle_file(number)
        yield "describe", (name, number), plan.describe_file(name, number)
    for name, mission in plan.missions.items():
        yield from (
            ("match", (name, key), plan.matched_file(name, key)) for key in mission.baselines
        )
    for name, mission, number in cycles:
        batches = zip(mission.cycles[number].batches, mission.batch_files(number), strict=True)
        yield from (("sweep", (name, number, batch), path) for batch, path in batches)
    for name, chunks in plan.chunks.items():
        yield from (("merge", (name, chunk), plan.merged_file(name, chunk)) for chunk in chunks)
    yield "choose", (), plan.chosen_file
    for rule, file in (("crossovers", plan.crossovers_file), ("judge", plan.cross_check_file)):
        yield from ((rule, (name, number), file(name, number)) for name, _, number in cycles)
    yield "tables", (), plan.printed_file
    yield "details", (), plan.table("withheld")


def study_tables(folder, config, last="tables"):
    """The tables, once a study without samples has run to the rule `tables` or `details`."""
    folder.mkdir(parents=True, exist_ok=True)
    with contextlib.chdir(folder):
        (plan := make_plan(load_config(config), 1)).save()
        plan = Plan.load(plan.path)
        for rule, arguments, output in _jobs(plan):
            if not os.path.exists(output):
                with writing_into(plan.results):
                    import_module(JOBS[rule]).run(plan, *arguments)
            if rule == last:
                break
        return ionofilter.load_results(plan.results)
