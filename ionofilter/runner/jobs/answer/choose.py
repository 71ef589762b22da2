"""Rule `choose`: the answer's sets, and the others that go to the cross-checks."""

from ionofilter.study.answer.choice import Choice
from ionofilter.study.answer.chosen import Chosen, write_chosen
from ionofilter.study.answer.recommendation import to_cross_check
from ionofilter.study.answer.roles import role_sets
from ionofilter.study.metrics.comparison import Comparison
from ionofilter.study.plan.paths import Plan


def _chosen(plan: Plan, name: str) -> Chosen:
    comparison = Comparison(plan, name)
    ranked_on = comparison.overall()
    choice = Choice(plan, name, comparison, ranked_on)
    recommendation = choice.recommendation()
    roles = {role: found["set"] for role, found in role_sets(choice, recommendation).items()}
    if plan.scoring.choose_by == "variance":
        ranked_on = comparison.half("choose")
    chosen = [*roles.values(), recommendation["candidate"], recommendation["plainest"]]
    return Chosen(to_cross_check(plan, name, ranked_on, chosen), roles)


def run(plan: Plan) -> None:
    plan = plan.with_plain_sets()
    write_chosen(plan, {name: _chosen(plan, name) for name in plan.missions})
