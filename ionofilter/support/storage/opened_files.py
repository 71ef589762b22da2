"""The files that some code reads, as Python's audit hooks tell them."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from importlib.util import source_from_cache
from types import FrameType
from typing import Any

#: Takes a file's path, whether it is written, and the frame that opens it.
Listener = Callable[[str, bool, FrameType], None]
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def _hear(event: str, about: tuple[Any, ...]) -> None:
    if event == "open" and (listener := _listener.get()) and not isinstance(about[0], int):
        path = os.path.abspath(os.fsdecode(about[0]))
        with suppress(ValueError):  # bytecode is read in the place of its source
            path = source_from_cache(path)
        listener(path, bool(about[2] & (os.O_CREAT | os.O_WRONLY)), sys._getframe(1))


@cache
def _add_the_hook() -> None:
    """Once, since a hook cannot be removed."""
    sys.addaudithook(_hear)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Tell `listener` of each file that this thread tries to open through Python."""
    _add_the_hook()
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
