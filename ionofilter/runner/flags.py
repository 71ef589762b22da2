"""Snakemake's flags, from a command line and from its profiles.

Snakemake keeps only the last of two `--config`, or of any other flag with a list of values, and
drops a profile's if the command has one too. In `ionofilter run` they add up.
"""

import sys
from argparse import SUPPRESS, Action, ArgumentParser
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NoReturn

from ionofilter.errors import InputError
from ionofilter.runner.internals import flag_actions, with_profiles, without_profiles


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

    for flag in flag_actions():
        if flag.option_strings:
            options: Any = {"nargs": flag.nargs, "dest": flag.dest, "default": SUPPRESS}
            parser.add_argument(*flag.option_strings, action=Add, **options)
    end = words.index("--") if "--" in words else len(words)
    rest = parser.parse_known_args(words[:end])[1]
    if unknown := [word for word in rest if word.startswith("-")]:
        parser.error(f"{unknown[0]} is no flag")
    flags.targets = rest + words[end + 1 :]
    return flags


def profile_settings(words: Iterable[str]) -> dict[str, list[str]]:
    """For each of the two flags that a command line has, the values that its profiles hold."""
    given = without_profiles(list(words))
    if not (flags := [flag for flag in ("config", "configfile") if getattr(given, flag)]):
        return {}
    profiles = given.profile if isinstance(given.profile, list) else [given.profile]
    naming = [f"--profile={profile}" for profile in profiles if profile]
    for flag in ("workflow_profile", "snakefile"):
        if value := getattr(given, flag):
            naming.append(f"--{flag.replace('_', '-')}={value}")
    held = with_profiles(naming)
    return {flag: list(map(str, getattr(held, flag) or [])) for flag in flags} if held else {}


def refuse_dropped_settings(settings: Iterable[str], files: Iterable[Path]) -> None:
    """Raise if plain `snakemake` has lost a profile's values, given those that it has kept."""
    command = Path(sys.argv[0])
    if "snakemake" not in (command.name, command.parent.name):
        return
    held, keys = profile_settings(sys.argv[1:]), {text.partition("=")[0] for text in settings}
    dropped = [text for text in held.get("config", []) if text.partition("=")[0] not in keys]
    dropped += [path for path in held.get("configfile", []) if Path(path).absolute() not in files]
    if dropped:
        raise InputError(
            f"the profile's {', '.join(dropped)}: Snakemake drops a profile's `config` or "
            "`configfile` when the command gives one too. Repeat that in the command, or use "
            "`ionofilter run`, which takes both."
        )
