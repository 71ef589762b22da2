"""What a product's name tells, be it the file's or the one in its header."""

import os
import re
from collections.abc import Callable, Iterable
from pathlib import PurePosixPath

from ionofilter.errors import InputError
from ionofilter.products.builtin import builtin_missions
from ionofilter.products.files.sources import Source
from ionofilter.products.missions import Mission

_VARIANTS = ("reduced", "enhanced", "standard")  # of a Sentinel-3 folder, however it is named
_TIMELINESS = {"Non Time Critical": "NT", "Short Time Critical": "ST", "Near Real Time": "NR"}
_TIMELINESS |= {"OGDR": "O", "IGDR": "I", "GDR": "G"}
NEAR_REAL_TIME = ("NR", "O")
PASSES_IN_A_GRANULE = 3  # the most that one near-real-time file touches

Rank = tuple[int, int, str, int, str]


def wrong_mission(source: Source, found: str, mission: Mission) -> InputError:
    return InputError(
        f"{source}: this is a product of {found}, not of {mission.label}. "
        "Leave it out of the files given for this mission."
    )


def _facts_in(names: Iterable[str], mission: Mission) -> dict[str, str]:
    matches = (re.search(pattern, name) for name in names for pattern in mission.file_patterns)
    match = next(filter(None, matches), None)
    return {key: value for key, value in match.groupdict().items() if value} if match else {}


def name_facts(source: Source, mission: Mission) -> dict[str, str]:
    """Return what a file's name tells, such as its cycle and pass, as the groups of the first of
    `file_patterns` that fits. If none fits the name alone, its folder's name is put before it."""
    parts = str(source).rsplit("/", 2)
    return _facts_in((parts[-1], "/".join(parts[-2:])), mission)


def header_facts(attribute: Callable[..., object], mission: Mission) -> dict[str, str]:
    """The same from the name that a header gives its product, or RADS its `original`. Many headers
    also tell the timeliness and the baseline in words, and Jason's only so."""
    names = (str(attribute(key)) for key in ("product_name", "product_file_name", "original"))
    facts = _facts_in(names, mission)
    title = re.search("|".join(_TIMELINESS), str(attribute("title")))
    if title and _TIMELINESS[title[0]] in mission.preference.get("timeliness", []):
        facts["timeliness"] = _TIMELINESS[title[0]]
    if told := re.match(r"Processing Baseline (\w+)", str(attribute("source"))):
        facts["baseline"] = told[1] if len(told[1]) > 1 else told[1].lower()  # as names have it
    return facts


def name_stamps(source: Source) -> list[str]:
    """The start and the end, to the minute, as a file's name writes them, or else its folder's."""
    names = reversed(str(source).split("/")[-2:])
    return next(filter(None, (re.findall(r"\d{8}[T_]\d{4}", name)[:2] for name in names)), [])


def product_name(file: str) -> str:
    """A file's name. Sentinel-3 files are all named alike, so theirs includes the folder's."""
    path = PurePosixPath(file)
    return "/".join(path.parts[-2:]) if "_measurement." in path.name else path.name


def mission_by_name(source: Source) -> str | None:
    return next((key for key, m in builtin_missions().items() if name_facts(source, m)), None)


def rank(facts: dict[str, str], mission: Mission) -> Rank:
    """Return a key that sorts the copies of a pass, the best highest, by mode, timeliness,
    processing baseline, variant and date of processing."""
    order = {str(group): values for group, values in mission.preference.items()}

    def place(group: str) -> int:
        values = order.get(group, [])
        return -values.index(facts[group]) if facts.get(group) in values else -len(values)

    baseline, made = facts.get("baseline", ""), facts.get("made", "")
    return place("mode"), place("timeliness"), baseline, place("variant"), made


def best_variants(sources: list[Source]) -> list[Source]:
    """Keep only the best of the standard, enhanced and reduced files in each product's folder."""
    best: dict[object, tuple[Rank, Source]] = {}
    for source in sources:
        key: object = source
        score = (0, 0, "", 0, "")
        folder = os.path.dirname(str(source))
        if variant := re.search(r"/(reduced|enhanced|standard)_measurement\.", f"/{source}"):
            key, score = folder, (0, 0, "", _VARIANTS.index(variant[1]), "")
        elif (name := mission_by_name(source)) and re.search(r"\.SEN[36](\.\w+){0,2}$", folder):
            mission = builtin_missions()[name]
            key, score = folder, rank(name_facts(source, mission), mission)
        if key not in best or score > best[key][0]:
            best[key] = score, source
    return [source for _, source in best.values()]
