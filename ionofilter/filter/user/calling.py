"""Calling a user's function on each pass, and checking what it returns."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from ionofilter.errors import InputError
from ionofilter.filter.parameters import FilterParameters, call_of
from ionofilter.filter.plausibility import LARGEST_M
from ionofilter.filter.result import FilterResult, Flag
from ionofilter.filter.tracks import Tracks
from ionofilter.filter.user.schemes import OF_THE_PLACE, UserScheme
from ionofilter.support.arrays import Floats, Ints
from ionofilter.support.user_code import Function, user_traceback

_LONGEST_HOLE = 4000  # steps, more than a pass; records without positions may hold a longer one
#: By whether a record has a raw value, and whether it has a filtered one.
_FLAGS = np.array([Flag.NONE_EDITED, Flag.FILLED_EDITED, Flag.NONE_SPARSE, Flag.FILTERED], np.int8)


class _Refused(Exception):
    """What is wrong with a call: the cause and the remedy."""


def _on_the_grid(name: str, values: Floats, slot: Ints) -> Floats:
    """A read-only copy on the time grid. Places are interpolated across its holes."""
    if slot[-1] < len(slot):
        grid = values.copy()
    else:
        grid = np.full(slot[-1] + 1, np.nan)
        if name in OF_THE_PLACE and (known := np.isfinite(values)).any():
            along = np.unwrap(values[known], period=360) if name == "longitude" else values[known]
            grid = np.interp(np.arange(len(grid)), slot[known], along)
            if name == "longitude":
                west = -180 if (values[known] < 0).any() else 0
                grid = (grid - west) % 360 + west
        grid[slot] = values
    grid.flags.writeable = False
    return grid


def _checked(returned: Any, size: int) -> Floats:
    values = np.asanyarray(returned) if hasattr(returned, "__len__") else np.array(None)
    if values.shape != (size,) or values.dtype.kind not in "fiu":
        raise _Refused(
            f"it returned a {type(returned).__name__} of shape {values.shape} and type "
            f"{values.dtype}. Return {size} numbers, one for each of `raw`, with NaN for no value."
        )
    return np.ma.filled(values.astype(np.float64, copy=False), np.nan).clip(-LARGEST_M, LARGEST_M)


def _call(function: Function, names: list[str], tracks: Tracks, records: slice) -> Floats:
    slot, names = tracks.slot[records] - tracks.slot[records.start], ["raw", *names]
    inputs = {name: _on_the_grid(name, getattr(tracks, name)[records], slot) for name in names}
    raw = inputs.pop("raw")
    try:
        with np.errstate(all="ignore"):
            return _checked(function(raw, **inputs), len(raw))[slot]
    except _Refused:
        raise
    except (Exception, SystemExit) as error:
        remedy = (
            "Its inputs are read-only, so copy them." if "read-only" in str(error) else "Mend it."
        )
        raise _Refused(f"it failed. {remedy}\n{user_traceback(error)}") from None


def _stretches(tracks: Tracks) -> Iterator[tuple[int, slice]]:
    """The index and the records of each pass that has a raw value."""
    breaks = np.flatnonzero(np.diff(tracks.slot) > _LONGEST_HOLE) + 1
    for first, end in pairwise(np.union1d(tracks.start, breaks).tolist()):
        if not np.isnan(tracks.raw[first:end]).all():
            yield int(np.searchsorted(tracks.start, first, "right")) - 1, slice(first, end)


def user_part(scheme: UserScheme, tracks: Tracks, parameters: FilterParameters) -> FilterResult:
    settings = {argument: getattr(parameters, name) for name, argument in scheme.parameters.items()}
    filtered = np.full(len(tracks.raw), np.nan)
    with scheme.code.running() as function:
        with_settings = partial(function, **settings)
        for index, records in _stretches(tracks):
            try:
                filtered[records] = _call(with_settings, scheme.inputs, tracks, records)
            except _Refused as refusal:
                raise InputError(
                    f"{call_of(parameters)} on {tracks.name(index)}: {refusal}"
                ) from None
    flag = _FLAGS[2 * np.isfinite(tracks.raw) + np.isfinite(filtered)]
    none = np.zeros(len(tracks.start) - 1, np.int64)
    return FilterResult(filtered, flag, none, none)
