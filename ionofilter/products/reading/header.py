"""What a file is: its mission, layout, timeliness and baseline, and its variables' names."""

from contextlib import suppress
from itertools import chain
from typing import NamedTuple

import numpy as np

from ionofilter.errors import InputError
from ionofilter.products.builtin import builtin_missions
from ionofilter.products.files.names import header_facts, mission_by_name, name_facts, wrong_mission
from ionofilter.products.files.netcdf_file import NetcdfFile, opened
from ionofilter.products.files.sources import Source
from ionofilter.products.missions import Layout, Mission
from ionofilter.products.product import NO_RAW, lacking
from ionofilter.products.reading.decode import decode_time
from ionofilter.support.arrays import Floats

#: Only simulated products have this variable: the true correction.
TRUTH = "simulated_iono_truth"


def _identify(
    file: NetcdfFile, source: Source, mission: Mission | None, likely: Mission | None = None
) -> Mission:
    stated = file.attribute("mission_name")
    if file.has("iono_raw") and file.attribute("source_sha256"):
        raise InputError(
            f"{source}: it is a saved Dataset or series of ionofilter's, and no product. Give the "
            "product, or open this file with xarray and give it to `filter_dataset`."
        )
    if mission is not None:
        if stated and not mission.is_named(stated):
            raise wrong_mission(source, stated, mission)
        return mission
    known = builtin_missions()
    if stated:
        key = next((key for key, m in known.items() if m.is_named(stated)), None)
    else:
        key = mission_by_name(source)
    satellite = stated or (key and known[key].mission_names[0])
    if likely and (not satellite or likely.is_named(satellite)):
        return likely
    if key is None:
        cause = "neither its name nor a `mission_name` attribute tells its mission. Name it"
        if stated:
            cause = f"its mission, {stated}, is not built in. Describe it in a YAML file"
        layouts = (layout for m in known.values() for layout in (m, *m.layouts.values()) if layout)
        if not any(file.has(name) for layout in layouts for name in layout.variables["raw"]):
            cause = f"it has {NO_RAW} under any name that we know. If it has one, note that {cause}"
        raise InputError(f"{source}: {cause}. Built in: {', '.join(known)}.")
    return known[key]


def stated_number(file: NetcdfFile, attribute: str, named: str | None) -> int | None:
    """Return a cycle or pass number from the header, or `named` if that is absent or zero."""
    numbers = []
    for value in (file.attribute(attribute), named):
        with suppress(TypeError, ValueError, OverflowError):
            numbers.append(int(float(value)))  # type: ignore[arg-type]
    return next(filter(None, numbers), numbers[0] if numbers else None)


class Kind(NamedTuple):
    mission: Mission  # in the file's layout, and with the preset of its baseline
    layout: Layout | None
    names: dict[str, str]
    facts: dict[str, str]
    baseline: str


def recognise(
    file: NetcdfFile, source: Source, mission: Mission | None, likely: Mission | None = None
) -> Kind:
    """Tell what a file is by its header, and by its name only where that is silent."""
    mission = _identify(file, source, mission, likely)
    facts = name_facts(source, mission) | header_facts(file.attribute, mission)
    baseline = str(file.attribute("processing_baseline") or facts.get("baseline", ""))
    layout = mission.layout_of(file.has)
    mission = mission.in_layout(layout).at_baseline(facts.get("baseline", "")).at_baseline(baseline)
    names = _find(file, mission)
    if "time" not in names:
        raise lacking(source, mission, [role for role in ("raw", "time") if role not in names])
    return Kind(mission, layout, names, {"baseline": baseline} | facts, baseline)


def read_header(source: Source, mission: Mission) -> tuple[int, str, Floats]:
    """The cycle, the processing baseline and the times of a file whose name does not tell all."""
    with opened(source.read(), source) as file:
        mission, _, names, _, baseline = recognise(file, source, mission)
        cycle = stated_number(file, "cycle_number", name_facts(source, mission).get("cycle"))
        time = decode_time(file.stored(names["time"]), f"{source}: {names['time']}")
    if cycle is None and "raw" not in names:
        raise lacking(source, mission, ["raw"])
    if cycle is None:
        raise InputError(
            f"{source}: neither its name nor a `cycle_number` attribute tells its cycle. "
            "Give it back its original name, or leave it out."
        )
    return cycle, baseline, time[np.isfinite(time)]


def spellings(name: str) -> list[str]:
    """Return the names that a variable such as `data_01/ku/x` may have in a file without groups.
    OPeNDAP joins the parts of the path, and xarray drops the groups."""
    if "/" not in name:
        return [name]
    marks = "_", "__", ".", "%2f", "%2F"
    joined = [lead + name.replace("/", mark) for mark in marks for lead in ("", mark)]
    shorter = [name.split("/", 1)[1]]
    if "/c/" not in name:  # C band's variables share their names with Ku's
        shorter.append(name.rsplit("/", 1)[1])
    return joined + shorter


def _find(file: NetcdfFile, mission: Mission) -> dict[str, str]:
    """The name of each role in this file."""
    outer = {name.split("/")[0] for name in mission.variables["time"] if "/" in name}
    wanted = {**mission.variables, "truth": [TRUTH, *(f"{group}/{TRUTH}" for group in outer)]}
    flattened = not any(file.has(group) for group in outer)
    found = {}
    for role, names in wanted.items():
        others = (other for name in names if flattened for other in spellings(name))
        if name := next((n for n in chain(names, others) if file.has(n.partition("&")[0])), None):
            found[role] = name
    return found
