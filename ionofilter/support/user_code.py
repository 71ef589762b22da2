"""A function that the user names as `file.py:name` or `package.module:name`, and its source."""

import hashlib
import inspect
import os
import posixpath
import re
import sys
import traceback
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module, invalidate_caches
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path, PurePosixPath
from types import ModuleType
from typing import Any

from ionofilter.errors import InputError, as_path, suggest, wrong_type
from ionofilter.support.storage.files import digest
from ionofilter.support.user_modules import UserModules

Function = Callable[..., Any]

_CHECKSUM = re.compile("[0-9a-f]{64}")
_FORMS = "`my_filters.py:name` or `package.module:name`"


def user_traceback(error: BaseException) -> str:
    """The traceback of an error in the user's code, without the frame that called that."""
    frames = error.__traceback__ and error.__traceback__.tb_next
    lines = traceback.format_exception(type(error), error, frames, chain=False)
    return "".join(line for line in lines if "importlib" not in line.partition("\n")[0]).rstrip()


def _import_file(file: Path) -> ModuleType:
    """Import a file under its own name. One that is named like a loaded library leaves that be."""
    spec: Any = spec_from_file_location(file.stem, file)
    module = module_from_spec(spec)
    sys.modules.setdefault(file.stem, module)
    spec.loader.exec_module(module)
    return module


def _load(reference: str, folder: Path, where: str) -> tuple[Function, UserModules]:
    target, _, name = (part.strip() for part in reference.rpartition(":"))
    if not target or not name.isidentifier():
        raise InputError(f"{where}: '{reference}' names no function. Write {_FORMS}.")
    file = folder / as_path(target, where) if target.endswith(".py") else None
    if file and not file.is_file():
        raise InputError(f"{where}: {file}: No such file. Correct the path.")
    modules = UserModules(file.parent if file else folder)
    invalidate_caches()
    with modules.in_use():
        try:
            module = _import_file(file) if file else import_module(target)
        except (Exception, SystemExit) as error:
            raise InputError(
                f"{where}: {target} cannot be imported. Mend it, or install what it needs.\n"
                + user_traceback(error)
            ) from None
    if not callable(function := getattr(module, name, None)):
        known = (key for key, value in vars(module).items() if inspect.isfunction(value))
        raise InputError(f"{where}: {target} has no function '{name}'. {suggest(name, known)}")
    if file:
        modules.note(file)
    elif not modules.sources:  # a library's function
        modules.sources[target] = _source_of(inspect.getmodule(function) or module)
    return function, modules


def _source_of(item: Any) -> str:
    try:
        return inspect.getsource(item)
    except (OSError, TypeError):
        return ""


def checksums(sources: Mapping[str, str]) -> dict[str, str]:
    """The SHA-256 of each source's text, unless a checksum already stands for that."""
    return {
        file: text if _CHECKSUM.fullmatch(text) else hashlib.sha256(text.encode()).hexdigest()
        for file, text in sorted(sources.items())
    }


def is_inside_a_study(path: str | PurePosixPath) -> bool:
    """Whether a path leads to a place in the study's folder, wherever that lies."""
    return not re.search(r"^(/|~|\.\.(/|$))|[$]", posixpath.normpath(path))


def own_files(target: str, files: Collection[str]) -> list[str]:
    """Those of a function's files that a copy of its study needs. A function that is named by its
    module finds all outside the study's folder by itself. So does any function find a data file
    that lies neither there nor with its code, such as an archive's or a password in the home."""
    if not target.endswith(".py"):
        return [file for file in files if file != target and not file.startswith("../")]
    folders = {posixpath.dirname(file) for file in files if file.endswith(".py")}

    def is_needed(file: str) -> bool:
        is_near = not file.startswith("../") or posixpath.dirname(file) in folders
        return is_near or is_inside_a_study(PurePosixPath(target).parent / file)

    return list(filter(is_needed, files))


def _version(name: str, sources: dict[str, str], data: dict[str, str]) -> str:
    """Where a file outside the function's folder lies does not count, so a study may move."""
    inside = {file: text for file, text in sources.items() if not file.startswith("../")}
    outside = sorted(text for file, text in sources.items() if file not in inside)
    read = sorted((os.path.basename(f) if f.startswith("../") else f, data[f]) for f in data)
    return digest(name, inside, *outside, *read)


@dataclass(frozen=True)
class UserCode:
    """Where a function is, and what its files were when it was first found. A job finds it there
    again. This is stored, so it holds none of their text."""

    reference: str
    folder: str
    checksums: dict[str, str]  # by path from the function's folder; a library's module by its name
    version: str
    given: Function | None = None  # from a Python caller

    @classmethod
    def find(
        cls, given: object, where: str, try_out: Callable[[Function], None]
    ) -> tuple["UserCode", Function]:
        """`try_out` calls the function once, so that what it imports or reads then counts too."""
        if callable(given):
            name = getattr(given, "__qualname__", type(given).__name__)
            sources = {name: _source_of(given)}
            return cls(name, "", checksums(sources), _version(name, sources, {}), given), given
        if not isinstance(given, str):
            raise wrong_type(where, given, f"a function, or {_FORMS}")
        function, modules = _load(given, Path.cwd(), where)
        with modules.in_use():
            try_out(function)
        version = _version(given.rpartition(":")[2].strip(), modules.sources, modules.data)
        files = checksums(modules.sources | modules.data)
        return cls(given, str(Path.cwd()), files, version), function

    @property
    def _target(self) -> str:
        return self.reference.rpartition(":")[0].strip()

    @property
    def installed(self) -> bool:
        """Whether it comes with Python's environment, so that a copy of a study needs no file."""
        return bool(self.given) or not own_files(self._target, self.checksums)

    @cached_property
    def files(self) -> dict[str, Path]:
        """Where its `own_files` are."""
        root, names = Path(self.folder), own_files(self._target, self.checksums)
        if self._target.endswith(".py"):
            root = (root / as_path(self._target, self.reference)).parent
        return {} if self.given else {name: Path(os.path.normpath(root / name)) for name in names}

    def require_unchanged(self, found: dict[str, str]) -> None:
        """Raise unless these sources are among those with which the function was first found."""
        for file, checksum in checksums(found).items():
            if file not in self.checksums:
                raise InputError(
                    f"{self.reference}: it reads {file} only in some calls, so a change to that "
                    "file would go unnoticed. Import or open it at the top of your file."
                )
            if self.checksums[file] != checksum:
                raise InputError(
                    f"{self.reference}: {file} has changed since the run began. Run again."
                )

    @cached_property
    def _loaded(self) -> tuple[Function, UserModules]:
        return _load(self.reference, Path(self.folder), self.reference)

    def __getstate__(self) -> dict[str, Any]:
        """Another process imports it anew."""
        return {key: value for key, value in vars(self).items() if key != "_loaded"}

    @contextmanager
    def running(self) -> Iterator[Function]:
        """The function, to be called within this block. What it reads must be as it was found."""
        if self.given:
            yield self.given
            return
        function, modules = self._loaded
        with modules.in_use():
            yield function
        self.require_unchanged(modules.sources | modules.data)
