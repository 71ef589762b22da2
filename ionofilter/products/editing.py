"""Editing: which records pass a mission's tests, and how many each test removes."""

from collections.abc import Mapping

import numpy as np

from ionofilter.products.missions import Limits, Mission
from ionofilter.support.arrays import Bools, Floats, Ints
from ionofilter.support.named_sums import NUMBER, Sums, declare

_ENOUGH = 500  # records; fewer can all lie in one storm, or at one coast
#: `alone` counts what no other test removes.
EDITING_SUMS = declare(candidates=NUMBER, removed=NUMBER, alone=NUMBER)


def _in_the_limits_convention(longitude: Floats, limits: Limits) -> Floats:
    """Longitudes are read as 0 to 360. Limits outside that span say where their turn starts."""
    lows, highs = limits.ends
    if all(0 <= limit <= 360 for limit in lows + highs):
        return longitude
    start = max(lows) if lows and highs else -180
    return np.round((longitude - start) % 360 + start, 6)


def meets(fields: Mapping[str, Floats], tests: dict[str, Limits | None]) -> Bools:
    """Which records pass all the tests whose variables are there."""
    keep = np.ones(len(fields["time"]), bool)
    for role, limits in tests.items():
        if limits is None or role not in fields:
            continue
        values = (
            _in_the_limits_convention(fields[role], limits) if role == "longitude" else fields[role]
        )
        if limits.one_of is not None:
            keep &= np.isin(values, limits.one_of)
        if limits.above is not None:
            keep &= values > limits.above
        if limits.below is not None:
            keep &= values < limits.below
        if limits.at_least is not None:
            keep &= values >= limits.at_least
        if limits.at_most is not None:
            keep &= values <= limits.at_most
    return keep


def harsh_tests(fields: dict[str, Floats], mission: Mission, measured: Bools) -> str:
    """Return a warning if one test of the sea level editing removes most of the `measured` ocean
    records, or else ""."""
    failures = sea_level_failures(fields, mission)[0][measured]
    harsh = [
        f"{role} ({limits})"
        for bit, (role, limits) in enumerate(mission.sea_level_tests.items())
        if len(failures) >= _ENOUGH and (failures >> bit & 1).mean() > 0.5
    ]
    if not harsh:
        return ""
    return (
        f"the sea level editing removes most ocean records by {' and by '.join(harsh)}. "
        "If the instrument reads another level here, change the limits under `sea_level_editing`"
    )


def sea_level_failures(fields: dict[str, Floats], mission: Mission) -> tuple[Ints, list[str]]:
    """Return each record's failed `sea_level_tests`, as one bit for each test, and the roles that
    cannot be tested because the file has no value of them at all."""
    failures, untested = np.zeros(len(fields["time"]), np.int64), []
    for bit, (role, limits) in enumerate(mission.sea_level_tests.items()):
        if role in fields and np.isfinite(fields[role]).any():
            failures |= ~meets(fields, {role: limits}) << np.int64(bit)
        else:
            untested.append(role)
    return failures, untested


def editing_sums(failing: list[Bools]) -> Sums:
    """The `EDITING_SUMS` of each test, from the records that fail it, and last of all together."""
    failures = np.sum(failing, axis=0)
    sums = np.zeros(len(failing) + 1, EDITING_SUMS)
    sums["candidates"] = len(failures)
    sums["removed"] = [fails.sum() for fails in (*failing, failures > 0)]
    sums["alone"] = [(fails & (failures == 1)).sum() for fails in (*failing, failures > 0)]
    return sums
