"""Stored values and attributes out of a NetCDF file held in memory.

NetCDF-4 goes through h5py, which opens only what is asked for; the netCDF4 library first
builds every one of a product's hundreds of variables.
"""

import io
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from ionofilter.errors import InputError
from ionofilter.products.sources import unreadable

_PACKING = ("scale_factor", "add_offset", "_FillValue", "missing_value", "units")

Stored = tuple[NDArray[Any], dict[str, Any]]


def _plain(value: Any) -> Any:
    """An attribute as text or as a scalar, where it holds one thing."""
    if isinstance(value, h5py.Empty):
        return ""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.reshape(-1)[0]
    return value.decode(errors="replace").strip("\0 ") if isinstance(value, bytes) else value


class Container:
    """One interface to both NetCDF formats."""

    def __init__(self, content: bytes) -> None:
        self._file: Any
        self._attributes: Mapping[str, Any]
        if content.startswith((b"CDF\x01", b"CDF\x02")):
            # Unlike the NetCDF library, this reader fails on a truncated file.
            from scipy.io import netcdf_file

            self._file = netcdf_file(io.BytesIO(content), mmap=False)
            self._attributes = self._file._attributes
        elif content.startswith(b"CDF"):
            import netCDF4

            self._file = netCDF4.Dataset("in memory", memory=content)
            self._file.set_auto_maskandscale(False)
            self._attributes = self._file.__dict__
        elif b"\x89HDF" in content[:4096]:
            self._file = h5py.File.in_memory(content)
            self._attributes = self._file.attrs
        else:
            raise OSError("no NetCDF signature")

    def attribute(self, *names: str) -> Any:
        """The first of these global attributes that the file has, or None."""
        return next((_plain(self._attributes[n]) for n in names if n in self._attributes), None)

    def has(self, name: str) -> bool:
        return name in getattr(self._file, "variables", self._file)

    def stored(self, name: str) -> Stored:
        if isinstance(self._file, h5py.File):
            variable = self._file[name]
            values, attributes = variable[()], variable.attrs
        else:
            variable = self._file.variables[name]
            values, attributes = variable[...], variable.__dict__
        return np.asarray(values), {k: _plain(attributes[k]) for k in _PACKING if k in attributes}

    def close(self) -> None:
        self._file.close()


@contextmanager
def opened(content: bytes, source: object) -> Iterator[Container]:
    """Open a file's content; any damage, met now or while reading, becomes one clear error."""
    try:
        container = Container(content)
        try:
            yield container
        finally:
            container.close()
    except InputError:
        raise
    except (OSError, ValueError, KeyError, IndexError, TypeError, RuntimeError) as error:
        raise unreadable(source, error) from None
