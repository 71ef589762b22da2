"""Rule `describe`: one cycle's description and checks, whichever sets are swept."""

import numpy as np

from ionofilter.products.editing import editing_sums
from ionofilter.scores.description import describe
from ionofilter.scores.test_sets import check_sums
from ionofilter.study.plan.paths import cycle_file, output
from ionofilter.study.plan.plan import Plan
from ionofilter.study.work.cycles import load_cycle, read_records
from ionofilter.support.named_sums import Sums
from ionofilter.support.storage.npz import write_arrays


def _sea_level_editing(plan: Plan, name: str, number: int) -> Sums:
    """Count the ocean records with a sea level that each of the mission's tests removes, and then
    those beyond `max_abs_sla_m`."""
    mission = plan.missions[name]
    r = read_records(cycle_file(plan, name, number), ["ocean", "sla", "failures"])[2]
    known = r["ocean"] & np.isfinite(r["sla"])
    bits = range(len(mission.mission.sea_level_tests))
    failing = [(r["failures"][known] >> bit) & 1 == 1 for bit in bits]
    return editing_sums([*failing, np.abs(r["sla"][known]) > plan.scoring.max_abs_sla_m])


def run(plan: Plan, name: str, number: int) -> None:
    mission, cycle = plan.missions[name], load_cycle(plan, name, number)
    preset, degrees = mission.mission.parameters, mission.cell_degrees
    sums = describe(cycle, mission.reference, preset, degrees)
    sums["sea_level_editing"] = _sea_level_editing(plan, name, number)
    sums |= check_sums(cycle, plan.scoring.seed, plan.scoring.withheld_rounds)
    write_arrays(output(plan, "describe", name, number), sums.items())
