"""Planning the user's baselines, which are named by what their files hold."""

import glob
import os
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import filterfalse
from pathlib import Path

from ionofilter.products.files.finding import find_baselines
from ionofilter.study.config.models import StudyConfig
from ionofilter.study.plan.paths import output
from ionofilter.study.plan.plan import BaselinePlan, Plan
from ionofilter.study.plan.scan import size_and_mtime
from ionofilter.support.storage.files import digest, is_scratch
from ionofilter.support.storage.written import Written


def config_key(mission: str, baseline: str) -> str:
    """Where a baseline stands in the config, for messages."""
    return f"missions.{mission}.baselines.{baseline}"


def _stamps(baseline: BaselinePlan) -> dict[str, str]:
    """A digest of the files of each pattern that was found, by that pattern's own."""
    return {
        digest(pattern): digest([(os.path.basename(file), size_and_mtime(file)) for file in files])
        for pattern, files in baseline.found.items()
    }


def _key(baseline: BaselinePlan, stamps: dict[str, str], plan: Plan) -> str:
    settings = baseline.name, baseline.variable, baseline.time, baseline.scale
    own = [stamps.get(digest(pattern), "") for pattern in baseline.patterns]
    return digest(settings, baseline.made_from_raw, own, plan.code["match"])


def made_from(baseline: BaselinePlan, plan: Plan) -> str:
    """What `match` notes: a key that changes with a baseline's settings and its files, and then
    each pattern's stamp. A file that a rule makes as `temp()` is later known only by that."""
    stamps = _stamps(baseline)
    return ",".join([_key(baseline, stamps, plan), *map(":".join, stamps.items())])


def _awaited(baseline: BaselinePlan) -> list[str]:
    return [p for p in baseline.patterns if not os.path.exists(p) and not glob.has_magic(p)]


def _matched(plan: Plan, mission: str) -> tuple[dict[str, set[str]], dict[str, str]]:
    """The keys with which each id was matched, and each pattern's last stamp, by its digest."""
    written, keys, stamps = Written.into(plan.results), defaultdict(set), dict[str, str]()
    paths = filterfalse(is_scratch, written.under(Path(plan.work, mission, "match")))
    for path in sorted(paths, key=lambda path: path.stat().st_mtime if path.exists() else 0):
        key, *named = written.made_for(path).split(",")
        keys[path.parent.name].add(key)
        stamps |= dict(text.split(":") for text in named)
    return keys, stamps


def plan_baselines(config: StudyConfig, mission: str, plan: Plan) -> dict[str, BaselinePlan]:
    """A mission's baselines, by id. A rule may make a baseline's files after the plan is made. So
    the job `match` notes what it read, and later plans keep the id that was matched with those."""
    (matched, last), planned = _matched(plan, mission), {}
    for name, given in sorted(config.missions[mission].baselines.items()):
        where = f"{config_key(mission, name)}.files"
        patterns = [] if config.without_products else config.under_data_dir(given.files, where)
        settings = given.model_dump(exclude={"files"})
        baseline = BaselinePlan(name, list(map(os.path.normpath, patterns)), {}, **settings)
        absent = set(_awaited(baseline))
        baseline.found = find_baselines((p for p in baseline.patterns if p not in absent), where)
        key = _key(baseline, last | _stamps(baseline), plan)
        same = (baseline_id for baseline_id, keys in matched.items() if keys == {key})
        planned[next(same, digest(key, sorted(matched)))] = baseline
    return planned


def to_match_again(plan: Plan, is_temporary: Callable[[str], bool]) -> Iterator[str]:
    """The outputs of `match` whose baseline lacks a file that is not `temp()`."""
    for name, mission in plan.missions.items():
        for key, baseline in mission.baselines.items():
            if not all(map(is_temporary, _awaited(baseline))):
                yield output(plan, "match", name, key)


def require_baselines(plan: Plan, is_made: Callable[[str], bool]) -> None:
    """Raise if a baseline's file is missing, and no rule makes it."""
    for name, mission in plan.missions.items():
        for baseline in mission.baselines.values():
            where = f"{config_key(name, baseline.name)}.files"
            find_baselines(filterfalse(is_made, _awaited(baseline)), where)
