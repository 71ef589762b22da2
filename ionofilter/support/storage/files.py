"""Writing files whole or not at all, and naming things by their content."""

import hashlib
import json
import os
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ionofilter.errors import InputError
from ionofilter.support.storage import written

PACKAGE = Path(__file__).parents[2]


@contextmanager
def atomic(path: Path, cached: bool = False) -> Iterator[Path]:
    """Yield a scratch path that becomes the file `path` if the block succeeds. In a study, it comes
    under the rule of `storage.written`, unless it is only `cached` for any run to share."""
    scratch = path.with_name(f".{uuid.uuid4().hex[:12]}.part")
    study = written.current.get()
    if cached or (study and not study.covers(path)):
        study = None
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with ExitStack() as cleanup:
            if study:
                cleanup.enter_context(study.scratch(scratch))
            cleanup.callback(_discard, scratch)
            yield scratch
            if study:
                study.claim(path, scratch)
            os.replace(scratch, path)
    except OSError as error:  # name the file that the user expects, not the scratch one
        error.filename = str(error.filename or path).replace(str(scratch), str(path))
        raise


def _discard(scratch: Path) -> None:
    with suppress(OSError):
        scratch.unlink()


def is_scratch(path: Path) -> bool:
    return path.suffix == ".part"


def write_bytes(path: str | Path, content: bytes) -> None:
    with atomic(Path(path)) as scratch:
        scratch.write_bytes(content)


def write_text(path: str | Path, text: str) -> None:
    write_bytes(path, text.encode(errors="backslashreplace"))


def write_json(path: str | Path, content: Any, **options: Any) -> None:
    write_text(path, json.dumps(content, **options) + "\n")


def read_json(path: str | Path) -> Any:
    return json.loads(Path(path).read_bytes())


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
