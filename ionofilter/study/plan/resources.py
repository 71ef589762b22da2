"""The memory and time that a job asks a cluster for, and what a whole study will take."""

import math
from collections.abc import Set
from typing import Any, NamedTuple

from ionofilter.study.plan.paths import batches_with, cycle_file, output
from ionofilter.study.plan.plan import Plan
from ionofilter.study.plan.rules import RULES
from ionofilter.support.words import size_text

#: A job takes 260 MB to start, and more while it compiles. On a cluster two Snakemake processes of
#: about 120 MB each run beside it, within the same limit.
_BASE_MB, _BASE_MINUTES = 750, 10

#: What one record costs, in microseconds of CPU and in bytes of work files: to simulate it, once
#: for its cycle, for each first part that filters it, and for each set. From `make bench-note`.
_SIMULATED, _CYCLE, _FIRST_PART, _SET = (7, 90), (15, 35), (0.05, 0.25), (0.015, 0.06)


class Resources(NamedTuple):
    megabytes: int
    minutes: int


def first_try(plan: Plan, rule: str, *arguments: Any) -> Resources:
    """The memory and time that a job asks for on its first attempt."""
    megabytes, seconds = RULES[rule].cost(plan, *arguments)
    return Resources(_BASE_MB + int(megabytes), _BASE_MINUTES + math.ceil(seconds / 60))


def forecast(plan: Plan, outputs: Set[str]) -> str:
    """A sentence that estimates the CPU time and disk space that it takes to make `outputs`."""
    seconds = size = 0.0
    for name, mission in plan.missions.items():
        for number, cycle in mission.cycles.items():
            batches = batches_with(plan, name, number, mission.by_id.keys()).items()
            new = [i for path, ids in batches if path in outputs for i in ids]
            for (microseconds, stored), count in (
                (_SIMULATED, output(plan, "simulate", name, number) in outputs),
                (_CYCLE, cycle_file(plan, name, number) in outputs),
                (_FIRST_PART, len({mission.by_id[set_id].first_part_id for set_id in new})),
                (_SET, len(new)),
            ):
                seconds += cycle.records * count * microseconds / 1e6
                size += cycle.records * count * stored
    time = f"{seconds / 3600:.1f} hours" if seconds > 7200 else f"{1 + seconds / 60:.0f} min"
    return (
        f"What is still to do takes about {time} of CPU time, and {size_text(int(size))} of disk."
    )
