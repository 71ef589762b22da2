"""The tables about the files that went into a study."""

import json
from collections import defaultdict
from typing import Any

import pandas as pd

from ionofilter.errors import InputError
from ionofilter.filter.sea_state import NO_WAVES
from ionofilter.study.plan.paths import manifest_file, output, table_file
from ionofilter.study.plan.plan import Plan
from ionofilter.support.storage.files import read_json
from ionofilter.support.storage.npz import open_arrays
from ionofilter.support.words import counted

_INPUT_COLUMNS = ["cycle", "file", "status", "passes", "sha256", "baseline", "sea_level"]
_BASELINE_COLUMNS = ["set", "variable", "n_ocean", "n_matched", "n_values", "n_files", "checksum"]
_NEARLY_ALL = 0.99
_OTHER_PRESET = (
    "the processing baseline in the header has another preset than the study's reference. Give "
    "each baseline a mission of its own, and the files their original names"
)


def _where(entries: list[dict[str, Any]]) -> str:
    first, others = entries[0], len(entries) - 1
    passes = f", pass {first['passes'].replace(' ', ' and ')}" if first.get("passes") else ""
    return f"cycle {first['cycle']}{passes}" + (f", and {others:,} more" if others else "")


def input_tables(plan: Plan, name: str) -> tuple[str, dict[str, pd.DataFrame]]:
    """Whether the mission's data are `real` or `simulated`, and the tables about its files."""
    mission = plan.missions[name]
    files, skipped = [], [(None, *item) for item in mission.skipped.items()]
    for cycle in mission.cycles:
        account = read_json(manifest_file(plan, name, cycle))
        files += [{"cycle": cycle, **entry} for entry in account["files"]]
        skipped += [(cycle, *item) for item in account["skipped"].items()]  # type: ignore[misc]
    used = [entry for entry in files if entry["status"] == "used"]

    kinds = {entry["simulated"]: entry["file"] for entry in used}
    if len(kinds) > 1:
        raise InputError(
            f"missions.{mission.name}: {kinds[True]} is simulated, but {kinds[False]} is real. "
            "Give each kind a mission of its own."
        )
    noted = defaultdict(list)
    for entry in (entry for entry in files if entry["status"] != "superseded"):
        for note in entry["notes"]:
            noted[note].append(entry)
    if any((row.values or {}).get("sea_state_denoising") for row in mission.rows):
        for entry in (entry for entry in used if not entry["both_wave_heights"]):
            noted[NO_WAVES].append(entry)
    described = mission.mission
    for entry in used:
        own = described.at_baseline(entry["baseline"]).preset
        if any(own[k] != v == getattr(mission.reference, k) for k, v in described.preset.items()):
            noted[_OTHER_PRESET].append(entry)
    warnings = [(f"{note} ({_where(e)})", len(e), e[0]["file"]) for note, e in noted.items()]
    for key, what in (("baseline", "processing baselines"), ("sea_level", "sea level recipes")):
        seen = sorted({entry[key] for entry in used} - {""})
        if len(seen) > 1:
            listed = f" ({', '.join(seen)})" if key == "baseline" else ""
            text = (
                f"the files mix {len(seen)} {what}{listed}; sea level can step by 2 cm between them"
            )
            warnings.append((text, len(used), ""))
    return "simulated" if True in kinds else "real", {
        "inputs": pd.DataFrame(files, columns=[*_INPUT_COLUMNS, "ssha_misfit_mm"]),
        "skipped": pd.DataFrame(skipped, columns=["cycle", "file", "reason"]),
        "warnings": pd.DataFrame(warnings, columns=["warning", "n_files", "file"]),
    }


def skipped_warning(plan: Plan, skipped: pd.DataFrame) -> list[str]:
    count = len(skipped)
    return [f"skipped {counted(count, 'file')}: see {table_file(plan, 'skipped')}"] if count else []


def baseline_table(plan: Plan, name: str) -> tuple[pd.DataFrame, list[str]]:
    """The rows of `baselines.csv`, and the warnings about them."""
    rows, warnings = [], []
    for key, baseline in plan.missions[name].baselines.items():
        with open_arrays(output(plan, "match", name, key)) as file:
            own = json.loads(file["account"].item())
        rows.append({"set": baseline.name, "variable": baseline.variable, **own})
        if own["n_matched"] < _NEARLY_ALL * own["n_ocean"]:
            warnings.append(
                f"the baseline '{baseline.name}' matches only {own['n_matched']:,} of "
                f"{own['n_ocean']:,} ocean records, and the others count as edited. Add its files, "
                "or study fewer cycles"
            )
        if own["adaptive"]:
            warnings.append(
                f"the baseline '{baseline.name}' comes from the adaptive scheme, so its "
                "error flatters it"
            )
    return pd.DataFrame(rows, columns=_BASELINE_COLUMNS), warnings
