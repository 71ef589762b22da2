"""Files of named arrays, written whole and read one array at a time.

They are NumPy's `.npz`, but compressed with Zstandard, which is several times as fast as zlib.
"""

import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ionofilter.errors import damaged_work_file
from ionofilter.support.arrays import Arrays
from ionofilter.support.storage.files import atomic
from ionofilter.version import FORMAT_VERSION

if sys.version_info >= (3, 14):
    import zipfile

    from compression.zstd import ZstdError
else:
    from backports.zstd import ZstdError, zipfile


def write_arrays(path: str | Path, arrays: Iterable[tuple[str, NDArray[Any]]]) -> None:
    """Write the arrays as they come."""
    with (
        atomic(Path(path)) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_ZSTANDARD) as archive,
    ):
        archive.comment = f"ionofilter format {FORMAT_VERSION}".encode()
        for name, values in arrays:
            with archive.open(f"{name}.npy", "w") as member:
                np.lib.format.write_array(member, values, allow_pickle=False)


class _Stored(Mapping[str, Any]):
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive

    def __getitem__(self, name: str) -> Any:
        with self._archive.open(f"{name}.npy") as member:
            return np.lib.format.read_array(member)

    def __iter__(self) -> Iterator[str]:
        return (name.removesuffix(".npy") for name in self._archive.namelist())

    def __len__(self) -> int:
        return len(self._archive.namelist())


@contextmanager
def open_arrays(path: str | Path) -> Iterator[Mapping[str, Any]]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield _Stored(archive)
    except (zipfile.BadZipFile, ZstdError):
        raise damaged_work_file(path) from None


def read_arrays(path: str | Path) -> Arrays:
    with open_arrays(path) as arrays:
        return dict(arrays)
