"""A correction: anything that is a row of the comparison, be it a set or a baseline."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass
from functools import cached_property, lru_cache
from itertools import groupby
from operator import attrgetter

import numpy as np

from ionofilter.filter.baselines import RADS_LANCZOS, as_result, checked_raw, rads_boxcar
from ionofilter.filter.parameters import FilterParameters, call_of, first_part_identity, user_scheme
from ionofilter.filter.plausibility import check_correction
from ionofilter.filter.result import FilterResult
from ionofilter.filter.run import FirstParts, LastParts, run_filter
from ionofilter.filter.tracks import Tracks
from ionofilter.scores.cycle import Cycle
from ionofilter.support.arrays import Floats

FOLDS = 10  # each round withholds a tenth; ten rounds withhold every record once
RUN = 5  # records withheld together, since neighbours share a little of their noise
_STRAIGHT_LINES = FilterParameters(spline_points=1, spline_distance_km=250)


@lru_cache(maxsize=8)
def with_lower_min_count(parameters: FilterParameters) -> FilterParameters:
    """Lower the median's minimum count by the most that withholding can take from it."""
    periods, rest = divmod(parameters.median_min_count, FOLDS * RUN)
    lowered = parameters.median_min_count - RUN * periods - min(rest, RUN)
    return parameters.replace(median_min_count=max(1, lowered))


@dataclass(frozen=True)
class Correction(ABC):
    id: str
    _: KW_ONLY
    choosable: bool = False
    predicts: bool = True  # a finished series that has seen the withheld values does not
    bridged: bool = False  # it fills no gap, so a trial draws straight lines, as a user would

    @cached_property
    def first_part_id(self) -> str:
        """A name shared by the corrections whose `first_part` is the same."""
        return self.id

    @abstractmethod
    def __call__(self, tracks: Tracks) -> FilterResult: ...

    def first_part(self, parts: FirstParts) -> FilterResult:
        return self(parts.seen())

    def last_part(self, parts: LastParts) -> FilterResult:
        return parts.first

    def check(self, cycle: Cycle, result: FilterResult) -> None:  # noqa: B027
        """Raise if its result is no correction. A user's baseline was checked when matched."""

    def withheld(self, parts: FirstParts) -> Floats:
        """Its values before any filling of gaps, when `parts` hide a fold of the raw ones."""
        return self.first_part(parts).filtered

    def in_trial(self, tracks: Tracks) -> Floats:
        """Its values when a trial has cut gaps into the tracks."""
        if not self.predicts:
            return np.full(len(tracks.raw), np.nan)
        values = self(tracks).filtered
        if self.bridged:
            return LastParts(tracks, as_result(tracks, values))(_STRAIGHT_LINES).filtered
        return values


@dataclass(frozen=True)
class Filtered(Correction):
    """The result of a scheme with one set of parameters."""

    parameters: FilterParameters
    _: KW_ONLY
    choosable: bool = True

    @cached_property
    def first_part_id(self) -> str:
        return first_part_identity(self.parameters) if self.choosable else self.id

    def __call__(self, tracks: Tracks) -> FilterResult:
        return run_filter(tracks, self.parameters)

    def first_part(self, parts: FirstParts) -> FilterResult:
        return parts(self.parameters)

    def last_part(self, parts: LastParts) -> FilterResult:
        return parts(self.parameters)

    def check(self, cycle: Cycle, result: FilterResult) -> None:
        if user_scheme(self.parameters):  # the tests hold our own to it, and it would slow a sweep
            where = call_of(self.parameters)
            check_correction(result.filtered, cycle.tracks, cycle.any_ocean, where)

    def withheld(self, parts: FirstParts) -> Floats:
        return parts(with_lower_min_count(self.parameters)).filtered


@dataclass(frozen=True)
class Given(Correction):
    """Values that take no parameters."""

    values: Callable[[Tracks], Floats]

    def __call__(self, tracks: Tracks) -> FilterResult:
        return as_result(tracks, self.values(tracks))


def baselines(cycle: Cycle) -> dict[str, Correction]:
    """The corrections that every study holds, by id."""
    each = (
        Given("raw", lambda tracks: checked_raw(tracks.raw), bridged=True),
        Given("agency", lambda _: cycle.agency, predicts=False),
        Given("gim", attrgetter("gim")),
        Given("rads_boxcar", rads_boxcar),
        Filtered("rads_lanczos", RADS_LANCZOS, choosable=False, bridged=True),
    )
    return {correction.id: correction for correction in each}


def correct_all(
    corrections: Iterable[Correction], tracks: Tracks
) -> Iterator[tuple[Correction, FilterResult]]:
    """Yield each correction with its result. A first part runs once for all that share it."""
    parts, shared = FirstParts(tracks), attrgetter("first_part_id")
    for _, sharing in groupby(sorted(corrections, key=shared), key=shared):
        last = None
        for correction in sharing:
            last = last or LastParts(tracks, correction.first_part(parts))
            yield correction, correction.last_part(last)
