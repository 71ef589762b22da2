"""From the products of one cycle to its passes: one copy of each, its granules joined."""

import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ionofilter.errors import InputError
from ionofilter.products.files.names import (
    PASSES_IN_A_GRANULE,
    best_variants,
    name_facts,
    name_stamps,
    rank,
)
from ionofilter.products.files.sources import Source, keeping_containers_open, members
from ionofilter.products.missions import Mission
from ionofilter.study.metrics.pieces import Reading, number_pieces, read_pieces
from ionofilter.study.plan.plan import BadFiles
from ionofilter.support.arrays import Arrays, Bools, Floats

_PAST_THE_END = "it runs past the end of its cycle, and those passes count to this cycle"
#: Another processing baseline of a pass is mixed in only if it adds more records than this, since
#: any two differ by a few at the pass's edges.
_EDGE_RECORDS = 30


def _uncovered(time: Floats, held: Floats, spacing: float) -> Bools:
    """Which times fall into a gap of those `held`. Testing for equal times would not do, since two
    ground stations may tag the same second differently."""
    edges = np.concatenate([[-np.inf], held, [np.inf]])
    after = np.searchsorted(edges, time)
    behind, ahead = time - edges[after - 1], edges[after] - time
    return (np.minimum(behind, ahead) > spacing / 3) & (behind + ahead > 1.5 * spacing)


class _Offer(NamedTuple):
    """One file's records of one pass."""

    number: int
    source: Source
    reading: Reading
    records: Arrays

    def worth(self) -> tuple[Any, ...]:
        """A key that sorts the copies of a pass, the best highest."""
        rank, usable = self.reading.rank, bool(self.records["usable"].any())
        return usable, rank[:2], not self.reading.cut, rank[2:], os.path.getsize(self.source.path)


@dataclass
class _Pass:
    """The granules taken for a pass. All have the mode and timeliness of the first."""

    records: Arrays = field(default_factory=dict)
    taken: list[tuple[Source, Reading]] = field(default_factory=list)

    def offer(self, offer: _Offer, new: Bools) -> None:
        """Take the records that are `new` to the cycle, if they go with those already held."""
        first = self.taken[0][1] if self.taken else offer.reading
        ignored = 0 if offer.reading.entry["baseline"] == first.entry["baseline"] else _EDGE_RECORDS
        if offer.reading.rank[:2] != first.rank[:2] or new.sum() <= ignored:
            return
        self.taken.append((offer.source, offer.reading))
        if not self.records and new.all():
            self.records = offer.records
            return
        joined = {
            k: np.append(self.records.get(k, v[:0]), v[new]) for k, v in offer.records.items()
        }
        order = np.argsort(joined["time"], kind="stable")
        self.records = {name: values[order] for name, values in joined.items()}


def _best_copies(offers: list[_Offer], spacing: float) -> dict[int, _Pass]:
    """Take each measurement from the best file that has it. Files differ in where they end a pass,
    so the neighbouring passes count too."""
    passes: dict[int, _Pass] = defaultdict(_Pass)
    for offer in sorted(offers, key=_Offer.worth, reverse=True):
        near = (passes[offer.number + k] for k in (-1, 0, 1))
        held = np.concatenate([np.empty(0), *(one.records["time"] for one in near if one.taken)])
        new = _uncovered(offer.records["time"], np.sort(held), spacing)
        passes[offer.number].offer(offer, new)
    return {number: passes[number] for number in sorted(passes) if passes[number].taken}


def _is_spare(broken: Source, readings: dict[Source, Reading], mission: Mission) -> bool:
    """Whether a file's name shows it to be a lesser copy of one that was read."""
    facts = name_facts(broken, mission)
    own, stamps = rank(facts, mission), name_stamps(broken)
    for source, reading in readings.items():
        told = name_facts(source, mission)
        if reading.usable and told.get("pass") == facts.get("pass"):
            timelier = "pass" in facts and reading.rank[:2] > own[:2]
            if timelier or (
                stamps and stamps == name_stamps(source) and rank(told, mission) >= own
            ):
                return True
    return False


def _read_all(
    cycle_of: dict[Source, int], mission: Mission, cycle: int, bad: BadFiles
) -> dict[Source, Reading]:
    """Read every file, since only its header tells which copy is best. A spare copy may be broken,
    and so may another cycle's file."""
    readings, errors = {}, {}
    for source in sorted(cycle_of, key=lambda s: (s.path, s.places)):  # quick in a container
        try:
            readings[source] = read_pieces(source, mission, cycle_of[source])
        except InputError as error:
            errors[source] = str(error)
    for source, message in errors.items():
        if cycle_of[source] == cycle and not _is_spare(source, readings, mission):
            bad.add(source, InputError(message))
    return readings


def _products(given: Iterable[Source], bad: BadFiles) -> list[Source]:
    sources = []
    for source in given:
        try:
            sources += members(source)
        except InputError as error:
            bad.add(source, error)
    return sources


def _entry(source: Source, reading: Reading | None, passes: list[int]) -> dict[str, Any]:
    """What became of a file, which gave records to these `passes`."""
    entry = {"file": str(source), "status": "superseded"}
    if reading and (passes or not reading.pieces):
        entry |= {"status": "used", "passes": " ".join(map(str, dict.fromkeys(passes)))}
    elif reading and not reading.usable:
        entry["status"] = "nothing usable"
    return entry | (reading.entry if reading else {})


def _belongs(best: _Pass, cycle: int, shared: set[Source]) -> bool:
    """Whether a pass beyond the cycle's ends stays in it, since no other cycle reads its file."""
    return any(reading.cycle == cycle and source not in shared for source, reading in best.taken)


def _note_a_late_pass(reading: Reading, number: int, last: int) -> None:
    notes, latest = reading.entry["notes"], max([last, *reading.stated.values()])
    if number > latest + PASSES_IN_A_GRANULE and _PAST_THE_END not in notes:
        notes.append(_PAST_THE_END)


@keeping_containers_open()
def gather(
    given: list[Source],
    mission: Mission,
    cycle: int,
    bad: BadFiles,
    borders: Sequence[list[Source]] = ([], []),
) -> tuple[dict[int, Arrays], list[dict[str, Any]]]:
    """Read a cycle's products. Returns packed records by pass, and each file's status and notes.

    `borders` are the files that the cycle before, and the cycle after, read too. Each cycle keeps
    its own passes of them.
    """
    sources = _products(given, bad)
    before, after = (set(best_variants(_products(files, BadFiles(True)))) for files in borders)
    cycle_of = dict.fromkeys(before, cycle - 1) | dict.fromkeys(after, cycle + 1)
    cycle_of |= dict.fromkeys(best_variants(sources), cycle)
    readings = _read_all(cycle_of, mission, cycle, bad)
    if not any(reading.claims for reading in readings.values()):  # nothing tells where it ends
        readings = {s: reading for s, reading in readings.items() if reading.cycle == cycle}
        before = after = set()
    numbers, last = number_pieces(list(readings.values()), mission, cycle)
    offers = [
        _Offer(number, source, reading, piece.records)
        for (source, reading), of_file in zip(readings.items(), numbers, strict=True)
        for number, piece in zip(of_file, reading.pieces, strict=True)
    ]

    passes, gave = {}, defaultdict(list)
    for number, best in _best_copies(offers, mission.spacing_s).items():
        shared = before if number < 1 else after if number <= 2 * last else set()
        if 1 <= number <= last or _belongs(best, cycle, shared):
            passes[number] = best.records
            for source, reading in best.taken:
                gave[source].append(number)
                _note_a_late_pass(reading, number, last)
    unskipped = (s for s in sources if s in readings or str(s) not in bad.skipped)
    listed = dict.fromkeys([*unskipped, *gave])
    return passes, [_entry(source, readings.get(source), gave[source]) for source in listed]
