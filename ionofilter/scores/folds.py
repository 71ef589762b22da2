"""How the raw values are dealt into the folds that are withheld."""

from functools import lru_cache

from ionofilter.filter.parameters import FilterParameters

FOLDS = 10  # each round withholds a tenth; ten rounds withhold every record once
RUN = 5  # records withheld together, since neighbours share a little of their noise


@lru_cache(maxsize=8)
def with_lower_min_count(parameters: FilterParameters) -> FilterParameters:
    """Lower the median's minimum count by the most that withholding can take from it."""
    periods, rest = divmod(parameters.median_min_count, FOLDS * RUN)
    lowered = parameters.median_min_count - RUN * periods - min(rest, RUN)
    return parameters.replace(median_min_count=max(1, lowered))
