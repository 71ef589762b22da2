"""The memory and time that a job asks a cluster for, and what a whole study will take."""

import math
import os
from collections.abc import Set
from typing import Any, NamedTuple

from ionofilter.study.plan.paths import Plan
from ionofilter.support.words import size_text

#: For each rule on one cycle: bytes of memory for a record, and its microseconds for one set.
#: They are measured on whole cycles (docs/speed.md), with room to spare.
_COST = {
    "simulate": (0, 200),
    "ingest": (160, 100),
    "sweep": (400, 2),
    "describe": (400, 50),
    "export": (220, 50),
    "crossovers": (600, 20),
    "false_coasts": (600, 100),
    "cross_checks": (600, 200),
}
#: A job takes 260 MB to start, and more while it compiles. On a cluster two Snakemake processes of
#: about 120 MB each run beside it, within the same limit.
_BASE_MB, _BASE_MINUTES = 750, 10

#: What one record costs, in microseconds of CPU and in bytes of work files: to simulate it, once
#: for its cycle, for each first part that filters it, and for each set. From `make bench-note`.
_SIMULATED, _CYCLE, _FIRST_PART, _SET = (25, 140), (25, 35), (0.15, 0.13), (0.03, 0.05)


class Resources(NamedTuple):
    megabytes: int
    minutes: int


def first_try(plan: Plan, rule: str, wildcards: Any) -> Resources:
    """The memory and time that a job asks for on its first attempt."""
    if rule in _COST:
        cycle = plan.missions[wildcards.mission].cycles[int(wildcards.cycle)]
        sets = len(cycle.batches.get(wildcards.batch, [])) + 60 if rule == "sweep" else 1
        per_record, microseconds = _COST[rule]
        megabytes = cycle.records * per_record / 1e6
        seconds = cycle.records * sets * microseconds / 1e6
    elif rule == "match":
        mission = plan.missions[wildcards.mission]
        records = [cycle.records for cycle in mission.cycles.values()]
        sizes = [0, *map(os.path.getsize, mission.baselines[wildcards.baseline].files)]
        megabytes = (max(records) * 400 + 3 * max(sizes)) / 1e6  # HDF5 copies a file twice
        seconds = (sum(records) * 50 + sum(sizes) / 10) / 1e6
    else:
        rows = sum(len(m.rows) * len(m.cycles) for m in plan.missions.values())
        megabytes, seconds = 300 + rows / 1000, rows / 100
    return Resources(_BASE_MB + int(megabytes), _BASE_MINUTES + math.ceil(seconds / 60))


def forecast(plan: Plan, outputs: Set[str]) -> str:
    """A sentence that estimates the CPU time and disk space that it takes to make `outputs`."""
    seconds = size = 0.0
    for mission in plan.missions.values():
        for number, cycle in mission.cycles.items():
            batches = mission.batches_with(number, mission.by_id.keys()).items()
            new = [i for path, ids in batches if path in outputs for i in ids]
            for (microseconds, stored), count in (
                (_SIMULATED, cycle.simulated_list in outputs),
                (_CYCLE, mission.cycle_file(number) in outputs),
                (_FIRST_PART, len({mission.by_id[set_id].first_part_id for set_id in new})),
                (_SET, len(new)),
            ):
                seconds += cycle.records * count * microseconds / 1e6
                size += cycle.records * count * stored
    time = f"{seconds / 3600:.1f} hours" if seconds > 7200 else f"{1 + seconds / 60:.0f} min"
    return (
        f"What is still to do takes about {time} of CPU time, and {size_text(int(size))} of disk."
    )
