"""Rule `choose`: the answer's sets, and the others that go to the cross-checks."""

import pandas as pd

from ionofilter.study.answer.recommendation import Choice, role_sets
from ionofilter.study.metrics.comparison import Comparison, parameter_sets
from ionofilter.study.plan.plan import Plan
from ionofilter.study.work.chosen_sets import Chosen, write_chosen

_LEADERS = 3


def _to_cross_check(plan: Plan, name: str, overall: pd.DataFrame, chosen: list[str]) -> list[str]:
    """The names of the sets for the cross-checks: the reference, the baselines, the `chosen`
    ones, the leaders, each scheme's best, and those that the config names."""
    rows, ranking = plan.missions[name].rows, parameter_sets(overall)
    leading = ranking.drop_duplicates("total_error_mm")["set"][:_LEADERS]
    fixed = [row.name for row in rows if row.kind in ("reference", "baseline")]
    others = [*chosen, *leading, *ranking.drop_duplicates("scheme")["set"]]
    others += [*plan.config["sets"], *plan.config["write_filtered"]]
    return list(dict.fromkeys([*fixed, *sorted(others)]))


def _chosen(plan: Plan, name: str) -> Chosen:
    comparison = Comparison(plan, name)
    found = role_sets(Choice(plan, comparison))
    roles = {role: found[role]["set"] for role in found if role not in ("raw", "reference")}
    return Chosen(_to_cross_check(plan, name, comparison.overall, [*roles.values()]), roles)


def run(plan: Plan) -> None:
    write_chosen(plan, {name: _chosen(plan, name) for name in plan.missions})
