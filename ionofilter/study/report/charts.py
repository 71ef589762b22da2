"""The numbers behind one mission's interactive charts, as the page's script takes them."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ionofilter.filter.parameters import NOTE_NAMES
from ionofilter.statistics.columns import GAINS, WITHHELD, with_ends
from ionofilter.study.answer.display import set_columns
from ionofilter.study.config.sets import spell
from ionofilter.study.plan.plan import MissionPlan

#: Columns of the comparison. They go into the page as they are, and its script rounds them.
_SCORES = [
    *("explained_cm2", *with_ends("gain_cm2"), "n_edited", *with_ends(WITHHELD)),
    *with_ends("sea_level_shift_mm"),
]
#: The page's names for the columns of the error that decides.
_ERROR = ["error_mm", *with_ends("error_gain_mm2"), "truth_error_mm"]


def _numbers(column: "pd.Series[Any]") -> list[float | None]:
    return [None if pd.isna(value) else value for value in column.tolist()]


def _preset(mission: MissionPlan) -> dict[str, Any]:
    return mission.model(**mission.mission.preset).model_dump()


def _sets(mission: MissionPlan, table: pd.DataFrame) -> dict[str, Any]:
    """The sets' names and scores, a list for each column. `changes` holds the parameters that
    select a set when they are laid over the mission's preset."""
    preset, reads = _preset(mission), mission.reads
    changed = {key for key, value in (mission.rows[0].values or {}).items() if value != preset[key]}

    def changes(name: str) -> dict[str, str] | None:
        values = mission.by_name[name].values
        return values and {
            key: spell(value)
            for key, value in values.items()
            if reads(values["scheme"], key)
            and (value != preset[key] or key in {"scheme", *changed})
        }

    return {
        **{key: table[key].tolist() for key in ("set", "kind", "scheme", "veto", "self_assessed")},
        **{key: _numbers(table[key]) for key in _SCORES + _ERROR},
        "changes": [changes(name) for name in table["set"]],
    }


def chart_data(
    mission: MissionPlan, tables: Mapping[str, pd.DataFrame], judge: str
) -> dict[str, Any]:
    answer = tables["answer"]
    sets, preset = tables["comparison"].set_index("set"), _preset(mission)
    gains = [*with_ends(GAINS[judge]), *with_ends(WITHHELD)]
    sets.update(answer.drop_duplicates("set").set_index("set")[gains])  # their intervals are wider
    of_judge = f"{judge}_mm", *with_ends(GAINS[judge]), f"truth_{judge}_mm"
    sets = sets.rename(columns=dict(zip(of_judge, _ERROR, strict=True)))
    return {
        "name": mission.name,
        "simulated": answer["data"].iloc[0] == "simulated",
        "error": judge.replace("_", " ").capitalize(),
        "answer": [column._asdict() for column in set_columns(answer)],
        "sets": _sets(mission, sets.reset_index()),
        "swept": [(name, NOTE_NAMES.get(name, "")) for name in mission.varied],
        "presets": {
            scheme: {
                key: spell(value) for key, value in preset.items() if mission.reads(scheme, key)
            }
            for scheme in sets["scheme"].unique()
            if scheme
        },
    }
