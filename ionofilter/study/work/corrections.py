"""The corrections that a plan's rows stand for."""

from collections.abc import Iterable

from ionofilter.scores.corrections import Correction, Filtered, Given, baselines
from ionofilter.scores.cycle import Cycle
from ionofilter.study.config.sets import Row
from ionofilter.study.plan.paths import output
from ionofilter.study.plan.plan import Plan
from ionofilter.support.storage.npz import open_arrays


def corrections_of(plan: Plan, name: str, rows: Iterable[Row], cycle: Cycle) -> list[Correction]:
    """One for each id, in the order of the rows."""
    mission, built_in = plan.missions[name], baselines(cycle)

    def correction(row: Row) -> Correction:
        if row.values is not None:
            return Filtered(row.id, mission.model(**row.values))
        if row.id in built_in:
            return built_in[row.id]
        with open_arrays(output(plan, "match", name, row.id)) as file:
            values = file[str(cycle.number)]
        return Given(row.id, lambda _: values, predicts=not mission.baselines[row.id].made_from_raw)

    return list(map(correction, {row.id: row for row in rows}.values()))
