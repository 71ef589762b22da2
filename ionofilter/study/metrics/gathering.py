"""From the products of one cycle to its passes: one copy of each, its granules joined."""

import os
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ionofilter.errors import InputError
from ionofilter.products.files.names import best_variants, name_facts, name_stamps, rank
from ionofilter.products.files.sources import Source, keeping_containers_open, members
from ionofilter.products.missions import Mission
from ionofilter.products.passes import PASSES_IN_A_GRANULE, Crossing, claims_of, number_passes
from ionofilter.study.metrics.pieces import Reading, read_pieces
from ionofilter.study.plan.plan import BadFiles
from ionofilter.support.arrays import Arrays, Bools, Floats

Stream = tuple[int, int]  # the rank of a mode and of a timeliness; higher is better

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


@dataclass
class _Pass:
    """The granules taken for a pass. All have the mode and timeliness of the first."""

    stream: Stream
    baseline: str
    records: Arrays = field(default_factory=dict)

    def offer(self, stream: Stream, baseline: str, records: Arrays, spacing: float) -> bool:
        """Take the records that fill a gap in those already held, and return whether any did."""
        if not self.records:
            self.records = records
            return True
        new = _uncovered(records["time"], self.records["time"], spacing)
        ignored = 0 if baseline == self.baseline else _EDGE_RECORDS
        if stream != self.stream or new.sum() <= ignored:
            return False
        joined = {k: np.append(held, records[k][new]) for k, held in self.records.items()}
        order = np.argsort(joined["time"], kind="stable")
        self.records = {name: values[order] for name, values in joined.items()}
        return True


def _best_first(sources: list[Source], mission: Mission) -> list[Source]:
    """Sort files by the mission's preference, then with the larger first, then by name."""

    def worth(source: Source) -> tuple[Any, int]:
        size = os.path.getsize(source.path) if os.path.exists(source.path) else 0
        return rank(name_facts(source, mission), mission), size

    return sorted(sorted(sources), key=worth, reverse=True)


def _granule(source: Source, facts: dict[str, str]) -> tuple[str, ...]:
    """A key that one granule's variants and baselines share: the pass and times in its name."""
    stamps = name_stamps(source)
    return (facts.get("pass", ""), *stamps) if stamps else (str(source),)


def _read_all(
    sources: list[Source], mission: Mission, cycle: int, bad: BadFiles
) -> dict[Source, Reading]:
    """Read the files, the preferred ones first. A worse copy of a pass that is already read is
    not opened if its name tells so, and is no error if it is broken."""

    def attempt(source: Source) -> Reading | InputError:
        try:
            return read_pieces(source, mission, cycle)
        except InputError as error:
            return error

    contained = sorted((s for s in sources if s.places), key=lambda s: (s.path, s.places))
    early = {source: attempt(source) for source in contained}  # in the order that is quick
    readings: dict[Source, Reading] = {}
    streams: dict[int, Stream] = {}
    granules = set()
    for source in _best_first(sources, mission):
        facts = name_facts(source, mission)
        stream, named = rank(facts, mission)[:2], int(facts.get("pass", -9))
        bettered = [streams.get(named + k, stream) > stream for k in range(PASSES_IN_A_GRANULE)]
        if all(bettered):
            continue
        reading = early.pop(source, None) or attempt(source)
        if isinstance(reading, Reading):
            readings[source] = reading
            granules.add(_granule(source, facts))
            if "pass" in facts:
                streams.setdefault(named, stream)
        elif not bettered[0] and _granule(source, facts) not in granules:
            bad.add(source, reading)
    return readings


def _numbers(readings: list[Reading], mission: Mission) -> list[list[int]]:
    """Each file's pass numbers, one for each piece. A doubtful number adds to the file's notes."""
    crossings: list[Crossing] = []
    claims = []
    for reading in readings:
        of_file = [piece.crossing for piece in reading.pieces]
        told = claims_of(reading.stated, of_file)
        claims += [c._replace(crossing=len(crossings) + c.crossing) for c in told]
        crossings += of_file
    numbers = iter(number_passes(crossings, claims, mission.pass_seconds))
    found = [[next(numbers) for _ in reading.pieces] for reading in readings]
    for reading, of_reading in zip(readings, found, strict=True):
        notes = reading.entry["notes"]
        for where, stated in reading.stated.items():
            if of_reading and stated not in of_reading:
                notes.append(
                    f"the pass number in the {where} is not what the times and latitudes give"
                )
        if of_reading and not claims:
            notes.append("no name or header tells a pass number, so passes count from the first")
        last = max([mission.passes_per_cycle, *reading.stated.values()])  # some cycles are longer
        if of_reading and max(of_reading) > last + PASSES_IN_A_GRANULE:
            notes.append("it runs past the end of its cycle, and those passes count to this cycle")
    return found


@keeping_containers_open()
def gather(
    given: list[Source], mission: Mission, cycle: int, bad: BadFiles
) -> tuple[dict[int, Arrays], list[dict[str, Any]]]:
    """Read a cycle's products. Returns packed records by pass, and each file's status and notes."""
    sources = []
    for source in given:
        try:
            sources += members(source)
        except InputError as error:
            bad.add(source, error)
    readings = _read_all(best_variants(sources), mission, cycle, bad)
    passes: dict[int, _Pass] = {}
    numbered = zip(readings.items(), _numbers(list(readings.values()), mission), strict=True)
    for (source, reading), numbers in numbered:
        origin, taken = (
            (rank(name_facts(source, mission), mission)[:2], reading.entry["baseline"]),
            [],
        )
        for number in numbers:
            records = reading.pieces.pop(0).records
            if passes.setdefault(number, _Pass(*origin)).offer(*origin, records, mission.spacing_s):
                taken.append(number)
        if taken or not numbers:
            reading.entry.setdefault("status", "used")
            reading.entry["passes"] = " ".join(map(str, dict.fromkeys(taken)))
    entries = [
        {"file": str(s), "status": "superseded"} | (readings[s].entry if s in readings else {})
        for s in sources
        if s in readings or str(s) not in bad.skipped
    ]
    return {number: passes.pop(number).records for number in sorted(passes)}, entries
