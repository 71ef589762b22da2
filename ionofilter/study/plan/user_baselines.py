"""Planning the user's baselines, which are named by what their files hold."""

import glob
import os
from collections import defaultdict
from collections.abc import Callable
from itertools import filterfalse
from pathlib import Path

from ionofilter.products.files.finding import find_baselines
from ionofilter.products.files.sources import Source
from ionofilter.study.config.models import StudyConfig
from ionofilter.study.plan.plan import BaselinePlan, Plan
from ionofilter.study.plan.scan import size_and_mtime
from ionofilter.support.storage.files import digest, is_scratch
from ionofilter.support.storage.written import Written


def config_key(mission: str, baseline: str) -> str:
    """Where a baseline stands in the config, for messages."""
    return f"missions.{mission}.baselines.{baseline}"


def made_from(baseline: BaselinePlan, plan: Plan) -> str:
    """A key that changes with a baseline's settings and its files."""
    stamps = [(os.path.basename(file), *size_and_mtime(Source(file))) for file in baseline.files]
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
        where = f"{config_key(mission, name)}.files"
        patterns = [] if config.without_products else config.under_data_dir(given.files, where)
        settings = given.model_dump(exclude={"files"})
        baseline = BaselinePlan(name, list(map(os.path.normpath, patterns)), [], **settings)
        if not _awaited(baseline):
            baseline.files = find_baselines(baseline.patterns, where)
        key = made_from(baseline, plan)
        same = (baseline_id for baseline_id, keys in matched.items() if keys == {key})
        planned[next(same, digest(key, list(matched)))] = baseline
    return planned


def require_baselines(plan: Plan, is_made: Callable[[str], bool]) -> None:
    """Raise if a baseline's file is missing, and no rule makes it."""
    for name, mission in plan.missions.items():
        for baseline in mission.baselines.values():
            where = f"{config_key(name, baseline.name)}.files"
            find_baselines(filterfalse(is_made, _awaited(baseline)), where)
