"""The modules that one function of the user's imports, kept apart from all others.

Python has one module of each name, and never reads its file again. So the user's modules stand in
`sys.modules` only while their function runs. Libraries stay there as usual.
"""

import hashlib
import os
import shutil
import sys
import sysconfig
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.util import decode_source
from pathlib import Path
from tempfile import gettempdir
from types import ModuleType
from typing import Any
from uuid import uuid4

from ionofilter.support.cache import cache_folder
from ionofilter.support.storage.files import PACKAGE

_ONE_AT_A_TIME = threading.RLock()


@cache
def _library_folders() -> list[Path]:
    folders = [Path(entry) for entry in sys.path]
    installed = (f for f in folders if f.name.endswith("-packages") or any(f.glob("*.dist-info")))
    return [path.resolve() for path in (PACKAGE, Path(sysconfig.get_path("stdlib")), *installed)]


@cache
def _is_the_users(place: str) -> bool:
    paths = Path(place), Path(place).resolve()  # an installed file may be a link into a store
    return not any(path.is_relative_to(folder) for folder in _library_folders() for path in paths)


def _place(module: object) -> str | None:
    """A module's file, or the folder of a package that has none."""
    if (spec := getattr(module, "__spec__", None)) is None:
        return None
    places = [spec.origin] if spec.has_location else spec.submodule_search_locations or ()
    return next(iter(places), None)


def _take_out() -> dict[str, ModuleType]:
    """Remove all the user's modules from `sys.modules`, and return them."""
    loaded = sys.modules.copy()
    tops = (name for name in loaded if "." not in name and not name.startswith("__"))
    of_the_user = {
        name for name in tops if (place := _place(loaded[name])) and _is_the_users(place)
    }
    return {name: sys.modules.pop(name) for name in loaded if name.partition(".")[0] in of_the_user}


def _source_text(path: Path) -> str:
    """A compiled extension has no text, so its checksum stands for it."""
    content = path.read_bytes()
    return decode_source(content) if path.suffix == ".py" else hashlib.sha256(content).hexdigest()


class UserModules:
    """What has been imported from `root` on, as by a script that lies there."""

    def __init__(self, root: Path) -> None:
        _library_folders()  # before the user's code can change the path
        self.root = root
        self.sources: dict[str, str] = {}  # the files that were loaded, by their paths from `root`
        self._modules: dict[str, ModuleType] = {}
        self._path = [str(root), *sys.path]
        # Numba's cache would keep a kernel with the constants of a helper that has since changed.
        self._kernels = Path(cache_folder() or gettempdir(), f"kernels-{uuid4().hex}")

    def note(self, file: str | Path) -> None:
        if (name := Path(os.path.relpath(file, self.root)).as_posix()) not in self.sources:
            self.sources[name] = _source_text(Path(file))

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """No bytecode is written meanwhile, since the user's folders are only read."""
        import numba

        config: Any = numba.config
        with _ONE_AT_A_TIME:
            others, before = _take_out(), (sys.path, sys.dont_write_bytecode, config.CACHE_DIR)
            sys.modules.update(self._modules)
            sys.path, sys.dont_write_bytecode = self._path, True
            config.CACHE_DIR = str(self._kernels)
            try:
                yield
            finally:
                self._modules, self._path = _take_out(), sys.path
                sys.modules.update(others)
                sys.path, sys.dont_write_bytecode, config.CACHE_DIR = before
                shutil.rmtree(self._kernels, ignore_errors=True)
        for module in self._modules.values():
            if os.path.isfile(file := getattr(module, "__file__", None) or ""):
                self.note(file)
