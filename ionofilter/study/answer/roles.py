"""`answer.csv`: the best set for each role, beside the raw correction and the reference."""

from typing import Any

import pandas as pd

from ionofilter.filter.parameters import identity
from ionofilter.statistics.margins import ROUGH_TRACKS
from ionofilter.study.answer.choice import Choice, gain_columns
from ionofilter.study.answer.grounds import Recommendation
from ionofilter.study.config.sets import REFERENCE
from ionofilter.study.plan.paths import MissionPlan
from ionofilter.study.work.ground_tracks import GroundTracks

_FALSE_COAST = {
    "rms_common_mm": "false_coast_mm",
    **{f"gain{end}_mm": f"false_coast_gain{end}_mm" for end in ("", "_low", "_high")},
}
_AT_HIDDEN_VALUES = [*gain_columns("withheld"), *_FALSE_COAST.values()]
_COLUMNS = [
    *("role", "set", "set_id", "sure", "judge", "explained_cm2", *gain_columns("variance")),
    *("n_ocean", "n_edited", "n_lost", "n_recovered", *_AT_HIDDEN_VALUES),
    *("total_error_mm", *gain_columns("total_error"), "self_assessed"),
    *("n_ground_tracks", "n_tracks_better", "n_tracks_worse", "interval", "as_agency"),
]


def role_sets(choice: Choice, recommendation: Recommendation) -> dict[str, dict[str, Any]]:
    """Each role's set, and what was shown of it. `low` and `high` allow for its being picked."""
    roles: dict[str, dict[str, Any]] = {"raw": {"set": "raw"}, REFERENCE: {"set": REFERENCE}}
    for role, (pick, judge, _) in choice.roles().items():
        roles[role] = {"set": choice.names[pick.column], "sure": pick.sure, "judge": judge}
        roles[role] |= {"n_tracks_better": pick.wins, "n_tracks_worse": pick.losses}
        roles[role] |= {"low": pick.low, "high": pick.high}
    if recommendation["judge"] == "variance":
        sure = "proven" if recommendation["outcome"] == "better" else "unproven"
        roles["best"] = {"set": recommendation["candidate"], "sure": sure, "judge": "variance"}
    for role in list(roles)[2:]:
        if roles[role]["set"] == REFERENCE:
            roles[role] = {"set": REFERENCE, "sure": "no gain"}
    return roles


def answer_table(
    mission: MissionPlan,
    roles: dict[str, dict[str, Any]],
    overall: pd.DataFrame,
    false_coast: pd.DataFrame,
    tracks: GroundTracks,
) -> pd.DataFrame:
    """A row for each role. A set has the same figures in all its rows, and its gains are those of
    `comparison.csv`; only the interval of the gain that picked it is wider."""
    at_edge = false_coast.query("sample == 'all' and past_edge_km == 0").set_index("set")
    sets = overall.set_index("set").join(at_edge[list(_FALSE_COAST)].rename(columns=_FALSE_COAST))
    sets.loc["raw", _AT_HIDDEN_VALUES] = float("nan")  # there it is only a straight line
    for found in roles.values():
        if "low" in found:
            name, (_, low, high) = found["set"], gain_columns(found["judge"])
            sets.loc[name, low] = min(sets.at[name, low], found["low"])
            sets.loc[name, high] = max(sets.at[name, high], found["high"])
    as_agency = (
        mission.rows[0].id == identity(mission.mission.parameters)
        and sets.at["agency", "n_common"] > 0
    )
    rows = [
        {"role": role, **sets.loc[found["set"]], "sure": "", "judge": "", **found}
        for role, found in roles.items()
    ]
    table = pd.DataFrame(rows, dtype=object).reindex(
        columns=[*_COLUMNS, *mission.model.model_fields]
    )
    figures = [name for name in _COLUMNS if name.endswith(("_cm2", "_mm2", "_mm"))]
    interval = "rough" if tracks.size_scored < ROUGH_TRACKS else "95 %"
    if tracks.by_pass:
        table["sure"] = table["sure"].where(table["sure"] != "most tracks", "most passes")
    return table.astype(dict.fromkeys(figures, float)).assign(
        n_ground_tracks=tracks.count,
        interval=f"{interval} by pass" if tracks.by_pass else interval,
        as_agency=(table["set"] == REFERENCE) & as_agency,
    )
