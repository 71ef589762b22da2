"""A product cut down to its 1-Hz variables, with values and attributes as they were stored."""

import hashlib
from contextlib import suppress
from pathlib import Path
from typing import Any

import h5py
import netCDF4
import numpy as np

from ionofilter.products.product import Product
from ionofilter.support.storage.netcdf import new_netcdf
from ionofilter.version import FORMAT_VERSION

_MARK = "ionofilter_slim_source"


def _copy(source: Any, target: Any, axis: tuple[str, str]) -> None:
    """Copy a group and its subgroups, keeping only scalars and the variables along `axis`.

    `axis` is the group and name of the 1-Hz dimension. Groups with nothing to keep are dropped.
    """

    def kept(group: Any) -> list[Any]:
        variables = group.variables.values()
        return [v for v in variables if all((d.group().path, d.name) == axis for d in v.get_dims())]

    def holds_any(group: Any) -> bool:
        return bool(kept(group)) or any(map(holds_any, group.groups.values()))

    target.setncatts(source.__dict__)
    if source.path == axis[0]:
        target.createDimension(axis[1], len(source.dimensions[axis[1]]))
    copies = []
    for variable in kept(source):
        attributes = dict(variable.__dict__)
        options = {"fill_value": attributes.pop("_FillValue", None), "zlib": variable.size > 1}
        kind = variable.dtype if variable.dtype is str else variable.dtype.newbyteorder("=")
        copy = target.createVariable(variable.name, kind, variable.dimensions, **options)
        copy.setncatts(attributes)
        copies.append((variable, copy))
    for variable, copy in copies:
        for either in (variable, copy):
            either.set_auto_maskandscale(False)
        copy[...] = variable[...]
    for name, group in source.groups.items():
        if holds_any(group):
            _copy(group, target.createGroup(name), axis)


def write_slim(path: Path, product: Product, origin: str) -> None:
    content = product.source.read()
    with netCDF4.Dataset("in memory", memory=content) as whole, new_netcdf(path) as slim:
        (time,) = whole[product.names["time"]].get_dims()
        _copy(whole, slim, (time.group().path, time.name))
        slim.setncatts(
            {
                _MARK: origin,
                f"{_MARK}_sha256": hashlib.sha256(content).hexdigest(),
                "ionofilter_format_version": np.int32(FORMAT_VERSION),
            }
        )


def is_slim(path: str) -> bool:
    """Whether `write_slim` wrote this file and it is whole: HDF5 does not open a truncated one.
    This is asked of a whole archive and decodes nothing, and h5py opens a file ten times sooner."""
    with suppress(OSError), h5py.File(path, "r", locking=False) as file:
        return _MARK in file.attrs
    return False


def same_records(one: Product, other: Product) -> bool:
    return one.fields.keys() == other.fields.keys() and all(
        np.array_equal(values, other.fields[role], equal_nan=True)
        for role, values in one.fields.items()
    )
