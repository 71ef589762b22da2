"""Stored values and attributes out of a NetCDF file held in memory.

NetCDF-4 goes through h5py, which opens only what is asked for; the netCDF4 library first
builds every one of a product's hundreds of variables.
"""

import io
import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from functools import cached_property, wraps
from typing import Any, ParamSpec, TypeVar

import h5py
import numpy as np
from numpy.typing import NDArray

from ionofilter.errors import InputError
from ionofilter.products.files.sources import unreadable

_TEXTS = {"_Unsigned", "units", "calendar"}
_PACKING = {"scale_factor", "add_offset", *_TEXTS}
_PACKING |= {"_FillValue", "missing_value", "valid_min", "valid_max", "valid_range"}
#: What OPeNDAP servers put before a global attribute's name.
_PREFIXES = ("NC_GLOBAL.", "HDF5_GLOBAL.")

#: HDF5's H5LT_FILE_IMAGE_DONT_COPY and _DONT_RELEASE, for which h5py has no names.
_IN_PLACE = 0x2 | 0x4
_MOST_RECORDS = 500_000_000  # the longest cycle has 60 million at 20 Hz
#: Lines of text, but not a server's error page, which a failed download leaves.
_TABLE = re.compile(rb"(?!\s*<)[^\0]*\n[^\0]+")

Stored = tuple[NDArray[Any], dict[str, Any]]
_Given = ParamSpec("_Given")
_Found = TypeVar("_Found")


class _Damaged(Exception):
    """A library could not make sense of the file."""


class _Refused(Exception):
    """Why a whole file is not read: the cause and the remedy."""


def _by_a_library(method: Callable[_Given, _Found]) -> Callable[_Given, _Found]:
    @wraps(method)
    def guarded(*arguments: _Given.args, **options: _Given.kwargs) -> _Found:
        try:
            return method(*arguments, **options)
        except (OSError, ValueError, KeyError, IndexError, TypeError, RuntimeError) as error:
            raise _Damaged(error) from None

    return guarded


def _plain(value: Any, text: bool = False) -> Any:
    """Return an attribute as text or as a scalar if it holds one value, and else as it is. IDL can
    save a `text` as numbers of one byte."""
    if isinstance(value, h5py.Empty):
        return ""
    if text and np.asarray(value).dtype.str in ("|i1", "|u1"):
        value = value.tobytes()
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
    elif (size := math.prod(shape := dataset.shape)) > _MOST_RECORDS:
        raise _Refused(
            f"{name.decode()} has {size:,} records, and our limit is {_MOST_RECORDS:,}. "
            "Split the file, if it truly has so many"
        )
    else:
        values = np.empty(shape, stored.dtype)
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

    @_by_a_library
    def __init__(self, content: bytes) -> None:
        self._content = content  # HDF5 reads it in place, so it must outlive the open file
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
            self._file = h5py.File(h5py.h5f.open_file_image(content, _IN_PLACE))
            self._attributes = self._file.attrs
        elif _TABLE.fullmatch(content[:4096]):
            raise _Refused("it is text, which ionofilter does not read. Export it as NetCDF")
        else:
            raise OSError("no NetCDF signature")

    @cached_property
    def _prefixes(self) -> list[str]:
        return [""] + [p for p in _PREFIXES if p + "mission_name" in self._attributes]

    @_by_a_library
    def attribute(self, *names: str) -> Any:
        """The first of these global attributes that the file has, or None."""
        spellings = (p + n for p in self._prefixes for name in names for n in (name, name.title()))
        found = next((name for name in spellings if name in self._attributes), None)
        value: Any = found and self._attributes[found]
        return _plain(value, text=np.size(value) > 1)

    def _place(self, name: str) -> tuple[Any, bytes]:
        """Return a variable's open HDF5 group (None if there is none), and its name in that."""
        home, _, leaf = name.strip("/").rpartition("/")
        if home not in self._groups:
            group = self._file.get(home or "/")
            self._groups[home] = group.id if isinstance(group, h5py.Group) else None
        return self._groups[home], leaf.encode()

    @_by_a_library
    def has(self, name: str) -> bool:
        if isinstance(self._file, h5py.File):
            group, leaf = self._place(name)
            return bool(group is not None and leaf and group.links.exists(leaf))
        return name in self._file.variables

    @_by_a_library
    def shape(self, name: str) -> tuple[int, ...]:
        variables = self._file if isinstance(self._file, h5py.File) else self._file.variables
        return tuple(variables[name].shape)

    @_by_a_library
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
        kept = _PACKING & attributes.keys()
        return np.asarray(values), {key: _plain(attributes[key], key in _TEXTS) for key in kept}

    @_by_a_library
    def text(self, name: str, attribute: str) -> str:
        """A variable's attribute, or no text if it has none."""
        if isinstance(self._file, h5py.File):
            return str(_plain(self._file[name].attrs.get(attribute, ""), text=True))
        return str(_plain(getattr(self._file.variables[name], attribute, ""), text=True))

    def close(self) -> None:
        self._file.close()
        if self._second is not None:
            self._second.close()


@contextmanager
def opened(content: bytes, source: object) -> Iterator[NetcdfFile]:
    """Open a file's content. What goes wrong, now or while reading, becomes one clear error."""
    try:
        with closing(NetcdfFile(content)) as file:
            yield file
    except InputError:
        raise
    except _Damaged as error:
        raise unreadable(source, error) from None
    except _Refused as error:
        raise InputError(f"{source}: {error}.") from None
    except MemoryError:
        raise InputError(
            f"{source}: it does not fit into memory. Split it, or free some."
        ) from None
    except Exception as error:
        raise InputError(
            f"{source}: ionofilter failed on it ({error!r}), though the file may be sound. "
            "Please report this, and leave the file out."
        ) from error
