"""Configs laid over each other: files, and then the settings of `--config`."""

from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import combinations, product
from typing import Any

from ionofilter.errors import InputError
from ionofilter.filter.parameters import canonical_name
from ionofilter.products.builtin import builtin_name
from ionofilter.support.yaml_text import parse_yaml

Layer = dict[str, Any]
Keys = tuple[str, ...]


def _name(above: Keys, key: str) -> str:
    """The one name of a mission or a filter parameter, however it is spelt."""
    match above:
        case ("missions",):
            return builtin_name(key) or key
        case ("grid", "parameters") | ("sets", _) | ("missions", _, "reference" | "preset"):
            return canonical_name(key)
    return key


def _lay_over(base: Layer, changes: Layer, above: Keys = ()) -> Layer:
    if above[:2] == ("grid", "parameters") and {"from", "to"} <= changes.keys():
        return changes  # or it would inherit a `step`
    merged = dict(base)
    otherwise_spelt = {_name(above, key): key for key in base if key not in changes}
    for given, value in changes.items():
        key = otherwise_spelt.pop(_name(above, given), given)
        nested = isinstance(value, dict) and isinstance(merged.get(key), dict)
        merged[key] = _lay_over(merged[key], value, (*above, key)) if nested else value
    return merged


def laid_over(*layers: Layer) -> Layer:
    """Mappings merge, and anything else is replaced by the later layer's."""
    return reduce(_lay_over, layers, {})


def within(layer: Any, config: Any) -> Any:
    """The part of a layer whose keys a config has."""
    if not isinstance(layer, dict) or not isinstance(config, dict):
        return layer
    return {key: within(value, config[key]) for key, value in layer.items() if key in config}


def beyond(config: Layer, known: Layer) -> Layer:
    """The part of a config that differs from what is `known`."""
    differing = {k: value for k, value in config.items() if k not in known or known[k] != value}
    return {
        k: beyond(v, known[k]) if isinstance(v, dict) and isinstance(known.get(k), dict) else v
        for k, v in differing.items()
    }


def read_setting(setting: str) -> Layer:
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


def is_nested(setting: str) -> bool:
    key, _, text = setting.partition("=")
    return "." in key or text.lstrip().startswith("{")


def _values(layer: Layer, above: Keys = ()) -> Iterator[tuple[Keys, Any]]:
    for key, value in layer.items():
        keys = (*above, _name(above, key))
        yield from _values(value, keys) if isinstance(value, dict) else [(keys, value)]


def refuse_repeats(settings: Iterable[str]) -> None:
    """Raise if two settings give one key two values, or a value and also a key below it."""
    layers = (
        read_setting(word) if is_nested(word) else dict([word.partition("=")[::2]])
        for word in settings
    )
    for first, second in combinations(layers, 2):
        for (keys, value), (others, other) in product(_values(first), _values(second)):
            if keys[: len(others)] == others[: len(keys)] and (keys, value) != (others, other):
                key = ".".join(min(keys, others))
                raise InputError(
                    f"--config {key}: this key is given twice, with {value} and with {other}. "
                    "Give it once, and write a list in quotes, as in 'KEY=[35, 75]'."
                )
