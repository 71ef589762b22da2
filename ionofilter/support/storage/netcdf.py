"""Our own NetCDF files: decoded by the library, and written whole or not at all."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from ionofilter.support.arrays import Floats
from ionofilter.support.storage.files import atomic

#: The fill value of each type. NaN would not do: NCO then gives a missing mean, in silence.
FILLS = netCDF4.default_fillvals


def open_netcdf(path: str | Path, mode: Any = "r", kind: Any = "NETCDF4") -> Any:
    # The library takes the name as text. Latin-1 hands on any name's bytes as they are.
    name = os.fsencode(path).decode("latin-1")
    return netCDF4.Dataset(name, mode, format=kind, encoding="latin-1")


def read_floats(variable: Any) -> Floats:
    """A variable's values in their unit, with NaN for the missing ones."""
    return np.asarray(np.ma.filled(variable[:].astype(float, copy=False), np.nan))


@contextmanager
def new_netcdf(path: Path, copy_of: bytes | None = None, kind: Any = "NETCDF4") -> Iterator[Any]:
    """Yield an empty dataset, or one that starts as a copy of a file's content."""
    with atomic(path) as scratch:
        if copy_of is not None:
            scratch.write_bytes(copy_of)
        try:
            with open_netcdf(scratch, "w" if copy_of is None else "a", kind) as file:
                yield file
        except RuntimeError as error:  # how the NetCDF library reports a full disk
            raise OSError(errno.EIO, str(error), str(path)) from None
