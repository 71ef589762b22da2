"""The sets that no other beats on both explained variance and edited records."""

import pandas as pd

from ionofilter.statistics.columns import WITHHELD
from ionofilter.statistics.pareto import pareto_front
from ionofilter.study.metrics.comparison import parameter_sets

_COLUMNS = ["set", "set_id", "kind", "gain_cm2", "gain_low_cm2", "gain_high_cm2", "n_edited"]
_COLUMNS += [WITHHELD, "withheld_gain_low_mm2", "withheld_gain_high_mm2", "veto"]


def pareto_table(overall: pd.DataFrame) -> pd.DataFrame:
    sets = parameter_sets(overall)
    return sets.loc[
        pareto_front(sets["gain_cm2"].to_numpy(), sets["n_edited"].to_numpy()), _COLUMNS
    ]
