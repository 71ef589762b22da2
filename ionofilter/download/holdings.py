"""Which archive holds which mission. A study loads this, so it imports nothing heavy."""

import glob
import os
import shlex
from collections.abc import Iterable
from itertools import groupby
from typing import Literal, NamedTuple

from ionofilter.products.files.sources import has_product_name


class Holding(NamedTuple):
    archive: Literal["ncei", "podaac", "eumetsat"]
    collections: tuple[str, ...] = ()


_SENTINEL3 = Holding("eumetsat", ("EO:EUM:DAT:0415", "EO:EUM:DAT:0834"))
_SENTINEL6A = "JASON_CS_S6A_L2_ALT_LR_RED_OST_NTC"

HOLDINGS = {
    "jason2": Holding("ncei"),
    "jason3": Holding("ncei"),
    "sentinel3a": _SENTINEL3,
    "sentinel3b": _SENTINEL3,
    "sentinel6a": Holding("podaac", (f"{_SENTINEL6A}_G01", f"{_SENTINEL6A}_F08")),
    "sentinel6b": Holding("podaac", ("JASON_CS_S6B_L2_ALT_LR_RED_OST_STC_G",)),
}


def satellite(mission: str) -> str:
    """A built-in mission's name, without its mode or retracker: they all read the same files."""
    return mission.partition("_")[0]


def spans(numbers: Iterable[int]) -> str:
    """Write numbers as ranges, as in `17-20,25`."""
    runs = groupby(enumerate(sorted(set(numbers))), lambda pair: pair[1] - pair[0])
    ends = ((run[0][1], run[-1][1]) for run in (list(pairs) for _, pairs in runs))
    return ",".join(str(a) if a == b else f"{a}-{b}" for a, b in ends)


def plain_folder(patterns: Iterable[str]) -> str | None:
    """Return the first of a study's `products` that is, or can become, a folder to download to."""
    for path in patterns:
        is_pattern = glob.escape(path) != path or has_product_name(os.path.basename(path))
        if os.path.isdir(path) or not (is_pattern or os.path.lexists(path)):
            return os.path.normpath(path)
    return None


def command_for(mission: str | None, cycles: list[int] | None, patterns: list[str]) -> str:
    """A sentence that names the command to fetch what a study lacks; empty if there is none."""
    if mission is None or satellite(mission) not in HOLDINGS:
        return ""
    words = [satellite(mission), "--cycles", spans(cycles) if cycles else "CYCLES"]
    words += ["-o", plain_folder(patterns) or "FOLDER"]
    return f" To fetch them, run `ionofilter download {shlex.join(words)}`."
