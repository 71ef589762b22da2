"""The ground tracks of a mission's passes, by which sums are gathered and resampled."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ionofilter.products.passes import PASSES_IN_A_GRANULE
from ionofilter.statistics.bootstrap import Bootstrap
from ionofilter.statistics.choice import JUDGES
from ionofilter.study.plan.paths import Plan
from ionofilter.support.arrays import Ints
from ionofilter.support.named_sums import flat
from ionofilter.support.npz import open_arrays


def _tracks(passes: Ints, usual: int) -> Ints:
    """Each pass's ground track, from 0. Numbers past the `usual` count wrap round, unless the cycle
    goes on well past it: then its orbit, such as a geodetic one, does not repeat them."""
    repeats = passes.max(initial=0) <= usual + PASSES_IN_A_GRANULE
    return (passes - 1) % usual if repeats else passes - 1


class GroundTracks:
    def __init__(self, plan: Plan, name: str, set_id: str = "") -> None:
        """Read each cycle's passes from the batch file that holds `set_id`, by default the
        reference. Every batch file of a cycle lists the same passes."""
        mission, scoring = plan.missions[name], plan.scoring
        shared = {}
        for cycle in mission.cycles:
            (path,) = mission.batches_with(cycle, {set_id or mission.rows[0].id})
            with open_arrays(path) as file:
                shared[cycle] = {key: file[key] for key in ("passes", "scored", *JUDGES)}
        usual = mission.mission.passes_per_cycle
        tracks = {c: _tracks(s["passes"], usual) for c, s in shared.items()}
        flown = np.unique(np.concatenate(list(tracks.values())))
        self.size = len(flown)
        self._rows = {cycle: np.searchsorted(flown, own) for cycle, own in tracks.items()}
        scored = sum(self.gather(c, s["scored"] * 1.0) for c, s in shared.items())
        #: Each judge's records by ground track and class.
        self.counts: dict[str, Any] = {
            judge: sum(self.gather(c, s[judge]) for c, s in shared.items()) for judge in JUDGES
        }
        self.bootstrap = Bootstrap(
            np.greater(scored, 0), scoring.bootstrap_replicates, scoring.seed, min(shared)
        )
        #: The number of passes that have anything to score: on all tracks, and on each half.
        self.passes = self.bootstrap.scored @ np.asarray(scored, np.int64)

    def gather(self, cycle: int, by_pass: NDArray[Any]) -> NDArray[Any]:
        """Add up a cycle's sums, named or plain, from one row a pass to one row a ground track."""
        by_track = np.zeros((self.size, *by_pass.shape[1:]), by_pass.dtype)
        np.add.at(flat(by_track), self._rows[cycle], flat(by_pass))
        return by_track
