"""`ionofilter clean`: free the work files that the config no longer needs."""

import sys
from argparse import Namespace
from contextlib import suppress
from itertools import chain
from pathlib import Path

from ionofilter.errors import InputError
from ionofilter.runner.locks import claim_results, remove_stale_locks
from ionofilter.study.config.loading import read_config
from ionofilter.study.plan.making import make_plan, require_products
from ionofilter.study.plan.paths import Plan
from ionofilter.study.plan.unneeded import unneeded
from ionofilter.study.results.earlier import with_earlier_files
from ionofilter.support.storage.written import Written
from ionofilter.support.words import counted, size_text


def _made_by_another_config(plan: Plan) -> bool:
    path = Path(plan.provenance_file)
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
    written = with_earlier_files(Written.into(plan.results))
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
