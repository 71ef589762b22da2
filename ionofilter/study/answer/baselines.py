"""The account of the user's baselines: how many records each matched."""

import json

import pandas as pd

from ionofilter.study.plan.paths import Plan
from ionofilter.support.npz import open_arrays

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


def baseline_lines(name: str, table: pd.DataFrame, overall: pd.DataFrame) -> list[str]:
    """A line of the summary for each baseline."""
    scores = overall.set_index("set")[["explained_cm2", "n_edited", "total_error_mm"]]
    return [
        f"{name}, baseline {row.set!r}: {row.n_matched:,} of {row.n_ocean:,} ocean records "
        f"matched; {row.explained_cm2:.2f} cm² explained, {row.n_edited:,} edited, "
        f"total error {row.total_error_mm:.2f} mm."
        for row in table.join(scores, on="set").itertuples()
    ]
