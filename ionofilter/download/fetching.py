"""Fetching files, a few at a time. Each is checked before it gets its name."""

import errno
import fcntl
import hashlib
import os
import re
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from ionofilter.download.offers import Expected, Offer
from ionofilter.download.orders import Order
from ionofilter.download.web import Failure, without_credentials
from ionofilter.errors import InputError
from ionofilter.products.files.sources import Source
from ionofilter.products.reading.reader import read_product
from ionofilter.products.writing.slim import same_records, write_slim
from ionofilter.support.storage.files import atomic

_ALGORITHMS = {32: "md5", 40: "sha1", 64: "sha256", 128: "sha512"}
_NETCDF = threading.Lock()  # the NetCDF library is not safe in threads


def _check(content: bytes, expected: Expected) -> None:
    if content.lstrip(b"\xef\xbb\xbf \r\n\t")[:1] == b"<":
        raise Failure("the server sent a web page, perhaps for a login")
    if expected.size not in (None, len(content)):
        raise Failure(f"it has {len(content):,} bytes, and the archive states {expected.size:,}")
    algorithm = _ALGORITHMS.get(len(expected.checksum))
    if algorithm and (
        hashlib.new(algorithm, content, usedforsecurity=False).hexdigest()
        != expected.checksum.lower()
    ):
        raise Failure("its checksum is not the archive's")


def _store(order: Order, offer: Offer, expected: Expected, target: Path, slim: bool) -> None:
    _check(content := order.archive.read(offer.url), expected)
    if slim:
        target = target.with_name(re.sub(r"(?<=\.nc)\..*", "", target.name))
    with atomic(target) as scratch:
        scratch.write_bytes(content)
        source = Source(str(scratch))
        with _NETCDF:
            try:
                whole = read_product(source, order.mission)
                if slim:
                    write_slim(scratch, whole, without_credentials(offer.url))
                    if not same_records(whole, read_product(source, order.mission)):
                        raise ValueError
            except InputError as error:
                cause = str(error).removeprefix(f"{scratch}: ").partition(". ")[0]
                raise Failure(cause) from None
            except (ValueError, TypeError, KeyError, IndexError, AttributeError):
                why = "its 1-Hz part cannot be copied faithfully; go without --slim"
                raise Failure(why, again=False) from None
        with scratch.open("rb") as written:
            os.fsync(written.fileno())


@contextmanager
def _tidied(order: Order) -> Iterator[None]:
    """Remove the scratch files of a killed download, and hold a shared lock on the folder.

    Nothing is removed while another download holds that lock.
    """
    order.folder.mkdir(parents=True, exist_ok=True)
    handle = os.open(order.folder, os.O_RDONLY)
    try:
        with suppress(OSError):
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            for folder in {target.parent for _, target in order.wanted}:
                for path in folder.glob(f".{'[0-9a-f]' * 12}.part"):
                    path.unlink()
        with suppress(OSError):
            fcntl.flock(handle, fcntl.LOCK_SH)
        yield
    finally:
        os.close(handle)


def fetch(order: Order, slim: bool, connections: int) -> Iterator[tuple[Offer, str]]:
    """Fetch an order's files. Yield each offer as it ends, with why it failed, or else ""."""
    hopeless: list[str] = []

    def one(offer: Offer, target: Path) -> tuple[Offer, str]:
        if hopeless:
            return offer, hopeless[0]
        try:
            expected = order.retries(offer.expected)
            order.retries(partial(_store, order, offer, expected, target, slim))
        except Failure as failure:
            return offer, str(failure)
        except InputError as error:  # the login failed, so every other file would too
            hopeless.append(str(error).rstrip("."))
            return offer, hopeless[0]
        except OSError as error:
            why = f"it could not be written to {order.folder} ({error.strerror})"
            if error.errno in (errno.ENOSPC, errno.EDQUOT):
                hopeless.append(why)
            return offer, why
        return offer, ""

    pool = ThreadPoolExecutor(connections)
    try:
        with _tidied(order):
            for done in as_completed([pool.submit(one, *item) for item in order.wanted]):
                yield done.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
