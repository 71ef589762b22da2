"""The tables that describe a mission's correction and its editing, whichever sets are swept."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from ionofilter.filter.parameters import FilterParameters
from ionofilter.filter.transfer import transfer_function
from ionofilter.scores.description import (
    AGREEMENT_STEP_M,
    COMPONENTS,
    HOUR_STEP,
    SCHEMES,
    STRETCH,
    SWH_STEP,
    wavelengths_km,
)
from ionofilter.statistics.columns import CHECKS
from ionofilter.statistics.moments import count, mean, ratio, variance
from ionofilter.study.plan.plan import MissionPlan, Plan
from ionofilter.study.work.cycles import each_cycle
from ionofilter.support.arrays import Arrays, Floats
from ionofilter.support.named_sums import Sums, add_up, plus

_AGREEMENT = ["scheme", "n_compared", "median_mm", "p99_mm", "max_mm", "within_0_1_mm_percent"]
_AGREEMENT += ["n_records", "same_cover_percent"]
#: The note's day and night, in hours of local time (its figures 4 and 10).
PERIODS = {"day": (10, 14), "night": (2, 6)}
_WAVELENGTHS = np.geomspace(10, 600, 22)  # records
#: What `describe` stores by record or by pass, so that the cycles do not add up.
_NOT_SUMMED = {"edited", "passes", "from_agency_mm", "by_pass_and_swh", *CHECKS}
_EDITED = {1: "raw_only", 2: "filtered_only", 3: "both"}


def _moments(sums: Sums) -> dict[str, Any]:
    deviation = np.sqrt(variance(sums, "value"))
    return {"n": count(sums["n"]), "mean_cm": 100 * mean(sums, "value"), "std_cm": deviation}


def _agreement(total: Arrays) -> pd.DataFrame:
    """The table of how closely the preset, under two schemes, matches the agency's variable.
    Differences are rounded up to a micrometre, and any past 100 mm count as 100 mm."""
    rows = []
    for scheme in ("operational", "published"):
        below, (records, same) = np.cumsum(total[f"histogram/{scheme}"]), total[f"counts/{scheme}"]
        if below[-1]:
            steps = np.searchsorted(below, np.array([0.5, 0.99, 1]) * below[-1])
            close = 100 * below[round(1e-4 / AGREEMENT_STEP_M)] / below[-1]
            millimetres = steps * AGREEMENT_STEP_M * 1e3
            rows.append((scheme, below[-1], *millimetres, close, records, 100 * same / records))
    return pd.DataFrame(rows, columns=_AGREEMENT)


def _spectra(total: Arrays, step_km: float) -> pd.DataFrame:
    """The table of spectra, averaged in bands of equal width in the logarithm of the wavelength."""
    edges = np.unique(np.geomspace(2, STRETCH // 2 + 1, 45).astype(int)) - 1
    width = np.diff(edges)

    def banded(values: Floats) -> Floats:
        return np.add.reduceat(values, edges[:-1]) / width

    wavelength = 1 / banded(1 / wavelengths_km(step_km))
    frames = []
    for key in (key for key in total if key.startswith("power/")):
        stretches, power = total[key][0], banded(total[key][1:])
        frame = pd.DataFrame({"series": key.removeprefix("power/"), "wavelength_km": wavelength})
        frame["power_cm2_km"] = ratio(power, stretches) * step_km * 1e4
        frames.append(frame.assign(n_stretches=int(stretches)))
    return pd.concat(frames).query("n_stretches > 0")


@cache
def _response(parameters: FilterParameters) -> Floats:
    return transfer_function(parameters, _WAVELENGTHS)


def _transfer(scheme: str, mission: MissionPlan) -> pd.DataFrame:
    km = _WAVELENGTHS * mission.mission.step_km
    response = _response(mission.reference.replace(scheme=scheme))
    return pd.DataFrame({"scheme": scheme, "wavelength_km": km, "response": response})


def description_tables(plan: Plan, name: str) -> tuple[dict[str, pd.DataFrame], Arrays]:
    """The tables that describe a mission's correction, and the sums by cell for its maps."""
    mission = plan.missions[name]
    total: Arrays = {}
    by_cycle, by_hour, by_period = [], [], []
    shown: Arrays = {}
    for cycle, sums in each_cycle(plan, "describe", name):
        if not shown or not shown["by_hour"]["n"].any():
            shown = sums | {"cycle": np.array(cycle)}  # the first cycle with something to show
        for key in sums.keys() - _NOT_SUMMED:
            total[key] = plus(total[key], sums[key]) if key in total else sums[key]
        hours = sums["by_hour"]
        named = {"cycle": cycle, "component": COMPONENTS}
        by_cycle.append(pd.DataFrame(named | _moments(add_up(hours, axis=1))))
        for component, moments in zip(COMPONENTS, hours, strict=True):
            named = {"cycle": cycle, "component": component}
            middle = {"local_time_h": (np.arange(len(moments)) + 0.5) * HOUR_STEP}
            by_hour.append(pd.DataFrame(named | middle | _moments(moments)).query("n > 0"))
            spans = [add_up(moments[a // HOUR_STEP : b // HOUR_STEP]) for a, b in PERIODS.values()]
            named["period"] = list(PERIODS)
            by_period.append(pd.DataFrame(named | _moments(np.stack(spans))).query("n > 0"))

    total = dict(sorted(total.items()))
    heights = (np.arange(len(total["by_swh"])) + 0.5) * SWH_STEP
    waves = {"swh_m": heights} | _moments(total["by_swh"])
    latitude, longitude, kind = shown["edited"].T
    edited = {"latitude": latitude, "longitude": longitude, "edited": [_EDITED[k] for k in kind]}
    first = {"cycle": int(shown["cycle"])}
    return {
        "agreement": _agreement(total),
        "correction_by_cycle": pd.concat(by_cycle),
        "correction_by_local_time": pd.concat(by_hour),
        "correction_by_day_and_night": pd.concat(by_period),
        "noise_by_wave_height": pd.DataFrame(waves).query("n > 0"),
        "edited_points": pd.DataFrame(first | edited),
        "spectra": _spectra(total, mission.mission.step_km),
        "transfer_function": pd.concat(_transfer(scheme, mission) for scheme in SCHEMES),
    }, {key.split("/")[1]: sums for key, sums in total.items() if key.startswith("by_cell/")}


def _removed(plan: Plan, rule: str, name: str, key: str, kept: dict[str, str]) -> pd.DataFrame:
    sums = add_up(np.stack([arrays[key] for _, arrays in each_cycle(plan, rule, name, [key])]))
    return pd.DataFrame(
        {
            "test": [*kept, "all"],
            "kept": [*kept.values(), ""],
            "n_candidates": count(sums["candidates"]),
            "n_removed": count(sums["removed"]),
            "n_removed_alone": count(sums["alone"]),
            "removed_percent": 100 * ratio(sums["removed"], sums["candidates"]),
        }
    )


def editing_tables(plan: Plan, name: str) -> dict[str, pd.DataFrame]:
    mission, scoring = plan.missions[name], plan.scoring

    def words(pattern: str, limit: float | None) -> str:
        return "any" if limit is None else pattern.format(limit)

    records = {role: str(limits) for role, limits in mission.mission.sea_level_tests.items()}
    records["sla"] = words("within ±{:g} m", scoring.max_abs_sla_m)
    crossovers = {
        "latitude": words("within ±{:g}°", scoring.crossover_max_latitude_deg),
        "depth": words("at least {:g} m", scoring.crossover_min_depth_m),
        "difference": words("within ±{:g} m", scoring.crossover_max_difference_m),
    }
    return {
        "sea_level_editing": _removed(plan, "describe", name, "sea_level_editing", records),
        "crossover_editing": _removed(plan, "crossovers", name, "editing", crossovers),
    }
