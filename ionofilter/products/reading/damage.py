"""Finding damaged values by their physics, whichever tool damaged them.

A product holds its raw correction twice: stored, and as equation 1 of its ranges. Where the ranges
cannot vouch for it, a real correction still has noise and lies near GIM.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ionofilter.products.missions import Mission
from ionofilter.products.reading.checks import Fields, rounding_step
from ionofilter.products.reading.decode import snap
from ionofilter.support.arrays import Bools, Floats

RANGES = ("range_ku", "ssb_ku", "range_c", "ssb_c")

#: Records in a short and in a long stretch. Rain and ice spoil single values and short stretches.
_SHORT, _LONG = 11, 101
_ALONE = 10  # a single record may miss equation 1 by this many tolerances
_LARGEST_CONSTANT_M = 0.3  # that an agency adds to equation 1; HY-2B's is 0.083
_NO_NOISE_M = 0.00035  # a second difference that rounding can give; noise gives over 0.01
_POSSIBLE_M = (-0.8, 0.03)  # a correction, over a long stretch
_FROM_GIM_M, _FROM_GIM_SHARE = 0.1, 0.75  # GIM is never off by more than both
#: The sea's height above its mean, with the tides and the atmosphere left in; and above the
#: ellipsoid, in a file that has no mean sea surface.
_FROM_THE_MEAN_M, _FROM_THE_ELLIPSOID_M = 15.0, 150.0
_FROM_FILTERED_M = 0.01  # a long stretch's median has a noise of about 2 mm
_MOST_LAND = 0.75  # of a pass
_CAUSES = (
    "A broken download, a wrong scale or fill value, or parts joined under one packing can do "
    "that: get the product again"
)


class Damage(NamedTuple):
    raw: Bools  # the records whose raw correction is no measurement
    heights: Bools  # those whose altitude and range give no sea level
    notes: list[str]


def equation_1(fields: Fields, mission: Mission) -> Floats:
    """The raw correction from the ranges; NaN if the file lacks one of the terms."""
    if not fields.keys() >= set(RANGES):
        return np.full(len(fields["time"]), np.nan)
    ku, c = fields["range_ku"] + fields["ssb_ku"], fields["range_c"] + fields["ssb_c"]
    return mission.frequency_factor * snap(ku - c)


def calibration(apart: Floats, tolerance: float) -> float:
    """The constant by which a stored correction exceeds equation 1, given their differences: the
    one near zero if a fair share of the records have it, and else the commonest."""
    apart = np.sort(apart[np.abs(apart) <= _LARGEST_CONSTANT_M])
    if not len(apart):
        return 0.0
    if (np.abs(apart) <= tolerance).sum() >= len(apart) / 4:
        return float(np.median(apart[np.abs(apart) <= 2 * tolerance]))
    ends = np.searchsorted(apart, apart + tolerance, "right")
    first = int((ends - np.arange(len(apart))).argmax())
    return float(np.median(apart[first : ends[first]]))


def _mostly(failing: Bools, tested: Bools, records: int) -> Bools:
    """The `tested` records around which most of so many tested ones are `failing`."""
    found = np.zeros(len(failing), bool)
    if (failing & tested).any() and tested.sum() > records // 2:
        window, middle = np.ones(records), slice(records // 2, records // 2 + tested.sum())
        fail, all_ = (np.convolve(part[tested], window)[middle] for part in (failing, tested))
        found[tested] = fail > all_ / 2
    return found


def _without_noise(raw: Floats) -> Bools:
    """The records in stretches that are constant, straight or smooth."""
    found, known = np.zeros(len(raw), bool), np.isfinite(raw)
    if known.sum() >= _SHORT:
        calm = np.abs(np.diff(raw[known], 2)) < _NO_NOISE_M
        if calm.sum() >= _SHORT - 2:
            starts = sliding_window_view(calm, _SHORT - 2).all(axis=1)
            found[known] = np.convolve(starts, np.ones(_SHORT)) > 0
    return found


def _impossible(values: Floats, gim: Floats) -> Bools:
    far = np.abs(values - gim) > np.maximum(_FROM_GIM_M, _FROM_GIM_SHARE * -gim)
    return (values < _POSSIBLE_M[0]) | (values > _POSSIBLE_M[1]) | (far & (gim < 0))


def _off_the_sea(fields: Fields, at_sea: Bools) -> tuple[Bools, Bools]:
    """The records whose heights are damaged, and those that seem to lie on unflagged land."""
    none = np.zeros(len(at_sea), bool)
    if not fields.keys() >= {"altitude", "range_ku"}:
        return none, none
    height, limit = fields["altitude"] - fields["range_ku"], _FROM_THE_ELLIPSOID_M
    if "mss" in fields:
        height, limit = height - fields["mss"], _FROM_THE_MEAN_M
    off, tested = np.abs(height) > limit, at_sea & np.isfinite(height)
    if "surface" not in fields and (off & tested).sum() <= _MOST_LAND * tested.sum():
        return none, off
    found = _mostly(off, tested, _LONG)
    return (found | off if found.any() else found), none


def _apart_from_equation_1(fields: Fields, mission: Mission, twice: Floats, tested: Bools) -> Bools:
    """The records whose stored correction parts from its value `twice` by more than a constant."""
    apart, tolerance = fields["raw"] - twice, mission.equation_tolerance_m
    miss = np.abs(apart - calibration(apart[tested], tolerance))
    if not (miss[tested] > tolerance).any():
        return np.zeros(len(miss), bool)
    between = snap(fields["range_ku"] - fields["range_c"])  # rounding is no damage
    tolerance += rounding_step(fields["raw"]) + mission.frequency_factor * rounding_step(between)
    return _mostly(miss > tolerance, tested, _SHORT) | (tested & (miss > _ALONE * tolerance))


def apart_from_filtered(fields: Fields, usable: Bools) -> str:
    """Return a refusal if the product's raw and filtered corrections part along most of it, or
    else "". Nothing tells which records are sound then."""
    if not fields.keys() >= {"raw", "agency"}:
        return ""
    order = np.argsort(fields["time"], kind="stable")
    apart = (fields["raw"] - fields["agency"])[order][usable[order]]
    apart = apart[np.isfinite(apart)]
    stretches = apart[: len(apart) // _LONG * _LONG].reshape(-1, _LONG)
    if not len(stretches) or (usual := np.median(abs(np.median(stretches, 1)))) <= _FROM_FILTERED_M:
        return ""
    return (
        f"its raw and filtered corrections lie a median of {usual * 1e3:.0f} mm apart, which no "
        "smoothing explains. One of them is damaged, as by a wrong scale or offset: get the "
        "product again"
    )


def _where(found: Bools, order: np.ndarray) -> str:
    records = order[found]
    return f"{len(records):,} of its records, from index {records.min()} to {records.max()}"


def find_damage(given: Fields, mission: Mission, usable: Bools, ocean: Bools) -> Damage:
    """Test the records that are `usable` by the editing. The notes name the symptoms."""
    order = np.argsort(given["time"], kind="stable")
    roles = "time", "raw", "gim", "altitude", "mss", "surface", *RANGES
    fields = {role: given[role][order] for role in roles if role in given}
    usable, at_sea, raw = usable[order], (usable & ocean)[order], fields["raw"]
    gim, twice = fields.get("gim", raw * np.nan), equation_1(fields, mission)

    heights, land = _off_the_sea(fields, at_sea)
    flat = usable & _without_noise(raw)
    tested = usable & ~flat & ~heights & np.isfinite(twice)
    apart = _apart_from_equation_1(fields, mission, twice, tested)
    # Where the two part, the ranges are to blame if only they give an impossible correction.
    wild_raw = _impossible(raw, gim)
    ranges = apart & _mostly(_impossible(twice, gim) & ~wild_raw, apart, _SHORT)
    vouched = tested & ~apart & (mission.raw_source != "ranges")
    far = _mostly(wild_raw, at_sea & ~land & ~flat & ~vouched & ~(apart & ~ranges), _LONG)
    if flat.any() or apart.any():  # a missing value that was written as zero
        flat |= usable & (raw == 0) & np.isnan(twice)

    symptoms = {
        "the raw correction has no noise at {}, which are not used": flat,
        "the raw correction parts from equation 1 of the ranges at {}, which are not used": (
            apart & ~ranges
        ),
        "the raw correction is far from GIM, or from any real one, at {}, which are not used": far,
        "the ranges give an impossible correction at {}, where the stored one is used": ranges,
        "the altitude and range put the sea many metres off at {}, which get no sea level": heights,
    }
    told = [text.format(_where(found, order)) for text, found in symptoms.items() if found.any()]
    restored = np.argsort(order)
    return Damage(
        (flat | far | (apart & ~ranges))[restored],
        heights[restored],
        [f"it is damaged: {'; '.join(told)}. {_CAUSES}"] if told else [],
    )
