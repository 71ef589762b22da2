"""What an archive offers, and which of that is worth fetching."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple, Protocol

from ionofilter.products.files.names import name_facts, rank
from ionofilter.products.files.sources import Source, has_product_name
from ionofilter.products.missions import Mission

_HOUR = 3600


class Expected(NamedTuple):
    """What an archive states about a file."""

    size: int | None = None
    checksum: str = ""  # in hexadecimal; its length tells the algorithm


@dataclass(frozen=True)
class Offer:
    name: str
    url: str
    size: int  # bytes; it may be rounded, or an estimate
    expected: Callable[[], Expected]  # it may have to ask the archive


class Archive(Protocol):
    """A source of products. Both methods may raise `Failure`, which says whether to try again."""

    label: str

    def offers(self, cycle: int) -> list[Offer]: ...

    def read(self, url: str) -> bytes: ...


def is_plain_name(name: str) -> bool:
    """Whether a name from a server is a product's, and is safe to use as a local file name."""
    return has_product_name(name) and bool(re.fullmatch(r"[A-Za-z0-9][\w.-]{0,200}", name, re.A))


class Granule:
    """What a file's name tells: its cycle, pass and time span, and its rank among copies."""

    def __init__(self, source: Source, mission: Mission) -> None:
        facts, name = name_facts(source, mission), "/".join(str(source).split("/")[-2:])
        self.cycle = int(facts["cycle"]) if facts else None
        self.number = int(facts["pass"]) if "pass" in facts else None
        self.rank, self.baseline = rank(facts, mission), facts.get("baseline", "")
        self.reduced = facts.get("variant") in ("R", "RED", "reduced")
        self.span: tuple[float, ...] = ()
        with suppress(ValueError):
            stamps = re.findall(r"(\d{8})[T_](\d{6})", name)[:2]
            times = (datetime.strptime(day + hour, "%Y%m%d%H%M%S") for day, hour in stamps)
            if len(stamps) == 2:
                self.span = tuple(t.replace(tzinfo=UTC).timestamp() for t in times)
        # Sentinel-3's names give the orbit in which they start, at one pole or the other.
        orbit = re.search(r"T\d{6}_\w{4}_\d{3}_(\d{3})_", name)
        self.passes = {self.number}
        if self.number is None and orbit:
            self.passes = {2 * int(orbit[1]), 2 * int(orbit[1]) % mission.passes_per_cycle + 1}

    def same_pass(self, other: "Granule") -> bool:
        if self.number is not None and other.number is not None:
            return self.number == other.number
        if not (self.span and other.span):
            return False
        (a, b), (c, d) = self.span, other.span
        return min(b, d) - max(a, c) >= min(b - a, d - c) / 2


class Granules:
    """The granules of one cycle, indexed so that `like` quickly finds those of the same pass."""

    def __init__(self, granules: Iterable[Granule] = ()) -> None:
        self._near: dict[object, list[Granule]] = defaultdict(list)
        for granule in granules:
            self.add(granule)

    def _keys(self, granule: Granule) -> list[object]:
        first, last = (int(time // _HOUR) for time in granule.span or (0, -_HOUR))
        keys: list[object] = [] if granule.number is None else [("pass", granule.number)]
        return [*keys, *range(first, min(last, first + 3) + 1)]

    def add(self, granule: Granule) -> None:
        for key in self._keys(granule):
            self._near[key].append(granule)

    def like(self, granule: Granule) -> list[Granule]:
        near = (other for key in self._keys(granule) for other in self._near[key])
        return [other for other in near if granule.same_pass(other)]


def best_offers(offers: list[Offer], mission: Mission, cycle: int) -> list[tuple[Offer, Granule]]:
    """Return one offer for each pass of the cycle: the one that a study would prefer."""
    named = [(o, Granule(Source(o.name), mission)) for o in offers if is_plain_name(o.name)]
    taken, best = Granules(), []
    for offer, granule in sorted(named, key=lambda pair: pair[1].rank, reverse=True):
        if granule.cycle == cycle and not taken.like(granule):
            taken.add(granule)
            best.append((offer, granule))
    return sorted(best, key=lambda pair: pair[0].name)
