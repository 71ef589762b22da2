"""Means and variances of the series in a `group` of sums. The sums are in metres."""

import numpy as np

from ionofilter.support.arrays import Floats, Ints
from ionofilter.support.named_sums import Sums

CM2, MM = 1e4, 1e3


def ratio(top: Floats, bottom: Floats) -> Floats:
    """`top / bottom`, or NaN where `bottom` is zero."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(bottom != 0, np.divide(top, bottom), np.nan)


def count(sums: Floats) -> Ints:
    return np.rint(sums).astype(np.int64)


def mean(group: Sums, series: str) -> Floats:
    """The mean of a series, in metres."""
    return ratio(group[series]["total"], group["n"])


def variance(group: Sums, series: str) -> Floats:
    """The population variance, in cm²; NaN for fewer than two values."""
    n, pair = np.where(group["n"] > 1.5, group["n"], np.nan), group[series]
    return np.maximum(pair["squares"] / n - (pair["total"] / n) ** 2, 0) * CM2


def explained(group: Sums, before: str) -> Floats:
    """The variance of the series `before` less that of the series `set`, in cm²."""
    return variance(group, before) - variance(group, "set")


def rms(group: Sums, series: str) -> Floats:
    """The root mean square of a series, in mm."""
    return np.sqrt(ratio(group[series]["squares"], group["n"])) * MM
