"""Digests of the package's code, so that a result is not reused after its code has changed."""

import ast
import hashlib
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from ionofilter.support.storage.files import PACKAGE

# At any depth, so an import inside a function counts. Parsing would cost every job a tenth of a
# second; ruff forbids the relative imports that this would miss.
_IMPORT = re.compile(r"^ *(?:from|import) (ionofilter[\w.]*)(?: import (\([^)]*\)|.*))?", re.M)


def _file(module: str) -> Path | None:
    stem = PACKAGE.joinpath(*module.split(".")[1:])
    return next(filter(Path.is_file, (stem / "__init__.py", stem.with_suffix(".py"))), None)


def _is_source(path: Path) -> bool:
    return path.is_file() and not path.name.startswith(".") and path.suffix != ".pyc"


@cache
def _needs(module: str) -> tuple[list[Path], list[str]]:
    """A module's file with the data files beside it, and the modules that importing it loads."""
    path = _file(module)
    if path is None:  # a name inside a module
        return [], []
    if module == "ionofilter":  # it names the whole API, but loads none of it
        return [path], ["ionofilter.errors", "ionofilter.version"]
    modules = [module.rpartition(".")[0]]
    for source, names in _IMPORT.findall(path.read_text("utf-8")):
        modules += [source, *(f"{source}.{name}" for name in re.findall(r"\w+", names))]
    data = (other for other in path.parent.iterdir() if other.suffix != ".py")
    return [path, *filter(_is_source, data)], modules


def source_files(*modules: str, but: tuple[str, ...] = ()) -> set[Path]:
    """Return the files of the modules, and of all that they import from the package. Imports of
    modules whose names start with one of `but` are not followed."""
    files: set[Path] = set()
    seen, waiting = set(modules), list(modules)
    while waiting:
        paths, imported = _needs(waiting.pop())
        files.update(paths)
        waiting += (module for module in set(imported) - seen if not module.startswith(but))
        seen.update(imported)
    return files


@cache
def _meaning(content: bytes, suffix: str) -> bytes:
    """A file without its comments, docstrings and layout, which change no result."""
    if suffix == ".yaml":
        return repr(yaml.load(content, getattr(yaml, "CSafeLoader", yaml.SafeLoader))).encode()
    if suffix != ".py":
        return content
    tree = ast.parse(content)
    blocks: list[Any] = [tree]
    for block in blocks:
        block.body = [line for line in block.body if not _is_docstring(line)]
        blocks += (line for line in block.body if isinstance(line, ast.ClassDef | ast.FunctionDef))
    return ast.dump(tree, annotate_fields=False).encode()


def _is_docstring(line: ast.stmt) -> bool:
    return isinstance(line, ast.Expr) and isinstance(line.value, ast.Constant)


def _digest(contents: Iterable[bytes]) -> str:
    return hashlib.sha256(b"\0".join(contents)).hexdigest()[:12]


def source_digest(*modules: str) -> str:
    """Return a quick digest of every byte of the modules and of what they import."""
    return _digest(path.read_bytes() for path in sorted(source_files(*modules)))


def code_digest(paths: Iterable[Path]) -> str:
    """Return a digest of the files that ignores their comments, docstrings and layout."""
    return _digest(_meaning(path.read_bytes(), path.suffix) for path in sorted(paths))


def package_files() -> list[Path]:
    """Every module, and the data files beside them."""
    folders = {path.parent for path in PACKAGE.rglob("__init__.py")}
    return [path for folder in folders for path in filter(_is_source, folder.iterdir())]
