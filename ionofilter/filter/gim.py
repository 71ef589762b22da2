"""GIM, the global ionosphere map, in the place of the values that a filter does not give."""

from dataclasses import replace

import numpy as np

from ionofilter.filter.result import FilterResult, Flag
from ionofilter.support.arrays import Floats

NO_GIM = "it has no GIM, so the records without a value are not filled"


def filled_with_gim(result: FilterResult, gim: Floats) -> FilterResult:
    taken = np.isnan(result.filtered) & np.isfinite(gim)
    return replace(
        result,
        filtered=np.where(taken, gim, result.filtered),
        flag=np.where(taken, np.int8(Flag.GIM), result.flag),
    )
