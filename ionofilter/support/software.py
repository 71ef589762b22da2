"""The software that runs a study: ionofilter's commit, and the version of each package it needs."""

import json
import subprocess
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, distribution, version
from typing import Any

from ionofilter.support.storage.files import PACKAGE


def _git(*words: str) -> str:
    command = ["git", "-C", str(PACKAGE.parent), *words]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


def _commit() -> str:
    """The commit of a checkout, or that which the package was built from; empty if unknown."""
    with suppress(OSError, subprocess.SubprocessError, PackageNotFoundError, KeyError):
        if (PACKAGE.parent / ".git").exists():
            changed = _git("status", "--porcelain", "--", "ionofilter", "workflow")
            return _git("rev-parse", "HEAD") + ("+changes" if changed else "")
        installed = distribution("ionofilter")
        if installed.locate_file("ionofilter") == PACKAGE:
            if built := installed.read_text("extra_metadata/commit"):
                return built.strip()
            origin = json.loads(installed.read_text("direct_url.json") or "{}")
            return str(origin["vcs_info"]["commit_id"])
    return ""


def _packages() -> dict[str, str]:
    """The version of all that ionofilter requires, directly or not, by name."""
    from packaging.requirements import Requirement
    from packaging.utils import canonicalize_name

    found: dict[str, str] = {}
    waiting, seen = [("ionofilter", "")], set()
    while waiting:
        seen.add(wanted := waiting.pop())
        with suppress(PackageNotFoundError):
            package = distribution(wanted[0])
            found[wanted[0]] = package.version
            for needed in map(Requirement, package.requires or []):
                if needed.marker is None or needed.marker.evaluate({"extra": wanted[1]}):
                    name = str(canonicalize_name(needed.name))
                    waiting += {(name, extra) for extra in ("", *needed.extras)} - seen
    return {name: found[name] for name in sorted(found) if name != "ionofilter"}


def software() -> dict[str, Any]:
    return {"commit": _commit(), "packages": {"snakemake": version("snakemake")} | _packages()}


def as_installed_here(packages: dict[str, str]) -> dict[str, str]:
    """The same packages, in the versions of this process's environment where it has them."""
    here = dict(packages)
    for name in packages:
        with suppress(PackageNotFoundError):
            here[name] = version(name)
    return here
