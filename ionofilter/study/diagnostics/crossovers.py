"""The file that says where a cycle's crossovers are. It is the same for every set.

A crossover belongs to the later of its two cycles. Its near side lies in that cycle, and its far
side there or in an earlier one.
"""

from typing import NamedTuple

from ionofilter.scores.cross_checks.crossovers import Side
from ionofilter.study.plan.paths import Plan
from ionofilter.support.arrays import Floats, Ints
from ionofilter.support.storage.npz import read_arrays


class Crossovers(NamedTuple):
    pass_index: Ints  # the near side's pass, in whose sums the crossover counts
    sign: Ints  # turns near minus far into northward minus southward
    near_record: Ints
    near_share: Floats
    far_cycle: Ints
    far_record: Ints
    far_share: Floats


def read_crossovers(plan: Plan, name: str, cycle: int) -> Crossovers:
    arrays = read_arrays(plan.crossovers_file(name, cycle))
    return Crossovers(*(arrays[key] for key in Crossovers._fields))


def sides_in(plan: Plan, name: str, cycle: int) -> dict[str, Side]:
    """The sides that lie in a cycle: `near`, and `far-N` for the crossovers of each cycle N."""
    sides = {}
    for owner in (cycle, *plan.missions[name].later(cycle)):
        found = read_crossovers(plan, name, owner)
        if owner == cycle:
            sides["near"] = Side(found.near_record, found.near_share)
        here = found.far_cycle == cycle
        sides[f"far-{owner}"] = Side(found.far_record[here], found.far_share[here])
    return sides
