"""The tables about the files that went into a study."""

import json
from typing import Any

import pandas as pd

from ionofilter.study.plan.paths import output
from ionofilter.study.plan.plan import Plan
from ionofilter.study.work.manifests import Manifests
from ionofilter.support.storage.npz import open_arrays

_INPUT_COLUMNS = ["cycle", "file", "status", "passes", "sha256", "baseline", "sea_level"]
_BASELINE_COLUMNS = ["set", "variable", "n_ocean", "n_matched", "n_values", "n_files", "checksum"]


def file_tables(manifests: Manifests) -> dict[str, pd.DataFrame]:
    return {
        "inputs": pd.DataFrame(manifests.files, columns=[*_INPUT_COLUMNS, "ssha_misfit_mm"]),
        "skipped": pd.DataFrame(manifests.skipped, columns=["cycle", "file", "reason"]),
    }


def baseline_manifests(plan: Plan, name: str) -> list[dict[str, Any]]:
    """What `match` tells of each of the user's baselines."""
    rows = []
    for key, baseline in plan.missions[name].baselines.items():
        with open_arrays(output(plan, "match", name, key)) as file:
            manifest = json.loads(file["manifest"].item())
        rows.append({"set": baseline.name, "variable": baseline.variable, **manifest})
    return rows


def baseline_table(manifests: list[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(manifests, columns=_BASELINE_COLUMNS)
