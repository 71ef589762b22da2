"""Stored values and attributes out of a NetCDF file held in memory.

NetCDF-4 goes through h5py, which opens only what is asked for; the netCDF4 library first
builds every one of a product's hundreds of variables.
"""

import io
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from ionofilter.errors import InputError
from ionofilter.products.files.sources import unreadable

_PACKING = {"scale_factor", "add_offset", "_Unsigned", "units", "calendar"}
_PACKING |= {"_FillValue", "missing_value", "valid_min", "valid_max", "valid_range"}
#: What OPeNDAP servers put before a global attribute's name.
_PREFIXES = ("NC_GLOBAL.", "HDF5_GLOBAL.")

Stored = tuple[NDArray[Any], dict[str, Any]]


def _plain(value: Any) -> Any:
    """Return an attribute as text or as a scalar if it holds one value, and else as it is."""
    if isinstance(value, h5py.Empty):
        return ""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.reshape(-1)[0]
    if isinstance(value, bytes):  # HY-2B leaves stray memory after the end of the text
        return value.lstrip(b"\0").partition(b"\0")[0].decode(errors="replace").strip()
    return value


def _hdf5_variable(group: Any, name: bytes, rows: slice | None) -> Stored:
    """Read a variable's stored values, and the attributes needed to decode them.

    It uses h5py's low-level calls, since h5py's objects cost more than reading a short variable.
    """
    dataset = h5py.h5d.open(group, name)
    stored = dataset.get_type()
    if rows:
        values = h5py.Dataset(dataset)[rows]
    else:
        values = np.empty(dataset.shape, stored.dtype)
        plain = stored if values.dtype.kind in "iuf" else None  # a number needs no conversion
        dataset.read(h5py.h5s.ALL, h5py.h5s.ALL, values, plain)
    attributes, present = {}, list[bytes]()
    h5py.h5a.iterate(dataset, present.append)
    for key in _PACKING.intersection(other.decode(errors="replace") for other in present):
        attribute = h5py.h5a.open(dataset, key.encode())
        stored = attribute.get_type()
        kind = stored.dtype
        if kind.hasobject:  # text of variable length
            attributes[key] = h5py.Dataset(dataset).attrs[key]
        elif size := attribute.get_storage_size() // kind.itemsize:
            attributes[key] = np.empty(size, kind)
            attribute.read(attributes[key], mtype=stored)
    return values, attributes


def _with_netcdf4(content: bytes) -> Any:
    import netCDF4

    file = netCDF4.Dataset("in memory", memory=content)
    file.set_auto_maskandscale(False)
    return file


class NetcdfFile:
    """A file in memory, read in the same way whether it is classic NetCDF or NetCDF-4."""

    def __init__(self, content: bytes) -> None:
        self._content = content
        self._second: Any = None  # the netCDF4 library's view of a file that h5py has open
        self._groups: dict[str, Any] = {}
        self._file: Any
        self._attributes: Mapping[str, Any]
        if content.startswith((b"CDF\x01", b"CDF\x02")):
            # Unlike the NetCDF library, this reader fails on a truncated file.
            from scipy.io import netcdf_file

            self._file = netcdf_file(io.BytesIO(content), mmap=False)
            self._attributes = self._file._attributes
        elif content.startswith(b"CDF"):
            self._file = _with_netcdf4(content)
            self._attributes = self._file.__dict__
        elif b"\x89HDF" in content[:4096]:
            self._file = h5py.File.in_memory(content)
            self._attributes = self._file.attrs
        else:
            raise OSError("no NetCDF signature")

    @cached_property
    def _prefixes(self) -> list[str]:
        return [""] + [p for p in _PREFIXES if p + "mission_name" in self._attributes]

    def attribute(self, *names: str) -> Any:
        """The first of these global attributes that the file has, or None."""
        spellings = (p + n for p in self._prefixes for name in names for n in (name, name.title()))
        found = next((name for name in spellings if name in self._attributes), None)
        return None if found is None else _plain(self._attributes[found])

    def _place(self, name: str) -> tuple[Any, bytes]:
        """Return a variable's open HDF5 group (None if there is none), and its name in that."""
        home, _, leaf = name.strip("/").rpartition("/")
        if home not in self._groups:
            group = self._file.get(home or "/")
            self._groups[home] = group.id if isinstance(group, h5py.Group) else None
        return self._groups[home], leaf.encode()

    def has(self, name: str) -> bool:
        if isinstance(self._file, h5py.File):
            group, leaf = self._place(name)
            return bool(group is not None and leaf and group.links.exists(leaf))
        return name in self._file.variables

    def shape(self, name: str) -> tuple[int, ...]:
        variables = self._file if isinstance(self._file, h5py.File) else self._file.variables
        return tuple(variables[name].shape)

    def stored(self, name: str, rows: slice | None = None) -> Stored:
        if isinstance(self._file, h5py.File):
            try:
                values, attributes = _hdf5_variable(*self._place(name), rows)
            except OSError:  # netCDF4 ships codecs that h5py lacks, such as zstd and bzip2
                self._second = self._second or _with_netcdf4(self._content)
                values, attributes = self._second[name][rows or ...], self._second[name].__dict__
        else:
            variable = self._file.variables[name]
            values, attributes = variable[rows or ...], variable.__dict__
        return np.asarray(values), {k: _plain(attributes[k]) for k in _PACKING if k in attributes}

    def text(self, name: str, attribute: str) -> str:
        """A variable's attribute, or no text if it has none."""
        if isinstance(self._file, h5py.File):
            return str(_plain(self._file[name].attrs.get(attribute, "")))
        return str(_plain(getattr(self._file.variables[name], attribute, "")))

    def close(self) -> None:
        self._file.close()
        if self._second is not None:
            self._second.close()


@contextmanager
def opened(content: bytes, source: object) -> Iterator[NetcdfFile]:
    """Open a file's content; any damage, met now or while reading, becomes one clear error."""
    try:
        container = NetcdfFile(content)
        try:
            yield container
        finally:
            container.close()
    except InputError:
        raise
    except (OSError, ValueError, KeyError, IndexError, TypeError, RuntimeError) as error:
        raise unreadable(source, error) from None
