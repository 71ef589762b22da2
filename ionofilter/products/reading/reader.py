"""Reading one product through its mission's description."""

import hashlib
import re
from collections.abc import Mapping
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np

from ionofilter.errors import InputError
from ionofilter.products.editing import harsh_tests
from ionofilter.products.files.names import name_facts
from ionofilter.products.files.netcdf_file import NetcdfFile, Stored, opened
from ionofilter.products.files.sources import Source
from ionofilter.products.missions import Layout, Mission, normalised, since_2000
from ionofilter.products.product import Product
from ionofilter.products.reading import checks
from ionofilter.products.reading.damage import (
    RANGES,
    apart_from_filtered,
    calibration,
    equation_1,
    find_damage,
)
from ionofilter.products.reading.decode import decode, decode_time, snap
from ionofilter.products.reading.header import recognise, stated_number
from ionofilter.support.arrays import Bools, Floats

#: The attribute that marks a variable into which `--replace` has written.
REPLACED = "replaced_by"

_HALF_STEP = 0.00005  # of the stored raw correction, in metres
_CORRECTIONS = ("raw", "agency", "gim")
_COORDINATES = ("time", "latitude", "longitude")
_EVERYWHERE = ("altitude", "gim", "dry", "solid_tide")  # these have values over land too
_HEIGHTS = ("altitude", "range_ku", "range_c")
#: Users' tools write these for no value. In metres, only the first can be real, as a depth.
_UNDECLARED_FILLS = (-999, -9999, -99999)
_FEW = 5  # records
CUT = (
    "it was cut to a part of its records. The outlier threshold comes from the whole pass, and "
    "windows reach past the cut, so values differ from the full file's"
)
_SPAN = (
    ("first_measurement_time", "first_meas_time", "time_coverage_start"),
    ("last_measurement_time", "last_meas_time", "time_coverage_end"),
)


def _is_coarse(height: Stored) -> bool:
    """Whether a height is stored in too few bits to be used, and so counts as absent.

    32-bit floats hold an altitude to a decimetre, and 16-bit integers to a quarter of a metre.
    """
    return height[0].itemsize < (8 if height[0].dtype.kind == "f" else 4)


def _read_fields(file: NetcdfFile, source: Source, names: dict[str, str]) -> dict[str, Floats]:
    time = decode_time(file.stored(names["time"]), f"{source}: {names['time']}")
    by_name = {names["time"]: time}
    for role, name in names.items():
        if name in by_name:
            continue
        variable, _, bits = name.partition("&")
        stored = file.stored(variable)
        if stored[0].ndim == 0:
            stored = np.full(time.shape, stored[0]), stored[1]
        if stored[0].shape != time.shape or time.ndim != 1:
            raise InputError(
                f"{source}: {name} has the shape {stored[0].shape}, and time {time.shape}. "
                "Keep all variables along the one dimension of time."
            )
        if role not in _HEIGHTS or not _is_coarse(stored):
            kind = {"length": role in _CORRECTIONS, "place": role in _COORDINATES}
            values = decode(stored, f"{source}: {name}", **kind)
            marks = _UNDECLARED_FILLS[1:] if role == "depth" else _UNDECLARED_FILLS
            for mark in marks if (values <= marks[0]).any() else ():
                values[values == mark] = np.nan
            by_name[name] = (
                values * 0 + (np.nan_to_num(values).astype(int) & int(bits)) if bits else values
            )
    fields = {role: by_name[name] for role, name in names.items() if name in by_name}
    if "longitude" in fields:
        fields["longitude"] = snap(fields["longitude"] % 360)
    return fields


def _follow_flags(fields: dict[str, Floats], mission: Mission, layout: Layout | None) -> None:
    """Give a layout's flags the mission's own values, and each record its wet troposphere."""

    def switch(role: str, flag: str, by_value: Mapping[int, Any]) -> None:
        if by_value and fields.keys() >= {role, flag}:
            found = [fields[flag] == value for value in by_value]
            fields[role] = np.select(found, list(by_value.values()), fields[role])

    for role, meanings in layout.flag_values.items() if layout else ():
        switch(role, role, meanings)
    wets = {value: fields.get(role, np.nan) for value, role in mission.wet_by_flag.items()}
    switch("wet", "wet_flag", wets)


def _recompute_raw(product: Product) -> None:
    """Take the raw correction from equation 1, with any constant that the agency adds to it."""
    mission, stored = product.mission, product.get("raw")
    value = equation_1(product.fields, mission)
    constant = calibration(stored - value, mission.equation_tolerance_m)
    if abs(constant) > 2 * _HALF_STEP:
        value = value + constant
        product.notes.append(
            f"its stored raw correction differs from equation 1 by {constant * 1e3:+.0f} mm, "
            "which is taken for the agency's calibration, and kept"
        )
    if mission.raw_source == "refined":
        close = np.abs(value - stored) < 2 * _HALF_STEP
        value = np.where(close, np.clip(value, stored - _HALF_STEP, stored + _HALF_STEP), stored)
    product.fields["raw"] = snap(value)


def _was_cut(file: NetcdfFile, product: Product) -> bool:
    """Whether records are masked or dropped, or span clearly less than the file's header says."""
    time, spacing = np.where(product.masked, np.nan, product.get("time")), product.mission.spacing_s
    if product.masked.sum() > _FEW or checks.lost_its_edited_records(time, product.usable, spacing):
        return True
    try:
        first, last = (datetime.fromisoformat(file.attribute(*names)) for names in _SPAN)
        stated = (last - first).total_seconds()
    except (TypeError, ValueError):
        return False
    timed = time[np.isfinite(time)]
    return timed.size > 0 and bool(np.ptp(timed) < stated - _FEW * spacing)


def _masked(fields: dict[str, Floats]) -> Bools:
    """Mark the records that a subsetter has blanked, leaving at most coordinates and flags."""
    flags = {"surface", "ice"} if fields.keys() & _EVERYWHERE else set()
    data = [values for role, values in fields.items() if role not in (*_COORDINATES, *flags)]
    if not fields.keys() & {"surface", *_EVERYWHERE}:
        return np.zeros(len(fields["time"]), bool)
    return np.logical_and.reduce([np.isnan(values) for values in data])


def _single_frequency(file: NetcdfFile, mission: Mission, time: Floats) -> tuple[Bools, str]:
    """The records that have no second band, and why."""
    sensor, lost = file.attribute("altimeter_sensor_name"), mission.second_band_lost
    if normalised(sensor) in map(normalised, mission.single_frequency_sensors):
        return np.ones(len(time), bool), f"{sensor} is a single-frequency altimeter"
    single, spans = np.zeros(len(time), bool), []
    for start, end in (*mission.second_band_gaps, (lost, None)):
        first, last = (since_2000(text) if text else np.inf for text in (start, end))
        if (inside := (time >= first) & (time < last)).any():
            single |= inside
            spans.append(f"from {start} to {end}" if end else f"from {start}")
    return single, f"the altimeter is single-frequency {' and '.join(spans)}"


def _refuse_the_second_band(file: NetcdfFile, product: Product) -> None:
    mission, names = product.mission, product.names
    merged = {
        role: partial(file.text, name, "long_name")
        for role, name in names.items()
        if role in product.fields
        and any(path.endswith(f"/ku/{name}") for path in mission.variables.get(role, []))
    }
    if merged and (role := checks.second_band(product.fields, mission, merged)):
        raise InputError(
            f"{product.source}: {names[role]} holds the C band's values, and not the Ku band's. "
            "Both bands' groups use the same names, so merge only `data_01` and `data_01/ku`, or "
            "use the product as it was."
        )


def _check_data(product: Product) -> None:
    """Mark a product's damaged records, and find any reason to refuse it or to warn of it."""
    mission, held, usable, ocean = product.mission, product.fields, product.usable, product.ocean
    places = {role: held[role][~product.masked] for role in _COORDINATES if role in held}
    refusals = [checks.other_spacing(places["time"], usable[~product.masked], mission.spacing_s)]
    damage = find_damage(held, mission, usable, ocean) if "raw" in held else None
    if damage and damage.notes:
        product.damage, doubts, usable = damage, damage.notes, usable & ~damage.raw
    else:  # damage can look like either of these
        refusals.append(checks.other_mission(places, mission))
        doubts = [checks.coarse_raw(product.get("raw"))]
    refusals += [apart_from_filtered(held, usable), _shown_by_ssha(product)]
    product.refusal = next(filter(None, refusals), "")
    doubts.append(harsh_tests(held, mission, usable & ocean))
    product.notes += filter(None, doubts)


def _shown_by_ssha(product: Product) -> str:
    """A refusal if the correction is not the one inside `ssha`. Where the ranges vouch for a raw
    one, `ssha` must hold another, and nothing that we use is wrong."""
    if not product.sea_level.other_correction:
        return ""
    is_raw = product.names["ssha_correction"] == product.names.get("raw")
    vouched = np.isfinite(equation_1(product.fields, product.mission))[product.usable]
    return "" if is_raw and vouched.sum() > len(vouched) / 2 else product.sea_level.note


def _check_raw(product: Product) -> None:
    """Compute the raw correction if the mission asks for that, and list what the filter lacks."""
    mission = product.mission
    inputs = {"product": ["raw"], "ranges": RANGES, "refined": ["raw", *RANGES]}
    needed = ["latitude", "longitude", *inputs[mission.raw_source]]
    if mission.raw_source != "product" and all(role in product.fields for role in needed):
        _recompute_raw(product)
    needed += [role for role, limits in mission.editing.items() if limits]
    product.absent = [role for role in needed if role not in product.fields]


def read_product(
    source: Source, mission: Mission | None = None, likely: Mission | None = None
) -> Product:
    """Read all that the mission describes and the file has. With no mission, take the `likely` one
    unless the file is another satellite's, and else detect it."""
    content = source.read()
    with opened(content, source) as file:
        mission, layout, names, facts, baseline = recognise(file, source, mission, likely)
        if mixed := checks.two_retrackers(names):
            raise InputError(f"{source}: {mixed}.")
        fields = _read_fields(file, source, names)
        _follow_flags(fields, mission, layout)
        product = Product(
            source,
            mission,
            stated_number(file, "cycle_number", name_facts(source, mission).get("cycle")),
            stated_number(file, "pass_number", None),
            baseline,
            facts,
            hashlib.sha256(content).hexdigest(),
            names,
            fields,
            absent=[],
            masked=_masked(fields),
        )
        if _was_cut(file, product):
            product.notes.append(CUT)
        if "agency" in fields and file.text(names["agency"], REPLACED):
            del fields["agency"]
            product.notes.append(
                "it is a copy whose filtered correction ionofilter has replaced, so it counts as "
                "having none of the agency's"
            )
        _refuse_the_second_band(file, product)
        single, why = _single_frequency(file, mission, fields["time"])

    product.single_frequency = bool(single.any() and single.all())
    if not product.single_frequency:
        _check_raw(product)
    if single.any():
        fields["raw"] = np.where(single, np.nan, product.get("raw"))
        product.notes.append(f"{why}, and has no raw correction")
    _check_data(product)
    if facts.get("mode") in mission.preference.get("mode", [])[1:]:
        product.notes.append(f"the mode is {facts['mode']}, not {mission.preference['mode'][0]}")
    name = str(source).rpartition("/")[2]
    product.notes += [
        text for pattern, text in mission.cautions.items() if re.search(pattern, name)
    ]
    return product
