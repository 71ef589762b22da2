"""Keys: digests of all that a stage or a work file depends on.

A work file has its key in its name. What is unchanged keeps its name and is not computed again.
What has changed gets a new name, so nothing stale can be read.
"""

import os
from typing import Any

from ionofilter.study.config.models import Scoring, StudyConfig
from ionofilter.study.config.stages import Stage, read_first_by
from ionofilter.study.plan.plan import MissionPlan, Plan
from ionofilter.support.storage.files import digest

MERGE_CHUNK = 40  # sets in one merge job, which holds the map cells of each


def scoring_of(plan: Plan, stage: Stage) -> dict[str, Any]:
    return read_first_by(stage, Scoring, plan.config["scoring"])


def _cycle_keys(mission: MissionPlan) -> dict[int, str]:
    return {number: cycle.key for number, cycle in mission.cycles.items()}


def stage_keys(plan: Plan) -> dict[Stage, str]:
    """For each stage, a digest of all that it and the stages before it depend on. The place of the
    products changes no result, and the cycles' keys say which products they are."""
    placeless: dict[str, Any] = {"products": [], "baselines": {}}
    entries = {name: entry | placeless for name, entry in plan.config["missions"].items()}
    config, missions = plan.config | {"missions": entries}, plan.missions.values()
    skipped = [sorted(map(os.path.basename, m.skipped)) for m in missions]
    order = list(plan.missions), list(config["grid"]["parameters"])
    of_the_user = [[*m.baselines, *(s.code.version for s in m.schemes)] for m in missions]
    key, keys = digest(order, list(map(_cycle_keys, missions)), skipped, of_the_user, plan.code), {}
    for stage in Stage:
        read = read_first_by(stage, StudyConfig, config), scoring_of(plan, stage)
        key = keys[stage] = digest(key, read)
    return keys


def chunks(plan: Plan, mission: MissionPlan) -> dict[str, list[str]]:
    """The set ids of each merge job, by its key. Sets are ordered as they are in the batches, so
    that a merge waits for few sweeps."""
    ids = sorted(mission.by_id, key=lambda i: (mission.by_id[i].first_part_id, i))
    sums = _cycle_keys(mission), mission.scoring_key
    basis = digest(sums, scoring_of(plan, Stage.MERGE), plan.code["merge"])
    parts = (ids[k : k + MERGE_CHUNK] for k in range(0, len(ids), MERGE_CHUNK))
    return {digest(basis, part): part for part in parts}


def of_the_plan(plan: Plan) -> str:
    batches = [[c.batches for c in m.cycles.values()] for m in plan.missions.values()]
    return digest(plan.key, batches, plan.config["batch_size"])


def of_simulate(plan: Plan, name: str, cycle: int) -> str:
    return plan.missions[name].cycles[cycle].simulated


def of_match(plan: Plan, name: str, baseline: str) -> str:
    return digest(_cycle_keys(plan.missions[name]))


def of_describe(plan: Plan, name: str, cycle: int) -> str:
    return digest(plan.missions[name].scoring_key, plan.code["describe"])


def of_crossovers(plan: Plan, name: str, cycle: int) -> str:
    mission = plan.missions[name]
    earlier = {other: mission.cycles[other].key for other in mission.earlier(cycle)}
    read = scoring_of(plan, Stage.SWEEP), scoring_of(plan, Stage.DIAGNOSTICS)
    return digest(earlier, read, plan.code["crossovers"])


def of_export(plan: Plan, name: str, cycle: int, series: str) -> str:
    mission = plan.missions[name]
    set_id = mission.by_name[plan.exports[series]].id
    return digest(set_id, mission.cycles[cycle].key, plan.code["export"])
