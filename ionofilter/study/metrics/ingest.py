"""Rule `ingest`: from a cycle's products to one compact file of the passes that are selected."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from ionofilter.errors import InputError
from ionofilter.geography.regions import Extent, Polygons
from ionofilter.geography.sphere import arc_km, local_hour, unit_vectors
from ionofilter.products.reading.decode import EPOCH
from ionofilter.study.config.select import Selection, hours_of
from ionofilter.study.metrics.gathering import gather
from ionofilter.study.plan.paths import border_sources, cycle_file, cycle_sources, manifest_file
from ionofilter.study.plan.plan import BadFiles, Plan
from ionofilter.study.plan.selection import ROLES
from ionofilter.study.work.cycles import unpack, write_cycle
from ionofilter.study.work.manifests import SET_ASIDE
from ionofilter.support.arrays import Arrays, Bools, Floats
from ionofilter.support.storage.files import write_json


def _within(values: Any, ends: Mapping[str, Any]) -> Bools:
    low, high = ends["from"], ends["to"]
    return np.asarray(
        (True if low is None else values >= low) & (True if high is None else values <= high)
    )


def _at_hours(hours: Floats, ends: Mapping[str, Any]) -> Bools:
    low, high = hours_of(ends)
    return (hours >= low) & (hours < high) if low < high else (hours >= low) | (hours < high)


def _ice_km(ice: Bools, latitude: Floats, longitude: Floats) -> Floats:
    """The distance to the nearest ice of the same pass; infinite if the pass meets none."""
    km, points = np.full(len(ice), np.inf), unit_vectors(latitude, longitude)
    placed = np.isfinite(latitude + longitude)
    if (ice & placed).any():
        chord = KDTree(points[ice & placed]).query(points[placed])[0]
        km[placed] = arc_km(chord)
    return km


def _selected(records: Arrays, selection: Selection) -> Bools:
    """Which of a pass's packed records are selected ocean."""
    time, keep = records["time"], records["ocean"].astype(bool)
    latitude, longitude = (unpack(name, records[name]) for name in ("latitude", "longitude"))
    days = EPOCH.astype("datetime64[D]") + (time // 86400).astype(int)
    if "region" in selection:
        keep &= selection["region"].holds(latitude, longitude)
    if "dates" in selection:
        keep &= _within(
            days, {end: day and np.datetime64(day) for end, day in selection["dates"].items()}
        )
    if "months" in selection:
        keep &= np.isin(days.astype("datetime64[M]").astype(int) % 12 + 1, selection["months"])
    if "local_time_h" in selection:
        keep &= _at_hours(local_hour(time, longitude), selection["local_time_h"])
    if "coast_km" in selection:
        keep &= _within(unpack("coast", records["coast"]) / 1e3, selection["coast_km"])
    if "ice_km" in selection:
        keep &= _within(_ice_km(records["ice"] == 1, latitude, longitude), selection["ice_km"])
    if "rain" in selection:
        keep &= records["rain" if selection["rain"] else "dry"] == 1
    return keep


def require_tests(entries: Iterable[Mapping[str, Any]], selection: Selection, where: str) -> None:
    """Refuse a selection that one of the products cannot make."""
    for entry in entries:
        for key in ROLES.keys() & selection if entry["status"] == "used" else ():
            if ROLES[key] not in entry["can_select"]:
                raise InputError(
                    f"{where}.{key}: {entry['file']} has no `{ROLES[key]}` variable of its own. "
                    f"Use the whole products, or leave the test out with `{key}: null`."
                )


def narrow(passes: dict[int, Arrays], selection: Selection) -> dict[int, Arrays]:
    """The passes that hold a selected record, whole, with only those records left in `ocean`."""
    if region := selection.get("region"):
        area = Polygons(region) if "type" in region else Extent.between(**region)
        selection = selection | {"region": area}
    selected = {number: _selected(records, selection) for number, records in passes.items()}
    return {n: passes[n] | {"ocean": selected[n].astype("i1")} for n in passes if selected[n].any()}


def run(plan: Plan, name: str, cycle: int) -> list[str]:
    """Write the cycle's file and `ingest.json`, and return the warnings about its products."""
    mission = plan.missions[name]
    bad = BadFiles(plan.config["skip_bad_files"])
    own, borders = cycle_sources(plan, name, cycle), border_sources(plan, name, cycle)
    passes, entries = gather(own, mission.mission, cycle, bad, borders)
    if mission.satellite:
        for entry in entries:
            entry["file"] = os.path.relpath(entry["file"], plan.results)

    require_tests(entries, mission.selection, f"missions.{name}.select")
    whole = 0
    if mission.selection:
        good = (p["ocean"] & p["usable"] & (p["failures"] == 0) for p in passes.values())
        whole = max(1, sum(int(mask.sum()) for mask in good))
        passes = narrow(passes, mission.selection)

    write_cycle(Path(cycle_file(plan, name, cycle)), cycle, passes, whole)
    selected = sum(int(records["ocean"].sum()) for records in passes.values())
    manifest = {"files": entries, "skipped": bad.skipped, "n_selected": selected}
    time = np.concatenate([np.empty(0), *(records["time"] for records in passes.values())])
    manifest["mean_time"] = time.mean() if len(time) else None
    manifest["spans"] = {str(n): records["time"][[0, -1]].tolist() for n, records in passes.items()}
    write_json(manifest_file(plan, name, cycle), manifest)
    used = (entry for entry in entries if entry["status"] not in SET_ASIDE)
    noted = [f"{entry['file']}: {note}." for entry in used for note in entry["notes"]]
    return noted + [f"skipped {file}: {why}" for file, why in bad.skipped.items()]
