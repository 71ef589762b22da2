"""Rule `false_coasts`: how the chosen sets fare where one cycle's passes are cut short."""

from ionofilter.study.answer.trials import of_trials, write_sums
from ionofilter.study.plan.paths import Plan
from ionofilter.study.work.cycles import load_cycle


def run(plan: Plan, name: str, number: int) -> None:
    plan = plan.with_plain_sets(name)
    found = of_trials(plan, name, load_cycle(plan, name, number), "false_coast")
    write_sums(plan.false_coasts_file(name, number), found)
