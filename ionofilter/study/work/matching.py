"""Matching a finished correction to a cycle's records, and checking its unit and sign."""

from typing import NamedTuple

import numpy as np

from ionofilter.errors import InputError
from ionofilter.filter.tracks import distinct_records
from ionofilter.support.arrays import Arrays, Bools, Floats, Ints

_NEAR_DEGREES = 0.1  # two steps along the track; another satellite is further away
_ENOUGH = 100  # records, to tell a unit or a sign
_FACTOR = 8  # models miss the raw correction by less, and units by more
_SMALLEST_M = 0.01  # a raw correction below this is mostly the instrument's bias


class Matched(NamedTuple):
    values: Floats
    found: Bools  # the series has this record, with a value or without


def _nearest(times: Floats, wanted: Floats, within: float) -> tuple[Bools, Ints]:
    """Which of the `wanted` times are among the sorted `times`, and the index of each that is."""
    edges = np.concatenate([[-np.inf], times, [np.inf]])
    after = np.searchsorted(edges, wanted)
    index = after - (wanted - edges[after - 1] <= edges[after] - wanted)
    found = np.abs(edges[index] - wanted) < within
    return found, index[found] - 1


def match(series: Floats, records: Arrays, spacing: float) -> Matched:
    """Give each record the value at its time, unless the series puts that at another place.
    `series` has the rows of `Finished.records`."""
    # Where files overlap, one that has a value comes before one that has none.
    series = series[:, distinct_records(series[0], np.isfinite(series[1]), spacing)[0]]
    found, index = _nearest(series[0], records["time"], spacing / 2)
    _, own, latitude, longitude = series[:, index]
    east = (longitude - records["longitude"][found] + 180) % 360 - 180
    apart = np.hypot(latitude - records["latitude"][found], east * np.cos(np.radians(latitude)))
    here, values = ~(apart > _NEAR_DEGREES), np.full(len(found), np.nan)
    found[np.flatnonzero(found)[~here]] = False
    values[found] = own[here]
    return Matched(values, found)


def check_unit_and_sign(values: Floats, raw: Floats, where: str) -> None:
    """Refuse values that are not a correction in metres, as the edited `raw` one is."""
    both = np.isfinite(values) & np.isfinite(raw)
    if both.sum() < _ENOUGH or not values[both].any():
        return
    own, usual = float(np.median(values[both])), float(np.median(raw[both]))
    size = np.median(np.abs(values[both]))
    said = f"{where}: its values are typically {own:+.3g} m, and the raw ones {usual:+.3g} m."
    too_small = abs(usual) > _SMALLEST_M and size < abs(usual) / _FACTOR
    if too_small or size > _FACTOR * max(abs(usual), _SMALLEST_M):
        raise InputError(
            f"{said} Its unit is likely another: give the factor to metres as `scale`, which is "
            "0.01 for centimetres, and -0.0022 for TEC units."
        )
    if own > 0 and own - usual > size:
        raise InputError(f"{said} It seems to be the delay, of the other sign: give `scale: -1`.")
