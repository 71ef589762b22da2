"""Reading a finished correction: one variable with its times, from any NetCDF file."""

import math
from collections.abc import Iterable, Iterator
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np

from ionofilter.errors import InputError
from ionofilter.products.files.netcdf_file import NetcdfFile, Stored, opened
from ionofilter.products.files.sources import Source
from ionofilter.products.missions import Mission
from ionofilter.products.reading.decode import decode, decode_time
from ionofilter.products.reading.header import spellings
from ionofilter.support.arrays import Floats

_USUAL = {"time": ["time"], "latitude": ["latitude", "lat"], "longitude": ["longitude", "lon"]}
_PART = 500_000  # samples that are decoded at a time


class ExternalCorrection(NamedTuple):
    samples: Floats  # four rows, in time order: time, value, latitude and longitude; NaN if unknown
    adaptive: bool  # the file says that our adaptive scheme made it


def _variable(file: NetcdfFile, source: Source, mission: Mission, variable: str) -> str:
    known = (name for role in ("raw", "gim") for name in mission.variables.get(role, []))
    in_groups = (str(PurePosixPath(name).parent / variable) for name in known)
    if name := next(
        filter(file.has, [variable, *spellings(variable.strip("/")), *in_groups]), None
    ):
        return name
    raise InputError(
        f"{source}: it has no variable '{variable}'. Correct `variable`, with its groups as in "
        "data_01/ku/name, or narrow `files`."
    )


def _usual_names(role: str, variable: str) -> Iterator[str]:
    """Also with the variable's own ending, as `time_20_ku` goes with `iono_cor_alt_20_ku`."""
    path = PurePosixPath(variable.strip("/"))
    endings = ["", *(path.name[k:] for k, letter in enumerate(path.name) if letter == "_")]
    for ending in endings:
        yield from (str(group / name) + ending for group in path.parents for name in _USUAL[role])


def _first(file: NetcdfFile, names: Iterable[str], size: int) -> str | None:
    """The first of these variables that has `size` values."""
    there = filter(file.has, (spelt for name in names for spelt in (name, *spellings(name))))
    return next((name for name in there if math.prod(file.shape(name)) == size), None)


def _metres(stored: Stored, where: str, scale: float) -> Floats:
    """A `scale` that does more than turn the sign vouches for a unit that is no length."""
    try:
        return decode(stored, where, length=abs(scale) == 1) * scale
    except InputError as error:
        raise InputError(f"{error} Or give the factor to metres as `scale`.") from None


def read_correction(
    content: bytes, source: Source, mission: Mission, variable: str, time: str | None, scale: float
) -> Iterator[ExternalCorrection]:
    """Yield a file's series in parts. The times and places are sought under their usual names, and
    under the mission's."""
    with opened(content, source) as file:
        name = _variable(file, source, mission, variable)
        size = math.prod(shape := file.shape(name))
        wanted = {r: [*_usual_names(r, name), *mission.variables.get(r, [])] for r in _USUAL}
        wanted["time"] = [time] if time else wanted["time"]
        times, *places = (_first(file, names, size) for names in wanted.values())
        if times is None:
            raise InputError(
                f"{source}: no variable gives a time for each of the {size:,} values of {name}. "
                "Give a series along the track, and name its times in `time`."
            )
        parts: list[slice | None] = [None]
        if size > _PART and all(file.shape(name) == shape for name in (times, *places) if name):
            rows = math.ceil(shape[0] * _PART / size)
            parts = [slice(first, first + rows) for first in range(0, shape[0], rows)]
        for part in parts:
            samples = [
                seconds := decode_time(file.stored(times, part), f"{source}: {times}"),
                _metres(file.stored(name, part), f"{source}: {name}", scale),
                *(
                    decode(file.stored(name, part), name, place=True) if name else seconds * np.nan
                    for name in places
                ),
            ]
            order = np.argsort(seconds, axis=None, kind="stable")[: np.isfinite(seconds).sum()]
            in_order = np.array([row.ravel()[order] for row in samples])
            yield ExternalCorrection(in_order, file.attribute("filter_scheme") == "adaptive")
