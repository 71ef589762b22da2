"""Presets, and parameters read from a file."""

import warnings
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from ionofilter.api.missions import MissionLike, resolve_mission
from ionofilter.errors import InputError, InputWarning, as_path
from ionofilter.filter.parameters import FilterParameters, canonical_names
from ionofilter.filter.user.parameters import parameters_with
from ionofilter.filter.user.schemes import Schemes, find_schemes, selecting
from ionofilter.products.builtin import Entry, builtin_missions, builtin_name
from ionofilter.products.missions import Mission
from ionofilter.support.validation import FormatVersion, Model, check
from ionofilter.support.yaml_text import read_yaml
from ionofilter.version import FORMAT_VERSION

_NOT_READING = {"label", "preset", "baseline_presets"}  # keys that change no record


class _Versioned(Model):
    format_version: FormatVersion


def preset(mission: MissionLike) -> FilterParameters:
    """The parameters with which a mission's agency filters, as far as they are known.

    `mission` is a built-in name, or a YAML file or a dict that describes a mission.

    >>> ionofilter.preset("Sentinel-6A").spline_distance_km
    240.0
    """
    return resolve_mission(mission).parameters


class ParameterFile(NamedTuple):
    path: str
    values: dict[str, Any]
    mission: Mission | None = None  # as the study described it, if the file tells

    def misfit(self, mission: Mission) -> str:
        """Return a warning if `mission` is not the one that was studied, or else ""."""
        if self.mission is None:
            return ""
        studied = builtin_name(self.mission.label) or self.mission.label
        if builtin_name(mission.label) not in (None, studied):
            return (
                f"{self.path} was recommended for {studied}, and is used for {mission.label}. "
                "Each mission has its own noise and preset, so study this one too"
            )
        ours, theirs = (m.model_dump(exclude=_NOT_READING) for m in (self.mission, mission))
        if keys := ", ".join(f"`{key}`" for key in ours if ours[key] != theirs[key]):
            return (
                f"{self.path} was studied with its own {keys}, so other values will result. To "
                "read the products as the study did, give that file as their mission"
            )
        return ""


def read_parameter_file(path: str | PathLike[str]) -> ParameterFile:
    """The parameters that a file sets: as `name: value` lines, or as a study's recommendation."""
    content = read_yaml(Path(as_path(path, "path")))
    check(_Versioned, {"format_version": content.pop("format_version", FORMAT_VERSION)}, str(path))
    if "missions" not in content:
        return ParameterFile(str(path), canonical_names(content, str(path)))
    missions = content["missions"] if isinstance(content["missions"], dict) else {}
    name, given = next(iter(missions.items()), ("", None))
    if len(missions) != 1 or not isinstance(given, dict) or "reference" not in given:
        raise InputError(
            f"{path}: `missions` must hold one mission with a `reference`. Give a file from a "
            "study's `recommended` folder, or list the parameters alone."
        )
    entry = Entry.read(name, given, str(path))
    if entry.base:
        entry.description.pop("label", None)  # so that the mission still tells which one it extends
    known = entry.base or entry.description.keys() - {"extends"}
    return ParameterFile(str(path), entry.reference, entry.mission() if known else None)


def load_parameters(
    path: str | PathLike[str], mission: MissionLike | None = None, *, schemes: Schemes | None = None
) -> FilterParameters:
    """Read `FilterParameters` from a study's recommendation, or from `name: value` lines of YAML.

    What the file leaves out comes from the preset of `mission`, or else from the defaults. A file
    that was recommended for another mission than that one gets a warning. So does one whose study
    changed the editing or the variables, unless you give it as the `mission`, here and to
    `open_product`. A file may name a scheme of your own, but holds no code: give its function in
    `schemes`, as to `compare`.

    >>> from pathlib import Path
    >>> _ = Path("mine.yaml").write_text("lanczos_cutoff: 100")
    >>> parameters = ionofilter.load_parameters("mine.yaml", "sentinel6a")
    >>> parameters.lanczos_cutoff, parameters.median_min_count
    (100.0, 5)
    """
    file, base = read_parameter_file(path), {}
    described = file.mission and builtin_missions().get(builtin_name(file.mission.label) or "")
    if mission is not None:
        described = resolve_mission(mission)
        base = described.parameters.model_dump()
    if described and (misfit := file.misfit(described)):
        warnings.warn(f"{misfit}.", InputWarning, stacklevel=2)
    user_schemes = find_schemes(schemes or {})
    changes = selecting(user_schemes, file.values, str(path))
    return check(parameters_with(user_schemes), base | changes, str(path))
