"""A function that the user names as `file.py:name` or `package.module:name`, and its source."""

import ast
import inspect
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module, invalidate_caches
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import Any

from ionofilter.errors import InputError, as_path, suggest, wrong_type
from ionofilter.support.storage.files import digest

Function = Callable[..., Any]

_FORMS = "`my_filters.py:name` or `package.module:name`"
_imported_before: set[str] = set()  # the modules that came from a user's folder


def own_traceback(error: BaseException) -> str:
    """The traceback of an error in the user's code, without the frame that called that."""
    frames = error.__traceback__ and error.__traceback__.tb_next
    lines = traceback.format_exception(type(error), error, frames, chain=False)
    return "".join(line for line in lines if "importlib" not in line.partition("\n")[0]).rstrip()


def _local_files(root: Path, module: str) -> list[Path]:
    """The files under `root` that importing a module would run."""
    parts = module.split(".")
    stems = [root.joinpath(*parts[: k + 1]) for k in range(len(parts))]
    found = (path for stem in stems for path in (stem / "__init__.py", Path(f"{stem}.py")))
    return [path for path in found if path.is_file()]


def _imports(text: str, package: tuple[str, ...]) -> Iterator[str]:
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) + 1 - node.level] if node.level else ()
            for alias in node.names:
                yield ".".join(filter(None, (*start, node.module, alias.name)))


def _sources(root: Path, paths: list[Path], where: str) -> dict[str, str]:
    """The text of the files, and of those under `root` that they import, by relative path."""
    sources: dict[str, str] = {}
    while paths:
        path = paths.pop()
        relative = path.relative_to(root)
        if relative.as_posix() not in sources:
            try:
                text = sources[relative.as_posix()] = decode_source(path.read_bytes())
                modules = list(_imports(text, relative.parent.parts))
            except OSError as error:
                raise InputError(f"{where}: {path}: {error.strerror}. Correct the path.") from None
            except (SyntaxError, ValueError) as error:
                raise InputError(f"{where}: {path} is not Python: {error}. Correct it.") from None
            paths += (file for module in modules for file in _local_files(root, module))
    return dict(sorted(sources.items()))


@contextmanager
def _importing_from(root: Path, files: list[str]) -> Iterator[None]:
    """Let the `files` under `root` be imported as they are now, and leave no bytecode there."""
    paths = [Path(file).with_suffix("").parts for file in files]
    names = {".".join(parts[: k + 1]) for parts in paths for k in range(len(parts))}
    for name in names & _imported_before:
        sys.modules.pop(name, None)
    _imported_before.update(names - sys.modules.keys())
    writing, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    sys.path.insert(0, str(root))
    invalidate_caches()
    try:
        yield
    finally:
        sys.dont_write_bytecode = writing
        sys.path.remove(str(root))
        if str(root) not in sys.path:  # for an import inside a function
            sys.path.append(str(root))


def _load(reference: str, folder: Path, where: str) -> tuple[Function, dict[str, str], bool]:
    """The function, its sources, and whether it is an installed package's."""
    target, _, name = (part.strip() for part in reference.rpartition(":"))
    if not target or not name.isidentifier():
        raise InputError(f"{where}: '{reference}' names no function. Write {_FORMS}.")
    file = folder / as_path(target, where) if target.endswith(".py") else None
    root = file.parent if file else folder
    sources = _sources(root, [file] if file else _local_files(root, target), where)
    try:
        with _importing_from(root, list(sources)):
            if file:
                module = ModuleType(f"_ionofilter_{digest(sources)}")
                module.__file__, sys.modules[module.__name__] = str(file), module
                exec(compile(sources[file.name], file, "exec", dont_inherit=True), vars(module))
            else:
                module = import_module(target)
    except (Exception, SystemExit) as error:
        raise InputError(
            f"{where}: {target} cannot be imported. Mend it, or install what it needs.\n"
            + own_traceback(error)
        ) from None
    if not callable(function := getattr(module, name, None)):
        known = (key for key, value in vars(module).items() if inspect.isfunction(value))
        raise InputError(f"{where}: {target} has no function '{name}'. {suggest(name, known)}")
    if sources:
        return function, sources, False
    return function, {target: _source_of(inspect.getmodule(function) or module)}, True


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
    installed: bool
    given: Function | None = None  # from a Python caller

    @classmethod
    def find(cls, given: object, where: str) -> tuple["UserCode", Function]:
        if callable(given):
            name = getattr(given, "__qualname__", type(given).__name__)
            return cls(name, "", {name: _source_of(given)}, True, given), given
        if not isinstance(given, str):
            raise wrong_type(where, given, f"a function, or {_FORMS}")
        function, sources, installed = _load(given, Path.cwd(), where)
        return cls(given, str(Path.cwd()), sources, installed), function

    @cached_property
    def version(self) -> str:
        return digest(self.reference.rpartition(":")[2].strip(), self.sources)

    @cached_property
    def function(self) -> Function:
        if self.given:
            return self.given
        function, sources, _ = _load(self.reference, Path(self.folder), self.reference)
        if sources != self.sources:
            raise InputError(f"{self.reference}: it has changed since the run began. Run again.")
        return function
