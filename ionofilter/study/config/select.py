"""The key `select`: which records a study scores."""

import calendar
from collections.abc import Mapping
from datetime import date, timedelta
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    create_model,
    model_validator,
)

from ionofilter.support.validation import Model, listed, or_empty

_Longitude = Annotated[float, Field(ge=-360, le=360)]
_Latitude = Annotated[float, Field(ge=-90, le=90)]


class Box(Model):
    west: _Longitude | None = None
    east: _Longitude | None = None
    south: _Latitude = -90.0
    north: _Latitude = 90.0

    @model_validator(mode="after")
    def _has_an_area(self) -> Self:
        if (self.west is None) != (self.east is None):
            raise ValueError("it has only one of `west` and `east`. Give both, or neither")
        if self.south >= self.north or (self.west is not None and self.west == self.east):
            raise ValueError("it has no area. Put `south` below `north`, and `west` off `east`")
        if abs((self.east or 0) - (self.west or 0)) > 360:
            raise ValueError(
                f"from {self.west:g} to {self.east:g} is more than a turn, and may mean a box or "
                "the whole globe. Write both from −180 to 180, or both from 0 to 360"
            )
        return self


def _region(given: Any) -> Any:
    """A path, a GeoJSON geometry, or else a box."""
    if hasattr(given, "__geo_interface__"):
        return dict(given.__geo_interface__)
    if given is None or isinstance(given, str) or hasattr(given, "__fspath__"):
        return given and str(given)
    if isinstance(given, dict) and "type" in given:
        return given
    if not isinstance(given, dict):
        raise ValueError("give a GeoJSON file, or {west: -6, east: 36, south: 30, north: 46}")
    return Box.model_validate(given).model_dump()


def _day(given: Any) -> str:
    try:
        return date.fromisoformat(str(given).strip().removesuffix(" 00:00:00")).isoformat()
    except ValueError:
        raise ValueError(f"'{given}' is not a day. Write it as 2023-12-16") from None


def _two_ends(given: Any) -> Any:
    if not isinstance(given, dict):
        raise ValueError(f"{given} is not a range. Write {{from: …, to: …}}, or one of the two")
    return given


def hours_of(ends: Mapping[str, Any]) -> tuple[float, float]:
    """An end that is left out is midnight."""
    return ends["from"] or 0, 24 if ends["to"] is None else ends["to"]


def _range(name: str, kind: Any, hours: bool = False) -> Any:
    """The type of `{from: …, to: …}`, which is kept as a dict. Either end may be left out."""
    fields: dict[str, Any] = dict.fromkeys(("from", "to"), (kind | None, None))

    def checked(ends: Model) -> dict[str, Any]:
        low, high = (given := ends.model_dump()).values()
        if low is None and high is None:
            raise ValueError("it has no end. Give `from`, `to` or both")
        if hours:
            low, high = hours_of(given)
            if low % 24 == high % 24 and (low, high) != (0, 24):
                raise ValueError(
                    f"from {low:g} to {high:g} h may mean no time or the whole day. Give two times "
                    "of day, as in {from: 19, to: 0}"
                )
        elif None not in (low, high) and low > high:
            raise ValueError(f"from {low} to {high} holds nothing. Correct an end")
        return given

    return Annotated[
        create_model(name, __base__=Model, **fields),
        BeforeValidator(_two_ends),
        AfterValidator(checked),
        PlainSerializer(dict),
    ]


_Days: Any = _range("Days", Annotated[str, BeforeValidator(_day)])
_Hours: Any = _range("Hours", Annotated[float, Field(ge=0, le=24)], hours=True)
_Distances: Any = _range("Distances", Annotated[float, Field(ge=0)])


def _apart(given: Any) -> list[str]:
    """No month has a comma in it, so `12,1` is two."""
    return [part for item in listed(given) for part in str(item).split(",")]


_Months = Annotated[
    list[Annotated[int, Field(ge=1, le=12)]], BeforeValidator(_apart, json_schema_input_type=Any)
]


class Select(Model):
    """The records that are scored. They must pass every test that is given."""

    region: Annotated[Any, BeforeValidator(_region)] = None
    """A box such as `{west: -6, east: 36, south: 30, north: 46}`, or a GeoJSON file."""
    dates: _Days | None = None
    """`{from: 2023-12-16, to: 2023-12-31}`, in UTC, with both days included."""
    months: _Months = Field(default_factory=list)
    """Months by number, such as `[12, 1, 2]`."""
    local_time_h: _Hours | None = None
    """Mean solar time, such as `{from: 19, to: 2}`. The end is left out."""
    coast_km: _Distances | None = None
    """The product's distance to the coast, such as `{to: 50}`."""
    ice_km: _Distances | None = None
    """The distance to the nearest record of the same pass that is flagged as sea ice."""
    rain: bool | None = None
    """true keeps the records that are flagged as rain, and false those flagged as without."""


Selecting = Annotated[Select, BeforeValidator(or_empty)]
#: A mission's `select` as the plan holds it: the keys that are given, with a file's polygons.
Selection = dict[str, Any]


def holds_any_day(selection: Selection, first: date, last: date) -> bool:
    """Whether any day from `first` to `last` is among the selected dates and months."""
    ends, months = selection.get("dates", {}), selection.get("months")
    days = (first + timedelta(k) for k in range((last - first).days + 1))
    low, high = ends.get("from") or "0", ends.get("to") or "9"
    return any(
        low <= day.isoformat() <= high and day.month in (months or [day.month]) for day in days
    )


def _between(ends: dict[str, Any], unit: str = "") -> str:
    given = ends["from"], ends["to"]
    low, high = (end if end is None or isinstance(end, str) else f"{end:g}" for end in given)
    if low and high:
        return f"{low} to {high}{unit}"
    return f"from {low}{unit}" if low else f"up to {high}{unit}"


def _region_words(region: dict[str, Any]) -> str:
    if "type" in region:
        return f"in {region['name']}"
    words = [] if region["west"] is None else ["longitudes {west:g} to {east:g}°"]
    if (region["south"], region["north"]) != (-90, 90) or not words:
        words.append("latitudes {south:g} to {north:g}°")
    return ", ".join(words).format(**region)


def in_words(selection: Selection) -> str:
    tellers: dict[str, Any] = {
        "region": _region_words,
        "dates": _between,
        "months": lambda months: "in " + ", ".join(calendar.month_abbr[k] for k in months),
        "local_time_h": lambda ends: f"local time {_between(ends, ' h')}",
        "coast_km": lambda ends: f"{_between(ends, ' km')} off the coast",
        "ice_km": lambda ends: f"{_between(ends, ' km')} off the ice",
        "rain": lambda rain: "in rain" if rain else "without rain",
    }
    words = (tell(selection[key]) for key, tell in tellers.items() if key in selection)
    return "; ".join(words) or "the whole ocean"
