"""From the cycles that are wanted to the files that are still missing."""

import os
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from ionofilter.download.eumetsat import Eumetsat
from ionofilter.download.holdings import HOLDINGS, spans
from ionofilter.download.ncei import Ncei
from ionofilter.download.offers import Archive, Granule, Granules, Offer, best_offers
from ionofilter.download.podaac import Podaac
from ionofilter.download.web import Failure, Retries, Unreachable
from ionofilter.errors import InputError
from ionofilter.products.builtin import builtin_missions
from ionofilter.products.files.finding import NoProducts, find_products
from ionofilter.products.files.sources import Source
from ionofilter.products.missions import Mission
from ionofilter.products.reading.reader import read_product
from ionofilter.products.writing.slim import is_slim


def held_products(patterns: list[str], mission: Mission) -> dict[int, dict[Granule, Source]]:
    """Find the products that are on disk already, grouped by the cycle in their names."""
    held: dict[int, dict[Granule, Source]] = defaultdict(dict)
    for pattern in patterns:
        with suppress(NoProducts):
            for source in find_products(pattern):
                if (granule := Granule(source, mission)).cycle is not None:
                    held[granule.cycle][granule] = source
    return held


def _archive(name: str, address: str | None, retries: Retries) -> Archive:
    if address is None and name not in HOLDINGS:
        raise InputError(
            f"{name}: no archive is known for it, only for {', '.join(HOLDINGS)}. "
            "Fetch it by hand, or name a mirror with --archive."
        )
    if address is not None or HOLDINGS[name].archive == "ncei":
        return Ncei(name, address, retries)
    if HOLDINGS[name].archive == "podaac":
        return Podaac(HOLDINGS[name].collections)
    return Eumetsat(f"Sentinel-3{name[-1].upper()}", HOLDINGS[name].collections)


@dataclass
class Order:
    """The cycles wanted of one satellite and, after `survey`, the files to fetch for them."""

    name: str
    cycles: set[int]
    folder: Path
    patterns: list[str]  # where products may be held already
    upgrade: bool  # whether a pass that is held at an older baseline is fetched again
    retries: Retries = field(default_factory=Retries)
    wanted: list[tuple[Offer, Path]] = field(default_factory=list)
    baselines: dict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    counts: Counter[str] = field(default_factory=Counter)  # files `held` intact, or `damaged`
    missing: dict[str, set[int]] = field(default_factory=lambda: defaultdict(set))  # by cause
    archive: Archive = field(init=False)

    @property
    def mission(self) -> Mission:
        return builtin_missions()[self.name]

    def _is_as_good_as(self, held: Granule, offered: Granule) -> bool:
        """Whether a file on disk ranks high enough that the offered one need not be fetched."""
        depth = 3 if self.upgrade else 2
        return held.rank[:depth] >= offered.rank[:depth] and (offered.reduced or not held.reduced)

    def _is_intact(self, source: Source, offer: Offer) -> bool:
        """Whether a file on disk is whole, since one that came from elsewhere may be truncated. It
        is read only if it is not slim, not in a container, and 1 % or more off the archive's
        size."""
        with suppress(OSError, InputError):
            if source.places or os.path.getsize(source.path) == offer.size or is_slim(source.path):
                return True
            size = os.path.getsize(source.path)
            if abs(size / max(offer.size, 1) - 1) >= 0.01:
                read_product(source, self.mission)
            return True
        return False

    def _survey_cycle(
        self, cycle: int, passes: set[int] | None, held: dict[Granule, Source]
    ) -> None:
        offers = best_offers(self.retries(partial(self.archive.offers, cycle)), self.mission, cycle)
        offers = [(offer, g) for offer, g in offers if passes is None or g.passes & passes]
        if not offers and not held:
            self.missing[f"the archive has no {'such pass' if passes else 'file'}"].add(cycle)
        index = Granules(held)
        for offer, granule in offers:
            target = self.folder / f"cycle{cycle:03d}" / offer.name
            copies = [other for other in index.like(granule) if self._is_as_good_as(other, granule)]
            if intact := next((c for c in copies if self._is_intact(held[c], offer)), None):
                self.counts["held"] += 1
                self.baselines[intact.baseline].add(cycle)
                continue
            for path in (Path(held[copy].path) for copy in copies):
                if path.name == offer.name:  # a study would stop at it, so it is replaced
                    target = path
            self.counts["damaged"] += bool(copies)
            self.wanted.append((offer, target))
            self.baselines[granule.baseline].add(cycle)

    def survey(self, address: str | None, passes: set[int] | None) -> None:
        self.archive = _archive(self.name, address, self.retries)
        held = held_products(self.patterns, self.mission)
        for cycle in sorted(self.cycles):
            try:
                self._survey_cycle(cycle, passes, held[cycle])
            except Failure as failure:
                if isinstance(failure, Unreachable) and not self.baselines:
                    raise InputError(
                        f"{self.archive.label}: {failure}. Check the network and the address."
                    ) from None
                self.missing[f"it could not be listed: {failure}"].add(cycle)

    def lacking(self) -> list[str]:
        label = self.mission.label
        return [f"{label} cycle {spans(cycles)}: {why}" for why, cycles in self.missing.items()]
