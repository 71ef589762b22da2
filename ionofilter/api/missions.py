"""A mission as the command and the API take it: a name, a description, or a file that holds one."""

import os
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from ionofilter.errors import InputError, as_path, suggest, wrong_type
from ionofilter.filter.parameters import FilterParameters, canonical_names
from ionofilter.products.builtin import Entry, builtin_name, describe
from ionofilter.products.missions import Mission
from ionofilter.support.validation import check
from ionofilter.support.yaml_text import overlay, read_yaml

MissionLike = str | PathLike[str] | Mapping[str, Any]


def _from_entry(name: str, given: Any, where: str) -> Mission:
    """Return the mission of a config's entry, with its `reference` laid over the preset, as in a
    study."""
    entry, changes = Entry.read(name, given, where), dict[str, Any]()
    if not (name or "extends" in given or "variables" in given):
        raise InputError(f"{where}: it has no `extends`. Name the built-in mission to start from.")
    if entry.reference:
        preset = {"preset": canonical_names(given.get("preset", {}), where)}
        changes = overlay(preset, {"preset": entry.reference})
    mission = entry.mission(**changes)
    check(FilterParameters, mission.preset, where)
    return mission


def _from_settings(settings: Mapping[str, Any], name: str, where: str) -> Mission:
    if "missions" not in settings:
        return _from_entry("", {k: v for k, v in settings.items() if k != "format_version"}, where)
    entries = settings["missions"] if isinstance(settings["missions"], Mapping) else {}
    if not name and len(entries) != 1:
        raise InputError(
            f"{where}: it holds {len(entries)} missions. Choose one, as in '{where}:NAME'."
        )
    name = name or next(iter(entries))
    if name not in entries:
        raise InputError(f"{where}: it has no mission '{name}'. {suggest(name, entries)}")
    return _from_entry(name, entries[name], f"{where}: missions.{name}")


def resolve_mission(given: MissionLike, where: str = "mission") -> Mission:
    if isinstance(given, Mapping):
        return _from_settings(given, "", where)
    if not isinstance(given, str | PathLike):
        raise wrong_type(where, given, "a mission's name, a YAML file or a dict")
    text = as_path(given, where)
    if "." not in text and "/" not in text and (builtin_name(text) or not os.path.isfile(text)):
        return describe(text, {}, where)
    path, _, name = (
        (text, "", "") if os.path.exists(text) or ":" not in text else text.rpartition(":")
    )
    return _from_settings(read_yaml(Path(path)), name, path)
