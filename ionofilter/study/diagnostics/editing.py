"""The tables of what the editing of sea level, and of crossovers, removes."""

import numpy as np
import pandas as pd

from ionofilter.statistics.moments import count, ratio
from ionofilter.study.plan.paths import Plan
from ionofilter.support.named_sums import add_up
from ionofilter.support.storage.npz import open_arrays


def _table(paths: list[str], key: str, kept: dict[str, str]) -> pd.DataFrame:
    def read(path: str) -> np.ndarray:
        with open_arrays(path) as file:
            return file[key]

    sums = add_up(np.stack([read(path) for path in paths]))
    return pd.DataFrame(
        {
            "test": [*kept, "all"],
            "kept": [*kept.values(), ""],
            "n_candidates": count(sums["candidates"]),
            "n_removed": count(sums["removed"]),
            "n_removed_alone": count(sums["alone"]),
            "removed_percent": 100 * ratio(sums["removed"], sums["candidates"]),
        }
    )


def editing_tables(plan: Plan, name: str) -> dict[str, pd.DataFrame]:
    mission, scoring = plan.missions[name], plan.scoring

    def words(pattern: str, limit: float | None) -> str:
        return "any" if limit is None else pattern.format(limit)

    records = {role: str(limits) for role, limits in mission.mission.sea_level_tests.items()}
    records["sla"] = words("within ±{:g} m", scoring.max_abs_sla_m)
    crossovers = {
        "latitude": words("within ±{:g}°", scoring.crossover_max_latitude_deg),
        "depth": words("at least {:g} m", scoring.crossover_min_depth_m),
        "difference": words("within ±{:g} m", scoring.crossover_max_difference_m),
    }
    described = [plan.describe_file(name, cycle) for cycle in mission.cycles]
    crossed = [plan.crossovers_file(name, cycle) for cycle in mission.cycles]
    return {
        "sea_level_editing": _table(described, "sea_level_editing", records),
        "crossover_editing": _table(crossed, "editing", crossovers),
    }
