"""How the scores respond to each parameter of the grid."""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from ionofilter.filter.parameters import reads
from ionofilter.statistics.scores import TOTAL, WITHHELD
from ionofilter.statistics.sensitivity import effects
from ionofilter.study.config.sets import spell
from ionofilter.study.plan.paths import MissionPlan
from ionofilter.study.tables.comparison import Comparison

SCORES = ("total_error_mm", TOTAL, WITHHELD, "gain_cm2", "n_edited", "truth_rms_mm")
_COLUMNS = {
    "response": [
        "parameter",
        "value",
        "score",
        "mean",
        "minimum",
        "maximum",
        "n_sets",
        "low",
        "high",
    ],
    "response_pairs": ["parameter_x", "value_x", "parameter_y", "value_y", "score", "mean"],
    "sensitivity": ["parameter", "score", "main_effect", "total_effect"],
}


def response_tables(
    mission: MissionPlan, comparison: Comparison, overall: pd.DataFrame, full: bool
) -> dict[str, pd.DataFrame]:
    """`full` says that the grid is a product, as pairs and effects need."""
    points = pd.DataFrame([{k: spell(v) for k, v in values.items()} for values, _ in mission.grid])
    results = overall.set_index("set").loc[[name for _, name in mission.grid]].reset_index()
    results.loc[results["self_assessed"], ["total_error_mm", TOTAL]] = np.nan
    swept = list(points.columns)
    rows: dict[str, list[tuple[Any, ...]]] = {name: [] for name in _COLUMNS}

    def groups(score: str, *parameters: str) -> Any:
        """Sets whose scheme ignores a parameter would only dilute its curve; each counts once."""
        read = [all(reads(scheme, p) for p in parameters) for scheme in results["scheme"]]
        repeated = points[list(parameters)].assign(set=results["set"]).duplicated()
        relevant = np.array(read) & ~repeated & results[score].notna()
        return results[score][relevant].groupby([points[p] for p in parameters], sort=False)

    contests = {
        TOTAL: comparison.total_contest(results["set"]),
        WITHHELD: comparison.withheld_contest(results["set"]),
    }

    def half_width(score: str, sets: pd.Index) -> float:
        """Of the mean gain of some sets."""
        if (contest := contests.get(score)) is None:
            return np.nan
        gains = contest.gains[:, sets].mean(axis=1, keepdims=True)
        return float(contest.bootstrap.mean_half_widths(gains, contest.counts)[0])

    for score in (score for score in SCORES if results[score].notna().any()):
        for name in swept:
            for (value,), sets in groups(score, name):
                mean, half = sets.mean(), half_width(score, sets.index)
                spread = sets.min(), sets.max(), sets.count()
                rows["response"].append(
                    (name, value, score, mean, *spread, mean - half, mean + half)
                )
        indices = [(np.nan, np.nan)] * len(swept)
        if full and swept:
            scored = results[score].notna()
            shape = points[scored].nunique().tolist()
            if scored.sum() == np.prod(shape):
                indices = effects(results[score][scored].to_numpy(float).reshape(shape))
            for x, y in combinations(swept, 2):
                for (value_x, value_y), mean in groups(score, x, y).mean().items():
                    rows["response_pairs"].append((x, value_x, y, value_y, score, mean))
        rows["sensitivity"] += [(name, score, *i) for name, i in zip(swept, indices, strict=True)]
    return {name: pd.DataFrame(rows[name], columns=columns) for name, columns in _COLUMNS.items()}
