"""The compact file that holds one cycle of one mission, and what later jobs make of each."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ionofilter.errors import damaged_work_file
from ionofilter.filter.tracks import OPTIONAL, make_tracks
from ionofilter.products.missions import Mission
from ionofilter.products.reading.decode import TIME_UNITS
from ionofilter.scores.cycle import Cycle
from ionofilter.study.plan.paths import cycle_file, output
from ionofilter.study.plan.plan import Plan
from ionofilter.support.arrays import Arrays, Floats, Ints
from ionofilter.support.storage.netcdf import new_netcdf, open_netcdf, read_floats
from ionofilter.support.storage.npz import open_arrays
from ionofilter.version import FORMAT_VERSION

#: The variables stored as 32-bit integers: the factor that each is multiplied by, and its unit.
PACKED = {
    "latitude": (1e6, "degrees_north"),
    "longitude": (1e6, "degrees_east"),
    "sig0": (1e6, "dB"),
    "off_nadir": (1e6, "degrees2"),
    **dict.fromkeys(("coast", "depth"), (1.0, "m")),
    **dict.fromkeys(("raw", "agency", "gim", "noise", "swh", "swh_c", "sla", "truth"), (1e6, "m")),
}
_FILL = np.iinfo(np.int32).max
_TO_SELECT_BY = ("ice", "rain", "dry")
_KINDS = {
    "time": "f8",
    "usable": "i1",
    "ocean": "i1",  # selected
    **dict.fromkeys(("any_ocean", *_TO_SELECT_BY), "i1"),
    "failures": "i4",
    **dict.fromkeys(PACKED, "i4"),
}


def pack(records: Arrays) -> Arrays:
    """Convert records to the types of the cycle file. A value too large for 32 bits, such as two
    kilometres of sea level, becomes missing and does not wrap round."""
    packed = {}
    for name, kind in _KINDS.items():
        values = records[name]
        if name in PACKED:
            values = np.rint(values * PACKED[name][0])
            values = np.where(np.abs(values) < _FILL, values, _FILL)
        packed[name] = values.astype(kind)
    return packed


def unpack(name: str, values: Ints) -> Floats:
    """Undo `pack` for one of the scaled variables."""
    unpacked = values / PACKED[name][0]
    unpacked[values == _FILL] = np.nan
    return unpacked


def write_cycle(path: Path, cycle: int, passes: Mapping[int, Arrays], whole: int = 0) -> None:
    """Write packed records, given by pass number, as a contiguous ragged array in NetCDF. `whole`
    is the `Cycle.whole_size` of a selection."""
    sizes = [len(records["time"]) for records in passes.values()]
    with new_netcdf(path) as file:
        file.setncatts({"ionofilter_format_version": FORMAT_VERSION, "cycle_number": cycle})
        file.whole_size = whole
        file.createDimension("pass", len(sizes))
        file.createDimension("record", sum(sizes))
        file.createVariable("pass_number", "i4", ("pass",))[:] = list(passes)
        file.createVariable("pass_size", "i4", ("pass",))[:] = sizes
        file["pass_size"].sample_dimension = "record"
        for name, kind in _KINDS.items():
            fill = _FILL if name in PACKED else None
            variable = file.createVariable(
                name, kind, ("record",), fill_value=fill, zlib=True, complevel=1
            )
            variable[:] = np.concatenate([np.empty(0, kind), *(p[name] for p in passes.values())])
            if name in PACKED:
                variable.setncatts({"scale_factor": 1 / PACKED[name][0], "units": PACKED[name][1]})
        file["time"].units = TIME_UNITS


def _read(file: Any, name: str, rows: slice) -> Any:
    file[name].set_auto_maskandscale(False)  # the library's scaling is slow, and off by a last bit
    values = file[name][rows]
    if name in PACKED:
        return unpack(name, values)
    return np.asarray(values, bool if _KINDS[name] == "i1" else None)


def read_records(
    path: str, names: Iterable[str], since: float = -np.inf, only: int | None = None
) -> tuple[Ints, Ints, Arrays]:
    """Return the pass numbers, each pass's first record and then the total, and the variables.

    `since` leaves out the passes that end before that time, and `only` selects one pass by number.
    """
    try:
        with open_netcdf(path) as file:
            start = np.append(0, np.cumsum(np.asarray(file["pass_size"][:], np.int64)))
            numbers = np.asarray(file["pass_number"][:], np.int64)
            first, end = 0, len(numbers)
            if only is not None:
                first, end = np.searchsorted(numbers, [only, only + 1])
            if since > -np.inf:
                last_times = read_floats(file["time"])[start[1:] - 1]
                first = int(np.append(last_times >= since, True).argmax())
            records = {name: _read(file, name, slice(start[first], start[end])) for name in names}
            return numbers[first:end], start[first : end + 1] - start[first], records
    except (OSError, IndexError, RuntimeError):  # a file, a variable or a block that is not whole
        raise damaged_work_file(path) from None


def record_count(path: str) -> int:
    with open_netcdf(path) as file:
        return len(file["time"])


def read_cycle(
    path: str,
    number: int,
    mission: Mission,
    max_abs_sla: float,
    since: float = -np.inf,
    only: int | None = None,
) -> Cycle:
    passes, start, r = read_records(path, _KINDS.keys() - {"depth", *_TO_SELECT_BY}, since, only)
    r["measured"] = np.isfinite(r["raw"])
    r["raw"][~r.pop("usable")] = np.nan
    tracks = make_tracks(
        r.pop("time"),
        r.pop("raw"),
        mission.spacing_s,
        start=start,
        latitude=r["latitude"],
        longitude=r["longitude"],
        speed=mission.ground_speed,
        **{name: r.pop(name) for name in OPTIONAL},
    )
    names = tuple(f"{mission.label} cycle {number}, pass {track}" for track in passes)
    tracks = replace(tracks, names=names)
    # Sea level's own editing: the same for every set, and fixed before any filter runs.
    r["sla_usable"] = r["ocean"] & (r.pop("failures") == 0)
    r["sla"][~(r["sla_usable"] & (np.abs(r["sla"]) <= max_abs_sla))] = np.nan
    with open_netcdf(path) as file:
        whole = int(file.whole_size)
    r |= {"swh": tracks.swh, "coast_km": r.pop("coast") / 1e3}
    return Cycle(number, passes, tracks, whole_size=whole, **r)


def load_cycle(
    plan: Plan, name: str, cycle: int, since: float = -np.inf, only: int | None = None
) -> Cycle:
    mission = plan.missions[name]
    limit = plan.scoring.max_abs_sla_m
    return read_cycle(cycle_file(plan, name, cycle), cycle, mission.mission, limit, since, only)


def each_cycle(
    plan: Plan, rule: str, name: str, keys: Iterable[str] | None = None
) -> Iterator[tuple[int, Arrays]]:
    """Each of a mission's cycles in order, with the arrays that a rule made of it, or some."""
    wanted = None if keys is None else list(keys)
    for cycle in plan.missions[name].cycles:
        with open_arrays(output(plan, rule, name, cycle)) as file:
            arrays = {key: file[key] for key in (file if wanted is None else wanted)}
        yield cycle, arrays
