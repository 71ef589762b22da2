"""Products as a study needs them: their records packed, cut where passes end, and numbered."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ionofilter.errors import InputError
from ionofilter.products.editing import sea_level_failures
from ionofilter.products.files.names import Rank, rank
from ionofilter.products.files.sources import Source
from ionofilter.products.missions import Mission
from ionofilter.products.passes import (
    Claim,
    Crossing,
    claims_of,
    equator_crossing,
    number_passes,
    pass_starts,
)
from ionofilter.products.product import Product
from ionofilter.products.reading.reader import CUT, read_product
from ionofilter.study.work.cycles import PACKED, pack
from ionofilter.support.arrays import Arrays

_SLACK = 3  # records by which an agency's file of a whole pass may run past the turning point
_OF_ANOTHER_CYCLE = 0.01  # the weight of such a file's claims, since cycles can differ in length


class Piece(NamedTuple):
    crossing: Crossing
    records: Arrays


@dataclass
class Reading:
    entry: dict[str, Any]  # what `ingest.json` says about the file
    cycle: int
    rank: Rank
    cut: bool = False
    stated: dict[str, int] = field(default_factory=dict)  # pass numbers, by "name" and "header"
    pieces: list[Piece] = field(default_factory=list)

    @property
    def usable(self) -> bool:
        return any(piece.records["usable"].any() for piece in self.pieces)

    @property
    def claims(self) -> list[Claim]:
        return list(claims_of(self.stated, [piece.crossing for piece in self.pieces]))


def _stated_passes(product: Product, cycle: int) -> dict[str, int]:
    stated = product.stated_passes(cycle)
    of_another = "header" in stated and (product.cycle or cycle) != cycle
    if of_another and not 0 <= stated["header"] <= product.passes_per_cycle + 1:
        raise InputError(
            f"{product.source}: its name says cycle {cycle}, but its `cycle_number` is "
            f"{product.cycle}. Give it back its original name."
        )
    return stated


def _records(product: Product, entry: dict[str, Any]) -> Arrays:
    """A product's variables that a study keeps. Notes and its sea level recipe go into `entry`."""
    sea_level = product.sea_level
    sla, told = sea_level.values, sea_level.note
    if sla is None:
        sla, told = product.get("time") * np.nan, f"{told}, so there is no sea level"
    records: Arrays = {role: product.get(role) for role in ("time", *PACKED)}
    placed = np.isfinite(records["latitude"] + records["longitude"])
    records |= {"usable": product.usable, "ocean": product.ocean & placed}
    records |= {"any_ocean": records["ocean"], "ice": product.ice}
    records |= {"rain": product.get("rain") == 1, "dry": product.get("rain") == 0}
    entry["can_select"] = list(filter(product.has_own, ("coast", "ice", "rain")))
    records |= {"noise": product.noise, "sla": sla}
    records["failures"], unedited = sea_level_failures(product.fields, product.mission)

    notes = [*product.notes, told]
    if untested := [r for r, t in product.mission.ocean.items() if t and r not in product.fields]:
        notes.append(f"the file lacks {', '.join(untested)}, so scores may include land or ice")
    if unedited and not entry["simulated"] and np.isfinite(sla[product.ocean]).any():
        notes.append(f"the file has no {', '.join(unedited)}, so sea level is not edited on that")
    entry |= {"sea_level": sea_level.recipe, "ssha_misfit_mm": sea_level.misfit * 1e3}
    entry["both_wave_heights"] = {"swh", "swh_c"} <= product.fields.keys()
    entry["notes"] = [note for note in notes if note]
    return records


def read_pieces(source: Source, mission: Mission, cycle: int) -> Reading:
    product = read_product(source, mission)
    entry: dict[str, Any] = {"sha256": product.sha256, "baseline": product.baseline}
    entry |= {"simulated": "truth" in product.fields, "notes": product.notes}
    reading = Reading(entry, cycle, rank(product.facts, mission), CUT in product.notes)
    if product.single_frequency:
        reading.entry["status"] = "single frequency"
        return reading
    product.require_filterable()
    reading.stated, records = _stated_passes(product, cycle), _records(product, reading.entry)

    kept = product.distinct()
    time, latitude = records["time"][kept], records["latitude"][kept]
    whole = len(kept) > 0 and np.ptp(time) > mission.pass_seconds / 2
    for a, b in pairwise(pass_starts(time, latitude, mission.spacing_s, _SLACK * whole)):
        if b > a:
            packed = pack({name: values[kept[a:b]] for name, values in records.items()})
            crossing = equator_crossing(time[a:b], latitude[a:b], mission)
            reading.pieces.append(Piece(crossing, packed))
    return reading


def number_pieces(
    readings: list[Reading], mission: Mission, cycle: int
) -> tuple[list[list[int]], int]:
    """Each file's pass numbers, one for each piece and counted from the start of `cycle`, and the
    number of that cycle's last pass. A doubtful number adds to the file's notes."""
    crossings = [piece.crossing for reading in readings for piece in reading.pieces]
    usual = mission.orbit_at(np.median([crossing.time for crossing in crossings] or [0]))[1]
    starts = np.cumsum([0, *(len(reading.pieces) for reading in readings)]).tolist()
    claims = []
    for reading, start in zip(readings, starts, strict=False):
        shift = (reading.cycle - cycle) * usual
        share = 1 if reading.cycle == cycle else _OF_ANOTHER_CYCLE
        claims += [Claim(start + k, n + shift, weight * share) for k, n, weight in reading.claims]
    numbers = number_passes(crossings, claims, mission.pass_seconds)
    found, lengths = [numbers[a:b] for a, b in pairwise(starts)], []
    for reading, own in zip(readings, found, strict=True):
        if reading.cycle > cycle:  # the next cycle's first passes show if this one is longer
            lengths += [own[claim.crossing] - claim.number for claim in reading.claims]
        if reading.cycle == cycle and own:
            reading.entry["notes"] += [
                f"the pass number in the {where} is not what the times and latitudes give"
                for where, stated in reading.stated.items()
                if stated not in own
            ]
            if not claims:
                reading.entry["notes"].append(
                    "no name or header tells a pass number, so passes count from the first"
                )
    return found, max(usual, int(np.median(lengths or [0])))
