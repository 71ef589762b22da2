"""Checks of a product's spacing, precision, band and mission against its own data.

The header cannot tell these, because tools that thin, repack, merge or join files leave it as it
was.
"""

import re
from collections.abc import Callable, Mapping

import numpy as np

from ionofilter.filter.tracks import distinct_records
from ionofilter.geography import EARTH_RADIUS_KM
from ionofilter.geography.sphere import degrees_apart
from ionofilter.products.editing import meets
from ionofilter.products.missions import Mission
from ionofilter.products.passes import HALF_ORBIT_S
from ionofilter.support.arrays import Bools, Floats, Ints

_ENOUGH = 30  # the fewest records from which a check concludes anything
_SHORT_GAP = 30  # in time steps; thinning leaves shorter gaps than this, and land longer ones
_DENSEST = 0.24  # the mean step of four latencies joined; higher rates have 0.2 or less
_FINEST_RAW_M = 0.00025  # products have steps of 0.1 mm
_LEAST_BAND_RATIO = 3.5  # the second band's delay is over six times the first's

_RETRACKER = re.compile(r"_(mle3|nr|plrm|adaptive)(?:_|$)")

Fields = Mapping[str, Floats]


def _median(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) >= _ENOUGH else np.nan


def _steps(time: Floats, usable: Bools) -> tuple[Floats, Ints]:
    """The seconds from each record to the next, and how many of the two are usable."""
    order = np.argsort(time, kind="stable")[: np.isfinite(time).sum()]
    return np.diff(time[order]), usable[order][1:] * 1 + usable[order][:-1]


def other_spacing(time: Floats, usable: Bools, spacing: float) -> str:
    """Return a complaint if the records are not `spacing` seconds apart, or else "". Agencies skip
    records where they have no value, so only a step between two usable ones tells."""
    steps, ends = _steps(time, usable)
    apart = steps > 0.01 * spacing  # the rest are repeats
    steps, telling = steps[apart] / spacing, steps[apart & (ends == 2)] / spacing
    if len(telling) < _ENOUGH:
        return ""
    usual = np.median(telling) if np.median(telling) >= 1.5 else steps[steps < 1.5].mean()
    skipping = np.mean((telling > 1.5) & (telling < _SHORT_GAP))
    # Joined latencies give short steps too, but only a higher rate has them all alike in the file.
    alike = np.mean(np.abs(np.abs(np.diff(time)) / spacing / usual - 1) < 0.05) > 0.9
    if not (0.6 if alike else _DENSEST) < usual < 1.5:
        found = f"its records have a step of {usual * spacing:.3g} s, not {spacing:.3g} s"
    elif skipping >= 0.2:
        found = f"{skipping:.0%} of its steps skip records, as if it had been thinned"
    else:
        return ""
    return (
        f"{found}. The filter's windows and counts are made for every 1-Hz record, so values can "
        "be centimetres off. Use the product as it was"
    )


def lost_its_edited_records(time: Floats, usable: Bools, spacing: float) -> bool:
    """Whether stretches of usable records end more often in a gap than, as in any product, at a
    record that is edited."""
    steps, ends = _steps(time, usable)
    gaps = (ends == 2) & (steps > 1.5 * spacing) & (steps < HALF_ORBIT_S)
    return bool(gaps.sum() > max(2, (ends == 1).sum()))


def other_mission(fields: Fields, mission: Mission) -> str:
    """Return a complaint if the records' time steps or speed show another mission, or else ""."""
    order = distinct_records(fields["time"], np.isfinite(fields["time"]), mission.spacing_s)[0]
    step = np.diff(fields["time"][order])
    next_door = np.abs(step / mission.spacing_s - 1) < 0.2
    parts = np.split(np.where(next_door, step, np.nan), np.flatnonzero(step > HALF_ORBIT_S))
    usual = [value for value in map(_median, parts) if np.isfinite(value)]
    if usual and max(usual) > 1.01 * min(usual):
        return (
            f"some of its records are {min(usual):.3f} s apart and others {max(usual):.3f} s, so "
            f"it seems to join several missions, all read as {mission.label}. Keep them apart"
        )
    if not {"latitude", "longitude"} <= fields.keys():
        return ""
    north, east = fields["latitude"][order], fields["longitude"][order]
    arcs = np.radians(degrees_apart(north[1:], east[1:], north[:-1], east[:-1]))
    speed = EARTH_RADIUS_KM * arcs[next_door] / step[next_door]
    # The Earth's rotation, and a mission's other orbits, change the speed by up to 4 %.
    strange = np.abs(speed / mission.ground_speed - 1) > 0.08
    if strange.sum() > max(_ENOUGH, 0.05 * len(speed)):
        return (
            f"{strange.sum():,} of its records move at {np.median(speed[strange]):.1f} km/s, and "
            f"{mission.label} at {mission.ground_speed:.1f}, so they seem to be of another "
            "mission. Keep each mission apart, and check `mission_name`"
        )
    return ""


def rounding_step(values: Floats) -> float:
    """The step to which noisy values are rounded, or zero if they are too few to tell. Noise
    reaches every value that can be stored, so that is the least difference."""
    values = values[np.isfinite(values)]
    steps = np.diff(np.unique(values))
    return float(steps.min()) if len(values) >= 10 * _ENOUGH and len(steps) else 0.0


def coarse_raw(raw: Floats) -> str:
    """Return a warning if the raw correction is rounded to over 0.25 mm, or else ""."""
    if (step := rounding_step(raw)) <= _FINEST_RAW_M:
        return ""
    return (
        f"its raw correction is rounded to {step * 1e3:.2g} mm, where products have 0.1 mm, "
        "so values differ from the original's. Use the product as it was"
    )


def two_retrackers(names: Mapping[str, str]) -> str:
    """Return a refusal if the raw correction and the Ku band's terms are not of one retracker."""
    for role in ("range_ku", "ssb_ku"):
        raw, other = names.get("raw"), names.get(role)
        if raw and other and _RETRACKER.findall(raw) != _RETRACKER.findall(other):
            return (
                f"the mission's variables are of two retrackers: {raw} (raw) and {other} ({role}). "
                "Each has its own ranges, biases and ssha. Take a built-in mission such as "
                "sentinel6a_nr, or change them all under `variables`"
            )
    return ""


def second_band(fields: Fields, mission: Mission, merged: Mapping[str, Callable[[], str]]) -> str:
    """Return a role that holds the second band's values in the place of Ku's, or else "".

    `merged` gives the long names of the roles whose NetCDF group was dropped. Both bands' groups
    use the same names, so a merged file holds the values of whichever group came last.
    """
    for role, long_name in merged.items():
        if re.search(r"\bC[- ]band\b", long_name()) and "Ku" not in long_name():
            return role
    if "raw" not in fields:
        return ""
    raw = np.where(
        meets(fields, mission.ocean) & (np.abs(fields["raw"]) < 1), fields["raw"], np.nan
    )
    if "gim" in merged:
        gim, measured = _median(fields["gim"] + 0 * raw), _median(raw)
        if gim < min(_LEAST_BAND_RATIO * measured, measured - 0.05):
            return "gim"
    limits = mission.editing.get("range_rms")
    if "range_rms" in merged and _median(fields["range_rms"] + 0 * raw) > 0.2 and limits:
        return "range_rms"
    if {"altitude", "ssha", "ssha_correction"} <= fields.keys():
        for terms in mission.recipes:
            if fields.keys() >= set(terms):
                bare = fields["altitude"] - sum(fields[role] for role in terms)
                misfit = bare - fields["ssha"] - fields["ssha_correction"]
                # By equation 1, the two ranges differ by the raw correction over δf.
                rest = misfit - raw / mission.frequency_factor
                if _median(np.abs(np.diff(rest))) < 0.2 * _median(np.abs(np.diff(misfit))):
                    return "range_ku"
    return ""
