"""One cycle of one mission, ready to be filtered and scored."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ionofilter.filter.tracks import Tracks
from ionofilter.support.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Cycle:
    """Each array but `passes` has one element for each record. Heights are in metres."""

    number: int
    passes: Ints  # the pass numbers
    tracks: Tracks
    latitude: Floats
    longitude: Floats
    ocean: Bools  # open, ice-free and selected: where all scores are taken
    sla: Floats  # without any ionospheric correction; NaN where sea level's own editing rejects it
    agency: Floats
    swh: Floats
    coast_km: Floats
    truth: Floats  # NaN in real data
    sla_usable: Bools  # ocean, and passes the mission's sea level editing
    measured: Bools  # the product holds a raw value, whether or not it passes the editing
    any_ocean: Bools  # selected or not
    #: In a selection, the good ocean records of the whole cycle, the passes left out included.
    whole_size: int = 0

    @cached_property
    def pass_index(self) -> Ints:
        return np.repeat(np.arange(len(self.passes)), np.diff(self.tracks.start))
