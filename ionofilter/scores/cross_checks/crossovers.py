"""Where northward and southward tracks cross, and the sea level differences there."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ionofilter.geography import EARTH_RADIUS_KM
from ionofilter.geography.sphere import unit_vectors
from ionofilter.scores.cycle import Cycle
from ionofilter.support.arrays import Floats, Ints
from ionofilter.support.named_sums import NUMBER, Sums, declare, group, tally

MAX_LAG_S = 10 * 86400.0
_MIN_SINE = 0.05  # tracks that graze each other near a turning point do not count as crossing
_CHUNK = 100_000  # segments searched at once

CROSSOVER_SUMS = declare(crossovers=NUMBER, common=group("set", "reference"))


class Side(NamedTuple):
    """One of the two tracks at each crossover: a record, and how far toward the next."""

    record: Ints
    share: Floats

    def at(self, values: Floats) -> Floats:
        return values[self.record] * (1 - self.share) + values[self.record + 1] * self.share


def _segments(cycle: Cycle, northward: bool) -> Ints:
    """The first records of pairs of neighbours that both have a sea level."""
    valid = np.isfinite(cycle.sla)
    joined = valid[1:] & valid[:-1] & (np.diff(cycle.tracks.slot) == 1)
    joined &= np.diff(cycle.pass_index) == 0
    return np.flatnonzero(joined & ((np.diff(cycle.latitude) > 0) == northward))


def _points(cycle: Cycle, records: Ints) -> Floats:
    return unit_vectors(cycle.latitude[records], cycle.longitude[records])


def _cut(start: Floats, end: Floats, normal: Floats) -> Floats:
    """Where each segment meets a great circle's plane, as a share of its length; NaN if nowhere."""
    before, after = (start * normal).sum(axis=1), (end * normal).sum(axis=1)
    crosses = (before > 0) != (after > 0)  # a record right on the plane belongs to one segment
    return np.divide(before, before - after, out=np.full(len(start), np.nan), where=crosses)


def find_crossovers(north: Cycle, south: Cycle) -> tuple[Side, Side]:
    """Crossings, within ten days, of the first cycle's northward tracks and the second's southward.

    The geometry is on the sphere, so the date line is nothing special.
    """
    ups, downs = _segments(north, True), _segments(south, False)
    found = [(ups[:0], np.empty(0), downs[:0], np.empty(0))]
    if len(ups) and len(downs):
        tree = KDTree(_points(south, downs), balanced_tree=False)
        steps = np.diff(north.tracks.km)[ups], np.diff(south.tracks.km)[downs]
        reach = 1.5 * sum(np.median(step) for step in steps) / EARTH_RADIUS_KM
        for part in np.array_split(ups, -(-len(ups) // _CHUNK)):
            near = KDTree(_points(north, part), balanced_tree=False).sparse_distance_matrix(
                tree, reach, output_type="ndarray"
            )
            near = np.sort(near, order=["i", "j"])
            i, j = part[near["i"]], downs[near["j"]]
            recent = np.abs(north.tracks.time[i] - south.tracks.time[j]) <= MAX_LAG_S
            i, j = i[recent], j[recent]
            a, b = _points(north, i), _points(north, i + 1)
            c, d = _points(south, j), _points(south, j + 1)
            first, second = np.cross(a, b), np.cross(c, d)
            s, t = _cut(a, b, second), _cut(c, d, first)
            sine, size1, size2 = np.linalg.norm([np.cross(first, second), first, second], axis=2)
            keep = np.isfinite(s + t) & (sine > _MIN_SINE * size1 * size2)
            found.append((i[keep], s[keep], j[keep], t[keep]))
    i, s, j, t = (np.concatenate(column) for column in zip(*found, strict=True))
    return Side(i, s), Side(j, t)


def crossover_sums(differences: Floats, reference: Floats, pass_index: Ints, passes: int) -> Sums:
    """The `CROSSOVER_SUMS` by pass, from each crossover's sea level difference under the set
    (`differences`) and under the reference."""
    sums = np.zeros(passes, CROSSOVER_SUMS)
    sums["crossovers"] = np.bincount(pass_index, np.isfinite(differences), passes)
    sums["common"] = tally(pass_index, passes, set=differences, reference=reference)
    return sums
