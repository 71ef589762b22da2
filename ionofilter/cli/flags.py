"""Snakemake's flags, as `ionofilter run` takes them.

Snakemake keeps only the last of two `--config`, or of any other flag with a list of values. Here
they add up.
"""

from argparse import SUPPRESS, Action, ArgumentParser
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NoReturn

from snakemake.cli import get_argument_parser

from ionofilter.errors import InputError


@dataclass
class Flags:
    """A parsed command line. Flags go by their names in Snakemake's parser, such as `dryrun`."""

    targets: list[str] = field(default_factory=list)
    lists: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    single: dict[str, str] = field(default_factory=dict)  # the last value, or no text
    _others: list[str] = field(default_factory=list)
    _spelling: dict[str, str] = field(default_factory=dict)

    def has(self, *names: str) -> bool:
        return any(name in self.lists or name in self.single for name in names)

    def add(self, flag: Action, values: Any) -> None:
        spelling = max(flag.option_strings, key=lambda text: text.startswith("--"))
        if flag.nargs in ("*", "+"):
            self._spelling[flag.dest] = spelling
            self.lists[flag.dest] += values
        else:
            self.single[flag.dest] = values or ""
            self._others.append(spelling if values in (None, []) else f"{spelling}={values}")

    def words(self) -> list[str]:
        lists = (w for name, values in self.lists.items() for w in (self._spelling[name], *values))
        return [*self.targets, *self._others, *lists]


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"run: {message}. `snakemake --help` lists the flags.")


def read_flags(words: list[str]) -> Flags:
    """Parse a command line with Snakemake's own flag names, abbreviations and counts of values."""
    flags, parser = Flags(), _Parser(add_help=False)

    class Add(Action):
        def __call__(self, parser: Any, namespace: Any, values: Any, *_: Any) -> None:
            flags.add(self, values)

    for flag in get_argument_parser()._actions:
        if flag.option_strings:
            options: Any = {"nargs": flag.nargs, "dest": flag.dest, "default": SUPPRESS}
            parser.add_argument(*flag.option_strings, action=Add, **options)
    end = words.index("--") if "--" in words else len(words)
    rest = parser.parse_known_args(words[:end])[1]
    if unknown := [word for word in rest if word.startswith("-")]:
        parser.error(f"{unknown[0]} is no flag")
    flags.targets = rest + words[end + 1 :]
    return flags
