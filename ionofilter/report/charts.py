"""The numbers behind one mission's interactive charts, as the page's script takes them."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ionofilter.filter.parameters import reads
from ionofilter.study.config.sets import spell
from ionofilter.study.plan.paths import MissionPlan

#: Columns of the comparison, with their decimals.
_SCORES = {
    "total_error_mm": 4,
    **{f"total_gain{end}_mm2": 4 for end in ("", "_low", "_high")},
    **{f"error_{part}_mm2": 3 for part in ("open_ocean", "edges", "fills", "lost")},
    **{f"withheld_gain{end}_mm2": 4 for end in ("", "_low", "_high")},
    **{f"gain{end}_cm2": 5 for end in ("", "_low", "_high")},
    "n_edited": 0,
    "dvar_cm2": 3,
    "truth_total_error_mm": 4,
}


def _numbers(column: "pd.Series[Any]", decimals: int) -> list[float | None]:
    return [None if pd.isna(v) else v for v in column.astype(float).round(decimals).tolist()]


def _sets(mission: MissionPlan, table: pd.DataFrame) -> dict[str, Any]:
    """The sets' names and scores, a list for each column. `changes` holds the parameters that
    select a set when they are laid over the mission's preset."""
    preset = mission.mission.parameters.model_dump()
    own = {key for key, value in (mission.rows[0].values or {}).items() if value != preset[key]}

    def changes(name: str) -> dict[str, str] | None:
        values = mission.by_name[name].values
        return values and {
            key: spell(value)
            for key, value in values.items()
            if reads(values["scheme"], key) and (value != preset[key] or key in {"scheme", *own})
        }

    return {
        **{key: table[key].tolist() for key in ("set", "kind", "scheme", "veto", "self_assessed")},
        **{key: _numbers(table[key], decimals) for key, decimals in _SCORES.items()},
        "changes": [changes(name) for name in table["set"]],
    }


def chart_data(mission: MissionPlan, tables: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    choice, steps = tables["recommendation"].iloc[0], tables["example_pass"]
    sets, preset = tables["comparison"], mission.mission.parameters.model_dump()
    along = ("raw", "filtered", "recommended", "recommended_uncertainty")
    gains = [f"total_gain{end}_mm2" for end in ("", "_low", "_high")]
    return {
        "name": mission.name,
        "simulated": choice["data"] == "simulated",
        "recommended": choice["recommended"],
        "candidate": {"set": choice["candidate"], "gain": _numbers(choice[gains], 4)},
        "same_scheme": {
            "set": choice["same_scheme_candidate"],
            "gain": _numbers(choice[[f"same_scheme_{gain}" for gain in gains]], 4),
        },
        "sets": _sets(mission, sets),
        "presets": {
            scheme: [(key, spell(value)) for key, value in preset.items() if reads(scheme, key)]
            for scheme in sets["scheme"].unique()
            if scheme
        },
        "pass": {
            "latitude": _numbers(steps["latitude"], 4),
            **{key: _numbers(100 * steps[f"{key}_m"], 2) for key in along},
        },
    }
