"""What a cycle's correction looks like, whichever sets are swept (the note's section 2)."""

from itertools import pairwise

import numpy as np

from ionofilter.filter.agreement import difference_mm
from ionofilter.filter.baselines import checked_raw
from ionofilter.filter.parameters import FilterParameters, identity
from ionofilter.filter.result import FilterResult, Flag
from ionofilter.filter.run import run_filter
from ionofilter.filter.steps import low_pass
from ionofilter.filter.tracks import Tracks
from ionofilter.geography.sphere import local_hour
from ionofilter.scores.classes import cell_index, map_shape
from ionofilter.scores.cycle import Cycle
from ionofilter.support.arrays import Arrays, Bools, Floats
from ionofilter.support.named_sums import tally

STRETCH = 1024  # records of one spectrum, about 6,000 km
_MIN_COVER = 0.93
COMPONENTS = ("raw", "low_frequency", "high_frequency")
HOUR_STEP = 2
SWH_STEP, SWH_BINS = 0.5, 20
AGREEMENT_STEP_M, AGREEMENT_BINS = 1e-6, 100_000
SCHEMES = ("operational", "published", "adaptive")


def stretches(tracks: Tracks, valid: Bools) -> list[tuple[int, int]]:
    """Record ranges, overlapping by up to three quarters, that fill `STRETCH` slots well enough."""
    found = []
    for first, end in pairwise(tracks.start):
        slot, seen = tracks.slot[first:end], np.append(0, np.cumsum(valid[first:end]))
        a = np.arange(0, end - first, STRETCH // 4)
        b = np.searchsorted(slot, slot[a] + STRETCH)
        good = seen[b] - seen[a] >= _MIN_COVER * STRETCH
        found += list(zip(first + a[good], first + b[good], strict=True))
    return found


def summed_power(tracks: Tracks, values: Floats, ranges: list[tuple[int, int]]) -> Floats:
    """The sum of the stretches' one-sided periodograms, in m² per cycle per record.

    Holes are bridged linearly; each stretch loses its trend and gets a Hann window.
    """
    grid = np.arange(STRETCH)
    window, ramp = np.hanning(STRETCH), grid - grid.mean()
    total = np.zeros(STRETCH // 2)
    for a, b in ranges:
        known = np.isfinite(values[a:b])
        series = np.interp(grid, (tracks.slot[a:b] - tracks.slot[a])[known], values[a:b][known])
        series -= series.mean() + ramp * (series * ramp).sum() / (ramp * ramp).sum()
        total += 2 * np.abs(np.fft.rfft(series * window)[1:]) ** 2 / (window * window).sum()
    return total


def wavelengths_km(step_km: float) -> Floats:
    return STRETCH * step_km / np.arange(1, STRETCH // 2 + 1)


def agreement(cycle: Cycle, result: FilterResult) -> Arrays:
    """Compare a result with the agency's variable, on the passes that have that variable.

    Gives a histogram of the differences at filtered records, the count of all records, and the
    count of those that agree on whether there is a value.
    """
    has_value = np.isfinite(cycle.agency)
    compared = np.bincount(cycle.pass_index, has_value, len(cycle.passes))[cycle.pass_index] > 0
    same = compared & (np.isfinite(result.filtered) == has_value)
    difference = np.abs(result.filtered - cycle.agency)[has_value & (result.flag == Flag.FILTERED)]
    steps = np.minimum(np.ceil(difference / AGREEMENT_STEP_M), AGREEMENT_BINS).astype(int)
    return {
        "histogram": np.bincount(steps, minlength=AGREEMENT_BINS + 1),
        "counts": np.array([compared.sum(), same.sum()]),
    }


def _components(cycle: Cycle, cell_degrees: float) -> Arrays:
    ocean, passes = cycle.ocean, len(cycle.passes)
    raw = checked_raw(cycle.tracks.raw)
    low = low_pass(cycle.tracks, raw)[ocean]
    parts = raw[ocean], low, raw[ocean] - low
    hour = local_hour(cycle.tracks.time[ocean], cycle.longitude[ocean]) // HOUR_STEP
    cell = cell_index(cycle.latitude[ocean], cycle.longitude[ocean], cell_degrees)
    cells, hours, swh = int(np.prod(map_shape(cell_degrees))), 24 // HOUR_STEP, cycle.swh[ocean]
    waves = np.clip(np.nan_to_num(swh) // SWH_STEP, 0, SWH_BINS - 1).astype(int)
    return {
        "by_hour": np.stack([tally(hour.astype(int) % hours, hours, value=part) for part in parts]),
        "by_swh": tally(waves, SWH_BINS, value=parts[2] + 0 * swh),
        "by_pass_and_swh": tally(
            cycle.pass_index[ocean] * SWH_BINS + waves, passes * SWH_BINS, value=parts[2] + 0 * swh
        ).reshape(passes, SWH_BINS),
        "by_cell/raw": tally(cell, cells, value=raw[ocean]),
        "by_cell/high_frequency": tally(cell, cells, value=parts[2]),
        "by_cell/swh": tally(cell, cells, value=swh + 0 * low),
    }


def describe(
    cycle: Cycle, reference: FilterParameters, preset: FilterParameters, cell_degrees: float
) -> Arrays:
    tracks, out = cycle.tracks, _components(cycle, cell_degrees)
    result = run_filter(tracks, reference)

    raw, at = checked_raw(tracks.raw), np.isfinite(cycle.sla)
    cell = cell_index(cycle.latitude[at], cycle.longitude[at], cell_degrees)
    bare, cells = cycle.sla[at], len(out["by_cell/raw"])
    corrected = {"raw": bare - raw[at], "set": bare - result.filtered[at]}
    out["by_cell/reference"] = tally(cell, cells, bare=bare, set=corrected["set"])
    out["by_cell/paired"] = tally(cell, cells, bare=bare, **corrected)

    no_raw, no_value = np.isnan(raw), np.isnan(result.filtered)
    edited = cycle.ocean & (no_raw | no_value)
    kind = no_raw + 2.0 * no_value  # 1 raw only, 2 filtered only, 3 both
    out["edited"] = np.stack([v[edited] for v in (cycle.latitude, cycle.longitude, kind)], axis=-1)

    kept = np.where(result.flag == Flag.FILTERED, tracks.raw, np.nan)
    ranges = stretches(tracks, np.isfinite(kept))

    def add_spectrum(name: str, values: Floats) -> None:
        whole = [(a, b) for a, b in ranges if np.isfinite(values[a:b]).mean() > 0.9]
        out[f"power/{name}"] = np.append(len(whole), summed_power(tracks, values, whole))

    for name, values in (("raw", kept), ("agency", cycle.agency), ("gim", tracks.gim)):
        add_spectrum(name, values)
    for scheme in SCHEMES:
        parameters = preset.replace(scheme=scheme)
        same = identity(parameters) == identity(reference)
        by_scheme = result if same else run_filter(tracks, parameters)
        add_spectrum(scheme, by_scheme.filtered)
        if scheme == preset.scheme:
            passes = (slice(*ends) for ends in pairwise(tracks.start))
            apart = [difference_mm(by_scheme, cycle.agency, records) for records in passes]
            out |= {"passes": cycle.passes, "from_agency_mm": np.array(apart)}
        if scheme != "adaptive":
            out |= {f"{key}/{scheme}": sums for key, sums in agreement(cycle, by_scheme).items()}
    return out
