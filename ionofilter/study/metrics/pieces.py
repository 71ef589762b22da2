"""One product as a study needs it: its records, packed and cut where passes end."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ionofilter.errors import InputError
from ionofilter.products.editing import sea_level_failures
from ionofilter.products.files.sources import Source
from ionofilter.products.missions import Mission
from ionofilter.products.passes import Crossing, equator_crossing, pass_starts
from ionofilter.products.product import Product
from ionofilter.products.reading.reader import read_product
from ionofilter.study.work.cycles import pack
from ionofilter.support.arrays import Arrays

_SLACK = 3  # records by which an agency's file of a whole pass may run past the turning point


class Piece(NamedTuple):
    crossing: Crossing
    records: Arrays


@dataclass
class Reading:
    entry: dict[str, Any]  # what `ingest.json` says about the file
    stated: dict[str, int] = field(default_factory=dict)  # pass numbers, by "name" and "header"
    pieces: list[Piece] = field(default_factory=list)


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
    roles = (
        "time",
        "latitude",
        "longitude",
        "raw",
        "agency",
        "gim",
        "swh",
        "swh_c",
        "sig0",
        "off_nadir",
        "coast",
        "depth",
        "truth",
    )
    records: Arrays = {role: product.get(role) for role in roles}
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
    entry = {"sha256": product.sha256, "baseline": product.baseline}
    reading = Reading(entry | {"simulated": "truth" in product.fields, "notes": product.notes})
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
            crossing = equator_crossing(time[a:b], latitude[a:b], mission)
            reading.pieces.append(
                Piece(crossing, pack({k: v[kept[a:b]] for k, v in records.items()}))
            )
    return reading
