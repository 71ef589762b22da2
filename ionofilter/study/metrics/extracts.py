"""The two short tables that are cut from the comparison."""

import pandas as pd

from ionofilter.statistics.columns import GAINS, Judge, with_ends
from ionofilter.study.config.sets import spell
from ionofilter.study.plan.paths import MissionPlan

_MOST_COLUMNS = 22
_VARIANCE = ["explained_cm2", *with_ends("gain_cm2")]
_COUNTS_AFTER_EDITING = ["n_edited_raw_only", "n_edited_filtered_only", "n_edited_both"]


def metrics_table(
    overall: pd.DataFrame, varied: list[str], errors: list[Judge], labels: int
) -> pd.DataFrame:
    """The rows of `metrics.csv`, with room left for some columns of labels. Where too many
    parameters vary, the last are left to the sets' names."""
    scores = [*_VARIANCE, "n_edited", *_COUNTS_AFTER_EDITING, *(f"{error}_mm" for error in errors)]
    room = _MOST_COLUMNS - labels - 1 - len(scores)
    flattered = ["self_assessed"] if len(varied) < room else []
    return overall[["set", *varied[:room], *scores, *flattered]]


def one_at_a_time_table(
    mission: MissionPlan, overall: pd.DataFrame, errors: list[Judge]
) -> pd.DataFrame:
    moves = [(name, spell(value), row) for name, value, row in mission.one_at_a_time]
    scores = [*_VARIANCE, "n_edited", "n_edited_good_sla"]
    scores += [name for error in errors for name in (f"{error}_mm", *with_ends(GAINS[error]))]
    table = pd.DataFrame(moves, columns=["parameter", "value", "set"], dtype=str)
    return table.merge(overall[["set", *scores, "self_assessed"]], how="left")
