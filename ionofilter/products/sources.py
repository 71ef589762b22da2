"""Finding product files as they were downloaded, and what their names tell."""

import glob
import gzip
import os
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from ionofilter.errors import InputError
from ionofilter.products.missions import Mission, builtin_missions

#: The ending of the files that `ionofilter apply` writes; they are never taken for products.
OUTPUT_SUFFIX = "_ionofilter.nc"
_SUFFIXES = (".nc", ".nc4", ".nc.gz", ".nc4.gz", ".zip")
_DAMAGE = (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError, KeyError)


class Source(NamedTuple):
    """A file, or a member of a zip archive."""

    path: str
    member: str = ""

    def __str__(self) -> str:
        return f"{self.path}/{self.member}" if self.member else self.path

    @property
    def is_archive(self) -> bool:
        return not self.member and self.path.lower().endswith(".zip")

    def read(self) -> bytes:
        """The NetCDF file itself, unpacked. Reading it whole takes no lock and no write access."""
        if self.is_archive:
            members(self)  # says what is wrong with it
        try:
            if self.member:
                with zipfile.ZipFile(self.path) as archive:
                    content = archive.read(self.member)
            else:
                content = Path(self.path).read_bytes()
            return gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content
        except _DAMAGE as error:
            raise unreadable(self, error) from None


def unreadable(source: object, error: object) -> InputError:
    if isinstance(error, FileNotFoundError | PermissionError):
        return InputError(f"{source}: {error.strerror}. Check the path, its link and its rights.")
    return InputError(
        f"{source}: the file is truncated, damaged or not NetCDF ({error}). Download it again."
    )


def other_mission(source: Source, found: str, mission: Mission) -> InputError:
    return InputError(
        f"{source}: this is a product of {found}, not of {mission.label}. "
        "Leave it out of the files given for this mission."
    )


def _is_product(name: str) -> bool:
    hidden = name.startswith(".")
    return name.lower().endswith(_SUFFIXES) and not hidden and not name.endswith(OUTPUT_SUFFIX)


def _walk(folder: str, seen: set[str]) -> Iterator[str]:
    real = os.path.realpath(folder)
    if real in seen:
        return
    seen.add(real)
    try:
        entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
    except OSError as error:
        raise unreadable(folder, error) from None
    for entry in entries:
        if entry.is_dir():
            if not entry.name.startswith("."):
                yield from _walk(entry.path, seen)
        elif _is_product(entry.name):
            yield entry.path


def _expand(pattern: str) -> list[str]:
    """Glob only the part of the path that does not exist, so `[new]` can be a folder's name."""
    stem = next(parent for parent in Path(pattern).parents if parent.exists())
    rest = str(Path(pattern).relative_to(stem))
    found = sorted(str(stem / name) for name in glob.glob(rest, root_dir=stem, recursive=True))
    return [path for path in found if _is_product(os.path.basename(path)) or os.path.isdir(path)]


def find_files(patterns: Iterable[str]) -> list[str]:
    """All products in the given files, folders and globs. Each must lead to at least one."""
    files: dict[str, None] = {}
    for given in patterns:
        pattern = os.path.normpath(os.path.expanduser(given))
        found: list[str] = []
        seen: set[str] = set()
        for path in [pattern] if os.path.lexists(pattern) else _expand(pattern):
            found.extend(_walk(path, seen) if os.path.isdir(path) else [path])
        if not found:
            raise InputError(
                f"{given}: no product file (.nc, .nc.gz or .zip) is there. Check the path; "
                "a relative one starts at the working directory."
            )
        files.update(dict.fromkeys(found))
    return list(files)


def members(source: Source) -> list[Source]:
    """The products in a zip archive; any other source stands for itself."""
    if not source.is_archive:
        return [source]
    try:
        with zipfile.ZipFile(source.path) as archive:
            names = sorted(n for n in archive.namelist() if _is_product(n.rsplit("/", 1)[-1]))
    except _DAMAGE as error:
        raise unreadable(source, error) from None
    if not names:
        raise InputError(f"{source}: the archive holds no NetCDF file. Leave it out.")
    return [Source(source.path, name) for name in names]


def name_facts(source: Source, mission: Mission) -> dict[str, str]:
    """The groups of the first pattern that fits the file's name, with its folder's if needed."""
    parts = str(source).rsplit("/", 2)
    for name in (parts[-1], "/".join(parts[-2:])):
        for pattern in mission.file_patterns:
            if match := re.search(pattern, name):
                return {key: value for key, value in match.groupdict().items() if value}
    return {}


def mission_by_name(source: Source) -> str | None:
    return next((key for key, m in builtin_missions().items() if name_facts(source, m)), None)


def rank(facts: dict[str, str], mission: Mission) -> tuple[int, int, str, int, str]:
    """Higher is better: by mode, timeliness, baseline, variant, then date of processing."""
    order = {str(group): values for group, values in mission.preference.items()}

    def place(group: str) -> int:
        values = order.get(group, [])
        return -values.index(facts[group]) if facts.get(group) in values else -len(values)

    baseline, made = facts.get("baseline", ""), facts.get("made", "")
    return place("mode"), place("timeliness"), baseline, place("variant"), made


def best_variants(sources: list[Source]) -> list[Source]:
    """Of the standard, enhanced and reduced files in one product's archive or folder, the best."""
    best: dict[object, tuple[tuple[int, int, str, int, str], Source]] = {}
    for source in sources:
        key: object = source
        score = (0, 0, "", 0, "")
        folder = os.path.dirname(str(source))
        if (name := mission_by_name(source)) and re.search(r"\.SEN[36](\.zip)?$", folder):
            mission = builtin_missions()[name]
            key, score = folder, rank(name_facts(source, mission), mission)
        if key not in best or score > best[key][0]:
            best[key] = score, source
    return [source for _, source in best.values()]


def find_products(pattern: str) -> list[Source]:
    """The products at a path or glob. A product's own folder or archive stands for its best file.

    An archive that cannot be listed stands for itself, and fails when it is read.
    """
    found = []
    for source in map(Source, find_files([pattern])):
        try:
            found += members(source)
        except InputError:
            found.append(source)
    return best_variants(found)


def find_product(path: str) -> Source:
    source, *others = find_products(path)
    if others:
        raise InputError(f"{path}: it holds {len(others) + 1} products. Give one of them.")
    return source
