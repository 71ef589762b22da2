"""A function that the user names as `file.py:name` or `package.module:name`, and its source."""

import inspect
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module, invalidate_caches
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from ionofilter.errors import InputError, as_path, suggest, wrong_type
from ionofilter.support.storage.files import digest
from ionofilter.support.user_modules import UserModules

Function = Callable[..., Any]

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


@dataclass(frozen=True)
class UserCode:
    """Where a function is, and its sources when it was first found. A job finds it there again."""

    reference: str
    folder: str
    sources: dict[str, str]
    given: Function | None = None  # from a Python caller

    @classmethod
    def find(
        cls, given: object, where: str, try_out: Callable[[Function], None]
    ) -> tuple["UserCode", Function]:
        """`try_out` calls the function once, so that an import inside it counts too."""
        if callable(given):
            name = getattr(given, "__qualname__", type(given).__name__)
            return cls(name, "", {name: _source_of(given)}, given), given
        if not isinstance(given, str):
            raise wrong_type(where, given, f"a function, or {_FORMS}")
        function, modules = _load(given, Path.cwd(), where)
        with modules.in_use():
            try_out(function)
        return cls(given, str(Path.cwd()), dict(sorted(modules.sources.items()))), function

    @property
    def installed(self) -> bool:
        """Whether it comes with Python's environment, so that a copy of a study needs no file."""
        target = self.reference.rpartition(":")[0].strip()
        inside = (file for file in self.sources if file != target and not file.startswith("../"))
        return bool(self.given) or not (target.endswith(".py") or any(inside))

    @cached_property
    def version(self) -> str:
        """Where a file outside the function's folder lies does not count, so a study may move."""
        inside = {file: text for file, text in self.sources.items() if not file.startswith("../")}
        outside = sorted(text for file, text in self.sources.items() if file not in inside)
        return digest(self.reference.rpartition(":")[2].strip(), inside, *outside)

    @cached_property
    def _loaded(self) -> tuple[Function, UserModules]:
        return _load(self.reference, Path(self.folder), self.reference)

    def __getstate__(self) -> dict[str, Any]:
        """Another process imports it anew."""
        return {key: value for key, value in vars(self).items() if key != "_loaded"}

    @contextmanager
    def running(self) -> Iterator[Function]:
        """The function, to be called within this block. All that it loads must be its `sources`."""
        if self.given:
            yield self.given
            return
        function, modules = self._loaded
        with modules.in_use():
            yield function
        for file, text in modules.sources.items():
            if self.sources.get(file, text) != text:
                raise InputError(
                    f"{self.reference}: {file} has changed since the run began. Run again."
                )
        if late := modules.sources.keys() - self.sources.keys():
            raise InputError(
                f"{self.reference}: it imports {min(late)} only in some calls, so a change to that "
                "file would go unnoticed. Import it at the top of your file."
            )
