"""Sums with names: NumPy structured arrays whose leaves are all 64-bit floats.

Kernels and formulas use the names. Code that only adds, stores or resamples takes `flat` views,
and so never needs to know which sums there are.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ionofilter.support.arrays import Floats, Ints

Sums = NDArray[Any]
Layout = np.dtype[Any]

NUMBER: Layout = np.dtype(np.float64)


def declare(**parts: Layout) -> Layout:
    return np.dtype(list(parts.items()))


PAIR = declare(total=NUMBER, squares=NUMBER)


def group(*series: str) -> Layout:
    """Return the layout for series at the same records: their count `n`, and each one's total and
    sum of squares."""
    return declare(n=NUMBER, **dict.fromkeys(series, PAIR))


def flat(sums: Sums) -> Floats:
    """Return named sums as plain numbers along a new last axis, as a view if they are
    contiguous."""
    return np.asarray(sums, order="C")[..., None].view(NUMBER)


def named(numbers: Floats, layout: Layout) -> Sums:
    """The reverse of `flat`."""
    return np.asarray(numbers, NUMBER, order="C").view(layout)[..., 0]


def add_up(sums: Sums, axis: int = 0) -> Sums:
    return named(flat(sums).sum(axis=axis), sums.dtype)


def plus(first: Sums, second: Sums) -> Sums:
    """Add sums, with names or without."""
    return named(flat(first) + flat(second), first.dtype) if first.dtype.names else first + second


def tally(label: Ints, size: int, **series: Floats) -> Sums:
    """Sum the series by `label`, into `size` sums with the layout of `group`. Only the records
    where every series is known count."""
    known = np.logical_and.reduce([np.isfinite(values) for values in series.values()])
    label, sums = label[known], np.zeros(size, group(*series))
    sums["n"] = np.bincount(label, minlength=size)
    for name, values in series.items():
        sums[name]["total"] = np.bincount(label, values[known], size)
        sums[name]["squares"] = np.bincount(label, values[known] ** 2, size)
    return sums
