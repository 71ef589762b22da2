"""Loading and checking a study's config, and undoing Snakemake's misreadings of its YAML."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from ionofilter.errors import InputError
from ionofilter.study.config.models import StudyConfig, names_data
from ionofilter.support.files import shipped
from ionofilter.support.validation import check
from ionofilter.support.yaml_text import as_typed, overlay, parse_yaml, read_text, read_yaml

DEFAULT_CONFIG = "config/config.yaml"
_OF_A_STUDY = ("config", "results", "workflow")  # folders in which no other study is meant to start


def _repair(parsed: Any, by_pyyaml: Any, by_us: Any) -> Any:
    """Return `parsed` with PyYAML's reading of a text replaced by ours. A value that differs from
    PyYAML's was set somewhere else, and stays."""
    if not all(isinstance(item, dict) for item in (parsed, by_pyyaml, by_us)):
        return by_us if parsed == by_pyyaml else parsed
    if len(by_pyyaml) != len(by_us):
        return parsed
    keys = dict(zip(by_pyyaml, by_us, strict=True))
    repaired = {}
    for key, value in parsed.items():
        if key in keys:
            repaired[keys[key]] = _repair(value, by_pyyaml[key], by_us[keys[key]])
        else:
            repaired[key] = value
    return repaired


def _mappings(by_pyyaml: Any, by_us: Any) -> Iterator[tuple[Any, Any]]:
    """Yield both readings of each mapping in a file, at every depth, since a Snakemake module may
    be given just one of them as its config."""
    if isinstance(by_pyyaml, dict) and isinstance(by_us, dict):
        yield by_pyyaml, by_us
        for pair in zip(by_pyyaml.values(), by_us.values(), strict=False):
            yield from _mappings(*pair)


def default_config(*folders: Path) -> Path:
    """The config file of the first folder that has one, or else the shipped simulated study."""
    own = (folder / DEFAULT_CONFIG for folder in folders)
    if found := next(filter(Path.exists, own), None):
        return found
    for inside in (Path.cwd(), *Path.cwd().parents):
        if inside.name in _OF_A_STUDY and (inside.parent / DEFAULT_CONFIG).exists():
            raise InputError(
                f"{Path.cwd()}: this lies inside the study in {inside.parent}, and has no "
                f"{DEFAULT_CONFIG} of its own. Go to that folder, and run again."
            )
    return shipped(DEFAULT_CONFIG)


def stands_alone(given: dict[str, Any]) -> bool:
    missions = given.get("missions", {})
    if not isinstance(missions, dict):
        return True  # the check will say what is wrong with it
    return any(names_data(entry) for entry in missions.values() if isinstance(entry, dict))


def load_config(
    parsed: dict[str, Any],
    files: Iterable[str | Path] = (),
    typed: Iterable[str] = (),
    default: Path | None = None,
) -> StudyConfig:
    """Check a config. `files` are those that Snakemake read it from, and `typed` the words after
    `--config`, of which it makes numbers too readily.

    A config that says where its data are stands alone. Any other is laid over the `default`,
    which is usually the folder's `config/config.yaml`, and whose grid it replaces if it has one.
    """
    given, paths = dict(parsed), [Path(file) for file in files]
    for path in reversed(paths):
        by_us = read_yaml(path)
        with suppress(yaml.YAMLError):
            for by_pyyaml, level in _mappings(yaml.safe_load(read_text(path)), by_us):
                given = _repair(given, by_pyyaml, level)
    for key, _, text in (word.partition("=") for word in typed):
        with suppress(ValueError):
            if type(given.get(key)) in (int, float) and given[key] == float(text):
                given[key] = as_typed(text)
        if text.lstrip().startswith("{") and key in StudyConfig.model_fields:
            by_us = parse_yaml(text, f"--config {key}")  # Snakemake takes `null` there for text
            given = _repair(given, {key: yaml.load(text, yaml.BaseLoader)}, {key: by_us})
    if not stands_alone(given):
        default = default or default_config(Path())
        base = read_yaml(default)
        if "grid" in given:
            base.pop("grid", None)
        given, paths = overlay(base, given), [default, *paths]
    try:
        return check(StudyConfig, given, "")
    except InputError as error:
        raise InputError(f"{', '.join(map(str, paths)) or 'config'}: {error}") from None


def read_setting(setting: str) -> dict[str, Any]:
    """Parse `KEY=VALUE` into a dictionary, which is nested if the key has dots."""
    key, equals, text = setting.partition("=")
    if not equals:
        raise InputError(
            f"--config {setting}: no value. Write it as KEY=VALUE, and put `--` before a target."
        )
    value = parse_yaml(text, f"--config {key}")
    for part in reversed(key.strip().split(".")):
        value = {part: value}
    return dict(value)


def read_config(files: Sequence[Path], settings: Iterable[str] = ()) -> StudyConfig:
    """The config that a run would take from `--configfile` and `--config`."""
    given: dict[str, Any] = {}
    for path in files:
        given = overlay(given, read_yaml(path))
    for setting in settings:
        given = overlay(given, read_setting(setting))
    return load_config(given, files)
