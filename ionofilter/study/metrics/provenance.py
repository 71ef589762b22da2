"""Rule `provenance`: turn a results folder over to a config, before its first result is written."""

from pathlib import Path

from ionofilter.study.plan.paths import SERIES_MARK, output
from ionofilter.study.plan.plan import Plan
from ionofilter.study.results.outdated import outdated
from ionofilter.study.results.provenance import write_provenance
from ionofilter.study.results.sources import write_copies
from ionofilter.study.work.manifests import Manifests
from ionofilter.support.storage.written import Written, writing_into


def record(plan: Plan, kinds: dict[str, str]) -> None:
    """Remove the results of other configs, and write this one's provenance. `kinds` tells whether
    each mission's data are real."""
    written = Written.into(plan.results)
    marks = [Path(folder, SERIES_MARK) for folder in plan.exporting]
    written.remove(outdated(plan, written), marks)
    write_copies(plan)
    with writing_into(plan.results, plan.key):
        write_provenance(plan, kinds)


def record_once(plan: Plan) -> None:
    """For a later stage, which is the first to run if only its own keys have changed."""
    if Written.into(plan.results).made_for(Path(output(plan, "provenance"))) != plan.key:
        run(plan)


def run(plan: Plan) -> None:
    record(plan, {name: Manifests(plan, name).data for name in plan.missions})
