"""`provenance.json`: the config and the versions behind the tables."""

import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ionofilter.errors import InputError
from ionofilter.study.plan.paths import Plan
from ionofilter.support.files import read_json, write_json
from ionofilter.version import FORMAT_VERSION, __version__

_PACKAGES = ("numpy", "scipy", "numba", "pandas", "netCDF4", "h5py", "matplotlib")


def write_provenance(plan: Plan, kinds: dict[str, str]) -> None:
    content = {
        "format_version": FORMAT_VERSION,
        "versions": {
            "ionofilter": __version__,
            "ionofilter_source": plan.code["package"],
            "python": platform.python_version(),
            "snakemake": plan.snakemake,
            **{name: version(name) for name in _PACKAGES},
        },
        "config": plan.config,
        "missions": {
            name: {
                "data": kinds[name],
                "cycles": list(mission.cycles),
                "reference": mission.rows[0].values,
                "description": mission.description,
            }
            for name, mission in plan.missions.items()
        },
    }
    write_json(Path(plan.results, "provenance.json"), content, indent=1)


def read_provenance(folder: Path) -> dict[str, Any]:
    path = folder / "provenance.json"
    try:
        provenance = read_json(path)
        version = int(provenance["format_version"])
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
