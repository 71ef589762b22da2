"""Sorting a mission's files into cycles, by name wherever the name tells."""

import os
import re
from collections import defaultdict
from typing import NamedTuple

from ionofilter.errors import InputError
from ionofilter.products.builtin import builtin_missions
from ionofilter.products.files.finding import find_files
from ionofilter.products.files.names import mission_by_name, name_facts, wrong_mission
from ionofilter.products.files.sources import Source, keeping_containers_open, members, unreadable
from ionofilter.products.missions import Mission
from ionofilter.study.plan.plan import BadFiles

TAR = re.compile(r"(?<!\.SEN[36])\.(tar(\.\w+)?|t[gx]z|tbz2?|tzst)$", re.I)


def _by_name(source: Source, mission: Mission) -> tuple[int, str] | None:
    """A file's cycle and processing baseline, from its name; None if it has to be opened."""
    if not source.places and TAR.search(source.path):  # a tar may hold any cycles, despite its name
        return None
    if facts := name_facts(source, mission):
        return int(facts["cycle"]), facts.get("baseline", "")
    other = builtin_missions().get(mission_by_name(source) or "")
    if other and not mission.is_named(other.mission_names[0]):
        raise wrong_mission(source, other.label, mission)
    return None


def _by_header(source: Source, mission: Mission) -> tuple[int, str]:
    from ionofilter.products.reading.reader import read_header  # most plans need no NetCDF library

    return read_header(source, mission)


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


class Found(NamedTuple):
    cycles: dict[int, dict[Source, tuple[int, int]]]  # each one's files, with their size and time
    baselines: set[str]


def scan(patterns: list[str], mission: Mission, wanted: list[int] | None, bad: BadFiles) -> Found:
    """Find a mission's products and sort them into the `wanted` cycles; None wants all."""
    cycles: dict[int, dict[Source, tuple[int, int]]] = defaultdict(dict)
    baselines = set()
    in_header: dict[int, str] = {}  # the baseline of a cycle's first file, if the names tell none
    chosen = None if wanted is None else set(wanted)

    def place(source: Source, listed: bool) -> list[Source]:
        """Put a file under its cycle. If it is a container whose name tells no cycle, return its
        members instead, unless it is itself `listed` as a member."""
        try:
            told = _by_name(source, mission)
            if told is None and not listed and (inside := members(source)) != [source]:
                return inside
            cycle, baseline = told or _by_header(source, mission)
            if chosen is None or cycle in chosen:
                stamp = _stamp(source)
                if told and not baseline and mission.baseline_presets:  # as in RADS's names
                    if cycle not in in_header:
                        in_header[cycle] = _by_header(source, mission)[1]
                    baseline = in_header[cycle]
                cycles[cycle][source] = stamp
                baselines.add(baseline)
        except InputError as error:
            bad.add(source, error)
        return []

    with keeping_containers_open():
        for path in find_files(patterns):
            for member in place(Source(path), listed=False):
                place(member, listed=True)
    return Found(dict(sorted(cycles.items())), baselines)
