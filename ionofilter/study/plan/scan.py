"""Sorting a mission's files into cycles, by name wherever the name tells."""

import os
import re
from collections import defaultdict
from typing import NamedTuple

from ionofilter.errors import InputError
from ionofilter.products.builtin import builtin_missions
from ionofilter.products.file_names import mission_by_name, name_facts, wrong_mission
from ionofilter.products.finding import find_files
from ionofilter.products.missions import Mission
from ionofilter.products.sources import Source, keeping_containers_open, members, unreadable

TAR = re.compile(r"(?<!\.SEN[36])\.(tar(\.\w+)?|t[gx]z|tbz2?|tzst)$", re.I)
SKIP_HINT = "To go on without such files, set `skip_bad_files: true`."


class BadFiles:
    """Stops at the first bad file, or, if told to skip them, keeps the list."""

    def __init__(self, skip: bool) -> None:
        self.skip = skip
        self.skipped: dict[str, str] = {}

    def add(self, source: Source, error: InputError) -> None:
        if not self.skip:
            raise InputError(f"{error} {SKIP_HINT}") from None
        self.skipped[str(source)] = str(error).removeprefix(f"{source}: ")


def _by_name(source: Source, mission: Mission) -> tuple[int, str] | None:
    """Its cycle and baseline; None if only the file itself can tell."""
    if not source.places and TAR.search(source.path):  # an order, whatever it is named after
        return None
    if facts := name_facts(source, mission):
        return int(facts["cycle"]), facts.get("baseline", "")
    other = builtin_missions().get(mission_by_name(source) or "")
    if other and not mission.is_named(other.mission_names[0]):
        raise wrong_mission(source, other.label, mission)
    return None


def _stamp(source: Source) -> tuple[int, int]:
    """What tells that a file has changed, without opening it."""
    try:
        status = os.stat(source.path)
    except OSError as error:
        raise unreadable(source, error) from None
    if status.st_size == 0:
        raise unreadable(source, "it is empty")
    return status.st_size, status.st_mtime_ns


class Found(NamedTuple):
    cycles: dict[int, dict[Source, tuple[int, int]]]  # each one's files, with their size and time
    baselines: set[str]


def scan(patterns: list[str], mission: Mission, wanted: list[int] | None, bad: BadFiles) -> Found:
    """The wanted cycles that have any files."""
    cycles: dict[int, dict[Source, tuple[int, int]]] = defaultdict(dict)
    baselines = set()
    chosen = None if wanted is None else set(wanted)

    def place(source: Source, listed: bool) -> list[Source]:
        """Returns the members, if it is a container whose name does not tell one cycle."""
        try:
            told = _by_name(source, mission)
            if told is None and not listed and (inside := members(source)) != [source]:
                return inside
            if told is None:
                from ionofilter.products.reader import read_header

                told = read_header(source, mission)
            if chosen is None or told[0] in chosen:
                stamp = _stamp(source)
                cycles[told[0]][source] = stamp
                baselines.add(told[1])
        except InputError as error:
            bad.add(source, error)
        return []

    with keeping_containers_open():
        for path in find_files(patterns):
            for member in place(Source(path), listed=False):
                place(member, listed=True)
    return Found(dict(sorted(cycles.items())), baselines)
