"""The corrections that a plan's rows stand for."""

from collections.abc import Iterable

from ionofilter.scores.corrections import Correction, Filtered, baselines
from ionofilter.scores.cycle import Cycle
from ionofilter.study.config.sets import Row
from ionofilter.study.plan.paths import MissionPlan


def corrections_of(mission: MissionPlan, rows: Iterable[Row], cycle: Cycle) -> list[Correction]:
    """One for each id, in the order of the rows."""
    given = baselines(cycle)
    return [
        given[row.id] if row.values is None else Filtered(row.id, mission.model(**row.values))
        for row in {row.id: row for row in rows}.values()
    ]
