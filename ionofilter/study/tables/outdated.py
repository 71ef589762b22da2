"""Removing the results of an earlier config, so that none passes for current.

A file goes only if its place, its name and its content all say that a study wrote it. So a user's
own files stay, and so do the copies that they have made under other names.
"""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import h5py

from ionofilter.study.plan.paths import Plan, series_folder
from ionofilter.study.plan.table_names import DETAIL_TABLES, FIGURE_FILES


def _attribute(path: Path, name: str) -> str:
    with suppress(OSError, KeyError), h5py.File(path, "r", locking=False) as file:
        value = file.attrs[name]
        return value.decode() if isinstance(value, bytes) else "".join(value)
    return ""


def _remove(paths: Iterable[Path]) -> None:
    """Files, and folders if they are empty."""
    for path in paths:
        if path.is_dir():
            with suppress(OSError):
                path.rmdir()
        else:
            path.unlink(missing_ok=True)


def is_series(name: str, folder: Path) -> bool:
    """Whether a study gives that name to a file in this folder of one cycle's series."""
    track = re.escape(f"{folder.parents[1].name}_{folder.name}")
    return bool(re.fullmatch(rf"{track}_p-?\d+_ionofilter\.nc|\.made-[0-9a-f]+", name))


def _remove_series(stamp: Path) -> None:
    """Through a handle on the folder, because an `export` job may be putting another there."""
    with suppress(FileNotFoundError):
        handle = os.open(stamp.parent, os.O_RDONLY)
        try:
            names = [name for name in os.listdir(handle) if is_series(name, stamp.parent)]
            for name in sorted(names, reverse=True) if stamp.name in names else []:
                os.unlink(name, dir_fd=handle)
        finally:
            os.close(handle)


def _outdated_series(plan: Plan) -> None:
    current = {
        Path(plan.export_stamp(name, folder, cycle))
        for name, mission in plan.missions.items()
        for folder in plan.exports
        for cycle in mission.cycles
    }
    in_use = {folder for stamp in current for folder in stamp.parents}
    for stamp in set(Path(plan.results).glob("filtered/*/*/c*/.made-*")) - current:
        first = next(stamp.parent.glob(f"{stamp.parents[2].name}_c*_ionofilter.nc"), None)
        if first and series_folder(_attribute(first, "set")) == stamp.parents[1].name:
            _remove_series(stamp)
            _remove(folder for folder in stamp.parents[:4] if folder not in in_use)


def remove_outdated(plan: Plan) -> None:
    """All that follows from the comparison tables, which are about to change."""
    results = Path(plan.results)
    fragments = [
        path
        for folder in ("recommended", "recommended/same_scheme", "recommended/plainest")
        for path in (results / folder).glob("*.yaml")
        if path.is_file()
        and path.read_bytes().startswith(f"# Recommended for {path.stem},".encode())
    ]
    maps = [
        p for p in results.glob("grids/*.nc") if f"variance: {p.stem}," in _attribute(p, "title")
    ]
    _remove([results / "report.html", *(Path(plan.table(name)) for name in DETAIL_TABLES)])
    for name in {*plan.missions, *(path.stem for path in fragments + maps)}:
        folder = Path(plan.figure_folder(name))
        _remove(folder / name for name in FIGURE_FILES)
        _remove([folder])
    _remove(maps + fragments)
    _outdated_series(plan)
