"""`sources/`: copies of the files of the user's functions, which a repeat of the study needs."""

import shutil
from pathlib import Path
from typing import NamedTuple

from ionofilter.study.plan.plan import Plan
from ionofilter.support.storage.files import atomic
from ionofilter.support.storage.written import Written, writing_into
from ionofilter.support.user_code import UserCode
from ionofilter.support.user_modules import source_text

SOURCES = "sources"


class Copy(NamedTuple):
    code: UserCode
    file: str  # its path from the function's folder

    @property
    def key(self) -> str:
        return self.code.checksums[self.file]


def copy_path(results: str | Path, scheme: str, file: str) -> Path:
    """A folder named `__` stands for `..`."""
    return Path(results, SOURCES, scheme, *("__" if p == ".." else p for p in file.split("/")))


def copies(plan: Plan) -> dict[Path, Copy]:
    return {
        copy_path(plan.results, scheme.name, file): Copy(scheme.code, file)
        for scheme in plan.schemes
        for file in scheme.code.files
    }


def stale_copies(plan: Plan, written: Written) -> dict[Path, Copy]:
    """Those to write. The others stay, since a data file may be large."""
    return {p: copy for p, copy in copies(plan).items() if not written.is_made_for(p, copy.key)}


def write_copies(plan: Plan) -> None:
    for path, copy in stale_copies(plan, Written.into(plan.results)).items():
        original = copy.code.files[copy.file]
        with writing_into(plan.results, copy.key), atomic(path) as scratch:
            shutil.copy(original, scratch)  # with its rights, which may keep others out
            copy.code.require_unchanged({copy.file: source_text(original)})
