"""Products that a rule of the user's own workflow makes. The study is planned from the products
before any job runs, so that rule needs a run of its own."""

import os
import shlex
import sys
from collections.abc import Callable, Iterable
from fnmatch import fnmatchcase
from itertools import takewhile
from pathlib import Path

from ionofilter.errors import InputError
from ionofilter.products.files.sources import has_product_name
from ionofilter.runner.flags import read_flags
from ionofilter.runner.internals import Job


def _meets(path: Path, pattern: str) -> bool:
    """Whether a path lies at, in or above a folder, file or glob."""
    wanted = takewhile(lambda part: part != "**", Path(os.path.realpath(pattern)).parts)
    pairs = zip(Path(os.path.realpath(path)).parts, wanted, strict=False)
    return all(part == glob or fnmatchcase(part, glob) for part, glob in pairs)


def makes_products(job: Job, patterns: Iterable[str], baselines: set[str]) -> bool:
    """Any output among the products counts, since it may be a flag that stands for them. But where
    they lie in the working directory, so does every other output."""
    for pattern in patterns:
        files = job.files
        if Path.cwd().is_relative_to(os.path.realpath(pattern)):
            files = [path for path in files if has_product_name(path.name)]
        if any(_meets(p, pattern) and str(p) not in baselines for p in (*files, *job.folders)):
            return True
    return False


def outputs_for(patterns: Iterable[str], is_made: Callable[[str], bool]) -> list[str]:
    """The patterns, or the folders above them, that are missing and that a rule can make."""
    places = (str(p) for pattern in map(Path, patterns) for p in (pattern, *pattern.parents))
    return [place for place in places if not os.path.exists(place) and is_made(place)]


def in_two_runs(rules: Iterable[str], outputs: list[str], program: str) -> InputError:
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
        f"{', '.join(until or outputs)}: your workflow makes the study's products, which must be "
        "there before the study is planned. Make them first, and then run the study:\n"
        f"  {program} {shlex.join(words)}\n  {program} {shlex.join(typed)}".rstrip()
    )
