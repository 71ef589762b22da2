"""Planning a selection: its region, the cycles that it needs, and the map cells that suit it."""

from collections.abc import Iterable
from datetime import datetime
from pathlib import Path

from ionofilter.errors import InputError, as_path
from ionofilter.products.files.names import name_stamps
from ionofilter.products.files.sources import Source
from ionofilter.products.missions import Mission
from ionofilter.study.config.models import StudyConfig
from ionofilter.study.config.select import Selection, holds_any_day

#: The role that each test reads.
ROLES = {"coast_km": "coast", "ice_km": "ice", "rain": "rain"}
_USUAL_DEGREES = 2.0
_FINER = ((12, 0.5), (90, 1.0))  # a region up to this many degrees across gets cells of that size


def plan_selection(config: StudyConfig, name: str, mission: Mission) -> Selection:
    """A mission's own `select`, laid key by key over the config's."""
    entry, where = config.missions[name], f"missions.{name}.select"
    given = config.select.model_dump() | entry.select.model_dump(exclude_unset=True)
    selection = {key: value for key, value in given.items() if value not in (None, [])}
    for key in ROLES.keys() & selection:
        if ROLES[key] not in mission.variables or (key == "rain" and entry.simulate):
            raise InputError(
                f"{where}.{key}: these products have no `{ROLES[key]}` variable. Leave the test "
                f"out with `{key}: null`, or name one under `variables`."
            )
    region = selection.get("region", {})
    if isinstance(region, str) or "type" in region:
        from ionofilter.geography.regions import as_multipolygon, read_geojson

        if isinstance(region, str):
            selection["region"] = read_geojson(Path(as_path(region, where)), f"{where}.region")
        else:
            label = str(region.get("name", "the given polygons"))
            selection["region"] = as_multipolygon(region, label, f"{where}.region")
    return selection


def may_hold(selection: Selection, sources: Iterable[Source]) -> bool:
    """Whether a cycle can hold the selected dates, by the times in its files' names."""
    if not selection.keys() & {"dates", "months"}:
        return True
    days = []
    for source in sources:
        stamps = name_stamps(source)
        try:
            days += [datetime.strptime(stamp[:8], "%Y%m%d").date() for stamp in stamps]
        except ValueError:
            return True
        if len(stamps) < 2:
            return True
    return holds_any_day(selection, min(days), max(days))


def extent(selection: Selection) -> tuple[float, float, float, float] | None:
    """The region's west, east, south and north, if there is one."""
    if not (region := selection.get("region")):
        return None
    from ionofilter.geography.regions import Extent, extent_of

    if "type" in region:
        return extent_of(region)
    return Extent.between(**region)


def cell_degrees(selection: Selection) -> float:
    west, east, south, north = extent(selection) or (0, 360, -90, 90)
    across = max(east - west, north - south)
    return next((size for most, size in _FINER if across <= most), _USUAL_DEGREES)
