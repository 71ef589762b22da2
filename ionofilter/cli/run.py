"""`ionofilter run`: Snakemake, with a progress bar in place of its log."""

import json
import os
import re
import sys
import tempfile
from argparse import Namespace
from pathlib import Path

import snakemake.cli
from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

import ionofilter
from ionofilter.cli import progress
from ionofilter.errors import InputError, as_path
from ionofilter.runner.flags import Flags, profile_settings, read_flags
from ionofilter.runner.internals import default_snakefile, source_cache, with_profiles
from ionofilter.runner.locks import remove_stale_locks
from ionofilter.runner.workflow import Command, running_command
from ionofilter.study.config.layers import read_setting, refuse_repeats
from ionofilter.support.storage.files import shipped
from ionofilter.support.yaml_text import is_utf16, read_yaml


def _mentions_us(snakefile: Path) -> bool:
    """Whether a Snakefile names ionofilter, itself or in a file that it includes."""
    files = [snakefile.resolve()]
    for file in filter(Path.is_file, files):
        if "ionofilter" in (text := os.fsdecode(file.read_bytes())):
            return True
        names = re.findall(r"""^\s*include:\s*["'](.+?)["']""", text, re.M)
        files += {(file.parent / name).resolve() for name in names}.difference(files)
    return False


def _has_a_profile_of_its_own(snakefile: Path) -> bool:
    ours = shipped("workflow/profiles/default/config.yaml").read_bytes()
    places = Path("default"), Path("profiles/default"), snakefile.parent / "profiles/default"
    return any(file.read_bytes() != ours for place in places for file in place.glob("*.yaml"))


def _defaults(flags: Flags) -> list[str]:
    """Return the flags to add unless the user chose otherwise: use all cores, rerun the jobs that a
    kill left incomplete, take our Snakefile if the folder has none of a study, and schedule without
    a solver, which not every processor can run."""
    defaults, found = [], default_snakefile()
    if not flags.has("ignore_incomplete"):
        defaults.append("--rerun-incomplete")
    if not flags.has("snakefile") and not (found and _mentions_us(found)):
        defaults.append(f"--snakefile={ionofilter.snakefile()}")
    snakefile = Path(flags.single.get("snakefile") or found or "Snakefile")
    if not (flags.has("workflow_profile") or _has_a_profile_of_its_own(snakefile)):
        defaults.append("--workflow-profile=none")  # ours would only add a line to the output
    if chosen := with_profiles(flags.words() + defaults):
        if not (flags.has("scheduler") or "scheduler" in chosen.of_profiles):
            defaults.append("--scheduler=greedy")
        if not (chosen.cores or chosen.jobs or chosen.executor not in (None, "local")):
            defaults.append("--cores=all")
    return defaults


def _checked_file(given: str) -> str:
    """Check that Snakemake can read a config file, and return its expanded path. Snakemake's own
    error would name neither the file nor the line."""
    path = Path(as_path(given, "--configfile"))
    read_yaml(path)
    if is_utf16(path.read_bytes()):
        raise InputError(f"{path}: Snakemake cannot read UTF-16. Save it as UTF-8.")
    return str(path)


def _undotted(setting: str) -> str:
    """Rewrite the setting `a.b=1` as `a={"b": 1}`, since Snakemake takes only top-level keys."""
    ((key, value),) = read_setting(setting).items()
    if not re.fullmatch(r"[a-zA-Z_]\w+", key):
        raise InputError(f"--config {setting}: '{key}' is no key. Write it as KEY=VALUE.")
    return f"{key}={json.dumps(value)}" if "." in setting.partition("=")[0] else setting


def _find_a_writable_cache(folder: Path) -> None:
    """Snakemake keeps a cache in the user's home, and stops with a traceback if it cannot."""
    cache = source_cache()
    try:
        cache.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=cache).close()
    except OSError:
        os.environ["XDG_CACHE_HOME"] = instead = str(folder.absolute() / ".snakemake/cache")
        remedy = "To choose another, set XDG_CACHE_HOME"
        print(f"{cache} cannot be written, so {instead} is used. {remedy}.", file=sys.stderr)


def run(arguments: Namespace) -> int:
    LoggerPluginRegistry().register_plugin("snakemake_logger_plugin_ionofilter", progress)
    flags = read_flags(["--logger=ionofilter", *arguments.flags])
    refuse_repeats(flags.lists.get("config", []))
    defaults = _defaults(flags)
    for name, values in profile_settings(flags.words() + defaults).items():
        flags.lists[name][:0] = values
    for name, checked in (("configfile", _checked_file), ("config", _undotted)):
        if flags.has(name):
            flags.lists[name] = list(map(checked, flags.lists[name]))
    folder = Path(flags.single.get("directory", "."))
    _find_a_writable_cache(folder)
    if not flags.has("dryrun"):
        remove_stale_locks(folder)
    token = running_command.set(command := Command(Path.cwd()))
    try:
        snakemake.cli.main(flags.words() + defaults)
    except SystemExit as ending:
        if isinstance(ending.code, str):  # what is wrong with the config
            raise
        failed = bool(ending.code)
    finally:
        running_command.reset(token)
    if progress.LogHandler.latest:
        progress.LogHandler.latest.finish(not failed)
    if command.studies and not failed:
        for line in command.studies[-1].answer():
            print(line)
    return int(failed)
