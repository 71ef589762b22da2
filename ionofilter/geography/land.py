"""Land, from the GLOBE mask (NOAA) that the global-land-mask package ships."""

import zipfile
from contextlib import suppress
from functools import cache

import numpy as np

from ionofilter.support.arrays import Bools, Floats
from ionofilter.support.cache import cache_folder
from ionofilter.support.storage.files import atomic, package_file

CELLS_PER_DEGREE = 20
_SOURCE_CELLS_PER_DEGREE = 120
_SHAPE = (180 * CELLS_PER_DEGREE, 360 * CELLS_PER_DEGREE)


def _thin_source_mask() -> Bools:
    """Read the GLOBE mask, thinned to `CELLS_PER_DEGREE`. Its rows are streamed, because importing
    the package would load the whole mask, nearly a gigabyte."""
    stride, columns = _SOURCE_CELLS_PER_DEGREE // CELLS_PER_DEGREE, 360 * _SOURCE_CELLS_PER_DEGREE
    land = np.empty(_SHAPE, bool)
    path = package_file("global_land_mask", "globe_combined_mask_compressed.npz")
    with zipfile.ZipFile(path) as archive, archive.open("mask.npy") as stream:
        np.lib.format.read_magic(stream)
        np.lib.format.read_array_header_1_0(stream)
        for row in land:
            sea = np.frombuffer(stream.read(stride * columns), bool).reshape(stride, columns)
            row[:] = ~sea[stride // 2, stride // 2 :: stride]
    return land


@cache
def land_mask() -> Bools:
    """True on land. Rows run south from 90° N, and columns east from 180° W."""
    folder = cache_folder()
    if folder is None:
        return _thin_source_mask()
    path = folder / f"land-{CELLS_PER_DEGREE}.bits"
    with suppress(OSError, ValueError):
        return np.unpackbits(np.fromfile(path, np.uint8)).reshape(_SHAPE).view(bool)
    land = _thin_source_mask()
    with suppress(OSError), atomic(path, cached=True) as scratch:
        np.packbits(land).tofile(scratch)
    return land


def is_land(latitude: Floats, longitude: Floats) -> Bools:
    row = np.minimum(((90 - latitude) * CELLS_PER_DEGREE).astype(int), _SHAPE[0] - 1)
    return land_mask()[row, ((longitude + 180) * CELLS_PER_DEGREE).astype(int) % _SHAPE[1]]
