"""Cutting records into passes, and numbering those. Times and latitudes outweigh any header."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ionofilter.products.missions import Mission
from ionofilter.support.arrays import Floats, Ints

HALF_ORBIT_S = 2800  # less than any altimeter's half orbit, so a longer gap starts a new pass
_STEADY = 30  # records; a shorter change of direction is a glitch, unless a file ends in it
_TURNING = 0.01  # degrees a second; far from the poles, latitude changes five times as fast
_DRIFT = 0.03  # the fraction by which a pass's duration differs in a mission's other orbits
_WEIGHTS = {"name": 1.1, "header": 1.0}  # tools rewrite headers more often than names


def _slopes(time: Floats, latitude: Floats, spacing: float) -> Floats:
    """Return the rate of change of latitude at each record, in degrees a second, from its
    neighbours on both sides. It is zero where there are too few."""
    slopes, known = np.zeros(len(time)), np.flatnonzero(np.isfinite(latitude))
    for run in np.split(known, np.flatnonzero(np.diff(time[known]) >= 10 * spacing) + 1):
        if len(run) > 1:
            steps = np.maximum(np.diff(time[run], prepend=0), 0.3 * spacing)  # a clock can stall
            steps[0] = 0
            order = 2 if len(run) > 2 else 1
            slopes[run] = np.gradient(latitude[run], np.cumsum(steps), edge_order=order)  # type: ignore[call-overload]
    return np.where(np.abs(slopes) > 1e-9, slopes, 0)


def _turns(time: Floats, latitude: Floats, spacing: float, tail: int) -> list[int]:
    slopes = _slopes(time, latitude, spacing)
    moving = np.flatnonzero(slopes)
    runs = np.split(moving, np.flatnonzero(np.diff(slopes[moving] > 0)) + 1)

    def real(k: int) -> bool:
        if len(runs[k]) >= _STEADY or len(runs) == 1:
            return bool(len(runs[k]))
        if 0 < k < len(runs) - 1 or len(runs[k]) <= tail:
            return False
        a, b = (runs[0][-1], runs[1][0]) if k == 0 else (runs[-2][-1], runs[-1][0])
        slow = abs(slopes[[a, b]]).max() < _TURNING and abs(latitude[a]) > 50
        return bool(slow or time[b] - time[a] > 60)

    turns = []
    for before, after in pairwise(run for k, run in enumerate(runs) if real(k)):
        if (slopes[before[0]] > 0) != (slopes[after[0]] > 0):
            steps = np.diff(time[before[-1] : after[0] + 1])
            turns.append(int(before[-1] + 1 + steps.argmax()))
    return turns


def pass_starts(time: Floats, latitude: Floats, spacing: float, tail: int = _STEADY) -> Ints:
    """Return the index at which each pass starts, followed by the number of records.

    The records must be in time order. Up to `tail` records beyond a turning point, at either end,
    stay in the neighbouring pass.
    """
    breaks = [0, *(np.flatnonzero(np.diff(time) > HALF_ORBIT_S) + 1), len(time)]
    starts = []
    for a, b in pairwise(breaks):
        starts += [a, *(a + turn for turn in _turns(time[a:b], latitude[a:b], spacing, tail))]
    return np.array([*starts, len(time)], dtype=np.int64)


class Crossing(NamedTuple):
    """A pass's crossing of the equator, which identifies the pass from any part of it."""

    time: float  # at the equator, to a minute or so
    direction: int  # 1 northward, −1 southward, 0 unknown

    def fits(self, number: int) -> bool:
        """Whether the pass can have this number, given that odd passes run north."""
        return self.direction in (0, 1 if number % 2 else -1)


def equator_crossing(time: Floats, latitude: Floats, mission: Mission) -> Crossing:
    known = np.isfinite(latitude)
    time, latitude = time[known] if known.any() else time, latitude[known]
    direction = int(np.sign(latitude[-1] - latitude[0])) if len(latitude) else 0
    if not direction:
        return Crossing(float(time.mean()), 0)
    nearest = np.abs(latitude).argmin()
    sine = np.sin(np.radians(latitude[nearest])) / abs(np.sin(np.radians(mission.inclination_deg)))
    since = direction * np.arcsin(np.clip(sine, -1, 1)) / np.pi * mission.pass_seconds
    return Crossing(float(time[nearest] - since), direction)


class Claim(NamedTuple):
    """A pass number that a file's name or header gives to the crossing with this index."""

    crossing: int
    number: int
    weight: float


def claims_of(stated: dict[str, int], crossings: list[Crossing]) -> Iterator[Claim]:
    """Yield the one of a file's passes that each stated number belongs to: the first, if it runs
    the right way. If not, with less weight, it is the second's, or is left from the pass before."""
    for where, number in stated.items():
        if number < 1 or not crossings:
            continue
        if crossings[0].fits(number):
            yield Claim(0, number, _WEIGHTS[where])
        elif len(crossings) > 1:
            yield Claim(1, number, _WEIGHTS[where] / 2)
        else:
            yield Claim(0, number + 1, _WEIGHTS[where] / 4)


def number_passes(crossings: list[Crossing], claims: list[Claim], pass_seconds: float) -> list[int]:
    """Return the pass number of each crossing. Numbers are equal within a pass, and rise with time.

    The claim that most others agree with sets one pass's number. From there each pass takes its own
    claim if the time since its neighbour allows it, and otherwise the number that this time gives.
    """
    if not crossings:
        return []
    at = np.array([crossing.time for crossing in crossings]) / pass_seconds
    order, group = np.argsort(at, kind="stable"), np.empty(len(at), int)
    group[order] = np.cumsum(np.diff(at[order], prepend=at.min()) > 0.5)
    place = np.bincount(group, at) / np.bincount(group)
    claims = claims or [Claim(int(order[0]), 1 if crossings[order[0]].fits(1) else 2, 1.0)]
    whose, claimed = group[[c.crossing for c in claims]], np.array([c.number for c in claims])
    weight = np.array([claim.weight for claim in claims])

    def agreeing(known: int, number: int) -> Floats:
        apart = place[whose] - place[known]
        return weight * (np.abs(claimed - number - apart) < 0.5 + _DRIFT * np.abs(apart))

    anchor = int(np.argmax([agreeing(*pair).sum() for pair in zip(whose, claimed, strict=True)]))
    numbers = {int(whose[anchor]): int(claimed[anchor])}
    for step, end in ((1, len(place)), (-1, -1)):
        for g in range(whose[anchor] + step, end, step):
            last = numbers[g - step]
            support = agreeing(g - step, last) * (whose == g) * (step * (claimed - last) > 0)
            timed = last + step * max(1, round(abs(place[g] - place[g - step])))
            numbers[g] = int(claimed[support.argmax()]) if support.any() else timed
    return [numbers[g] for g in group]
