"""The built-in missions, and those that users lay over them."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from ionofilter.errors import InputError, suggest
from ionofilter.filter.parameters import canonical_names
from ionofilter.products.missions import Mission, normalised
from ionofilter.support.validation import check, listed
from ionofilter.support.yaml_text import overlay

#: The keys of a mission's entry that tell what to study. The others describe the mission.
STUDY_KEYS = ("products", "simulate", "cycles", "reference", "select", "baselines")


@cache
def _descriptions() -> dict[str, dict[str, Any]]:
    resolved: dict[str, dict[str, Any]] = {}
    text = Path(__file__).with_name("missions.yaml").read_bytes()
    quick = getattr(yaml, "CSafeLoader", yaml.SafeLoader)  # our own file needs no careful reading
    for name, entry in yaml.load(text, quick).items():
        resolved[name] = overlay(resolved.get(entry.pop("extends", ""), {}), entry)
    return {name: entry for name, entry in resolved.items() if not name.startswith("_")}


def builtin_name(name: object) -> str | None:
    """The key of the built-in mission that a user means by `name`, if any."""
    for key, entry in _descriptions().items():
        if normalised(name) in (normalised(key), normalised(entry["label"])):
            return key
    return None


def describe(name: str | None, changes: Mapping[str, Any], where: str) -> Mission:
    """Return a built-in mission with `changes` laid over it, or, with no name, a new one."""
    base: dict[str, Any] = {}
    if name is not None:
        key = builtin_name(name)
        if key is None:
            raise InputError(f"{where}: unknown mission '{name}'. {suggest(name, _descriptions())}")
        base = _descriptions()[key]
    changes = dict(changes)
    if "preset" in changes:
        changes["preset"] = canonical_names(changes["preset"], f"{where}.preset")
    if isinstance(presets := changes.get("baseline_presets"), Mapping):
        changes["baseline_presets"] = {
            pattern: canonical_names(values, f"{where}.baseline_presets")
            for pattern, values in presets.items()
        }
    names = set(map(normalised, listed(changes.get("mission_names"))))
    if base and names and names.isdisjoint(map(normalised, listed(base["mission_names"]))):
        base = base | {"phases": []}  # another satellite did not move when this one did
    mission = check(Mission, _carried_over(overlay(base, changes), changes), where)
    _refuse_unread(mission, where)
    return mission


def _refuse_unread(mission: Mission, where: str) -> None:
    """Refuse a role that nothing reads, unless it is only inherited from a built-in mission."""
    for role in sorted(mission.variables.keys() - mission.roles):
        inherited = (listed(builtin["variables"].get(role)) for builtin in _descriptions().values())
        if mission.variables[role] not in inherited:
            raise InputError(
                f"{where}: variables: nothing reads the role '{role}', which is in no test and no "
                f"recipe. {suggest(role, mission.roles)}"
            )


def _carried_over(description: dict[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Carry the user's `variables` into every layout, and their `preset` into the preset of every
    processing baseline, unless `changes` sets those layouts or presets itself."""
    variables, preset = changes.get("variables"), changes.get("preset")
    if isinstance(variables, dict) and "layouts" not in changes:
        layouts = description["layouts"] = dict(description.get("layouts", {}))
        for name, layout in layouts.items():
            if layout:
                own = layout["variables"]
                both = {r: [*listed(names), *listed(own.get(r))] for r, names in variables.items()}
                layouts[name] = overlay(layout, {"variables": both})
    if isinstance(preset, dict) and "baseline_presets" not in changes:
        description["baseline_presets"] = {
            pattern: values | preset
            for pattern, values in (description.get("baseline_presets") or {}).items()
        }
    return description


class Entry(NamedTuple):
    """A mission's entry in a config, in a parameter file or in a dict."""

    name: str
    description: dict[str, Any]  # its keys that describe the mission, with `extends`
    reference: dict[str, Any]
    where: str

    @classmethod
    def read(cls, name: str, given: Any, where: str) -> "Entry":
        if not isinstance(given, Mapping):
            raise InputError(
                f"{where}: it describes no mission. Write `key: value` lines under it."
            )
        description = {key: value for key, value in given.items() if key not in STUDY_KEYS}
        return cls(name, description, canonical_names(given.get("reference") or {}, where), where)

    @property
    def base(self) -> str | None:
        """The built-in mission that it names or extends."""
        return builtin_name(self.description.get("extends") or self.name)

    def mission(self, **more: Any) -> Mission:
        """It is a built-in one with changes, or a new one that is described in full."""
        changes = self.description | more
        extends = changes.pop("extends", None)
        whole = extends is None and self.base is None and "variables" in changes
        return describe(None if whole else extends or self.name, changes, self.where)


@cache
def builtin_missions() -> dict[str, Mission]:
    """Return the built-in missions by key, in the order in which detection tries them. A Sentinel-3
    file is therefore taken as SAR, and a Sentinel-6 file by its default retracker."""
    return {name: describe(name, {}, name) for name in _descriptions()}
