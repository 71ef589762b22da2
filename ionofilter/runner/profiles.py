"""A profile's `config` and `configfile`, which Snakemake drops if the command has the same flag."""

import contextlib
import io
import sys
from collections.abc import Iterable
from pathlib import Path

from snakemake.cli import get_argument_parser, parse_args

from ionofilter.errors import InputError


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
    with contextlib.redirect_stderr(io.StringIO()), contextlib.suppress(SystemExit):
        own = parse_args(naming)[1]
        return {flag: list(map(str, getattr(own, flag) or [])) for flag in flags}
    return {}  # Snakemake will say what is wrong with the profile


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
