"""`ionofilter clean`: free the work files that the config no longer needs."""

import os
import sys
from argparse import Namespace
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path

from ionofilter.errors import InputError
from ionofilter.runner.locks import claim_results, remove_stale_locks
from ionofilter.study.config.loading import read_config
from ionofilter.study.plan.making import make_plan, require_products
from ionofilter.study.plan.paths import all_outputs, output
from ionofilter.study.plan.plan import Plan
from ionofilter.study.plan.rules import RULES
from ionofilter.support.storage.written import Written
from ionofilter.support.words import counted, size_text


def _needed(plan: Plan, written: Written) -> Iterator[str | Path]:
    yield from (path for rule in RULES for path in all_outputs(plan, rule))
    yield from (path for path in written.under(Path(plan.path).parent) if _is_plan_of(path, plan))
    yield from plan.input_files()  # a user may study simulated products
    for listing in all_outputs(plan, "simulate"):
        yield from written.under(Path(listing).parent)


def unneeded(plan: Plan, written: Written) -> dict[Path, list[Path]]:
    """The study's own work files and simulated products that the plan does not need. Those of a
    folder that holds nothing needed, such as a cycle's, are listed under that folder."""
    needed = {Path(os.path.realpath(path)) for path in _needed(plan, written)}
    needed |= {folder for path in needed for folder in path.parents}
    found = defaultdict(list)
    for root in (Path(plan.work), Path(plan.results, "simulated")):
        for path in written.under(root):
            if Path(os.path.realpath(path)) not in needed and path in written:
                inside = path.relative_to(root)
                places = (root / part for part in reversed([inside, *inside.parents[:-2]]))
                found[next(p for p in places if p.resolve() not in needed)].append(path)
    return dict(sorted(found.items()))


def _is_plan_of(path: Path, plan: Plan) -> bool:
    """Whether a stored plan is that of the same study. Its file name cannot tell, since that also
    depends on how the sets were dealt to the cores."""
    try:
        return Plan.load(str(path)).key == plan.key
    except (OSError, ValueError, KeyError, TypeError):
        return False


def _made_by_another_config(plan: Plan) -> bool:
    path = Path(output(plan, "provenance"))
    return path.exists() and Written.into(plan.results).made_for(path) != plan.key


def _agreed(arguments: Namespace) -> bool:
    if arguments.yes or arguments.dry_run or not sys.stdin.isatty():
        return bool(arguments.yes)
    with suppress(EOFError):
        return input("Remove them? [y/N] ").strip().lower() in ("y", "yes")
    return False


def run(arguments: Namespace) -> int:
    remove_stale_locks(Path())
    if any(Path(".snakemake/locks").glob("*")):
        raise InputError(
            ".snakemake/locks: a study is running here, or was killed. "
            "Wait for it, or run `ionofilter run --unlock`."
        )
    plan = make_plan(read_config(arguments.configfile, arguments.config), 1)
    require_products(plan)
    if Path(plan.work).exists():
        claim_results(plan.results).close()  # a study in another folder may be running
    written = Written.into(plan.results)
    found = unneeded(plan, written)
    sizes = {place: sum(path.stat().st_size for path in paths) for place, paths in found.items()}
    if not sizes:
        print(f"Nothing to remove from {plan.results}.")
        return 0
    for path, size in sizes.items():
        print(f"{size_text(size):>9}  {path}")
    total = size_text(sum(sizes.values()))
    print(f"This config does not need {counted(len(sizes), 'item')} of work files, {total} in all.")
    if _made_by_another_config(plan):
        print(
            f"The tables in {plan.results} are another config's or release's, which may need them."
        )
    if not _agreed(arguments):
        print("Nothing was removed. Add --yes to remove them.")
        return 0
    written.remove(chain(*found.values()))
    print(f"Freed {total}.")
    return 0
