"""Filtering records as users hold them: in any order, with repeats and missing times."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from ionofilter.filter.agreement import difference_mm, disagreement
from ionofilter.filter.parameters import FilterParameters, call_of
from ionofilter.filter.plausibility import check_correction
from ionofilter.filter.result import FilterResult, Flag
from ionofilter.filter.run import run_filter
from ionofilter.filter.tracks import OPTIONAL, Tracks, distinct_records, make_tracks
from ionofilter.products.passes import claims_of, equator_crossing, number_passes, pass_starts
from ionofilter.products.product import Product
from ionofilter.support.arrays import Arrays, Bools, Floats, Ints


def _places(time: Floats, raw: Floats, others: dict[str, Floats | None]) -> Floats | None:
    """Return the latitudes and longitudes by which a record is told from a repeat, or None.

    Without positions, sorted times that repeat just once, with another raw value, are taken to hold
    a leap second. Made-up positions then keep both records.
    """
    latitude, longitude = others.get("latitude"), others.get("longitude")
    if latitude is not None and longitude is not None:
        return np.array([latitude, longitude])
    step = np.diff(time)
    stalled = (step < 0.05) & (np.abs(np.diff(raw)) > 0)
    if stalled.sum() != 1 or (step < 0).any():
        return None
    return np.array([np.append(0, np.cumsum(stalled)), np.zeros(len(time))])


class Series:
    """Records sorted into `Tracks` for the filter, with the indices that restore their order."""

    def __init__(
        self,
        time: Floats,
        raw: Floats,
        spacing: float,
        speed: float,
        masked: Bools | None = None,
        **others: Floats | None,
    ) -> None:
        """Sort the records, drop repeats and cut passes. `raw` must be edited already.

        `others` are the optional arrays of `make_tracks`. `masked` records are taken as absent, as
        if the file had been cut.
        """
        self._timed = np.isfinite(time)
        time = time if masked is None else np.where(masked, np.nan, time)
        self.kept: Ints
        self.kept, self._place = distinct_records(
            time, np.isfinite(raw), spacing, _places(time, raw, others)
        )
        known = {name: values[self.kept] for name, values in others.items() if values is not None}
        time, start = time[self.kept], None
        if "latitude" in known:
            start = pass_starts(time, known["latitude"], spacing)
        self.tracks: Tracks = make_tracks(
            time, raw[self.kept], spacing, start=start, speed=speed, **known
        )

    @classmethod
    def of(cls, product: Product) -> "Series":
        """Make the series of a product, which must have passed `require_filterable`."""
        raw, mission = np.where(product.usable, product.get("raw"), np.nan), product.mission
        others = {role: product.get(role) for role in ("latitude", "longitude", *OPTIONAL)}
        others["noise"] = product.noise
        spacing, speed = mission.spacing_s, mission.ground_speed
        return cls(product.get("time"), raw, spacing, speed, product.masked, **others)

    def by_record(self, of_passes: Floats) -> Floats:
        """Each input record's pass's value; NaN for a record without a time."""
        return np.append(np.repeat(of_passes, np.diff(self.tracks.start)), np.nan)[self._place]

    def filter(self, parameters: FilterParameters) -> FilterResult:
        """Filter, and return a value for each input record. Repeats of a record share its value."""
        result = run_filter(self.tracks, parameters)

        def restore(values: Any, untimed: Any) -> Any:
            return np.append(values, np.array(untimed, values.dtype))[self._place]

        flag = restore(result.flag, Flag.NONE_EDITED)
        flag[~self._timed] = Flag.NONE_NO_TIME
        sigma = None if result.uncertainty is None else restore(result.uncertainty, np.nan)
        filtered = restore(result.filtered, np.nan)
        return replace(result, filtered=filtered, flag=flag, uncertainty=sigma)

    def check(self, result: FilterResult, parameters: FilterParameters, ocean: Bools) -> None:
        """Raise if what `filter` gave at the `ocean` records is no correction."""
        values, where = result.filtered[self.kept], call_of(parameters)
        check_correction(values, self.tracks, ocean[self.kept], where)


def cycles_and_passes(product: Product) -> Arrays:
    """Each record's `cycle_number` and `pass_number`, or NaN where nothing tells. A file may hold
    several passes, and run into the next cycle."""
    series, mission = Series.of(product), product.mission
    time, latitude = series.tracks.time, series.tracks.latitude
    spans = [slice(a, b) for a, b in pairwise(series.tracks.start) if b > a]
    crossings = [equator_crossing(time[span], latitude[span], mission) for span in spans]
    claims = list(claims_of(product.stated_passes(product.cycle or 0), crossings))
    passes = np.full(len(series.tracks.start) - 1, np.nan)
    cycles = np.full_like(passes, np.nan if product.cycle is None else product.cycle)
    if claims:
        passes = np.array(number_passes(crossings, claims, mission.pass_seconds), float)
        tracks, usual = mission.orbit_at(crossings[0].time)
        longer_cycle = min(claim.number for claim in claims) > usual + 1
        if tracks and not longer_cycle:
            later, passes = np.divmod(passes - 1, usual)
            cycles, passes = cycles + later, passes + 1
    return {"cycle_number": series.by_record(cycles), "pass_number": series.by_record(passes)}


def against_agency(product: Product) -> str:
    """Return a warning if the preset does not reproduce the agency's correction, or else ""."""
    if "agency" not in product.fields or product.absent:
        return ""
    result = Series.of(product).filter(product.mission.parameters)
    return disagreement(difference_mm(result, product.fields["agency"]))
