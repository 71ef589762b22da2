"""Writing files whole or not at all, and naming things by their content."""

import hashlib
import json
import os
import shutil
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ionofilter.errors import InputError

PACKAGE = Path(__file__).parents[1]


@contextmanager
def atomic(path: Path, ours: Callable[[str], bool] = lambda name: True) -> Iterator[Path]:
    """Yield a scratch path, for a file or a folder, that becomes `path` if the block succeeds.

    When a folder is replaced, its entries are kept unless `ours` is true of their names.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{uuid.uuid4().hex[:12]}.part")
    try:
        yield scratch
        if scratch.is_dir() and path.is_dir():
            for other in [path / name for name in os.listdir(path) if not ours(name)]:
                if other.is_dir() and not other.is_symlink():
                    shutil.copytree(other, scratch / other.name, symlinks=True)
                else:
                    shutil.copy2(other, scratch, follow_symlinks=False)
            shutil.rmtree(path, ignore_errors=True)
        os.replace(scratch, path)
    except OSError as error:  # name the file that the user expects, not the scratch one
        error.filename = str(error.filename or path).replace(str(scratch), str(path))
        raise
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        with suppress(OSError):
            scratch.unlink()


def write_text(path: Path, text: str) -> None:
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="backslashreplace", newline="\n")


def write_json(path: Path, content: Any, **options: Any) -> None:
    write_text(path, json.dumps(content, **options) + "\n")


def read_json(path: Path) -> Any:
    return json.loads(path.read_bytes())


def digest(*parts: Any) -> str:
    """A short name that depends on the values of `parts` alone."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:12]


def shipped(name: str) -> Path:
    """A file of the workflow: inside an installed package, or beside it in a checkout."""
    return PACKAGE / name if (PACKAGE / name).exists() else PACKAGE.parent / name


def package_file(package: str, name: str) -> Path:
    """A data file of another package, which is not imported."""
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise InputError(f"{package}: this package is missing. Install ionofilter again.")
    return Path(spec.origin).parent / name


def remove_others(keep: Iterable[Path], folder: Path, pattern: str = "*") -> None:
    """Clear the work files in `folder` that newer ones have replaced."""
    for path in set(folder.glob(pattern)) - set(keep):
        shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)
