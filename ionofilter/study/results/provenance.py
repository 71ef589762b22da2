"""`provenance.json`: the config and the versions behind the tables. It is for publishing, so of
the user's files it holds only paths and checksums."""

import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ionofilter.errors import InputError
from ionofilter.study.plan.paths import output
from ionofilter.study.plan.plan import Plan
from ionofilter.support.software import as_installed_here
from ionofilter.support.storage.files import read_json, write_json
from ionofilter.support.user_code import checksums
from ionofilter.version import FORMAT_VERSION, __version__

_PACKAGES = ("numpy", "scipy", "numba", "pandas", "netCDF4", "h5py", "matplotlib")


def write_provenance(plan: Plan, kinds: dict[str, str]) -> None:
    packages = as_installed_here(plan.software.get("packages", {}))
    content = {
        "format_version": FORMAT_VERSION,
        "versions": {
            "ionofilter": __version__,
            "ionofilter_source": plan.code["package"],
            "ionofilter_commit": plan.software.get("commit") or "unknown",
            "python": platform.python_version(),
            "snakemake": packages.get("snakemake", ""),
            **{name: version(name) for name in _PACKAGES},
        },
        "packages": packages,
        "config": plan.config,
        "schemes": {
            scheme.name: {"installed": scheme.code.installed, "checksums": scheme.code.checksums}
            for scheme in plan.schemes
        },
        "missions": {
            name: {
                "data": kinds[name],
                "cycles": list(mission.cycles),
                "reference": mission.rows[0].values,
                "select": mission.selection,
                "description": mission.description,
            }
            for name, mission in plan.missions.items()
        },
    }
    write_json(output(plan, "provenance"), content, indent=1)


def read_provenance(folder: Path) -> dict[str, Any]:
    path = folder / "provenance.json"
    try:
        provenance = read_json(path)
        version = int(provenance["format_version"])
        if version <= FORMAT_VERSION and {"versions", "config", "missions"} - provenance.keys():
            raise ValueError
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{path}: missing or damaged. Give the `results` folder of a finished study."
        ) from None
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path}: these results have format {version}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade ionofilter."
        )
    return dict(provenance)


def recorded_packages(provenance: dict[str, Any]) -> dict[str, str]:
    """The packages' versions by name. Releases before 0.4.0 recorded only the main ones."""
    main = {name.lower(): provenance["versions"].get(name) for name in ("snakemake", *_PACKAGES)}
    packages = main | provenance.get("packages", {})
    return {name: number for name, number in packages.items() if number}


def recorded_checksums(scheme: dict[str, Any]) -> dict[str, str]:
    """Those of a scheme's files. Releases before 0.6.0 recorded the texts themselves."""
    return checksums(scheme.get("checksums") or scheme["sources"])


def recorded_release(provenance: dict[str, Any]) -> str:
    """ionofilter's version, with its commit or else the digest of its source."""
    versions = provenance["versions"]
    source = versions.get("ionofilter_source", "unknown")
    commit = versions.get("ionofilter_commit") or "unknown"
    return f"{versions['ionofilter']} " + (
        f"(source {source})" if commit == "unknown" else f"(commit {commit})"
    )
