"""The filter on plain arrays."""

import warnings
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ionofilter.errors import InputError, InputWarning, wrong_type
from ionofilter.filter.parameters import FilterParameters, ignoring, reads
from ionofilter.filter.plausibility import runaways
from ionofilter.filter.result import FilterResult
from ionofilter.filter.sea_state import NO_WAVES
from ionofilter.geography import EARTH_RADIUS_KM
from ionofilter.products.builtin import builtin_missions
from ionofilter.products.reading.checks import other_spacing
from ionofilter.products.reading.decode import EPOCH
from ionofilter.products.series import Series
from ionofilter.support.arrays import Bools, Floats

#: The largest median size that each input can have if it is in metres.
_LARGEST_M = {"raw": 0.5, "gim": 0.5, "swh": 20, "swh_c": 20}


def as_floats(values: ArrayLike, name: str, length: int | None = None) -> Floats:
    """A plain array with NaN where the input is masked. Times become seconds."""
    try:
        masked: Any = np.ma.asarray(values)
        data = np.asarray(masked.data)
        if data.dtype.kind in "cb" or (data.dtype.kind in "mM" and name != "time"):
            raise TypeError
        if data.dtype.kind == "M":
            data = data - EPOCH
        if data.dtype.kind == "m":
            data = data / np.timedelta64(1, "s")
        plain = np.where(np.ma.getmaskarray(masked), np.nan, data.astype(np.float64))
    except (TypeError, ValueError):
        raise InputError(f"{name}: not numbers. Give numbers, or datetime64 for times.") from None
    if plain.ndim != 1 or length not in (None, len(plain)):
        raise InputError(
            f"{name}: its shape is {plain.shape}. Give one dimension, of the same length as time."
        )
    return plain


def _infer_spacing(time: Floats) -> float:
    steps = np.diff(np.sort(time[np.isfinite(time)]))
    steps = steps[steps > 1e-4 * min(steps.max(initial=0), 1)]  # the rest are repeats
    spacing = float(np.median(steps)) if len(steps) else 1.0
    if not 0.5 < spacing < 1.5:
        raise InputError(
            f"time: records are {spacing:g} apart, but 1-Hz records are about 1 s apart. "
            "Give time in seconds or as datetime64, or give `spacing`."
        )
    return spacing


def _require_one_pass(time: Floats, ground_speed: float) -> None:
    timed, orbit = time[np.isfinite(time)], 2 * np.pi * EARTH_RADIUS_KM / ground_speed
    if len(timed) and np.ptp(timed) > orbit:
        raise InputError(
            f"time: the records span {np.ptp(timed) / 60:,.0f} minutes, more than an orbit, and "
            "without positions they would be filtered as one pass. Give `latitude` and "
            "`longitude`, or filter each pass by itself."
        )


def _other_unit(name: str, values: Floats | None) -> str:
    size = np.empty(0) if values is None else np.abs(values[np.isfinite(values)])
    if not len(size) or np.median(size) <= _LARGEST_M[name]:
        return ""
    return (
        f"its values are typically {np.median(size):.3g}, too large for metres. If they are "
        "centimetres or millimetres, divide them by 100 or 1,000"
    )


def _ignored(parameters: FilterParameters) -> str:
    """Return a warning if the user changed parameters that the scheme does not read, or else "".

    A value that some mission's preset has is passed over, since it may have come from there.
    """
    unread = [
        name
        for name, field in type(parameters).model_fields.items()
        if not reads(type(parameters), parameters.scheme, name)
        and (value := getattr(parameters, name)) != field.default
        and all(mission.preset.get(name) != value for mission in builtin_missions().values())
    ]
    return ignoring(type(parameters), parameters.scheme, unread)


def check_parameters(parameters: object) -> None:
    if not isinstance(parameters, FilterParameters | None):
        raise wrong_type("parameters", parameters, "a FilterParameters: make one, or use `preset`")


def filter_arrays(
    time: ArrayLike,
    raw: ArrayLike,
    parameters: FilterParameters | None = None,
    *,
    latitude: ArrayLike | None = None,
    longitude: ArrayLike | None = None,
    gim: ArrayLike | None = None,
    noise: ArrayLike | None = None,
    sig0: ArrayLike | None = None,
    off_nadir: ArrayLike | None = None,
    swh: ArrayLike | None = None,
    swh_c: ArrayLike | None = None,
    spacing: float | None = None,
    ground_speed: float = 5.8,
) -> FilterResult:
    """Filter an edited raw correction, in metres, that is NaN or masked where it is unusable.

    `time` is in seconds, or `datetime64`, in any order. `spacing` is the seconds between records,
    by default their median step. With positions, in degrees, the records are cut into passes at
    the turning latitudes; without, they are one pass, flown at `ground_speed` km/s, and are refused
    if they span more than an orbit. Only the adaptive scheme reads `gim`, in metres, `noise`, any
    measure of each record's range noise, the backscatter `sig0`, in dB, and the squared `off_nadir`
    angle, in deg². `sea_state_denoising` reads the two bands' wave heights, `swh` and `swh_c`, in
    metres.

    It does no editing, so mask the values that are unusable. It warns of lengths that are too large
    for metres, and of results that no ionosphere can give. It releases the GIL, so threads can
    filter in parallel.

    >>> import numpy as np
    >>> raw = np.full(600, -0.05)
    >>> raw[300:310] = np.nan
    >>> result = ionofilter.filter_arrays(np.arange(600.0), raw)
    >>> round(float(result.filtered[305]), 6), ionofilter.Flag(result.flag[305]).name
    (-0.05, 'FILLED_EDITED')
    """
    given = {"latitude": latitude, "longitude": longitude, "gim": gim, "noise": noise}
    given |= {"sig0": sig0, "off_nadir": off_nadir, "swh": swh, "swh_c": swh_c}
    result, in_metres = filter_given(time, raw, parameters, given, None, spacing, ground_speed)
    if in_metres and (doubt := runaways(result, "They are kept")):
        warnings.warn(f"parameters: {doubt}.", InputWarning, stacklevel=2)
    return result


def filter_given(
    time: ArrayLike,
    raw: ArrayLike,
    parameters: FilterParameters | None,
    given: Mapping[str, ArrayLike | None],
    ocean: Bools | None,
    spacing: float | None = None,
    ground_speed: float = 5.8,
) -> tuple[FilterResult, bool]:
    """Check and filter a user's arrays, and tell whether `raw` seems to be in metres. If the
    `ocean` is unknown, the records that have a raw value stand for it."""
    seconds = as_floats(time, "time")
    if (given.get("latitude") is None) != (given.get("longitude") is None):
        raise InputError("latitude, longitude: only one is given. Give both, or neither.")
    for name, number in (
        ("ground_speed", ground_speed),
        ("spacing", 1 if spacing is None else spacing),
    ):
        if not isinstance(number, Real) or isinstance(number, bool):
            raise wrong_type(name, number, "a number")
        if not 0 < float(number) < np.inf:
            raise InputError(f"{name}: must be positive. Correct the value.")
    check_parameters(parameters)
    others = {k: as_floats(v, k, len(seconds)) for k, v in given.items() if v is not None}
    values = as_floats(raw, "raw", len(seconds))
    parameters, spacing = parameters or FilterParameters(), spacing or _infer_spacing(seconds)
    if not np.isfinite(others.get("latitude", np.nan)).any():
        _require_one_pass(seconds, ground_speed)
    no_waves = not others.keys() >= {"swh", "swh_c"}
    doubts = {
        "time": other_spacing(seconds, np.isfinite(values), spacing),
        "parameters": _ignored(parameters),
        "swh, swh_c": NO_WAVES if parameters.sea_state_denoising and no_waves else "",
        **{name: _other_unit(name, (others | {"raw": values}).get(name)) for name in _LARGEST_M},
    }
    for name, doubt in doubts.items():
        if doubt:
            warnings.warn(f"{name}: {doubt}.", InputWarning, stacklevel=3)
    series = Series(seconds, values, spacing, ground_speed, None, **others)
    result = series.filter(parameters)
    if not doubts["raw"]:
        series.check(result, parameters, np.isfinite(values) if ocean is None else ocean)
    return result, not doubts["raw"]
