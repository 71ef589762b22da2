"""The modules that one function of the user's imports, kept apart from all others, and the data
files that it reads.

Python has one module of each name, and never reads its file again. So the user's modules stand in
`sys.modules` only while their function runs. Libraries stay there as usual.
"""

import os
import re
import shutil
import sys
import sysconfig
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.util import decode_source
from pathlib import Path
from tempfile import gettempdir
from types import FrameType, ModuleType
from typing import Any
from uuid import uuid4

from ionofilter.support.cache import cache_folder
from ionofilter.support.storage.files import PACKAGE
from ionofilter.support.storage.opened_files import listening
from ionofilter.support.storage.written import checksum

_ONE_AT_A_TIME = threading.RLock()
#: Files that libraries read about the machine or about packages, some only on their first call.
_NO_DATA = re.compile(r"^/(proc|sys|etc|usr/lib|usr/share)/|\.(egg|dist)-info/|\.nb[ic]$")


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


def source_text(path: Path) -> str:
    """Python's text. A checksum stands for any other file, such as a compiled extension."""
    return decode_source(path.read_bytes()) if path.suffix == ".py" else checksum(path)


def _is_a_librarys_import(opener: FrameType) -> bool:
    """Whether a file is opened because a library is being imported, which reads its settings."""
    codes = (frame.f_code for frame, _ in traceback.walk_stack(opener))
    for code in (code for code in codes if not code.co_filename.startswith("<")):
        if code.co_name == "<module>":
            return not _is_the_users(code.co_filename)
        if _is_the_users(code.co_filename) or Path(code.co_filename).is_relative_to(PACKAGE):
            break
    return False


class UserModules:
    """What has been imported from `root` on, as by a script that lies there."""

    def __init__(self, root: Path) -> None:
        _library_folders()  # before the user's code can change the path
        self.root = root
        self.sources: dict[str, str] = {}  # the files that were loaded, by their paths from `root`
        self.data: dict[str, str] = {}  # likewise the other files that were read
        self._written: set[str] = set()
        self._stamps: dict[str, tuple[int, int]] = {}
        self._modules: dict[str, ModuleType] = {}
        self._path = [str(root), *sys.path]
        # Numba's cache would keep a kernel with the constants of a helper that has since changed.
        self._kernels = Path(cache_folder() or gettempdir(), f"kernels-{uuid4().hex}")

    def _name(self, file: str | Path) -> str:
        return Path(os.path.relpath(file, self.root)).as_posix()

    def note(self, file: str | Path) -> None:
        if (name := self._name(file)) not in self.sources:
            self.sources[name] = source_text(Path(file))
            self.data.pop(name, None)

    def _note_data(self, file: str) -> None:
        """It is read again only if its size or its time has changed."""
        status, name = os.stat(file), self._name(file)
        stamp = status.st_size, status.st_mtime_ns
        if name not in self.sources and self._stamps.get(name) != stamp:
            self.data[name], self._stamps[name] = source_text(Path(file)), stamp

    @contextmanager
    def _reading(self) -> Iterator[set[str]]:
        """Gathers the user's files that are read, but for those that their code wrote itself."""
        read, caches = set[str](), (str(cache_folder() or self._kernels), str(self._kernels))

        def hear(file: str, writes: bool, opener: FrameType) -> None:
            if writes:
                self._written.add(file)
            elif file not in self._written and not file.startswith(caches):
                is_data = _is_the_users(file) and not _NO_DATA.search(file)
                if is_data and not _is_a_librarys_import(opener):
                    read.add(file)

        with listening(hear):
            yield read
        read -= self._written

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
                with self._reading() as read:
                    yield
            finally:
                self._modules, self._path = _take_out(), sys.path
                sys.modules.update(others)
                sys.path, sys.dont_write_bytecode, config.CACHE_DIR = before
                shutil.rmtree(self._kernels, ignore_errors=True)
        for module in self._modules.values():
            if os.path.isfile(file := getattr(module, "__file__", None) or ""):
                self.note(file)
        for file in filter(os.path.isfile, read):
            self._note_data(file)
