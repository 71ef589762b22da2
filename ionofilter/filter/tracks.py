"""Records in time order, cut into passes and laid on a regular grid."""

from dataclasses import dataclass, fields, replace
from itertools import pairwise
from typing import Any

import numpy as np

from ionofilter.errors import InputError
from ionofilter.geography import EARTH_RADIUS_KM
from ionofilter.geography.sphere import degrees_apart
from ionofilter.support.arrays import Bools, Floats, Ints

#: Shares of the spacing. Records this close have the same time, whatever they hold.
_REPEAT = 0.05
#: Agencies' records without a value can lie that close, but a usable one has 0.86 to itself.
_WELL_WITHIN, _NEXT = 1 / 3, 0.8
_CROWD = 8  # so many records within half as many steps lie on two time grids
_NEARBY = 61  # records; a copy counts as empty where so many in a row are unusable
_ELSEWHERE, _STEP = 0.02, 0.07  # degrees: a third of a step, and more than a whole one
_MOST_STALLS = 20


@dataclass(frozen=True)
class Tracks:
    """Passes end to end. Pass `p` is the records `start[p]:start[p + 1]`."""

    start: Ints
    time: Floats  # seconds, increasing within a pass
    slot: Ints  # place on the regular time grid
    km: Floats  # distance along the track
    latitude: Floats  # degrees; NaN where unknown
    longitude: Floats
    raw: Floats  # metres; NaN where missing or edited
    gim: Floats  # metres; NaN where unknown
    noise: Floats  # any positive measure of the record's range noise; NaN where unknown
    # Properties of the radar echo; NaN where unknown.
    sig0: Floats  # Ku-band backscatter, dB
    off_nadir: Floats  # squared angle from the waveform, deg²
    swh: Floats  # Ku-band wave height, metres
    swh_c: Floats  # wave height in the second band, metres
    names: tuple[str, ...]  # of the passes, where they are known

    def name(self, index: int) -> str:
        return self.names[index] if self.names else f"pass {index + 1} of {len(self.start) - 1}"

    def without(self, withheld: Bools) -> "Tracks":
        """A copy with no raw value at the `withheld` records, as if they had not been measured."""
        return replace(self, raw=np.where(withheld, np.nan, self.raw))

    def only(self, first: int, end: int) -> "Tracks":
        """The passes `first:end`, sharing memory with these."""
        part = slice(self.start[first], self.start[end])
        arrays = {field.name: getattr(self, field.name)[part] for field in fields(self)[1:-1]}
        start = self.start[first : end + 1] - self.start[first]
        return replace(self, start=start, names=self.names[first:end], **arrays)


#: The arrays that the filter uses where it is given them. All but `noise` are also roles.
OPTIONAL = ("gim", "noise", "sig0", "off_nadir", "swh", "swh_c")


def _moved(places: Floats, a: Any, b: Any, degrees: float = _ELSEWHERE) -> Any:
    """Whether records are too far apart to be one. `places` are latitudes and longitudes."""
    return degrees_apart(*places[:, a], *places[:, b]) > degrees


def _require_one_satellite(times_at_several_places: int) -> None:
    if times_at_several_places > _MOST_STALLS:
        raise InputError(
            f"time: {times_at_several_places} times each stand for records at several places. "
            "Give one satellite's records, with their times at full precision."
        )


def _split_repeated_times(order: Ints, new: Bools, places: Floats) -> None:
    """Separate records that share a time but lie a step apart, as when the clock repeats a second.
    `order` (the records by time) and `new` (where a distinct record starts) change in place."""
    stalls = np.flatnonzero(~new[1:] & _moved(places, order[:-1], order[1:])) + 1
    starts = np.append(np.flatnonzero(new), len(new))
    groups = np.unique(np.searchsorted(starts, stalls) - 1)
    _require_one_satellite(len(groups))
    for a, b in zip(starts[groups], starts[groups + 1], strict=True):
        twins = order[a:b]
        later = _moved(places, twins, twins[0])
        other = twins[later.argmax()]
        if a:  # in time order, the first is the one next to the record before
            apart = np.abs(places[0, [twins[0], other]] - places[0, order[a - 1]])
            later ^= apart[1] < apart[0]
        order[a:b] = np.append(twins[~later], twins[later])
        new[a + np.count_nonzero(~later)] = True


def _on_one_grid(steps: Floats, usable: Bools) -> Bools:
    """Mark the first record of each measurement, given rising times in units of the spacing.
    Another latency holds the same measurements, with their times moved by any part of a step."""
    first, reach = np.ones(len(steps), bool), _WELL_WITHIN * usable
    if np.diff(steps).min(initial=1) >= _NEXT:
        return first
    if len(steps) >= _CROWD:
        crowds = steps[_CROWD - 1 :] - steps[: 1 - _CROWD] < _CROWD / 2
        reach[np.convolve(crowds, np.ones(_CROWD)) > 0] = _NEXT
    ends = np.searchsorted(steps, steps + reach)
    for k in np.flatnonzero(ends > np.arange(len(ends)) + 1):
        if first[k]:
            first[k + 1 : ends[k]] = False
    return first


def _best_of_each(order: Ints, new: Bools, wanted: Bools) -> Ints:
    """Of each group in `order`, which starts where `new` is, the first `wanted` record in the
    input, or else the first."""
    return order if new.all() else order[np.lexsort((order, ~wanted[order], np.cumsum(new)))][new]


def distinct_records(
    time: Floats, usable: Bools, spacing: float, places: Floats | None = None
) -> tuple[Ints, Ints]:
    """Sort by time, keeping one record of each measurement, and none without a time.

    Returns the indices kept, and for each input record its place among them, or -1 if it has no
    time. Of repeats, the first usable one in the input is kept, and of time grids, the first that
    is not empty there. `places` holds the latitudes and the longitudes, by which a record is told
    from a repeat.
    """
    timed = np.flatnonzero(np.isfinite(time))
    order = timed[np.argsort(time[timed], kind="stable")]
    new = np.diff(time[order], prepend=-np.inf) > _REPEAT * spacing
    if places is not None and not new.all():
        _split_repeated_times(order, new, places)
    place = np.full(len(time), -1, dtype=np.int64)
    place[order] = np.cumsum(new) - 1
    order = _best_of_each(order, new, usable)

    new = _on_one_grid(running_time(time[order], spacing) / spacing, usable[order])
    if new.all():
        return order, place
    if places is not None:
        _require_one_satellite((_moved(places, order[:-1], order[1:], _STEP) & ~new[1:]).sum())
    place[timed] = (np.cumsum(new) - 1)[place[timed]]
    return _best_of_each(order, new, np.convolve(usable, np.ones(_NEARBY), "same") > 0), place


def running_time(time: Floats, spacing: float) -> Floats:
    """A pass's times as a clock that never repeats a second would give them."""
    for k in np.flatnonzero(np.diff(time) <= _REPEAT * spacing) + 1:
        time = time.copy()
        if k + 1 < len(time) and abs(time[k + 1] - time[k] - 2 * spacing) < 0.1:  # it caught up
            time[k] = (time[k - 1] + time[k + 1]) / 2
        elif k > 1 and abs(time[k - 1] - time[k - 2] - 2 * spacing) < 0.1:  # it ran ahead
            time[k - 1] = (time[k - 2] + time[k]) / 2
        else:
            time[k:] += 1.0
    return time


def time_slots(time: Floats, spacing: float) -> Ints:
    """Each record's place on a regular time grid, counted from 0. Each time step is rounded by
    itself, because Jason's clock shifts phase now and then."""
    steps = np.clip(np.rint(np.diff(time, prepend=time[:1]) / spacing), 1, 1e9)
    return np.cumsum(steps.astype(np.int64)) - 1


def along_track_km(time: Floats, latitude: Floats, longitude: Floats, speed: float) -> Floats:
    """The distance from the first record, by great-circle steps. Where positions are missing it
    goes by time, at `speed` km/s."""
    known = np.isfinite(latitude) & np.isfinite(longitude)
    if known.sum() < 2:
        return (time - time[:1]) * speed
    lat, lon, timed = np.radians(latitude[known]), np.radians(longitude[known]), time[known]
    cosine = np.cos(lat)
    hav = np.sin(np.diff(lat) / 2) ** 2 + cosine[1:] * cosine[:-1] * np.sin(np.diff(lon) / 2) ** 2
    km = np.append(0, np.cumsum(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(hav, 1)))))
    if known.all():
        return km
    return np.interp(time, timed, km) + (time - np.clip(time, timed[0], timed[-1])) * speed


def make_tracks(
    time: Floats,
    raw: Floats,
    spacing: float,
    *,
    start: Ints | None = None,
    latitude: Floats | None = None,
    longitude: Floats | None = None,
    speed: float = 5.8,
    **others: Floats | None,
) -> Tracks:
    """Build tracks from distinct records, in time order within each pass.

    `others` are the `OPTIONAL` arrays.
    """
    unknown = np.full(len(time), np.nan)

    def plain(values: Floats | None) -> Floats:
        if values is None:
            return unknown
        return np.where(np.isfinite(values), values, np.nan).astype(np.float64, copy=False)

    start = np.array([0, len(time)] if start is None else start, dtype=np.int64)
    time, latitude, longitude = plain(time), plain(latitude), plain(longitude)
    slot, km = np.empty(len(time), np.int64), np.empty(len(time))
    for first, end in pairwise(start):
        part = slice(first, end)
        time[part] = running_time(time[part], spacing)
        slot[part] = time_slots(time[part], spacing)
        km[part] = along_track_km(time[part], latitude[part], longitude[part], speed)
    return Tracks(
        start,
        time,
        slot,
        km,
        latitude,
        longitude,
        plain(raw),
        **{k: plain(v) for k, v in (dict.fromkeys(OPTIONAL) | others).items()},
        names=(),
    )
