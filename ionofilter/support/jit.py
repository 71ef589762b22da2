"""Compiling hot loops with Numba, with a cache that survives shared and damaged storage."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding as llvm
import numba

from ionofilter.support.cache import cache_folder
from ionofilter.support.source import source_digest
from ionofilter.support.storage.files import digest

Function = TypeVar("Function", bound=Callable[..., Any])

#: Cast for indices in inner loops. A signed index may wrap around, which blocks vectorisation.
unsigned: Any = numba.uint64
#: Cast for a constant argument. Numba would compile the callee again for each literal value.
integer: Any = numba.int64
_CONFIG: Any = numba.config
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}


@cache
def _kernel_folder(module: str) -> str | None:
    """Return the cache folder for a module's kernels, named by the processor and the source code.

    Numba does not notice a change to a kernel's callee in another file, and nodes with different
    processors race for the entry numbers of a shared index. Each kernel has one signature, so
    processes that race within this folder write the same thing.
    """
    folder = cache_folder()
    if folder is None:
        return None
    target = _CONFIG.CPU_NAME, _CONFIG.CPU_FEATURES, numba.__version__
    host = llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    source = source_digest(module)
    return str(folder / f"kernels-{digest(target, host, source)}")


@contextmanager
def _one_compiles(path: Path) -> Iterator[None]:
    """Wait while another process compiles a kernel, so as to find it in the cache. The lock file
    is left with a mark that it is there. Where files cannot be locked, each process compiles."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("ab") as lock:
        if not (cached := lock.tell()):
            with suppress(OSError, ImportError):
                import fcntl  # Windows has none

                fcntl.flock(lock, fcntl.LOCK_EX)
        yield
        if not cached:
            lock.write(b".")


def _compiled(function: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    """Compile a kernel, or load it from the cache. A damaged cache is removed, for the next process
    to fill."""
    if folder := _kernel_folder(function.__module__):
        previous, _CONFIG.CACHE_DIR = _CONFIG.CACHE_DIR, folder
        try:
            turn = _one_compiles(Path(folder, f"{function.__name__}.lock"))
            with suppress(Exception), turn:  # unpickling a damaged file can raise anything
                cached: Any = numba.njit(cache=True, **_OPTIONS)(function)
                cached.compile(signature)
                return cached
            shutil.rmtree(folder, ignore_errors=True)
        finally:
            _CONFIG.CACHE_DIR = previous
    return numba.njit(**_OPTIONS)(function)


def kernel(function: Function) -> Function:
    """Compile on first call, release the GIL, and cache on disk.

    There is no fast-math: sums keep their order, so results do not depend on the vector width.
    """
    compiled = None

    @wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal compiled
        compiled = compiled or _compiled(function, tuple(map(numba.typeof, arguments)))
        return compiled(*arguments)

    return function if _CONFIG.DISABLE_JIT else cast(Function, call)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call; it is cached as part of them."""
    options: Any = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


@kernel
def warm_up() -> None:
    """Load Numba now. The first kernel that a process calls does so, which takes half a second."""
