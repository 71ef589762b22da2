"""Running any scheme in two parts, so that sets can share the first and costly one."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ionofilter.filter.adaptive.smoother import adaptive, refuse_uncertain
from ionofilter.filter.iterative.fill import fill_gaps
from ionofilter.filter.iterative.iterate import UNSEEN, iterate, iterate_with_limits
from ionofilter.filter.parameters import FilterParameters, family_identity, user_scheme
from ionofilter.filter.result import FilterResult
from ionofilter.filter.sea_state import without_sea_state_noise
from ionofilter.filter.tracks import Tracks
from ionofilter.filter.user.calling import user_part
from ionofilter.filter.user.schemes import UserScheme
from ionofilter.support.arrays import Bools, Floats, Ints

Part = Callable[[Tracks, FilterParameters], FilterResult]

_runs: Counter[str] = Counter()


def _adaptive(tracks: Tracks, parameters: FilterParameters) -> FilterResult:
    _runs["adaptive"] += 1
    return adaptive(tracks, parameters)


def _users(scheme: UserScheme, tracks: Tracks, parameters: FilterParameters) -> FilterResult:
    """A function that calls the adaptive scheme is flattered by total error, as that scheme is."""
    before = _runs["adaptive"]
    result = user_part(scheme, tracks, parameters)
    return replace(result, self_assessed=_runs["adaptive"] > before)


_FIRST_PARTS: dict[str, Part] = {
    "published": iterate,
    "operational": iterate,
    "adaptive": _adaptive,
}


def _part(parameters: FilterParameters) -> Part:
    scheme = user_scheme(parameters)
    return partial(_users, scheme) if scheme else _FIRST_PARTS[parameters.scheme]


def first_part(tracks: Tracks, parameters: FilterParameters) -> FilterResult:
    """The work that all sets with one `first_part_identity` have in common."""
    if parameters.sea_state_denoising:
        tracks = without_sea_state_noise(tracks)
    return _part(parameters)(tracks, parameters)


class FirstParts:
    """Computes the first part of one set after another, on the same records.

    Successive sets share what they can: the denoising, and the passes on which other minimum
    counts change nothing. `withheld` records get a value, but their raw values are not seen.
    """

    def __init__(self, tracks: Tracks, withheld: Bools | None = None) -> None:
        self._tracks, self._withheld = tracks, withheld
        self._denoised: Floats | None = None
        self._family = ""
        self._last: FilterResult
        self._valid: tuple[Ints, Ints]  # by pass, the range of minimum counts that gives `_last`

    def seen(self) -> Tracks:
        return self._tracks if self._withheld is None else self._tracks.without(self._withheld)

    def __call__(self, parameters: FilterParameters) -> FilterResult:
        tracks = self.seen()
        if parameters.sea_state_denoising:
            if self._denoised is None:
                self._denoised = without_sea_state_noise(tracks).raw
            tracks = replace(tracks, raw=self._denoised)
        if (part := _part(parameters)) is not iterate:
            return part(tracks, parameters)
        if self._withheld is not None:
            unseen = self._withheld & np.isfinite(self._tracks.raw)
            tracks = replace(tracks, raw=np.where(unseen, UNSEEN, tracks.raw))
        return self._iterate(tracks, parameters)

    def _iterate(self, tracks: Tracks, parameters: FilterParameters) -> FilterResult:
        counts = np.array([parameters.median_min_count, parameters.lanczos_min_count])
        family = family_identity(parameters)
        if family != self._family:
            self._last, limits = iterate_with_limits(tracks, parameters)
            self._family, self._valid = family, (np.tile(counts, (len(limits), 1)), limits)
            return self._last
        lowest, highest = self._valid
        same = ((lowest <= counts) & (counts <= highest)).all(axis=1)
        if not same.all():
            records, last = np.repeat(same, np.diff(tracks.start)), self._last
            rest, limits = iterate_with_limits(tracks.without(records), parameters)
            lowest[~same], highest[~same] = counts, limits[~same]
            for name, kept in (
                ("filtered", records),
                ("flag", records),
                ("iterations", same),
                ("outliers", same),
            ):
                np.copyto(getattr(rest, name), getattr(last, name), where=kept)
            self._last = rest
        return self._last


def last_part(tracks: Tracks, first: FilterResult, parameters: FilterParameters) -> FilterResult:
    """Decide which gaps get a value. `first` is left as it is."""
    if user_scheme(parameters):
        return first
    if parameters.scheme == "adaptive":
        return refuse_uncertain(first, parameters)
    return fill_gaps(tracks, first, parameters)


def run_filter(tracks: Tracks, parameters: FilterParameters) -> FilterResult:
    return last_part(tracks, first_part(tracks, parameters), parameters)
