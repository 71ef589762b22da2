"""Finding files, and products as they were downloaded: in folders, by globs and in containers."""

import glob
import io
import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple

from ionofilter.errors import InputError
from ionofilter.products.files.names import best_variants
from ionofilter.products.files.sources import (
    SUFFIX,
    Source,
    is_product,
    members,
    originals,
    starts_as_netcdf,
    unreadable,
)

_STUDY_FOLDERS = ("work", "grids", "filtered", "simulated", "sources")


class NoProducts(InputError):
    pass


def _written_by_a_study(folder: str | Path) -> bool:
    """Whether a folder holds a study's own NetCDF files, which may lie among the products."""
    results, name = os.path.split(folder)
    marks = (os.path.join(results, mark) for mark in ("work/plans", "tables/comparison.csv"))
    return name in _STUDY_FOLDERS and any(map(os.path.exists, marks))


def _is_product(path: str) -> bool:
    def open_it() -> IO[bytes]:  # opening a named pipe would wait for ever
        return open(path if os.path.isfile(path) else os.devnull, "rb")

    return is_product(path.rpartition("/")[2], open_it)


def _has_netcdf_name(path: str) -> bool:
    name = os.path.basename(path).lower()
    return ".nc" in name and not name.startswith(".") and bool(SUFFIX.search(name))


def _is_netcdf(path: str) -> bool:
    return bool(SUFFIX.search(path)) or starts_as_netcdf(partial(io.FileIO, path))


class _Sought(NamedTuple):
    """What a search takes, by each file's path. A file that is named outright is always taken."""

    in_folder: Callable[[str], bool]
    by_glob: Callable[[str], bool]
    among_results: bool  # whether it enters the folders of a study's own NetCDF files


_PRODUCTS = _Sought(_is_product, _is_product, among_results=False)
_BASELINES = _Sought(_has_netcdf_name, _is_netcdf, among_results=True)


def _walk(folder: str, sought: _Sought, seen: set[str]) -> Iterator[str]:
    real = os.path.realpath(folder)
    if real in seen:
        return
    seen.add(real)
    try:
        entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
    except OSError as error:
        raise unreadable(folder, error) from None
    for entry in entries:
        if entry.is_dir():
            wanted = sought.among_results or not _written_by_a_study(entry.path)
            if wanted and not entry.name.startswith("."):
                yield from _walk(entry.path, sought, seen)
        elif sought.in_folder(entry.path):
            yield entry.path


def _expand(pattern: str, sought: _Sought) -> list[str]:
    """Return the folders and the sought files that match a glob.

    Only the part of the path that does not exist is a pattern, so a folder may be named `[new]`.
    """
    stem = next(parent for parent in Path(pattern).parents if parent.exists())
    rest = str(Path(pattern).relative_to(stem))

    def ours(path: Path) -> bool:
        return any(_written_by_a_study(stem / part) for part in (path, *path.parents) if part.name)

    # A glob that names one of a study's folders may enter it.
    enters = sought.among_results or set(_STUDY_FOLDERS) & set(Path(rest).parts)
    names = glob.glob(rest, root_dir=stem, recursive=True)
    found = sorted(str(stem / name) for name in names if enters or not ours(Path(name)))
    return [path for path in found if os.path.isdir(path) or sought.by_glob(path)]


def _files_at(pattern: str, sought: _Sought) -> Iterator[str]:
    """A file, or the sought files in a folder or at a glob."""
    seen: set[str] = set()
    for path in [pattern] if os.path.lexists(pattern) else _expand(pattern, sought):
        yield from _walk(path, sought, seen) if os.path.isdir(path) else [path]


def find_baselines(patterns: Iterable[str], where: str) -> dict[str, list[str]]:
    """The files of a user's baseline, by pattern. Each must lead to at least one."""
    found = {}
    for pattern in patterns:
        found[pattern] = sorted(set(filter(os.path.isfile, _files_at(pattern, _BASELINES))))
        if not found[pattern]:
            raise InputError(
                f"{where}: no NetCDF file at {pattern}. Correct the path, which starts from "
                "`data_dir`."
            )
    return found


def _zarr_stores(pattern: str) -> Iterator[str]:
    for path in [pattern] if os.path.lexists(pattern) else glob.glob(pattern):
        for folder, _, names in os.walk(path):
            if {".zgroup", ".zmetadata", "zarr.json"} & set(names):
                yield folder


def find_files(patterns: Iterable[str]) -> list[str]:
    """All products in the given files, folders and globs. Each must lead to at least one."""
    files: dict[str, None] = {}
    for given in patterns:
        pattern = os.path.normpath(os.path.expanduser(given))
        found = originals(list(_files_at(pattern, _PRODUCTS)))
        if not found and (store := next(_zarr_stores(pattern), None)):
            raise InputError(
                f"{store}: this is a Zarr store, and ionofilter reads only NetCDF. Use the "
                "original product, or save it with xarray's `to_netcdf`."
            )
        if not found:
            raise NoProducts(
                f"{given}: no product file (.nc, or a zip or tar) is there. Check the path; "
                "a relative one starts at the working directory."
            )
        files.update(dict.fromkeys(found))
    return list(files)


def find_products(pattern: str) -> list[Source]:
    """Return the products at a path or glob, with only the best file of each product's folder.

    A container that cannot be listed is returned as if it were a product, and fails when read.
    """
    found = []
    for source in map(Source, find_files([pattern])):
        try:
            found += members(source)
        except InputError:
            found.append(source)
    return best_variants(found)


def find_product(path: str) -> Source:
    source, *others = find_products(path)
    if others:
        raise InputError(f"{path}: it holds {len(others) + 1} products. Give one of them.")
    return source
