"""Products that a rule of the user's own workflow makes, and likewise a region's file or a
function's. The study is planned from these before any job runs, so that rule needs its own run.
"""

import os
import shlex
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from itertools import takewhile
from pathlib import Path

from ionofilter.errors import InputError, as_path
from ionofilter.products.files.sources import has_product_name
from ionofilter.runner.flags import read_flags
from ionofilter.runner.internals import Job
from ionofilter.study.config.models import StudyConfig
from ionofilter.study.plan.making import make_plan
from ionofilter.study.plan.plan import Plan


def _meets(path: Path, pattern: Path) -> bool:
    """Whether a path lies at, in or above a folder, file or glob that holds no link."""
    wanted = takewhile(lambda part: part != "**", pattern.parts)
    pairs = zip(Path(os.path.realpath(path)).parts, wanted, strict=False)
    return all(part == glob or fnmatchcase(part, glob) for part, glob in pairs)


def _in_two_runs(rules: Iterable[str], outputs: list[str], program: str) -> InputError:
    """The refusal, with the command that stops after some rules, or else makes some outputs."""
    typed = sys.argv[len(program.split()) :]
    first = read_flags(typed)
    first.lists.pop("until", None)
    if until := sorted(set(rules)):
        words = [*first.words(), "--until", *until]
    else:
        first.targets = outputs
        words = first.words()
    words = [word for word in words if word not in ("--dry-run", "--dryrun")]
    return InputError(
        f"{', '.join(until or outputs)}: your workflow makes products or other files that the "
        "study is planned from, so they must be there first. Make them, and then run the study:\n"
        f"  {program} {shlex.join(words)}\n  {program} {shlex.join(typed)}".rstrip()
    )


@dataclass(frozen=True)
class Planning:
    """A plan and what it was made from. If the products cannot be planned, a plan without them
    stands in, and the `error` waits until the study is asked for, so that their rule can run."""

    config: StudyConfig
    plan: Plan
    error: InputError | None = None

    @classmethod
    def of(cls, config: StudyConfig, slots: int) -> "Planning":
        try:
            return cls(config, make_plan(config, slots, patient=True))
        except InputError as error:
            stand_in = make_plan(config.model_copy(update={"without_products": True}), slots)
            return cls(config, stand_in, error)

    def _patterns(self) -> Iterator[str]:
        config = self.config
        for name in () if config.without_products else config.missions:
            yield from config.patterns(name)
            region = config.missions[name].select.region or config.select.region
            if isinstance(region, str):
                yield as_path(region, "select.region")
        yield from (
            str(file) for scheme in self.plan.schemes for file in scheme.code.files.values()
        )

    def _makers(self, jobs: list[Job]) -> Iterator[str]:
        """Any output among the products counts, since it may be a flag that stands for them. But
        where they lie in the working directory, so does every other output."""
        baselines = set(map(Path, self.plan.baseline_patterns))
        for given in self._patterns() if jobs else ():
            holds_all = Path.cwd().is_relative_to(pattern := Path(os.path.realpath(given)))
            for job in jobs:
                files = (path for path in job.files if not holds_all or has_product_name(path.name))
                if any(_meets(path, pattern) for path in {*files, *job.folders} - baselines):
                    yield job.rule

    def require_one_run(
        self, jobs: list[Job], is_made: Callable[[str], bool], program: str
    ) -> None:
        """Raise if any of the `jobs` beside the study's changes what that was planned from, or if a
        rule can make the products that are missing."""
        paths = map(Path, self._patterns() if self.error else ())
        places = (str(place) for path in paths for place in (path, *path.parents))
        missing = [place for place in places if not os.path.exists(place) and is_made(place)]
        if (makers := list(self._makers(jobs))) or missing:
            raise _in_two_runs(makers, missing, program)
