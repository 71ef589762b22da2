"""What the user brought: how many records a baseline matched, and how each fared."""

import json
from typing import Any

import pandas as pd

from ionofilter.study.plan.paths import MissionPlan, Plan
from ionofilter.support.storage.npz import open_arrays
from ionofilter.support.words import number

_COLUMNS = ["set", "variable", "n_ocean", "n_matched", "n_values", "n_files", "checksum"]
_NEARLY_ALL = 0.99


def baseline_table(plan: Plan, name: str) -> tuple[pd.DataFrame, list[str]]:
    """The rows of `baselines.csv`, and the warnings about them."""
    rows, warnings = [], []
    for key, baseline in plan.missions[name].baselines.items():
        with open_arrays(plan.matched_file(name, key)) as file:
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
                f"the baseline '{baseline.name}' comes from the adaptive scheme, so its total "
                "error flatters it"
            )
    return pd.DataFrame(rows, columns=_COLUMNS), warnings


def _scores(row: Any) -> str:
    return (
        f"{number(row.explained_cm2, '.2f')} cm² explained, {row.n_edited:,} edited, total error "
        f"{row.total_error_mm:.2f} mm" + (" by its own model" if row.self_assessed else "")
    )


def brought_lines(
    mission: MissionPlan, baselines: pd.DataFrame, overall: pd.DataFrame
) -> list[str]:
    """A line of the summary for each of the user's schemes and baselines, whether or not it won."""
    lines = []
    for scheme in mission.schemes:
        for best in overall[overall["scheme"] == scheme.name].head(1).itertuples():
            veto = "; vetoed" if best.veto else ""
            lines.append(
                f"{mission.name}, best of {scheme.name}, {best.set!r}: {_scores(best)}{veto}."
            )
    for row in baselines.merge(overall.drop(columns="n_ocean"), on="set").itertuples():
        matched = f"{row.n_matched:,} of {row.n_ocean:,} ocean records matched"
        lines.append(f"{mission.name}, baseline {row.set!r}: {matched}; {_scores(row)}.")
    return lines
