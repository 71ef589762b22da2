"""A study's jobs, run in the test's own process.

Snakemake and the imports cost a run some seconds. A test of what the tables say can do without
them, since `tests/runner` holds the workflow to the same tables.
"""

import contextlib

import ionofilter
from ionofilter.runner.in_process import rules_until, run_jobs
from ionofilter.study.config.loading import load_config
from ionofilter.study.plan.making import make_plan
from ionofilter.study.plan.plan import Plan
from ionofilter.study.plan.rules import RULES


def study_tables(folder, config, last="tables", also=()):
    """The tables, once a study has run through the stage of the rule `last`, and `also` others."""
    folder.mkdir(parents=True, exist_ok=True)
    with contextlib.chdir(folder):
        (plan := make_plan(load_config(config), 1)).save()
        run_jobs(Plan.load(plan.path), {*rules_until(RULES[last].stage), *also})
        return ionofilter.load_results(plan.results)
