"""Where a product is: a file, or a member of a container."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from typing import IO, NamedTuple, TypeVar

from ionofilter.errors import InputError
from ionofilter.support.storage.containers import (
    DAMAGE,
    Allowance,
    Member,
    PastLimit,
    is_container,
    open_container,
    read_whole,
)

#: The ending of the files that `ionofilter apply` writes; only its copies can pass for products.
OUTPUT_SUFFIX = "_ionofilter.nc"
COPY_SUFFIX = "_copy" + OUTPUT_SUFFIX
_COMPRESSED = r"(\.(gz|bz2|xz|zstd?))*$"
_CONTAINER = r"\.(zip|tar|tgz|tbz2?|txz|tzst)"
#: The ending of a file that is, or may hold, a product.
SUFFIX = re.compile(rf"((\.nc4?)+({_CONTAINER})?|{_CONTAINER}){_COMPRESSED}", re.I)


#: No ending, or one that a download or a product's folder may have left in place of `.nc`.
_BARE = re.compile(rf"(^[^.]*|\.(\d+|cdf|netcdf|h5|hdf5?|dat|SEN[36])){_COMPRESSED}", re.I)
_DATED = re.compile(r"_\d{8}[T_]\d{6}")
_Found = TypeVar("_Found")


def has_product_name(name: str) -> bool:
    return bool(SUFFIX.search(name)) and not _set_aside(name)


def _set_aside(name: str) -> bool:
    return name.startswith(".") or name.endswith(OUTPUT_SUFFIX)


def originals(found: list[_Found]) -> list[_Found]:
    """Leave out the copies that `apply` wrote among the products, unless there is nothing else."""
    return [one for one in found if not str(one).endswith(COPY_SUFFIX)] or found


def is_product(name: str, open_it: Callable[[], IO[bytes]]) -> bool:
    """Whether a file is, or may hold, a product, judging by its ending. A file without a telling
    ending must have a date and time in its name, as agencies' files do, or start as NetCDF does."""
    if has_product_name(name.replace(COPY_SUFFIX, ".nc")):
        return True
    if not name or _set_aside(name) or not _BARE.search(name):
        return False
    return bool(_DATED.search(name)) or starts_as_netcdf(open_it)


def starts_as_netcdf(open_it: Callable[[], IO[bytes]]) -> bool:
    with suppress(*DAMAGE), open_it() as stream:
        return stream.read(4) in (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")
    return False


def unreadable(source: object, error: object) -> InputError:
    if isinstance(error, FileNotFoundError | PermissionError):
        return InputError(f"{source}: {error.strerror}. Check the path, its link and its rights.")
    if isinstance(error, PastLimit):
        return InputError(
            f"{source}: {error}, which is past our limit. If you trust it, unpack it."
        )
    return InputError(
        f"{source}: the file is truncated, damaged or not NetCDF ({error}). Download it again."
    )


class Source(NamedTuple):
    path: str
    member: str = ""  # the names that lead to it through the containers, joined by `/`
    places: tuple[int, ...] = ()  # its index in each container, since names can repeat

    def __str__(self) -> str:
        return f"{self.path}/{self.member}" if self.member else self.path

    def read(self) -> bytes:
        """Return the NetCDF file's bytes, unpacked. This needs no lock and no write access."""
        with keeping_containers_open() as opened:
            try:
                with opened.stream(self) as stream:
                    if not is_container(stream, opened.allowance):
                        return read_whole(stream, opened.allowance)
                inside = list(_inside(self, opened))  # raises if the container is damaged
            except (*DAMAGE, PastLimit) as error:
                raise unreadable(self, error) from None
        raise InputError(f"{self}: the container holds {len(inside)} NetCDF files. Leave it out.")


class _Opened:
    """The nested containers that hold the last member read, kept open for the next one."""

    def __init__(self) -> None:
        self._levels: list[tuple[tuple[str, tuple[int, ...]], ExitStack, list[Member]]] = []
        self.allowance = Allowance(0)

    def close(self, keep: int = 0) -> None:
        while len(self._levels) > keep:
            self._levels.pop()[1].close()

    def members(self, path: str, places: tuple[int, ...]) -> list[Member]:
        level = len(places)
        if level >= len(self._levels) or self._levels[level][0] != (path, places):
            with ExitStack() as files:
                stream = files.enter_context(self._open(path, places))
                self.close(keep=level)
                listed = open_container(stream, self.allowance, level + 1, files)
                self._levels.append(((path, places), files.pop_all(), listed))
        return self._levels[level][2]

    def _open(self, path: str, places: tuple[int, ...]) -> IO[bytes]:
        if places:
            return self.members(path, places[:-1])[places[-1]].open()
        self.close()
        self.allowance = Allowance(os.path.getsize(path))
        return open(path, "rb")

    def stream(self, source: Source) -> IO[bytes]:
        stream = self._open(source.path, source.places)
        if source.places:  # its containers were within their allowance when they were listed
            self.allowance = Allowance(os.path.getsize(source.path))
        return stream


_OPENED: ContextVar[_Opened | None] = ContextVar("opened", default=None)


@contextmanager
def keeping_containers_open() -> Iterator[_Opened]:
    """Keep containers open in this block, so a compressed tar is not unpacked anew per member."""
    if opened := _OPENED.get():
        yield opened
        return
    token = _OPENED.set(opened := _Opened())
    try:
        yield opened
    finally:
        opened.close()
        _OPENED.reset(token)


def _inside(container: Source, opened: _Opened) -> Iterator[Source]:
    for place, member in enumerate(opened.members(container.path, container.places)):
        if not is_product(member.name.rpartition("/")[2], member.open):
            continue
        name = f"{container.member}/{member.name}" if container.member else member.name
        source = Source(container.path, name, (*container.places, place))
        if not re.search(_CONTAINER + _COMPRESSED, member.name, re.I):
            member.check_size()
            yield source
            continue
        try:
            yield from list(_inside(source, opened))
        except DAMAGE:
            yield source  # a damaged inner container fails when read, and spares the others


def members(source: Source) -> list[Source]:
    """Return the products in a container, at any depth and in its order, or `source` alone if it is
    no container."""
    if source.places:
        return [source]
    with keeping_containers_open() as opened:
        try:
            with opened.stream(source) as stream:
                if not is_container(stream, opened.allowance):
                    return [source]
            found = list(_inside(source, opened))
        except (*DAMAGE, PastLimit) as error:
            raise unreadable(source, error) from None
    if not found:
        raise InputError(f"{source}: the container holds no NetCDF file. Leave it out.")
    return originals(found)
