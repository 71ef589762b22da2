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
from ionofilter.study.plan.table_names import DETAIL_TABLES, FIGURE_FILES, PARAMETER_FOLDERS


def _attribute(path: Path, name: str) -> str:
    with suppress(OSError, KeyError), h5py.File(path, "r", locking=False) as file:
        value = file.attrs[name]
        return value.decode() if isinstance(value, bytes) else "".join(value)
    return ""


def _remove(paths: Iterable[Path]) -> None:
    """Remove the files, and those of the folders that are empty."""
    for path in paths:
        if path.is_dir():
            with suppress(OSError):
                path.rmdir()
        else:
            path.unlink(missing_ok=True)


def is_series(name: str, folder: Path) -> bool:
    """Whether a study writes a file of this name into `folder`, which holds one cycle's series."""
    track = re.escape(f"{folder.parents[1].name}_{folder.name}")
    return bool(re.fullmatch(rf"{track}_p-?\d+_ionofilter\.nc|\.made-[0-9a-f]+", name))


def figure_mark(mission: str) -> str:
    """The text, near the start of a PNG file, that marks it as a study's figure."""
    return f"ionofilter's study of {mission}."


def _begins_with(path: Path, mark: str, within: int) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return mark.encode() in file.read(within + len(mark.encode()))
    return False


def _remove_series(folder: Path, current: str) -> None:
    """Remove a cycle's series, unless the folder holds the `current` `Plan.export_stamp`.

    This works through a handle on the folder, because an `export` job may be replacing the folder.
    """
    with suppress(FileNotFoundError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            names = [name for name in os.listdir(handle) if is_series(name, folder)]
            for name in [] if current in names else sorted(names, reverse=True):
                os.unlink(name, dir_fd=handle)
        finally:
            os.close(handle)


def _outdated_series(plan: Plan) -> None:
    current = {Path(stamp).parent: Path(stamp).name for stamp in plan.export_stamps()}
    in_use = {above for folder in current for above in (folder, *folder.parents)}
    for folder in Path(plan.results).glob("filtered/*/*/c*"):
        first = next(folder.glob(f"{folder.parents[1].name}_c*_ionofilter.nc"), None)
        if first and series_folder(_attribute(first, "set")) == folder.parent.name:
            _remove_series(folder, current.get(folder, ""))
            _remove(above for above in (folder, *folder.parents[:3]) if above not in in_use)


def remove_outdated(plan: Plan) -> None:
    """Remove all that was made from the comparison tables, which are about to change, and the
    filtered series that are not this plan's."""
    results = Path(plan.results)
    fragments = [
        path
        for folder in PARAMETER_FOLDERS
        for path in (results / "recommended" / folder).glob("*.yaml")
        if any(_begins_with(path, f"# {k} for {path.stem},", 0) for k in ("Recommended", "Found"))
    ]
    maps = [
        p for p in results.glob("grids/*.nc") if f"variance: {p.stem}," in _attribute(p, "title")
    ]
    _remove([results / "report.html", *(Path(plan.table(name)) for name in DETAIL_TABLES)])
    drawn = results.glob("figures/*/*.png")
    marked = {p.parent.name for p in drawn if _begins_with(p, figure_mark(p.parent.name), 200)}
    for mission in {*plan.missions, *marked, *(path.stem for path in fragments + maps)}:
        folder = results / "figures" / mission
        _remove(folder / name for name in FIGURE_FILES)
        _remove([folder])
    _remove(maps + fragments)
    _outdated_series(plan)
