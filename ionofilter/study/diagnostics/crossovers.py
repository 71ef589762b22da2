"""Rule `crossovers`: where a cycle's tracks cross each other and those of earlier cycles.

The places are the same for every set. A crossover belongs to the later of its two cycles. Its near
side lies in that cycle, and its far side there or in an earlier one.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ionofilter.filter.baselines import rads_boxcar
from ionofilter.products.editing import editing_sums
from ionofilter.scores.cross_checks.crossovers import MAX_LAG_S, Side, find_crossovers
from ionofilter.scores.cycle import Cycle
from ionofilter.study.plan.paths import cycle_file, output
from ionofilter.study.plan.plan import Plan
from ionofilter.study.work.cycles import load_cycle, read_records, record_count
from ionofilter.support.arrays import Floats, Ints
from ionofilter.support.storage.npz import read_arrays, write_arrays


class Crossovers(NamedTuple):
    pass_index: Ints  # the near side's pass, in whose sums the crossover counts
    sign: Ints  # turns near minus far into northward minus southward
    near_record: Ints
    near_share: Floats
    far_cycle: Ints
    far_record: Ints
    far_share: Floats


def read_crossovers(plan: Plan, name: str, cycle: int) -> Crossovers:
    arrays = read_arrays(output(plan, "crossovers", name, cycle))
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


def _neutral_sea_level(cycle: Cycle) -> Floats:
    """Sea level corrected so as to favour no set: by GIM, or in its gaps by a running mean."""
    gim = cycle.tracks.gim
    if np.isnan(gim[np.isfinite(cycle.sla)]).any():
        gim = np.where(np.isnan(gim), np.nan_to_num(rads_boxcar(cycle.tracks)), gim)
    return cycle.sla - gim


def _crossovers_with(plan: Plan, name: str, cycle: Cycle, number: int) -> Iterator[tuple[Any, ...]]:
    """Yield a cycle's crossovers with cycle `number`: the columns of `Crossovers`, and then the far
    side's neutral sea level. Of an earlier cycle, only the last ten days' passes are read."""
    since = cycle.tracks.time.min(initial=np.inf) - MAX_LAG_S
    other = cycle if number == cycle.number else load_cycle(plan, name, number, since)
    unread = record_count(cycle_file(plan, name, number)) - len(other.sla)
    sides = {1: find_crossovers(cycle, other)}
    if other is not cycle:
        sides[-1] = find_crossovers(other, cycle)[::-1]
    neutral = _neutral_sea_level(other)
    for sign, (near, far) in sides.items():
        each = np.ones(len(near.record), np.int64)
        there = number * each, unread + far.record, far.share
        yield cycle.pass_index[near.record], sign * each, *near, *there, far.at(neutral)


def run(plan: Plan, name: str, number: int) -> None:
    mission, cycle, limits = plan.missions[name], load_cycle(plan, name, number), plan.scoring
    others = number, *mission.earlier(number)
    parts = [part for other in others for part in _crossovers_with(plan, name, cycle, other)]
    *columns, far_sea_level = map(np.concatenate, zip(*parts, strict=True))
    found = Crossovers(*columns)

    near = Side(found.near_record, found.near_share)
    depth = -near.at(read_records(cycle_file(plan, name, number), ["depth"])[2]["depth"])
    difference = near.at(_neutral_sea_level(cycle)) - far_sea_level
    least_depth = limits.crossover_min_depth_m
    failing = [
        np.abs(near.at(cycle.latitude)) > (limits.crossover_max_latitude_deg or np.inf),
        depth < (-np.inf if least_depth is None else least_depth),  # an unknown depth passes
        np.abs(difference) > (limits.crossover_max_difference_m or np.inf),
    ]
    kept = ~np.logical_or.reduce(failing)
    arrays = {key: values[kept] for key, values in found._asdict().items()}
    arrays["editing"] = editing_sums(failing)
    write_arrays(output(plan, "crossovers", name, number), arrays.items())
