"""`answer.csv`: the recommended set and the best, beside the raw correction and the reference."""

import pandas as pd

from ionofilter.filter.parameters import identity
from ionofilter.statistics.columns import GAINS, KEPT, TOTAL, WITHHELD, with_ends
from ionofilter.statistics.paired import MIN_TRACKS
from ionofilter.study.answer.recommendation import Choice, role_sets
from ionofilter.study.config.sets import REFERENCE
from ionofilter.study.plan.plan import MissionPlan

_FALSE_COAST = {
    "rms_common_mm": "false_coast_mm",
    **{name: f"false_coast_{name}" for name in with_ends("gain_mm")},
}
_IN_TRIALS = [*with_ends(WITHHELD), *_FALSE_COAST.values()]
_EDITED = [*with_ends("n_edited"), *with_ends("n_edited_good_sla")]
_MARKS = ["needs_other_software", "edits_more"]
_COLUMNS = [
    *("role", "set", "set_id", "sure", "judge", *_MARKS, "explained_cm2", *with_ends("gain_cm2")),
    *("n_ocean", *_EDITED, "n_edited_agency", "n_lost", "n_recovered"),
    *("kept_error_mm", *with_ends(KEPT), *with_ends("sea_level_shift_mm"), *_IN_TRIALS),
    *("total_error_mm", *with_ends(TOTAL), "self_assessed", "worst_classes"),
    *("n_ground_tracks", "n_tracks_better", "n_tracks_worse", "interval", "as_agency"),
]


def answer_table(
    mission: MissionPlan, choice: Choice, overall: pd.DataFrame, false_coast: pd.DataFrame
) -> pd.DataFrame:
    """A row for each role. A set has the same figures in all its rows, and its gains are those of
    `comparison.csv`; only the interval of the gain that picked it is wider."""
    roles, tracks = role_sets(choice), choice.comparison.tracks
    at_edge = false_coast.query("past_edge_km == 0").set_index("set")
    sets = overall.set_index("set").join(at_edge[list(_FALSE_COAST)].rename(columns=_FALSE_COAST))
    sets = sets.join(choice.sets.set_index("set")[_MARKS])
    sets.loc["raw", _IN_TRIALS] = float("nan")  # there it is only a straight line
    for found in roles.values():
        if "low" in found:
            name, (_, low, high) = found["set"], with_ends(GAINS[found["judge"]])
            sets.loc[name, low] = min(sets.at[name, low], found["low"])
            sets.loc[name, high] = max(sets.at[name, high], found["high"])
    if leader := choice.pick.column:
        worst = choice.comparison.worst_classes(choice.names[leader], choice.judge)
        roles.get("candidate", roles["recommended"])["worst_classes"] = worst
    of_product = sets.loc["agency"]
    has_values = of_product["n_edited"] < of_product["n_ocean"]
    texts = dict.fromkeys(["sure", "judge", "worst_classes"], "")
    rows = [{"role": role, **sets.loc[own["set"]], **texts, **own} for role, own in roles.items()]
    table = pd.DataFrame(rows, dtype=object).reindex(
        columns=[*_COLUMNS, *mission.model.model_fields]
    )
    figures = [name for name in _COLUMNS if name.endswith(("_cm2", "_mm2", "_mm", "_low", "_high"))]
    interval = "rough" if tracks.size_scored < MIN_TRACKS else "95 %"
    if tracks.size_scored < 2:
        interval = "none"
    is_preset = mission.rows[0].id == identity(mission.mission.parameters)
    return table.astype(dict.fromkeys(figures, float)).assign(
        n_edited_agency=of_product["n_edited"] if has_values else None,
        n_ground_tracks=tracks.count,
        interval=f"{interval} by pass" if tracks.by_pass else interval,
        as_agency=(table["set"] == REFERENCE) & (is_preset and has_values),
    )
