"""Writing NetCDF files whole or not at all."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import netCDF4

from ionofilter.support.storage.files import atomic

#: The fill value of each type. NaN would not do: NCO then gives a missing mean, in silence.
FILLS = netCDF4.default_fillvals


@contextmanager
def new_netcdf(path: Path, copy_of: bytes | None = None, kind: Any = "NETCDF4") -> Iterator[Any]:
    """Yield an empty dataset, or one that starts as a copy of a file's content."""
    with atomic(path) as scratch:
        if copy_of is not None:
            scratch.write_bytes(copy_of)
        # The library takes the name as text. Latin-1 hands on any name's bytes as they are.
        name = os.fsencode(scratch).decode("latin-1")
        mode: Any = "w" if copy_of is None else "a"
        try:
            with netCDF4.Dataset(name, mode, format=kind, encoding="latin-1") as file:
                yield file
        except RuntimeError as error:  # how the NetCDF library reports a full disk
            raise OSError(errno.EIO, str(error), str(path)) from None
