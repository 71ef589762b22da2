"""Running any scheme, in two stages so that a sweep can share the costly one."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ionofilter.filter.adaptive import adaptive, refuse_uncertain
from ionofilter.filter.fill import fill_gaps
from ionofilter.filter.iterate import UNSEEN, iterate, iterate_with_limits
from ionofilter.filter.parameters import FilterParameters, family_identity
from ionofilter.filter.result import FilterResult
from ionofilter.filter.sea_state import without_sea_state_noise
from ionofilter.filter.tracks import Tracks
from ionofilter.support.arrays import Bools, Floats, Ints

_FIRST_STAGES: dict[str, Callable[[Tracks, FilterParameters], FilterResult]] = {
    "published": iterate,
    "operational": iterate,
    "adaptive": adaptive,
}


def first_stage(tracks: Tracks, parameters: FilterParameters) -> FilterResult:
    """The work that all sets with one `stage_identity` have in common."""
    if parameters.sea_state_denoising:
        tracks = without_sea_state_noise(tracks)
    return _FIRST_STAGES[parameters.scheme](tracks, parameters)


class FirstStages:
    """The first stage of one set after another, on the same records.

    Successive sets share what they can: the denoising, and the passes on which higher minimum
    counts change nothing. `hidden` records get a value, but their raw values are not seen.
    """

    def __init__(self, tracks: Tracks, hidden: Bools | None = None) -> None:
        self._tracks, self._hidden = tracks, hidden
        self._denoised: Floats | None = None
        self._family = ""
        self._lowest: tuple[
            Ints, Ints, FilterResult
        ]  # its counts, their limits by pass, its result

    def __call__(self, parameters: FilterParameters) -> FilterResult:
        tracks = self._tracks if self._hidden is None else self._tracks.without(self._hidden)
        if parameters.sea_state_denoising:
            if self._denoised is None:
                self._denoised = without_sea_state_noise(tracks).raw
            tracks = replace(tracks, raw=self._denoised)
        if (stage := _FIRST_STAGES[parameters.scheme]) is not iterate:
            return stage(tracks, parameters)
        if self._hidden is not None:
            unseen = self._hidden & np.isfinite(self._tracks.raw)
            tracks = replace(tracks, raw=np.where(unseen, UNSEEN, tracks.raw))
        return self._iterate(tracks, parameters)

    def _iterate(self, tracks: Tracks, parameters: FilterParameters) -> FilterResult:
        counts = np.array([parameters.median_min_count, parameters.lanczos_min_count])
        family = family_identity(parameters)
        if family != self._family or (counts < self._lowest[0]).any():
            result, limits = iterate_with_limits(tracks, parameters)
            self._family, self._lowest = family, (counts, limits, result)
            return result
        _, limits, known = self._lowest
        passes = (counts <= limits).all(axis=1)
        records = np.repeat(passes, np.diff(tracks.start))
        rest = iterate(tracks.without(records), parameters)
        return FilterResult(
            np.where(records, known.filtered, rest.filtered),
            np.where(records, known.flag, rest.flag),
            np.where(passes, known.iterations, rest.iterations),
            np.where(passes, known.outliers, rest.outliers),
        )


def last_stage(tracks: Tracks, first: FilterResult, parameters: FilterParameters) -> FilterResult:
    """Decide which gaps get a value. `first` is left as it is."""
    if parameters.scheme == "adaptive":
        return refuse_uncertain(first, parameters)
    return fill_gaps(tracks, first, parameters)


def run_filter(tracks: Tracks, parameters: FilterParameters) -> FilterResult:
    return last_stage(tracks, first_stage(tracks, parameters), parameters)
