"""Sorting a mission's files into cycles, by name wherever the name tells."""

import math
import os
import re
from collections import defaultdict
from contextlib import suppress
from typing import NamedTuple

from ionofilter.errors import InputError
from ionofilter.products.builtin import builtin_missions
from ionofilter.products.files.finding import find_files
from ionofilter.products.files.names import (
    NEAR_REAL_TIME,
    PASSES_IN_A_GRANULE,
    mission_by_name,
    name_facts,
    name_stamps,
    wrong_mission,
)
from ionofilter.products.files.sources import Source, keeping_containers_open, members, unreadable
from ionofilter.products.missions import Mission, since_2000
from ionofilter.study.plan.plan import BadFiles

TAR = re.compile(r"(?<!\.SEN[36])\.(tar(\.\w+)?|t[gx]z|tbz2?|tzst)$", re.I)
Stamps = dict[Source, tuple[int, int]]  # each file's size and time


class _Told(NamedTuple):
    cycle: int
    baseline: str
    span: list[float]  # its start and end in seconds since 2000; empty if they are unknown
    one_pass: bool  # its name shows that it keeps to a pass


def _named_span(source: Source) -> list[float]:
    with suppress(ValueError):
        start, end = map(since_2000, name_stamps(source))
        return [start, end]
    return []


def _by_name(source: Source, mission: Mission) -> _Told | None:
    """What a file's name tells; None if it has to be opened."""
    if not source.places and TAR.search(source.path):  # a tar may hold any cycles, despite its name
        return None
    if facts := name_facts(source, mission):
        span = _named_span(source)
        longer = bool(span) and span[1] - span[0] > 1.1 * mission.pass_seconds
        granule = longer or facts.get("timeliness") in NEAR_REAL_TIME
        return _Told(int(facts["cycle"]), facts.get("baseline", ""), span, not granule)
    other = builtin_missions().get(mission_by_name(source) or "")
    if other and not mission.is_named(other.mission_names[0]):
        raise wrong_mission(source, other.label, mission)
    return None


def _by_header(source: Source, mission: Mission) -> _Told:
    from ionofilter.products.reading.header import read_header  # most plans need no NetCDF library

    cycle, baseline, time = read_header(source, mission)
    return _Told(cycle, baseline, [time.min(), time.max()] if len(time) else [], one_pass=False)


def size_and_mtime(path: str) -> tuple[int, int]:
    """A file's size and modification time, which show a change without opening it. The time is in
    whole seconds, since a copy to Lustre keeps no more."""
    status = os.stat(path)
    return status.st_size, status.st_mtime_ns // 10**9


def _stamp(source: Source) -> tuple[int, int]:
    try:
        size, mtime = size_and_mtime(source.path)
    except OSError as error:
        raise unreadable(source, error) from None
    if size == 0:
        raise unreadable(source, "it is empty")
    return size, mtime


def _border(earlier: dict[Source, _Told], later: dict[Source, _Told], mission: Mission) -> Stamps:
    """The files around the end of a cycle, if any of them may hold records of the other cycle."""
    ends = {source: told.span[1] for source, told in earlier.items() if told.span}
    starts = {source: told.span[0] for source, told in later.items() if told.span}
    times = [max(ends.values(), default=math.inf), min(starts.values(), default=-math.inf)]
    reach = PASSES_IN_A_GRANULE * mission.pass_seconds
    since = (min(times) if starts else times[0]) - reach
    until = (max(times) if ends else times[1]) + reach
    near = {source: earlier[source] for source, end in ends.items() if end > since}
    near |= {source: later[source] for source, start in starts.items() if start < until}
    stamps = {}
    for source in () if all(told.one_pass for told in near.values()) else near:
        with suppress(InputError):  # its own cycle tells of that
            stamps[source] = _stamp(source)
    return stamps


class Found(NamedTuple):
    cycles: dict[int, Stamps]
    baselines: set[str]
    borders: dict[int, Stamps]  # by the earlier of two cycles, the files that both must read


def scan(patterns: list[str], mission: Mission, wanted: list[int] | None, bad: BadFiles) -> Found:
    """Find a mission's products and sort them into the `wanted` cycles; None wants all."""
    cycles: dict[int, Stamps] = defaultdict(dict)
    seen: dict[int, dict[Source, _Told]] = defaultdict(dict)  # of all cycles
    baselines = set()
    in_header: dict[int, str] = {}  # the baseline of a cycle's first file, if the names tell none
    chosen = None if wanted is None else set(wanted)

    def place(source: Source, listed: bool) -> list[Source]:
        """Put a file under its cycle. If it is a container whose name tells no cycle, return its
        members instead, unless it is itself `listed` as a member."""
        try:
            named = _by_name(source, mission)
            if named is None and not listed and (inside := members(source)) != [source]:
                return inside
            cycle, baseline, *_ = told = named or _by_header(source, mission)
            if chosen is None or cycle in chosen:
                stamp = _stamp(source)
                if named and not baseline and mission.baseline_presets:  # as in RADS's names
                    if cycle not in in_header:
                        in_header[cycle] = _by_header(source, mission).baseline
                    baseline = in_header[cycle]
                cycles[cycle][source] = stamp
                baselines.add(baseline)
            seen[cycle][source] = told
        except InputError as error:
            bad.add(source, error)
        return []

    with keeping_containers_open():
        for path in find_files(patterns):
            for member in place(Source(path), listed=False):
                place(member, listed=True)
    ending = (n for n in seen if n + 1 in seen and (n in cycles or n + 1 in cycles))
    borders = {n: _border(seen[n], seen[n + 1], mission) for n in ending}
    return Found(dict(sorted(cycles.items())), baselines, borders)
