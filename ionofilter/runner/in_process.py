"""A study's jobs, one after another in this process, for `compare`, tests and benchmarks."""

import os
from collections.abc import Container, Iterator

from ionofilter.runner.job import run_rule
from ionofilter.study.config.stages import Stage
from ionofilter.study.plan.paths import output
from ionofilter.study.plan.plan import Plan
from ionofilter.study.plan.rules import RULES, Arguments
from ionofilter.study.results.outdated import to_make_again
from ionofilter.support.storage.written import Written


def jobs(plan: Plan) -> Iterator[tuple[str, Arguments]]:
    """All the jobs in the table's order, but that the plain sets are swept after the shortlist."""
    plain = []
    for name, rule in RULES.items():
        for arguments in rule.each(plan):
            if name == "sweep" and plan.plain_batch in arguments:
                plain.append((name, arguments))
            else:
                yield name, arguments
        if name == "shortlist":
            yield from plain


def rules_until(stage: Stage) -> set[str]:
    """Without `compile`, which only saves time where jobs run side by side."""
    return {name for name, rule in RULES.items() if rule.stage <= stage} - {"compile"}


def run_jobs(plan: Plan, rules: Container[str]) -> None:
    """Run those jobs of some rules that are still to do."""
    again = set(to_make_again(plan, Written.into(plan.results)))
    for rule, arguments in jobs(plan):
        path = output(plan, rule, *arguments)
        if rule in rules and (path in again or not os.path.exists(path)):
            run_rule(plan, rule, *arguments)
