"""Which results are another config's, so that none passes for current.

Work files need none of this, since their names say what they were made from. A result has a fixed
name, so the note that marks it as the study's own also holds the key that it was made for.
"""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ionofilter.study.plan.paths import Series, all_outputs, all_series, output, results_by_rule
from ionofilter.study.plan.plan import Plan
from ionofilter.study.plan.rules import RULES
from ionofilter.study.results.sources import copies
from ionofilter.support.storage.files import is_scratch, read_json
from ionofilter.support.storage.written import Written

_KEPT = ("work", "simulated", "logs")  # they are for `ionofilter clean`, or the user, to free


def _keys(plan: Plan) -> dict[Path, str]:
    """The key that a result, a source's copy or the mark of some series has if it is current."""
    results = results_by_rule(plan).items()
    keys = {Path(path): plan.keys[RULES[rule].stage] for rule, paths in results for path in paths}
    keys |= {path: copy.key for path, copy in copies(plan).items()}
    return keys | {series.mark: series.key for series in all_series(plan)}


def outdated(plan: Plan, written: Written) -> Iterator[Path]:
    """The study's own results that are not current, but for the provenance and the series that this
    run replaces. Each is looked at only as it is asked for, since other jobs may be writing."""
    keys, replaced = _keys(plan), {Path(output(plan, "provenance")), *map(Path, plan.exporting)}
    stale = {s.folder: written.made_for(s.mark) != s.key for s in all_series(plan)}
    for path in written.under(written.results, but=_KEPT):
        if is_scratch(path) or path in replaced or path.parent in replaced:
            continue
        if stale[path.parent] if path.parent in stale else written.made_for(path) != keys.get(path):
            yield path


def after_the_metrics(plan: Plan) -> list[Path]:
    by_rule = results_by_rule(plan)
    later = (paths for rule, paths in by_rule.items() if rule not in ("provenance", "metrics"))
    return [Path(path) for paths in later for path in paths]


def _is_whole(series: Series) -> bool:
    with suppress(OSError, ValueError):
        return set(read_json(series.listing)) <= set(os.listdir(series.folder))
    return False


def to_make_again(plan: Plan, written: Written) -> Iterator[str]:
    """The outputs whose jobs must run, though Snakemake may find them up to date."""
    stale = {p for p, key in _keys(plan).items() if not written.is_made_for(p, key)}
    yield from (p for paths in results_by_rule(plan).values() for p in paths if Path(p) in stale)
    yield from (s.listing for s in all_series(plan) if s.mark in stale or not _is_whole(s))
    # A baseline's files may be missing too, until a rule makes them.
    yield from (path for path in all_outputs(plan, "match") if not os.path.exists(path))
    planned = {series.folder for series in all_series(plan)}
    left = (path.parent not in planned and path.exists() for path in outdated(plan, written))
    if stale & copies(plan).keys() or any(left):
        yield output(plan, "provenance")  # its job writes the former, and removes the latter
