"""From stored numbers to metres, degrees and seconds, however the file was rewritten."""

import re
from datetime import date
from typing import Any

import numpy as np

from ionofilter.errors import InputError
from ionofilter.products.files.netcdf_file import Stored
from ionofilter.support.arrays import Floats

EPOCH = np.datetime64("2000-01-01", "ns")
TIME_UNITS = "seconds since 2000-01-01 00:00:00"

_SI = {"": 1.0, "kilo": 1e3, "deci": 0.1, "centi": 1e-2, "milli": 1e-3, "micro": 1e-6, "nano": 1e-9}
_SI |= {"k": 1e3, "d": 0.1, "c": 1e-2, "m": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "n": 1e-9}
_METRES = {p + unit: size for p, size in _SI.items() for unit in ("m", "meter", "metre")}
_DEGREES = dict.fromkeys(("rad", "radian"), 180 / np.pi)
_SECONDS = {p + unit: size for p, size in _SI.items() for unit in ("s", "sec", "second")}
_SECONDS |= {"min": 60.0, "minute": 60.0, "h": 3600.0, "hr": 3600.0, "hour": 3600.0}
_SECONDS |= {"d": 86400.0, "day": 86400.0, "week": 604800.0}

_FACTOR = r"(?:(\d*\.?\d+(?:e[-+]?\d+)?)[\s*]*)?"
_TIME = re.compile(
    _FACTOR + r"(\w+)\s+(?:since|after|from|ref|@)\s*(\d{1,4})-(\d\d?)(?:-(\d\d?))?"
    r"(?:[t\s_]+(\d\d?)(?::(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?)?"
    r"\s*(?:z|utc|gmt)?\s*(?:([-+]?)(\d\d?):?(\d\d)?)?"
)
_CALENDARS = ("standard", "gregorian", "proleptic_gregorian", "julian", "utc")

#: What the NetCDF library writes for a missing value when a variable has no `_FillValue`.
_DEFAULT_FILL = {"i1": -127, "i2": -32767, "i4": -2147483647}
_DEFAULT_FILL |= {"u1": 255, "u2": 65535, "u4": 4294967295}


def _decimal(number: Any) -> float:
    """Convert a number through its decimal text, since a widened 32-bit 0.0001 is not 0.0001."""
    return float(str(number))


def _missing(values: Any, attributes: dict[str, Any], ranged: bool) -> Any:
    missing = np.zeros(values.shape, bool)
    if values.dtype.kind == "f" or values.itemsize == 8:
        missing = np.abs(values * 1.0) > 9e18  # NetCDF's default fill, and xarray's missing time
    fills = {"_FillValue": _DEFAULT_FILL.get(values.dtype.str[1:], np.nan)} | attributes
    for key in fills.keys() & {"_FillValue", "missing_value"}:
        for fill in np.atleast_1d(fills[key]):
            # A 64-bit marker on 32-bit values was rounded with them.
            rounded = (
                values.dtype.kind == "f" and isinstance(fill, np.floating) and abs(fill) < 1e38
            )
            missing |= values == (values.dtype.type(fill) if rounded else fill)
    for key in attributes.keys() & {"valid_min", "valid_max", "valid_range"} if ranged else ():
        limits = np.atleast_1d(attributes[key])
        if limits.dtype.str[1:] == values.dtype.str[1:]:  # other types are from an older packing
            missing |= (values < limits[0]) & (key != "valid_max")
            missing |= (values > limits[-1]) & (key != "valid_min")
    return missing


def _unpack(stored: Stored, ranged: bool = False) -> Floats:
    values, attributes = stored
    unsigned = values.dtype.kind == "i" and str(attributes.get("_Unsigned")).lower() == "true"
    out = (values.view(values.dtype.str.replace("i", "u")) if unsigned else values).astype(float)
    out[_missing(values, attributes, ranged and not unsigned)] = np.nan
    if "scale_factor" in attributes:
        out *= _decimal(attributes["scale_factor"])
    if "add_offset" in attributes:
        out += _decimal(attributes["add_offset"])
    return out


def snap(values: Floats) -> Floats:
    """Round to a millionth, finer than any product but coarser than 32-bit error on a limit."""
    return np.round(values, 6)


def _units(stored: Stored) -> tuple[str, bool]:
    """Return a variable's units in lower case, and whether stray bytes followed them.

    Rewriting a file loses the NUL that marked the end of the text, so some strays may remain.
    """
    text = str(stored[1].get("units", "")).strip()
    stray = re.search("[\0-\x08\x0e-\x1f\x7f\ufffd]", text)
    return text[: stray.start() if stray else None].lower(), bool(stray)


def _size(unit: str, table: dict[str, float]) -> float | None:
    return table.get(unit, table.get(unit.removesuffix("s")))


def decode(stored: Stored, where: str, *, length: bool = False, place: bool = False) -> Floats:
    """Unpack a variable, with NaN for missing values, lengths in metres and angles in degrees.

    A `length` must have a known unit, or none. For a `place` (a latitude or longitude) the valid
    range is ignored, because tools that move longitudes by 360° do not update it.
    """
    units, stray = _units(stored)
    if stray:
        units = re.sub(r"^([kcm]?m).*", r"\1", units)
    factor, unit = re.fullmatch(_FACTOR + "(.*)", units, re.S).groups()  # type: ignore[union-attr]
    size = _size(unit, _DEGREES if place else _METRES)
    if size is None and length and unit:
        raise InputError(
            f"{where} has the units '{units}', which are not a length. Set them to 'm'."
        )
    return snap(_unpack(stored, not place) * (float(factor or 1) * size if size else 1.0))


def _days_since_2000(year: int, month: int, day: int, calendar: str) -> int:
    if calendar == "julian" or (
        (year, month, day) < (1582, 10, 15) and "proleptic" not in calendar
    ):
        import cftime

        return int(cftime.DatetimeJulian(year, month, day).toordinal()) - 2451545
    return (date(year, month, day) - date(2000, 1, 1)).days


def _clock(stored: Stored, where: str) -> tuple[float, float]:
    """Return a time variable's unit in seconds, and its origin in seconds since 2000-01-01."""
    units, stray = _units(stored)
    calendar = str(stored[1].get("calendar") or "standard").strip().lower()
    if not calendar.startswith(_CALENDARS):
        raise InputError(f"{where} has the calendar '{calendar}', not a real one. Use 'standard'.")
    match = _TIME.match(units) if stray else _TIME.fullmatch(units)
    try:
        factor, unit, year, month, day, *clock, sign, hours, minutes = match.groups()  # type: ignore[union-attr]
        scale = float(factor or 1) * _size(unit, _SECONDS)  # type: ignore[operator]
        origin = 86400.0 * _days_since_2000(int(year), int(month), int(day or 1), calendar)
    except (AttributeError, TypeError, ValueError):
        raise InputError(
            f"{where} has the units '{units}', which are not a time. "
            f"Set them to a form such as '{TIME_UNITS}'."
        ) from None
    origin += sum(float(part or 0) * size for part, size in zip(clock, (3600, 60, 1), strict=True))
    zone = 0 if stray else 3600 * int(hours or 0) + 60 * int(minutes or 0)
    return scale, origin + (zone if sign == "-" else -zone)


def decode_time(stored: Stored, where: str) -> Floats:
    """Seconds since 2000-01-01."""
    scale, origin = _clock(stored, where)
    seconds = _unpack(stored) * scale
    if stored[0].dtype.kind == "f" and stored[0].itemsize < 8 and np.any(np.abs(seconds) > 1e5):
        raise InputError(
            f"{where} is stored in 32 bits, too coarse to tell records apart. "
            "Rewrite the file from the original, with time in 64 bits."
        )
    return seconds + origin


def to_datetime(seconds: Floats) -> Any:
    return EPOCH + np.round(seconds * 1e6).astype("timedelta64[us]")
