"""Reading a finished correction: one variable with its times, from any NetCDF file."""

import hashlib
from collections.abc import Iterable
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np

from ionofilter.errors import InputError
from ionofilter.products.files.netcdf_file import NetcdfFile, Stored, opened
from ionofilter.products.files.sources import Source
from ionofilter.products.missions import Mission
from ionofilter.products.reading.decode import decode, decode_time
from ionofilter.products.reading.reader import spellings
from ionofilter.support.arrays import Floats

_USUAL = {"time": ["time"], "latitude": ["latitude", "lat"], "longitude": ["longitude", "lon"]}


class Finished(NamedTuple):
    records: Floats  # four rows: time, value, latitude and longitude, which are NaN if unknown
    sha256: str
    adaptive: bool  # the file says that our adaptive scheme made it


def _first(file: NetcdfFile, names: Iterable[str], size: int) -> tuple[str, Stored] | None:
    """The first of these variables that has one value for each of `size` records."""
    for name in filter(file.has, (spelt for own in names for spelt in (own, *spellings(own)))):
        values, attributes = file.stored(name)
        if values.size == size:
            return name, (values.ravel(), attributes)
    return None


def read_finished(source: Source, mission: Mission, variable: str, time: str | None) -> Finished:
    """The times and places are sought under their usual names, and under the mission's."""
    content = source.read()
    with opened(content, source) as file:
        groups = (
            PurePosixPath(own).parent
            for r in ("raw", "gim")
            for own in mission.variables.get(r, [])
        )
        names = [
            variable,
            *spellings(variable.strip("/")),
            *(str(group / variable) for group in groups),
        ]
        if not (name := next(filter(file.has, names), None)):
            raise InputError(
                f"{source}: it has no variable '{variable}'. Correct `variable`, with its groups "
                "as in data_01/ku/name, or narrow `files`."
            )
        values = decode(file.stored(name), f"{source}: {name}", length=True).ravel()
        found = {}
        for role, usual in _USUAL.items():
            near = [
                str(group / own)
                for group in PurePosixPath(name.strip("/")).parents
                for own in usual
            ]
            wanted = [time] if time and role == "time" else near + mission.variables.get(role, [])
            found[role] = _first(file, wanted, len(values))
        if found["time"] is None:
            raise InputError(
                f"{source}: no variable gives a time for each of the {len(values):,} values of "
                f"{name}. Give a series along the track, and name its times in `time`."
            )
        seconds = decode_time(found["time"][1], f"{source}: {found['time'][0]}")
        places = [
            decode(own[1], f"{source}: {own[0]}", place=True) if own else values * np.nan
            for own in (found["latitude"], found["longitude"])
        ]
        adaptive = file.attribute("filter_scheme") == "adaptive"
    records = np.array([seconds, values, *places])[:, np.isfinite(seconds)]
    return Finished(records, hashlib.sha256(content).hexdigest(), adaptive)
