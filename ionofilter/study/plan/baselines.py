"""Planning the user's baselines: finding their files, and naming them by what they hold."""

import glob
import os
from pathlib import Path

from ionofilter.errors import InputError
from ionofilter.study.config.models import StudyConfig
from ionofilter.study.plan.paths import BaselinePlan
from ionofilter.support.storage.files import digest


def _files(pattern: str, where: str) -> list[str]:
    """A file, what a glob finds, or the NetCDF files under a folder."""
    files: list[Path] = []
    for path in map(
        Path, [pattern] if os.path.exists(pattern) else glob.glob(pattern, recursive=True)
    ):
        files += path.rglob("[!.]*.[nN][cC]*") if path.is_dir() else [path]
    if not (found := [str(path) for path in files if path.is_file()]):
        raise InputError(
            f"{where}: no NetCDF file at {pattern}. Correct the path, which starts from `data_dir`."
        )
    return found


def plan_baselines(config: StudyConfig, mission: str, code: str) -> dict[str, BaselinePlan]:
    """A mission's baselines, by a key that changes with their settings and their files."""
    planned = {}
    for name, given in sorted(config.missions[mission].baselines.items()):
        where = f"missions.{mission}.baselines.{name}.files"
        patterns = [] if config.without_products else config.under_data_dir(given.files, where)
        files = sorted({file for pattern in patterns for file in _files(pattern, where)})
        stamps = [(os.path.basename(f), (s := os.stat(f)).st_size, s.st_mtime_ns) for f in files]
        settings = given.model_dump(exclude={"files"})
        planned[digest(name, settings, stamps, code)] = BaselinePlan(name, files, **settings)
    return planned
