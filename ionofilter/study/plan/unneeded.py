"""The work files that a plan does not need."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from ionofilter.study.plan.paths import Plan

#: The names that a study gives under `work/` and `simulated/`. Any other is a user's.
_OURS = re.compile(r"(c\d+-)?[0-9a-f]{12}(-\d+)?(\.npz|\.json)?|\.[0-9a-f]{12}\.part")
_PLACES = (
    "*/*",
    "*/merge/*",
    "*/shortlist/*",
    "*/match/*",
    "*/match/*/*",
    "*/c*/*",
    "*/c*/*/*",
    "*/c*/*/sums/*",
)


def _needed(plan: Plan) -> Iterator[str]:
    yield from (plan.compiled_file, plan.chosen_file, plan.printed_file, plan.path)
    for name, mission in plan.missions.items():
        yield from (*plan.merged_files(name), plan.shortlist_file(name), *plan.matched_files(name))
        batches = [path for cycle in mission.cycles for path in mission.batch_files(cycle)]
        for batch in (*batches, *plan.plain_batch_files(name)):
            yield from (batch, batch.removesuffix(".npz") + ".json")
        for number, cycle in mission.cycles.items():
            yield cycle.simulated or cycle.folder
            yield from (file[0] for file in cycle.files)  # a user may study simulated products
            for find in (
                plan.describe_file,
                plan.crossovers_file,
                plan.cross_check_file,
            ):
                yield find(name, number)


def unneeded(plan: Plan) -> list[Path]:
    """The work files and folders, and simulated products, that the plan does not need. No link is
    followed below the folders that a study makes."""
    needed = {Path(os.path.abspath(path)) for path in _needed(plan)}
    needed |= {folder for path in needed for folder in path.parents}
    found: set[Path] = set()
    for root, places in ((Path(plan.work), _PLACES), (Path(plan.results, "simulated"), ["*/*"])):
        for path in (path for place in places for path in root.glob(place)):
            inside = path.relative_to(root)
            linked = any((root / part).is_symlink() for part in (inside, *inside.parents[:-1]))
            if _OURS.fullmatch(path.name) and not linked and inside.parts[0] != "cache":
                found.add(path)
    stored = (p for p in found if p.parent.name != "plans" or not _is_same_study(p, plan))
    found = {path for path in stored if Path(os.path.abspath(path)) not in needed}
    return sorted(path for path in found if found.isdisjoint(path.parents))


def _is_same_study(path: Path, plan: Plan) -> bool:
    """Whether a stored plan is that of the same study. Its file name cannot tell, since that also
    depends on how the sets were dealt to the cores."""
    try:
        return Plan.load(str(path)).key == plan.key
    except (OSError, ValueError, KeyError, TypeError):
        return False
