"""What a profile gives: cores, and the configs that Snakemake drops if the command has some too."""

import io
import sys
from argparse import Namespace
from collections.abc import Iterable
from contextlib import redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import cast

from snakemake.cli import get_argument_parser, parse_args

from ionofilter.errors import InputError


def _with_profiles(words: list[str]) -> Namespace | None:
    """A command line's flags, with those of its profiles. None if Snakemake will refuse them."""
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()), suppress(SystemExit):
        return cast(Namespace, parse_args(words)[1])
    return None


def says_cores(words: list[str]) -> bool:
    """Whether a command line, or a profile that Snakemake finds for it, says what to run on."""
    flags = _with_profiles(words)
    return flags is None or bool(flags.cores or flags.jobs or flags.executor not in (None, "local"))


def profile_settings(words: Iterable[str]) -> dict[str, list[str]]:
    """For each of the two flags that a command line has, the values that its profiles hold."""
    given = get_argument_parser().parse_known_args(list(words))[0]
    if not (flags := [flag for flag in ("config", "configfile") if getattr(given, flag)]):
        return {}
    profiles = given.profile if isinstance(given.profile, list) else [given.profile]
    naming = [f"--profile={profile}" for profile in profiles if profile]
    for flag in ("workflow_profile", "snakefile"):
        if value := getattr(given, flag):
            naming.append(f"--{flag.replace('_', '-')}={value}")
    own = _with_profiles(naming)
    return {flag: list(map(str, getattr(own, flag) or [])) for flag in flags} if own else {}


def refuse_dropped_settings(settings: Iterable[str], files: Iterable[Path]) -> None:
    """Raise if plain `snakemake` has lost a profile's values, given those that it has kept."""
    command = Path(sys.argv[0])
    if "snakemake" not in (command.name, command.parent.name):
        return
    own, keys = profile_settings(sys.argv[1:]), {text.partition("=")[0] for text in settings}
    dropped = [text for text in own.get("config", []) if text.partition("=")[0] not in keys]
    dropped += [path for path in own.get("configfile", []) if Path(path).absolute() not in files]
    if dropped:
        raise InputError(
            f"the profile's {', '.join(dropped)}: Snakemake drops a profile's `config` or "
            "`configfile` when the command gives one too. Repeat that in the command, or use "
            "`ionofilter run`, which takes both."
        )
