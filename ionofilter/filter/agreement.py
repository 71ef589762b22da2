"""Whether a mission's preset reproduces the filtered correction in its products."""

import numpy as np

from ionofilter.filter.result import FilterResult, Flag
from ionofilter.support.arrays import Floats

#: The limit on a pass's median difference. The products behind the presets stay under 0.25 mm.
LIMIT_MM = 0.5
_ENOUGH = 100  # records


def difference_mm(result: FilterResult, agency: Floats, records: slice = slice(None)) -> float:
    """The median absolute difference from the agency's correction at the filtered records, or NaN
    if too few have the agency's value."""
    apart = np.abs(result.filtered[records] - agency[records])
    apart = apart[np.isfinite(apart) & (result.flag[records] == Flag.FILTERED)]
    return float(np.median(apart) * 1e3) if len(apart) >= _ENOUGH else np.nan


def disagreement(median_mm: float) -> str:
    """A warning if the median difference from the agency passes `LIMIT_MM`, or else no text."""
    if not median_mm > LIMIT_MM:  # NaN too
        return ""
    return (
        f"the mission's preset does not reproduce the product's own filtered correction: they "
        f"differ by a median of {median_mm:.1f} mm. The agency used other parameters or other "
        "records, so the reference is not its filter here"
    )
