"""Rule `choose`: the answer's sets, and the others that go to the cross-checks."""

from ionofilter.study.answer.choice import Choice
from ionofilter.study.answer.comparison import Comparison
from ionofilter.study.answer.recommendation import selection
from ionofilter.study.answer.roles import role_sets
from ionofilter.study.plan.paths import Plan
from ionofilter.study.work.selection import Selection, write_selections


def _selection(plan: Plan, name: str) -> Selection:
    comparison = Comparison(plan, name)
    ranked_on = comparison.overall()
    choice = Choice(plan, name, comparison, ranked_on)
    recommendation = choice.recommendation()
    roles = {role: found["set"] for role, found in role_sets(choice, recommendation).items()}
    if plan.scoring.choose_by == "variance":
        ranked_on = comparison.half("choose")
    chosen = [*roles.values(), recommendation["candidate"], recommendation["plainest"]]
    return Selection(selection(plan, name, ranked_on, chosen), roles)


def run(plan: Plan) -> None:
    plan = plan.with_plain_sets()
    write_selections(plan, {name: _selection(plan, name) for name in plan.missions})
