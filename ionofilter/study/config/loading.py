"""Loading and checking a study's config, and undoing Snakemake's misreadings of its YAML."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import reduce
from pathlib import Path
from typing import Any

import yaml

from ionofilter.errors import InputError
from ionofilter.study.config.layers import (
    Layer,
    beyond,
    is_nested,
    laid_over,
    read_setting,
    refuse_repeats,
    within,
)
from ionofilter.study.config.models import StudyConfig, names_data
from ionofilter.support.storage.files import shipped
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
    paths = (folder / DEFAULT_CONFIG for folder in folders)
    if found := next(filter(Path.exists, paths), None):
        return found
    for inside in (Path.cwd(), *Path.cwd().parents):
        if inside.name in _OF_A_STUDY and (inside.parent / DEFAULT_CONFIG).exists():
            raise InputError(
                f"{Path.cwd()}: this lies inside the study in {inside.parent}, and has no "
                f"{DEFAULT_CONFIG} of its own. Go to that folder, and run again."
            )
    return shipped(DEFAULT_CONFIG)


def _stands_alone(given: Layer) -> bool:
    missions = given.get("missions", {})
    if not isinstance(missions, dict):
        return True  # the check will say what is wrong with it
    return any(names_data(entry) for entry in missions.values() if isinstance(entry, dict))


def _as_we_read_it(parsed: Layer, paths: list[Path], typed: list[str]) -> Layer:
    """Undo Snakemake's reading of the files and the words, where it finds numbers too readily."""
    given = dict(parsed)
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
    return given


def study_settings(typed: Iterable[str]) -> list[str]:
    """Those of the words after `--config` that are a study's, and not the user's own workflow's."""
    return [word for word in typed if re.split("[.=]", word)[0] in StudyConfig.model_fields]


def load_config(
    parsed: Layer,
    files: Iterable[str | Path] = (),
    typed: Iterable[str] = (),
    find_default: Callable[[], Path] = lambda: default_config(Path()),
) -> StudyConfig:
    """Check a config that Snakemake has merged from `files` and the words `typed` after `--config`.
    It is taken apart again, since a Snakefile may have changed it, or handed on only a part.

    Files that say where their data are stand alone. Any others are laid over the default, which is
    usually the folder's `config/config.yaml`, and whose grid they replace if they have one. What
    was typed comes on top, and changes its own keys alone.
    """
    paths, typed = [Path(file) for file in files], study_settings(typed)
    given = _as_we_read_it(parsed, paths, typed)
    layers = [within(read_yaml(path), given) for path in paths]
    settings = [within(read_setting(word), given) for word in typed if is_nested(word)]
    rest = beyond(given, reduce(overlay, layers + settings, Layer()))
    if not _stands_alone(whole := laid_over(*layers, rest)):
        paths.insert(0, find_default())
        layers.insert(0, read_yaml(paths[0]))
        if "grid" in whole:
            layers[0].pop("grid", None)
    try:
        return check(StudyConfig, laid_over(*layers, *settings, rest), "")
    except InputError as error:
        raise InputError(f"{', '.join(map(str, paths)) or 'config'}: {error}") from None


def read_config(files: Sequence[Path], settings: Sequence[str] = ()) -> StudyConfig:
    """The config that a run would take from `--configfile` and `--config`."""
    layers = [*map(read_yaml, files), *map(read_setting, settings)]
    refuse_repeats(settings)
    return load_config(reduce(overlay, layers, Layer()), files, settings)
