"""Importing a client library and logging in, for the two archives that need an account."""

import logging
import threading
import warnings
from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar

from ionofilter.download.web import Failure
from ionofilter.errors import InputError

T = TypeVar("T")


def client(name: str) -> Any:
    """Import an archive's client library, and switch off its log, where it would write tokens."""
    try:
        library = import_module(name)
    except ImportError:
        raise InputError(
            f"{name}: this archive's client is not installed. In ionofilter's folder, run "
            "`pip install '.[download]'`."
        ) from None
    logging.getLogger(name).handlers[:] = [logging.NullHandler()]
    logging.getLogger(name).propagate = False
    warnings.filterwarnings("ignore", category=FutureWarning, module=name)
    return library


class Login:
    """Logs in on first use, and once more when a token has expired."""

    def __init__(self, log_in: Callable[[], Any], refused: str) -> None:
        self._log_in, self._refused, self._lock = log_in, refused, threading.Lock()
        self._current: Any = None

    def _get(self, expired: Any = None) -> Any:
        with self._lock:
            if self._current is expired or self._current is None:
                try:
                    self._current = self._log_in()
                except Failure as failure:
                    if failure.status in (400, 401, 403):
                        raise InputError(self._refused) from None
                    raise
            return self._current

    def use(self, ask: Callable[[Any], T], may_be_closed: bool = False) -> T:
        """Call `ask` with the login, and on HTTP 401 log in afresh and call it once more.

        A second 401 is reported as bad credentials, unless `may_be_closed` says that the account
        may merely lack access to what is asked for.
        """
        first = self._get()
        try:
            return ask(first)
        except Failure as failure:
            if failure.status != 401:
                raise
        try:
            return ask(self._get(expired=first))
        except Failure as failure:
            if failure.status == 401 and not may_be_closed:
                raise InputError(self._refused) from None
            raise
