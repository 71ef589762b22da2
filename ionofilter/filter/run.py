"""Running any scheme in two parts, so that sets can share the first and costly one."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ionofilter.filter.adaptive.smoother import adaptive, refuse_uncertain
from ionofilter.filter.iterative.fill import Filler
from ionofilter.filter.iterative.iterate import UNSEEN, Iteration
from ionofilter.filter.parameters import FilterParameters, user_scheme
from ionofilter.filter.result import FilterResult
from ionofilter.filter.sea_state import without_sea_state_noise
from ionofilter.filter.tracks import Tracks
from ionofilter.filter.user.calling import user_part
from ionofilter.filter.user.schemes import UserScheme
from ionofilter.support.arrays import Bools, Floats

_runs: Counter[str] = Counter()


def _users(scheme: UserScheme, tracks: Tracks, parameters: FilterParameters) -> FilterResult:
    """A function that calls the adaptive scheme is flattered by total error, as that scheme is."""
    before = _runs["adaptive"]
    result = user_part(scheme, tracks, parameters)
    return replace(result, self_assessed=_runs["adaptive"] > before)


class FirstParts:
    """Computes the first part of one set after another, on the same records.

    Successive sets share what they can: the denoising, and the passes on which other minimum
    counts change nothing. `withheld` records get a value, but their raw values are not seen.
    """

    def __init__(self, tracks: Tracks, withheld: Bools | None = None) -> None:
        self._tracks, self._withheld = tracks, withheld
        self._denoised: Floats | None = None
        self._iteration: tuple[bool, Iteration] | None = None  # and whether it is denoised

    def seen(self) -> Tracks:
        return self._tracks if self._withheld is None else self._tracks.without(self._withheld)

    def _input(self, denoised: bool) -> Tracks:
        if not denoised:
            return self.seen()
        if self._denoised is None:
            self._denoised = without_sea_state_noise(self.seen()).raw
        return replace(self._tracks, raw=self._denoised)

    def __call__(self, parameters: FilterParameters) -> FilterResult:
        denoised = parameters.sea_state_denoising
        if scheme := user_scheme(parameters):
            return _users(scheme, self._input(denoised), parameters)
        if parameters.scheme == "adaptive":
            _runs["adaptive"] += 1
            return adaptive(self._input(denoised), parameters)
        if self._iteration is None or self._iteration[0] != denoised:
            tracks = self._input(denoised)
            if self._withheld is not None:
                unseen = self._withheld & np.isfinite(self._tracks.raw)
                tracks = replace(tracks, raw=np.where(unseen, UNSEEN, tracks.raw))
            self._iteration = denoised, Iteration(tracks)
        return self._iteration[1](parameters)


class LastParts:
    """Decides which gaps of one first part get a value, for one set after another."""

    def __init__(self, tracks: Tracks, first: FilterResult) -> None:
        self.first, self._fill = first, Filler(tracks, first)

    def __call__(self, parameters: FilterParameters) -> FilterResult:
        if user_scheme(parameters):
            return self.first
        if parameters.scheme == "adaptive":
            return refuse_uncertain(self.first, parameters)
        return self._fill(parameters)


def first_part(tracks: Tracks, parameters: FilterParameters) -> FilterResult:
    """The work that all sets with one `first_part_identity` have in common."""
    return FirstParts(tracks)(parameters)


def run_filter(tracks: Tracks, parameters: FilterParameters) -> FilterResult:
    return LastParts(tracks, first_part(tracks, parameters))(parameters)
