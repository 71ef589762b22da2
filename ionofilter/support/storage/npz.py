"""Files of named arrays, written whole and read one array at a time."""

import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ionofilter.errors import damaged_work_file
from ionofilter.support.arrays import Arrays
from ionofilter.support.named_sums import flat
from ionofilter.support.storage.files import atomic
from ionofilter.version import FORMAT_VERSION


def write_arrays(
    path: str | Path, arrays: Iterable[tuple[str, NDArray[Any]]], compressed: bool = False
) -> None:
    """Write an `.npz` as the arrays come. Unless all are to be `compressed`, only those with many
    zeros are, since others hardly shrink."""
    with atomic(Path(path)) as scratch, zipfile.ZipFile(scratch, "w", compresslevel=1) as archive:
        archive.comment = f"ionofilter format {FORMAT_VERSION}".encode()
        for name, values in arrays:
            numbers = flat(values) if values.dtype.names else values
            sparse = (
                compressed or numbers.itemsize < 8 or np.count_nonzero(numbers) < 0.8 * numbers.size
            )
            archive.compression = zipfile.ZIP_DEFLATED if sparse else zipfile.ZIP_STORED
            with archive.open(f"{name}.npy", "w") as member:
                np.lib.format.write_array(member, values, allow_pickle=False)


@contextmanager
def open_arrays(path: str | Path) -> Iterator[Any]:
    try:
        with open(path, "rb") as stream, np.lib.npyio.NpzFile(stream) as arrays:
            yield arrays
    except zipfile.BadZipFile:
        raise damaged_work_file(path) from None


def read_arrays(path: str | Path) -> Arrays:
    with open_arrays(path) as arrays:
        return dict(arrays)
