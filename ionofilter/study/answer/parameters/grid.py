"""One mission's grid with its scores, for the tables about the parameters."""

from typing import Any

import numpy as np
import pandas as pd

from ionofilter.statistics.columns import Judge
from ionofilter.statistics.ranking import edits_more
from ionofilter.study.config.models import Grid
from ionofilter.study.config.sampling import read_grid
from ionofilter.study.plan.plan import Plan

#: The scores whose response is given. The gains also get intervals.
_ERRORS = ["kept_error_mm", "kept_gain_mm2", "total_error_mm", "total_gain_mm2"]
SCORES = ["explained_cm2", "gain_cm2", "n_edited", *_ERRORS, "withheld_gain_mm2", "truth_rms_mm"]


class ScoredGrid:
    """A grid's `points`, the swept values as asked for, and in `sets` a row of scores for each."""

    def __init__(self, plan: Plan, name: str, overall: pd.DataFrame, judge: Judge) -> None:
        self.mission, self.config = plan.missions[name], Grid.model_validate(plan.config["grid"])
        self.fixed, self.axes = read_grid(self.config, self.mission.reference)
        self.judge = judge
        self.points = [point for point, _ in self.mission.grid]
        more = edits_more(overall, plan.scoring.coverage_slack_percent)
        sets = overall.assign(edits_more=more).set_index("set")
        sets = sets.loc[[name for _, name in self.mission.grid]].reset_index()
        sets.loc[sets["self_assessed"], _ERRORS] = np.nan
        self.sets, self.scores = sets, [score for score in SCORES if sets[score].notna().any()]

    def values(self, name: str) -> "pd.Series[Any]":
        """A parameter's value at each point that sweeps it, indexed by point. Points whose scheme
        ignores the parameter are left out, since they would dilute its effect."""
        points = enumerate(zip(self.points, self.sets["scheme"], strict=True))
        reads = self.mission.reads
        values = {k: p[name] for k, (p, scheme) in points if name in p and reads(scheme, name)}
        return pd.Series(values, dtype=object)


def on_its_scale(scores: "pd.Series[float]") -> "pd.Series[float]":
    """The scores, in the logarithm if they are errors in mm. A few wild sets would otherwise make
    all of their variance."""
    return scores.apply(np.log) if str(scores.name).endswith("_mm") else scores.astype(float)
