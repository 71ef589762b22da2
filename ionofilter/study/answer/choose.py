"""Rule `choose`: the answer's sets, and the others that go to the cross-checks."""

from ionofilter.study.answer.choice import Choice
from ionofilter.study.answer.chosen import Chosen, to_cross_check, write_chosen
from ionofilter.study.answer.roles import role_sets
from ionofilter.study.metrics.comparison import Comparison
from ionofilter.study.plan.paths import Plan


def _chosen(plan: Plan, name: str) -> Chosen:
    comparison = Comparison(plan, name)
    overall = comparison.overall()
    found = role_sets(Choice(plan, name, comparison, overall))
    roles = {role: own["set"] for role, own in found.items() if role not in ("raw", "reference")}
    return Chosen(to_cross_check(plan, name, overall, [*roles.values()]), roles)


def run(plan: Plan) -> None:
    plan = plan.with_plain_sets()
    write_chosen(plan, {name: _chosen(plan, name) for name in plan.missions})
