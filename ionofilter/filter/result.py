"""What the filter returns."""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from ionofilter.support.arrays import Bools, Bytes, Floats, Ints

NORMAL_95 = 1.959964  # standard deviations that hold 95 %
NO_GIM = "it has no GIM, so the records without a value are not filled"


class Flag(IntEnum):
    """How a record got its value, or why it has none. Flags below 10 mean that it has one.

    >>> ionofilter.Flag(2).name
    'FILLED_OUTLIER'
    """

    FILTERED = 0
    FILLED_EDITED = 1  # the raw value was missing or edited; interpolated
    FILLED_OUTLIER = 2  # the raw value was rejected as an outlier; interpolated
    FILLED_SPARSE = 3  # the raw value was good but its window too empty; interpolated
    BRIDGED = 4  # filled by the straight line of step 4, then filtered
    HELD = 5  # copied from the edge of a gap, under the sentinel3 rule
    GIM = 6  # the filter gave no value, and the user asked for GIM's
    NONE_EDITED = 11
    NONE_OUTLIER = 12
    NONE_SPARSE = 13
    NONE_UNCERTAIN = 14  # past the adaptive scheme's limit on the uncertainty
    NONE_NO_TIME = 15
    NONE_IMPOSSIBLE = 16  # the filter ran away, to a value that no ionosphere gives


#: Subtract this from NONE_EDITED, NONE_OUTLIER or NONE_SPARSE to get the matching FILLED flag.
UNFILLED = 10


@dataclass(frozen=True)
class FilterResult:
    """What `filter_arrays` returns.

    `filtered` is the correction at each record, in metres, with NaN where there is none, and `flag`
    is each record's `Flag`. `uncertainty` is one standard deviation in metres, and is None but for
    the adaptive scheme. `iterations` and `outliers` are counts for each pass. `self_assessed` says
    that the adaptive smoother made the values, so that kept and total error flatter them.

    >>> result = ionofilter.filter_arrays(range(200), [-0.05] * 200)
    >>> result.filtered.shape, result.outliers.tolist()
    ((200,), [0])
    """

    filtered: Floats  # metres, fills included; NaN where there is no value
    flag: Bytes
    iterations: Ints
    outliers: Ints
    uncertainty: Floats | None = None  # metres, one standard deviation; adaptive scheme only
    self_assessed: bool = False


def changed_at(result: FilterResult, records: Bools, values: ArrayLike, flag: Flag) -> FilterResult:
    """A copy with other values, and no uncertainty, at some records."""
    sigma = result.uncertainty
    return replace(
        result,
        filtered=np.where(records, values, result.filtered),
        flag=np.where(records, np.int8(flag), result.flag),
        uncertainty=None if sigma is None else np.where(records, np.nan, sigma),
    )


def filled_with_gim(result: FilterResult, gim: Floats) -> FilterResult:
    return changed_at(result, np.isnan(result.filtered) & np.isfinite(gim), gim, Flag.GIM)
