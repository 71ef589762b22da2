"""HTTP requests to the archives, with time limits and retries.

No message repeats what a server or a library said: that can hold a token or a signed address.
"""

import random
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from email.utils import parsedate_to_datetime
from typing import Any, TypeVar
from urllib.parse import urlsplit

import requests
from urllib3.exceptions import ConnectTimeoutError

from ionofilter.version import __version__

T = TypeVar("T")

TIMEOUT = (15, 60)  # seconds to connect, and of silence
_TRIES, _FIRST_WAIT, _LONGEST_WAIT = 6, 0.5, 900
_UNREACHABLE_AFTER = 3  # requests in a row that used up their tries without a connection
_LARGEST = 1 << 30  # bytes


class Failure(Exception):
    """A failed request. `again` says whether to retry, and `wait` is the server's `Retry-After`, in
    seconds."""

    def __init__(self, why: str, *, again: bool = True, status: int = 0, wait: float = 0) -> None:
        super().__init__(why)
        self.again, self.status, self.wait = again, status, wait


class Unreachable(Failure):
    pass


def without_credentials(url: str) -> str:
    parts = urlsplit(url)
    return parts._replace(netloc=parts.netloc.rpartition("@")[2], query="", fragment="").geturl()


def _retry_after(text: str) -> float:
    if text.strip().isdigit():
        return float(text)
    with suppress(ValueError, TypeError):
        return parsedate_to_datetime(text).timestamp() - time.time()
    return 0


def _refusal(response: requests.Response) -> Failure:
    status = response.status_code
    why = {401: "it refused the credentials", 403: "it refused access", 404: "it has no such file"}
    return Failure(
        f"{why.get(status, 'the server failed or was busy')} (HTTP {status})",
        again=status >= 500 or status in (408, 425, 429),
        status=status,
        wait=_retry_after(response.headers.get("Retry-After", "")),
    )


@contextmanager
def as_failures(*also: type[Exception]) -> Iterator[None]:
    """Turn the errors of `requests`, and a client library's, into a `Failure`."""
    kinds: tuple[type[Exception], ...] = (requests.RequestException, *also)
    try:
        yield
    except kinds as error:
        causes: list[Any] = [error]
        while cause := causes[-1].__cause__ or causes[-1].__context__:
            causes.append(cause)
        for cause in causes:
            if isinstance(cause, requests.HTTPError) and cause.response is not None:
                raise _refusal(cause.response) from None
            if isinstance(cause, requests.exceptions.SSLError) and "CERTIFICATE" in str(cause):
                raise Unreachable("its certificate is not trusted", again=False) from None
            if isinstance(cause, ConnectTimeoutError):  # also a refusal, or an unknown host
                raise Unreachable("no connection could be made") from None
        raise Failure("the reply was cut off, late or unreadable") from None


def in_time(ask: Callable[[], T]) -> T:
    """Return `ask()`, or raise `Unreachable` if it takes longer than both timeouts together. A
    client library would wait for ever on a silent server."""
    answer: Future[T] = Future()

    def work() -> None:
        try:
            answer.set_result(ask())
        except Exception as error:
            answer.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    if not wait([answer], sum(TIMEOUT)).done:
        raise Unreachable(f"it gave no answer within {sum(TIMEOUT):g} s")
    return answer.result()


def new_session() -> requests.Session:
    session = requests.Session()
    session.headers["User-Agent"] = f"ionofilter/{__version__}"
    return session


def read(session: requests.Session, url: str, **options: Any) -> bytes:
    """Return the whole body at a URL. One that is shorter than its header says is a `Failure`."""
    plain = {"Accept-Encoding": "identity"}
    with (
        as_failures(),
        session.get(url, stream=True, timeout=TIMEOUT, headers=plain, **options) as response,
    ):
        response.raise_for_status()
        content = bytearray()
        for part in response.iter_content(1 << 18):
            content += part
            if len(content) > _LARGEST:
                raise Failure("the reply is larger than any product", again=False)
        return bytes(content)


class Retries:
    """Calls a request and retries it, with growing waits. All the threads that talk to one archive
    share it, so that a `Retry-After` pauses them all."""

    def __init__(self) -> None:
        self._not_before, self._unanswered, self._lock = 0.0, 0, threading.Lock()

    def __call__(self, attempt: Callable[[], T]) -> T:
        if self._unanswered >= _UNREACHABLE_AFTER:
            raise Unreachable("no connection could be made")
        for tried in range(1, _TRIES + 1):
            while (rest := self._not_before - time.monotonic()) > 0:
                time.sleep(rest)
            try:
                result = attempt()
            except Failure as failure:
                if failure.wait > _LONGEST_WAIT:
                    raise Failure(f"{failure}, for {failure.wait / 60:.0f} minutes") from None
                with self._lock:
                    self._not_before = max(self._not_before, time.monotonic() + failure.wait)
                if tried == _TRIES or not failure.again:
                    self._unanswered += isinstance(failure, Unreachable)
                    raise
                time.sleep(_FIRST_WAIT * 2 ** (tried - 1) * random.uniform(1, 1.5))
            else:
                break
        self._unanswered = 0
        return result
