"""The memory and time that a job asks a cluster for."""

import math
from typing import Any, NamedTuple

from ionofilter.study.plan.paths import Plan

#: For each rule on one cycle: bytes of memory for a record, and its microseconds for one set.
#: They are measured on whole cycles (docs/hpc.md), with room to spare.
_COST = {
    "simulate": (0, 200),
    "ingest": (160, 100),
    "sweep": (400, 2),
    "check": (400, 30),
    "describe": (300, 20),
    "export": (220, 50),
    "crossovers": (600, 20),
    "judge": (600, 200),
}
_BASE_MB, _MOST_MB, _BASE_MINUTES = 450, 1000, 10


class Resources(NamedTuple):
    megabytes: int
    minutes: int


def first_try(plan: Plan, rule: str, wildcards: Any) -> Resources:
    if rule in _COST:
        cycle = plan.missions[wildcards.mission].cycles[int(wildcards.cycle)]
        sets = len(cycle.batches.get(wildcards.batch, [])) + 60 if rule == "sweep" else 1
        per_record, microseconds = _COST[rule]
        megabytes = cycle.records * per_record / 1e6
        seconds = cycle.records * sets * microseconds / 1e6
    else:
        rows = sum(len(m.rows) * len(m.cycles) for m in plan.missions.values())
        megabytes, seconds = 300 + rows / 1000, rows / 100
    return Resources(
        min(_BASE_MB + int(megabytes), _MOST_MB), _BASE_MINUTES + math.ceil(seconds / 60)
    )
