"""The sets that no other beats on both a gain and the records without a value."""

import pandas as pd

from ionofilter.statistics.pareto import pareto_front
from ionofilter.statistics.scores import WITHHELD
from ionofilter.study.metrics.comparison import parameter_sets

_COLUMNS = ["set", "set_id", "kind", "gain_cm2", "gain_low_cm2", "gain_high_cm2", "n_edited"]
_COLUMNS += [WITHHELD, "withheld_gain_low_mm2", "withheld_gain_high_mm2", "veto"]


def pareto_tables(overall: pd.DataFrame) -> dict[str, pd.DataFrame]:
    sets, edited = parameter_sets(overall), parameter_sets(overall)["n_edited"].to_numpy()
    return {
        table: sets.loc[pareto_front(sets[gain].to_numpy(), edited), _COLUMNS]
        for table, gain in (("pareto", "gain_cm2"), ("pareto_withheld", WITHHELD))
    }
