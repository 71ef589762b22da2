"""The ground tracks of a mission's passes, by which sums are gathered and resampled."""

import math
from collections.abc import Iterable
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ionofilter.errors import InputError
from ionofilter.filter.parameters import WINDOWS
from ionofilter.products.files.names import PASSES_IN_A_GRANULE
from ionofilter.products.missions import Mission
from ionofilter.scores.cycle import Cycle
from ionofilter.statistics.bootstrap import Bootstrap
from ionofilter.statistics.paired import MIN_TRACKS
from ionofilter.study.config.select import in_words
from ionofilter.study.plan.paths import batches_with
from ionofilter.study.plan.plan import MissionPlan, Plan
from ionofilter.support.arrays import Arrays, Ints
from ionofilter.support.named_sums import flat, named, plus
from ionofilter.support.storage.npz import open_arrays

_ROOM = 10**6  # more than the passes in any cycle, or any mission's cycles


def track_ids(cycle: Cycle, mission: Mission) -> Ints:
    """A number for each pass, which those on one ground track share. The simulator flies one orbit
    at all dates."""
    names = list(dict.fromkeys(["first", *(phase.tracks for phase in mission.phases), None]))
    times = cycle.tracks.time[(cycle.tracks.start[:-1] + cycle.tracks.start[1:]) // 2]
    if np.isfinite(cycle.truth).any():
        times = np.full(len(times), -np.inf)
    ids = []
    for time, number in zip(times.tolist(), cycle.passes.tolist(), strict=True):
        tracks, usual = mission.orbit_at(time)
        if tracks and number <= usual + PASSES_IN_A_GRANULE:  # a file may run into the next cycle
            number = (number - 1) % usual + 1
        ids.append((names.index(tracks) * _ROOM + (0 if tracks else cycle.number)) * _ROOM + number)
    return np.array(ids, np.int64)


def _too_short(mission: MissionPlan, lengths: Ints) -> str:
    """A warning if the passes were cut to less than the sets' windows, or else no text."""
    usual = np.median(lengths) if len(lengths) else np.inf
    if usual > mission.mission.pass_seconds / mission.mission.spacing_s / 2:
        return ""
    sets = [row.values for row in mission.rows if row.values]
    widest = 1 + 2 * max(values[half] for values in sets for half in WINDOWS.values())
    if usual >= widest:
        return ""
    return (
        f"the files were cut to about {usual:.0f} records a pass, too short to judge windows of up "
        f"to {widest}, however many cycles there are. Get whole passes, and `select` the region"
    )


class GroundTracks:
    def __init__(self, plan: Plan, name: str, set_id: str = "") -> None:
        """Read each cycle's passes from the batch file that holds `set_id`, by default the
        reference. Every batch file of a cycle lists the same passes."""
        mission, scoring = plan.missions[name], plan.scoring
        shared = {}
        for cycle in mission.cycles:
            (path,) = batches_with(plan, name, cycle, {set_id or mission.rows[0].id})
            with open_arrays(path) as file:
                shared[cycle] = {key: file[key] for key in ("tracks", "scored", "lengths")}
        tracks = {cycle: arrays["tracks"] for cycle, arrays in shared.items()}
        if mission.selection and not any(len(ids) for ids in tracks.values()):
            raise InputError(
                f"missions.{name}.select: no ocean record is selected "
                f"({in_words(mission.selection)}). Widen the selection, or add cycles."
            )
        of_scored = np.concatenate([tracks[c][s["scored"]] for c, s in shared.items()])
        #: The ground tracks that have anything to score.
        self.count = len(np.unique(of_scored))
        #: Whether each pass takes a ground track's place. So few tracks are the region itself, and
        #: their passes are days apart, with fresh noise and another ionosphere.
        self.by_pass = self.count < MIN_TRACKS <= len(of_scored)
        if self.by_pass:
            numbers = count()
            tracks = {c: np.fromiter(numbers, np.int64, len(ids)) for c, ids in tracks.items()}
        self.too_short = _too_short(
            mission, np.concatenate([s["lengths"] for s in shared.values()])
        )
        flown = np.unique(np.concatenate(list(tracks.values())))
        self.size = len(flown)
        self._adding = {  # the matrix that adds up each cycle's passes by ground track
            cycle: csr_array(
                (np.ones(len(ids)), (np.searchsorted(flown, ids), np.arange(len(ids)))),
                (self.size, len(ids)),
            )
            for cycle, ids in tracks.items()
        }
        scored = sum(self.gather(c, s["scored"] * 1.0) for c, s in shared.items())
        self.bootstrap = Bootstrap(
            np.greater(scored, 0),
            scoring.bootstrap_replicates,
            scoring.seed,
            conclusive=not self.too_short,
        )

    @property
    def size_scored(self) -> int:
        """The number of ground tracks, or of passes, that are resampled."""
        return int(self.bootstrap.scored.sum())

    def gather(self, cycle: int, by_pass: NDArray[Any]) -> NDArray[Any]:
        """Add up a cycle's sums, named or plain, from one row a pass to one row a ground track."""
        numbers = flat(by_pass)
        by_track = self._adding[cycle] @ numbers.reshape(-1, math.prod(numbers.shape[1:]))
        return named(by_track.reshape(self.size, *numbers.shape[1:]), by_pass.dtype)

    def total(self, cycles: Iterable[tuple[int, Arrays]]) -> Arrays:
        """Add up the cycles' sums by pass, each under its key, into sums by ground track."""
        totals: Arrays = {}
        for cycle, arrays in cycles:
            for key, by_pass in arrays.items():
                by_track = self.gather(cycle, by_pass)
                totals[key] = plus(totals[key], by_track) if key in totals else by_track
        return totals

    def passes_in(self, cycle: int) -> int:
        return int(self._adding[cycle].shape[1])
