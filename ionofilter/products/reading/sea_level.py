"""The sea level anomaly without its ionospheric correction."""

from typing import NamedTuple

import numpy as np

from ionofilter.products.editing import meets
from ionofilter.products.missions import Mission
from ionofilter.products.reading.decode import snap
from ionofilter.support.arrays import Floats

#: A size in metres that each term never exceeds on the open ocean, with room to spare.
_LARGEST = {"pole_tide": 0.1, "internal_tide": 0.5, "non_eq_tide": 0.5, "load_tide": 0.5}
_LARGEST |= {"solid_tide": 1, "wet": 1, "gpd_wet": 1, "ssb_ku": 1.5, "dry": 3, "mss": 150}
_LARGEST |= {"dac": 3, "barometer": 2, "high_frequency": 3, "ocean_tide": 12, "got_tide": 12}
_LARGEST |= {"hybrid_mss": 150, "fes22_tide": 12, "fes22_load": 0.5}
#: A misfit that steps by more between records means coarse heights; a wrong recipe's is smooth.
_ROUGH_M = 0.005
#: A misfit whose steps correlate so well with those of the correction in `ssha` is due to that.
_FOLLOWS = 0.5
#: A term is impossible if this share of records exceeds `_LARGEST`; fewer than `_FEW` cannot tell.
_SHARE, _FEW = 0.1, 10
#: Terms of a few centimetres, without which sea level is still worth scoring.
_MINOR = {"pole_tide", "internal_tide", "non_eq_tide", "load_tide", "high_frequency"}

_FROM_SSHA = "ssha + its correction"
_ONLY_SSHA = "sea level comes from ssha and is missing wherever the product's correction is"


class SeaLevel(NamedTuple):
    values: Floats | None  # None where the file has neither the terms nor ssha
    recipe: str
    misfit: float  # largest difference from the product's ssha, in metres; NaN if unchecked
    note: str = ""
    terms: tuple[str, ...] = ()  # the recipe's roles
    other_correction: bool = False  # than the one that `ssha` is said to hold


def _faults(fields: dict[str, Floats], mission: Mission) -> dict[str, str]:
    """Return `empty` or `impossible` for each sea level term that is so over the measured ocean."""
    at_sea = meets(fields, mission.ocean) & np.isfinite(fields.get("raw", fields["time"]))
    faults, terms = {}, {"altitude"}.union(*mission.recipes) & fields.keys()
    for role in terms if at_sea.sum() >= _FEW else ():
        size = np.abs(fields[role][at_sea])
        if np.isnan(size).all():
            faults[role] = "empty"
        elif (size > _LARGEST.get(role, np.inf)).mean() > _SHARE:
            faults[role] = "impossible"
    return faults


def _by_recipe(
    fields: dict[str, Floats], terms: list[str], target: Floats | None
) -> tuple[float, SeaLevel]:
    """Subtract `terms` from the altitude. Return the mean absolute difference from `target`, the
    product's own sea level, in metres (infinite if unknown), and the result."""
    values = snap(fields["altitude"] - sum(fields[role] for role in terms))
    error = np.abs(values - target) if target is not None else np.empty(0)
    error = error[np.isfinite(error)]
    mean, worst = (error.mean(), error.max()) if error.size else (np.inf, np.nan)
    return mean, SeaLevel(
        values, " - ".join(["altitude", *terms]), float(worst), terms=tuple(terms)
    )


def _with_faulty_terms(
    faults: dict[str, str],
    terms: list[str],
    fields: dict[str, Floats],
    target: Floats | None,
    mission: Mission,
) -> SeaLevel:
    """Return the sea level of a recipe with faulty terms. Minor ones are left out. Otherwise it
    comes from `ssha` if the terms are only empty, and is all NaN if that cannot be done."""
    said = " and ".join(
        f"the term {mission.spell([role])} is "
        + (fault if fault == "empty" else f"impossible (over {_LARGEST[role]:g} m)")
        for role, fault in faults.items()
    )
    if faults.keys() <= _MINOR:
        kept = _by_recipe(fields, [role for role in terms if role not in faults], None)[1]
        return kept._replace(note=f"{said}, so sea level is made without it")
    if target is not None and np.isfinite(target).any() and "impossible" not in faults.values():
        return SeaLevel(target, _FROM_SSHA, np.nan, f"{said}, so {_ONLY_SSHA}")
    return SeaLevel(fields["time"] * np.nan, "", np.nan, f"{said}, so there is no sea level")


def _follows(misfit: Floats, correction: Floats) -> bool:
    steps = np.diff([misfit, correction])
    one, other = steps[:, np.isfinite(steps).all(axis=0)]
    least = max(_FOLLOWS, 4 / np.sqrt(len(one) + 1))  # a few steps can correlate by chance
    return bool(abs(one @ other) > least * np.linalg.norm(one) * np.linalg.norm(other))


def rebuild(fields: dict[str, Floats], mission: Mission) -> SeaLevel:
    """Subtract the terms from the altitude, by the recipe that reproduces the product's `ssha`.

    `ssha` itself is the last resort: it is missing wherever the correction inside it is, which
    are the very points that another parameter set may recover.
    """
    target = None
    if "ssha" in fields and "ssha_correction" in fields:
        target = snap(fields["ssha"] + fields["ssha_correction"])
    lacking = [[r for r in ("altitude", *terms) if r not in fields] for terms in mission.recipes]
    complete = [terms for terms, absent in zip(mission.recipes, lacking, strict=True) if not absent]
    faults = _faults(fields, mission)
    faultless = [terms for terms in complete if faults.keys().isdisjoint(("altitude", *terms))]

    rebuilt = [_by_recipe(fields, terms, target) for terms in faultless]
    best = min(rebuilt, key=lambda pair: pair[0])[1] if rebuilt else None
    reproduced = best and best.misfit <= mission.ssha_tolerance_m
    if complete and complete[0] not in faultless and not reproduced:
        faulty = {role: faults[role] for role in ("altitude", *complete[0]) if role in faults}
        return _with_faulty_terms(faulty, complete[0], fields, target, mission)
    if best and not best.misfit > mission.ssha_tolerance_m:
        if target is None or best.values is None:
            return best
        # A term can be missing under a good ssha: Sentinel-6 cannot store a tide past 3.27 m.
        return best._replace(values=np.where(np.isnan(best.values), target, best.values))
    if best and best.values is not None and target is not None:
        if _follows(best.values - target, fields["ssha_correction"]):
            return best._replace(
                note=f"the correction {mission.spell(['ssha_correction'])} parts from the one "
                f"inside ssha by up to {best.misfit * 1e3:.1f} mm. Unless ssha was made with "
                "another variable, which `ssha_correction` must then name, it is damaged: get the "
                "product again",
                other_correction=True,
            )
        steps = np.abs(np.diff(best.values - target))
        if len(steps := steps[np.isfinite(steps)]) and np.median(steps) > _ROUGH_M:
            note = (
                "its heights (altitude and range) are too coarse to rebuild sea level, with "
                f"a noise of {np.median(steps) * 1e3:.0f} mm, so {_ONLY_SSHA}"
            )
            return SeaLevel(target, _FROM_SSHA, np.nan, note)
    if best and not lacking[0]:
        return best._replace(
            note=f"the rebuilt sea level parts from the product's ssha by up to "
            f"{best.misfit * 1e3:.1f} mm. Either a term or the correction in ssha is damaged, or "
            "the mission's `recipes` do not fit this baseline"
        )
    fewest = min(filter(None, lacking), key=len, default=[])
    names = mission.spell(fewest)
    absent = f"sea level terms are absent, or heights too coarse, being 16 or 32-bit ({names})"
    if target is None:
        return SeaLevel(None, "", np.nan, f"it has no usable ssha, and {absent}")
    note = f"{absent}, so {_ONLY_SSHA}"
    return SeaLevel(target, _FROM_SSHA, np.nan, f"{note}. Use standard files to score those points")
