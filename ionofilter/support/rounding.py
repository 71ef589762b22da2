"""Rounding to numbers that a person would choose, such as 120 or 7.5."""

import math
from typing import Any

_ROUND = (1, 1.2, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 7.5, 8, 9, 10)


def rounded(value: Any) -> Any:
    """The nearest round number, of the same type. What is not a positive number stays as it is."""
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value < math.inf:
        return value
    decade = 10.0 ** math.floor(math.log10(value))
    nearest = min(_ROUND, key=lambda factor: abs(math.log(factor * decade / value)))
    return type(value)(float(f"{nearest * decade:.2g}"))
