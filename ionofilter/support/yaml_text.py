"""Reading and merging YAML, without YAML 1.1's surprising readings of numbers and keys."""

import codecs
import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import chain, pairwise
from pathlib import Path
from typing import Any

import yaml

from ionofilter.errors import InputError

MOST_VALUES = 200_000  # a few lines of nested aliases can stand for billions
#: Digits that may be one number with a comma for its thousands, unlike a list such as `70,100`.
THOUSANDS = re.compile(r"(?<![\d.])([1-9],\d{3}|\d+,0\d\d)(?!\d)")
_TEXT = "tag:yaml.org,2002:str"


def as_typed(text: str) -> int | float | str:
    """Return a text as a number only if the number prints as the same text. `020` and `2023.10`
    stay text, which suits a folder's name; the models still read them where they want a number."""
    for kind in (int, float):
        with suppress(ValueError):
            if str(kind(text)) == text:
                return kind(text)
    return text


def _is_plain(node: yaml.Node) -> bool:
    return isinstance(node, yaml.ScalarNode) and not node.style


class _Loader(yaml.SafeLoader):
    """A loader that keeps numbers, dates and keys as typed, and refuses a repeated key.

    YAML 1.1 reads `020` as 16 and `17:58` as 1078, and lets the last of a repeated key win.
    """

    def construct_number(self, node: yaml.ScalarNode) -> Any:
        return as_typed(node.value)

    def compose_sequence_node(self, anchor: Any) -> yaml.SequenceNode:
        """Keep digits together as text where the comma between them may belong to a number, as in
        `[240, 1,000]` or `[2,5, 3]`. The key that takes the list then reads or refuses that."""
        node = super().compose_sequence_node(anchor)
        pairs = list(pairwise(node.value))
        tight = [b.start_mark.index == a.end_mark.index + 1 for a, b in pairs]
        node.value = node.value[:1]
        for (a, b), touches in zip(pairs, tight, strict=True):
            text = f"{a.value},{b.value}" if touches and _is_plain(a) and _is_plain(b) else ""
            if re.fullmatch(r"-?\d+,[\d.]+", text) and (THOUSANDS.search(text) or not all(tight)):
                b = yaml.ScalarNode(_TEXT, f"{node.value.pop().value},{b.value}")
            node.value.append(b)
        return node

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if not isinstance(key, yaml.ScalarNode) or key.value == "<<":
                continue
            if key.value in seen:
                raise yaml.MarkedYAMLError(
                    problem=f"the key '{key.value}' is repeated", problem_mark=key.start_mark
                )
            seen.add(key.value)
            key.tag = _TEXT  # a set named `no` or `007` keeps its name
        return super().construct_mapping(node, deep)


_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.construct_number)
_Loader.add_constructor("tag:yaml.org,2002:float", _Loader.construct_number)
_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)


def _size(node: yaml.Node | None, known: dict[int, int]) -> int:
    """Count the values in a YAML node, with each alias counted as all that it stands for."""
    if not isinstance(node, yaml.CollectionNode):
        return 1
    if id(node) not in known:
        inside = chain(*node.value) if isinstance(node, yaml.MappingNode) else node.value
        known[id(node)] = 1 + sum(_size(part, known) for part in inside)
    return known[id(node)]


def parse_yaml(text: str, where: str) -> Any:
    try:
        loader = _Loader(text)
        tree = loader.get_single_node()
        if _size(tree, {}) > MOST_VALUES:
            raise InputError(
                f"{where}: with its aliases written out it has over {MOST_VALUES:,} values, which "
                "is our limit. Nest fewer aliases."
            )
        return tree and loader.construct_document(tree)
    except RecursionError:
        raise InputError(f"{where}: it nests too deeply, or holds itself. Flatten it.") from None
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        line = f", line {mark.line + 1}" if mark else ""
        problem = getattr(error, "problem", None) or "it holds a character that YAML forbids"
        raise InputError(
            f"{where}{line}: not valid YAML ({problem}). Correct it, and indent with spaces."
        ) from None


def is_utf16(content: bytes) -> bool:
    return content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))


def read_text(path: Path) -> str:
    """Decode UTF-8, or UTF-16 where a byte-order mark says so."""
    try:
        content = path.read_bytes()
        return content.decode("utf-16" if is_utf16(content) else "utf-8-sig")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path}: the text is not UTF-8. Save it as UTF-8.") from None


def read_yaml(path: Path) -> dict[str, Any]:
    content = parse_yaml(read_text(path), str(path))
    if not isinstance(content, dict):
        raise InputError(f"{path}: it holds no settings. Write them as `key: value` lines.")
    return content


def overlay(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Lay `changes` over `base`: mappings merge, and anything else replaces."""
    merged = dict(base)
    for key, value in changes.items():
        nested = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
        merged[key] = overlay(merged[key], value) if nested else value
    return merged
