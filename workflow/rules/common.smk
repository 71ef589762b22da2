import re

from ionofilter.study.plan.table_names import (
    ANSWER_TABLES,
    COMPARISON_TABLES,
    DETAIL_TABLES,
)
from ionofilter.runner.workflow import Study

study = Study(config, workflow)
plan = study.plan

RESULTS = plan.results
WORK = plan.work
LOGS = f"{RESULTS}/logs"
CYCLE = f"{WORK}/{{mission}}/c{{cycle}}-{{key}}"

# A rule's job is the module of its name in ionofilter/runner/jobs, and takes one core. Rules name
# these two, and do not inherit them, because `use rule NAME from MODULE` fails on an heir.
ENVIRONMENT = "../envs/ionofilter.yaml"
LAUNCH = "{params.job} {log:q}"


wildcard_constraints:
    mission="|".join(map(re.escape, plan.missions)),
    cycle=r"\d+",
    key=r"[0-9a-f]+",
    scoring=r"[0-9a-f]+",
    version=r"[0-9a-f]+",
    batch=r"[0-9a-f]+",
    baseline=r"[0-9a-f]+",
    series=r"[\w-]+",


def mission_of(wildcards):
    return plan.missions[wildcards.mission]


def simulated_products(wildcards):
    """Real products are not inputs: their names, sizes and times are in the wildcard `key`."""
    return mission_of(wildcards).cycles[int(wildcards.cycle)].simulated_list or []


def all_simulated_products(wildcards):
    return [c.simulated_list for c in mission_of(wildcards).cycles.values() if c.simulated]


def cycle_file(wildcards):
    return mission_of(wildcards).cycle_file(int(wildcards.cycle))


def cycle_and_earlier_files(wildcards):
    mission, cycle = mission_of(wildcards), int(wildcards.cycle)
    return [mission.cycle_file(other) for other in (cycle, *mission.earlier(cycle))]


def own_and_later_crossovers(wildcards):
    cycle = int(wildcards.cycle)
    cycles = cycle, *mission_of(wildcards).later(cycle)
    return [plan.crossovers_file(wildcards.mission, other) for other in cycles]


def shortlist_of_a_plain_batch(wildcards):
    return shortlists(wildcards.mission) if wildcards.batch == plan.key else []


def shortlists(*names):
    return [plan.shortlist_file(name) for name in names if plan.sampled]


def reference_batch_files(*names):
    """A job finds a mission's ground tracks in the batches that hold its reference."""
    missions = [plan.missions[name] for name in names]
    return [path for m in missions for c in m.cycles for path in m.batches_with(c, {m.rows[0].id})]


def cycle_files(*names):
    return [plan.missions[name].cycle_file(c) for name in names for c in plan.missions[name].cycles]


def ingest_files(*names):
    return [
        plan.missions[name].ingest_file(c) for name in names for c in plan.missions[name].cycles
    ]


def matched_files_of_a_batch(wildcards):
    batches = mission_of(wildcards).cycles[int(wildcards.cycle)].batches
    return plan.matched_files(wildcards.mission, batches.get(wildcards.batch, []))


def merged_samples(wildcards):
    name = wildcards.mission
    return [plan.merged_file(name, chunk) for chunk, ids in plan.chunks[name].items() if ids]


def merged_files():
    return [path for name in plan.missions for path in plan.merged_files(name)]


def batch_files(wildcards):
    mission = mission_of(wildcards)
    ids = set(plan.chunks[mission.name][wildcards.chunk])
    return [path for cycle in mission.cycles for path in mission.batches_with(cycle, ids)]


def mapped_batch_files(wildcards):
    """The maps show the raw correction and the reference."""
    return [
        path
        for mission in plan.missions.values()
        for cycle in mission.cycles
        for path in mission.batches_with(cycle, {"raw", mission.rows[0].id})
    ]
