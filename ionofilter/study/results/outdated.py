"""Which of a study's own files a job removes, so that no earlier result passes for current."""

from pathlib import Path

from ionofilter.study.plan.paths import Plan
from ionofilter.support.storage.files import is_scratch
from ionofilter.support.storage.written import Written

_KEPT = ("work", "simulated", "logs")  # they are for `ionofilter clean`, or the user, to free


def other_printed_files(plan: Plan, written: Written) -> list[Path]:
    """Each vouches for another config's results, so it goes before any of those changes."""
    own = Path(plan.printed_file)
    return [path for path in written.under(own.parent) if path != own and not is_scratch(path)]


def outdated_by_export(plan: Plan, written: Written, stamp: Path) -> list[Path]:
    return other_printed_files(plan, written) + written.under(stamp.parent)


def outdated_by_tables(plan: Plan, written: Written) -> list[Path]:
    """All results, but for the series that are this plan's or that a job of this run replaces."""
    stamps = [*filter(Path.exists, map(Path, plan.export_stamps())), *map(Path, plan.exporting)]
    series = {stamp.parent for stamp in stamps}
    return other_printed_files(plan, written) + [
        path
        for path in written.under(written.results)
        if path.relative_to(written.results).parts[0] not in _KEPT
        and path.parent not in series
        and not is_scratch(path)
    ]
