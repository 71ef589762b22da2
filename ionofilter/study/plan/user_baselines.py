"""Planning the user's baselines: finding their files, and naming them by what they hold."""

import glob
import io
import os
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import filterfalse
from pathlib import Path

from ionofilter.errors import InputError
from ionofilter.products.files.finding import Sought, files_at
from ionofilter.products.files.sources import SUFFIX, starts_as_netcdf
from ionofilter.study.config.models import StudyConfig
from ionofilter.study.plan.plan import BaselinePlan, Plan
from ionofilter.support.storage.files import digest, is_scratch
from ionofilter.support.storage.written import Written


def _has_netcdf_name(path: str) -> bool:
    name = os.path.basename(path).lower()
    return ".nc" in name and not name.startswith(".") and bool(SUFFIX.search(name))


def _is_netcdf(path: str) -> bool:
    return bool(SUFFIX.search(path)) or starts_as_netcdf(partial(io.FileIO, path))


_BASELINES = Sought(_has_netcdf_name, _is_netcdf, among_results=True)


def _files(pattern: str, where: str) -> list[str]:
    if not (found := list(filter(os.path.isfile, files_at(pattern, _BASELINES)))):
        raise InputError(
            f"{where}: no NetCDF file at {pattern}. Correct the path, which starts from `data_dir`."
        )
    return found


def files_of(baseline: BaselinePlan, mission: str) -> list[str]:
    where = f"missions.{mission}.baselines.{baseline.name}.files"
    return sorted({file for pattern in baseline.patterns for file in _files(pattern, where)})


def made_from(baseline: BaselinePlan, plan: Plan) -> str:
    """A key that changes with a baseline's settings and its files."""
    stamps = [
        (os.path.basename(f), (s := os.stat(f)).st_size, s.st_mtime_ns) for f in baseline.files
    ]
    settings = baseline.name, baseline.variable, baseline.time, baseline.scale
    return digest(
        settings, baseline.made_from_raw, bool(baseline.patterns), stamps, plan.code["match"]
    )


def _awaited(baseline: BaselinePlan) -> list[str]:
    return [p for p in baseline.patterns if not os.path.exists(p) and not glob.has_magic(p)]


def plan_baselines(config: StudyConfig, mission: str, plan: Plan) -> dict[str, BaselinePlan]:
    """A mission's baselines, by id. A rule may make a baseline's files after the plan is made. So
    the job `match` notes what it read, and later plans keep the id that was matched with those."""
    written, matched = Written.into(plan.results), defaultdict(set)
    for path in written.under(Path(plan.work, mission, "match")):
        if not is_scratch(path):
            matched[path.parent.name].add(written.made_for(path))
    planned = {}
    for name, given in sorted(config.missions[mission].baselines.items()):
        where = f"missions.{mission}.baselines.{name}.files"
        patterns = [] if config.without_products else config.under_data_dir(given.files, where)
        settings = given.model_dump(exclude={"files"})
        baseline = BaselinePlan(name, list(map(os.path.normpath, patterns)), [], **settings)
        if not _awaited(baseline):
            baseline.files = files_of(baseline, mission)
        key = made_from(baseline, plan)
        same = (baseline_id for baseline_id, keys in matched.items() if keys == {key})
        planned[next(same, digest(key, list(matched)))] = baseline
    return planned


def require_baselines(plan: Plan, is_made: Callable[[str], bool]) -> None:
    """Raise if a baseline's file is missing, and no rule makes it."""
    for name, mission in plan.missions.items():
        for baseline in mission.baselines.values():
            files_of(replace(baseline, patterns=[*filterfalse(is_made, _awaited(baseline))]), name)
