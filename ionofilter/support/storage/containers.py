"""Reading zip and tar files, nested or compressed, within limits.

Nothing is ever unpacked under its own name: members are read into memory, or into a temporary file
that has no name.
"""

import bz2
import gzip
import io
import lzma
import shutil
import sys
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import IO, Any, NamedTuple

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

MOST_LEVELS = 4  # containers inside each other; archives deliver up to two
LARGEST_MEMBER = 2 * 2**30  # bytes of a file that is read whole
#: A file may unpack to this many times its size, or to the floor. Products shrink at most tenfold.
MOST_GROWTH, GROWTH_FLOOR = 100, 256 * 2**20
_ENTRY = 1024  # bytes added to each member's size, so that very many empty ones are refused too

_DECOMPRESSORS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
    b"\x28\xb5\x2f\xfd": zstd.open,
}
#: What damaged, encrypted or cut data can raise.
DAMAGE = (
    *(OSError, EOFError, RuntimeError, KeyError, IndexError, UnicodeError, zlib.error),
    *(zipfile.BadZipFile, tarfile.TarError, lzma.LZMAError, zstd.ZstdError),
)


class PastLimit(Exception):
    """A file is past a limit on its size or nesting. The message says which."""


class Allowance:
    """How much one file on disk may unpack to, over all its levels."""

    def __init__(self, size: int) -> None:
        self.left = max(GROWTH_FLOOR, MOST_GROWTH * size)

    def check(self, size: int) -> None:
        if size > self.left:
            raise PastLimit(f"it unpacks to over {MOST_GROWTH} times its size")

    def take(self, size: int) -> None:
        self.check(size)
        self.left -= size


def _check_member(size: int) -> None:
    if size > LARGEST_MEMBER:
        raise PastLimit(f"it holds a file of over {LARGEST_MEMBER >> 30} GiB")


class _Bounded:
    """A decompressing stream that refuses a read or seek past the limits, before it unpacks."""

    def __init__(self, stream: Any, allowance: Allowance) -> None:
        self._stream, self._allowance = stream, Allowance(0)
        self._allowance.left = allowance.left
        self.tell, self.seekable = stream.tell, stream.seekable

    def read(self, size: int) -> bytes:
        _check_member(size)
        self._allowance.check(self.tell() + size)
        return bytes(self._stream.read(size))

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._allowance.check(offset)
        return int(self._stream.seek(offset, whence))


def _peek(stream: Any, size: int = 512) -> bytes:
    head = stream.read(size)
    stream.seek(0)
    return bytes(head)


def _decompressed(stream: Any, allowance: Allowance) -> Any:
    for _ in range(MOST_LEVELS + 1):
        head = _peek(stream)
        opener = next((f for magic, f in _DECOMPRESSORS.items() if head.startswith(magic)), None)
        if opener is None:
            return stream
        stream = _Bounded(opener(stream), allowance)
    raise PastLimit(f"it is compressed more than {MOST_LEVELS} times over")


def _kind(head: bytes) -> str:
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return "zip"
    return "tar" if head[257:262] == b"ustar" else ""


def is_container(stream: IO[bytes], allowance: Allowance) -> bool:
    found = _kind(_peek(_decompressed(stream, allowance)))
    stream.seek(0)
    return bool(found)


def read_whole(stream: IO[bytes], allowance: Allowance) -> bytes:
    """A file's content, decompressed."""
    plain, parts = _decompressed(stream, allowance), []
    if plain is stream:
        return stream.read()
    while part := plain.read(2**22):
        parts.append(part)
        _check_member(plain.tell())
    return b"".join(parts)


class Member(NamedTuple):
    name: str
    size: int
    open: Callable[[], Any]

    def check_size(self) -> None:
        _check_member(self.size)


def _zip_members(stream: Any, files: ExitStack) -> Iterator[Member]:
    archive = files.enter_context(zipfile.ZipFile(stream))
    for info in archive.infolist():
        yield Member(info.filename, info.file_size, lambda info=info: archive.open(info))  # type: ignore[misc]


def _tar_members(stream: Any, files: ExitStack) -> Iterator[Member]:
    """Yield the members of a tar, or of several joined end to end, and raise if it is damaged.

    `tarfile` alone stops silently at a cut, a damaged header, or the end of the first tar.
    """
    while True:
        archive = files.enter_context(tarfile.TarFile(fileobj=stream))
        for info in archive:
            name = info.name if info.isfile() else ""  # a link leads nowhere new, or outside
            yield Member(name, info.size, lambda a=archive, i=info: a.extractfile(i))  # type: ignore[misc]
        stream.seek(end := archive.offset)
        while (block := stream.read(tarfile.BLOCKSIZE)) and not any(block):
            end += len(block)
        if end == archive.offset:
            raise tarfile.ReadError("its end is missing")
        if not block:
            return
        stream.seek(end)


def _spooled(stream: Any, files: ExitStack) -> IO[bytes]:
    copy = files.enter_context(tempfile.SpooledTemporaryFile(64 * 2**20))  # noqa: SIM115
    shutil.copyfileobj(stream, copy)
    copy.seek(0)
    return copy


def open_container(stream: Any, allowance: Allowance, level: int, files: ExitStack) -> list[Member]:
    """All members, in the container's order, which is the quick one to read them in.

    `level` is 1 for a file on disk. The members can be opened until `files` is closed.
    """
    if level > MOST_LEVELS:
        raise PastLimit(f"its containers are nested more than {MOST_LEVELS} deep")
    plain = _decompressed(stream, allowance)
    if _kind(_peek(plain)) == "zip":  # read from its end, which a compressed stream makes slow
        direct = level == 1 and plain is stream
        listing = _zip_members(plain if direct else _spooled(plain, files), files)
    else:
        listing = _tar_members(plain, files)
    members = []
    for member in listing:
        allowance.take(member.size + _ENTRY)
        members.append(member._replace(name=member.name.replace("\\", "/").removeprefix("./")))
    return members
