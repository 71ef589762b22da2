"""The files that the rules take in. A method that takes `wildcards` is an input function."""

from collections.abc import Callable
from typing import Any

from ionofilter.study.plan.paths import MissionPlan, Plan


class Inputs:
    def __init__(self, plan: Plan, is_made: Callable[[str], bool]) -> None:
        """`is_made` tells whether a rule of the whole workflow makes a file."""
        self._plan, self._is_made = plan, is_made

    def _missions(self, wildcards: Any) -> list[MissionPlan]:
        """The job's own mission, or all for a job that has none."""
        name = wildcards.get("mission")
        return [own for own in self._plan.missions.values() if name in (None, own.name)]

    def _cycles(self, wildcards: Any) -> list[tuple[MissionPlan, int]]:
        """The job's own cycle, or all those of its missions."""
        if own := wildcards.get("cycle"):
            return [(self._plan.missions[wildcards.mission], int(own))]
        return [(mission, n) for mission in self._missions(wildcards) for n in mission.cycles]

    def each_cycle(self, path: Callable[[str, int], str]) -> Callable[[Any], list[str]]:
        return lambda wildcards: [path(m.name, n) for m, n in self._cycles(wildcards)]

    def simulated(self, wildcards: Any) -> list[str]:
        """Real products are not inputs: their names, sizes and times are in the wildcard `key`."""
        cycles = (mission.cycles[n] for mission, n in self._cycles(wildcards))
        return [cycle.simulated_list for cycle in cycles if cycle.simulated]

    def records(self, wildcards: Any) -> list[str]:
        return [mission.cycle_file(n) for mission, n in self._cycles(wildcards)]

    def own_and_earlier_records(self, wildcards: Any) -> list[str]:
        ((mission, n),) = self._cycles(wildcards)
        return [mission.cycle_file(other) for other in (n, *mission.earlier(n))]

    def own_and_later_crossovers(self, wildcards: Any) -> list[str]:
        ((mission, n),) = self._cycles(wildcards)
        return [self._plan.crossovers_file(mission.name, other) for other in (n, *mission.later(n))]

    def accounts(self, wildcards: Any) -> list[str]:
        return [mission.ingest_file(n) for mission, n in self._cycles(wildcards)]

    def made_baseline(self, wildcards: Any) -> list[str]:
        """Those of a baseline's files that the user's rules make. The others are in its id."""
        baseline = self._plan.missions[wildcards.mission].baselines[wildcards.baseline]
        return list(filter(self._is_made, baseline.patterns))

    def matched(self, wildcards: Any) -> list[str]:
        return [p for m in self._missions(wildcards) for p in self._plan.matched_files(m.name)]

    def of_a_batch(self, wildcards: Any) -> list[str]:
        """The shortlist that names a plain batch's sets, or the baselines in any other batch."""
        if wildcards.batch == self._plan.plain_batch:
            return self.shortlists(wildcards)
        ((mission, n),) = self._cycles(wildcards)
        ids = mission.cycles[n].batches.get(wildcards.batch, [])
        return self._plan.matched_files(mission.name, ids)

    def shortlists(self, wildcards: Any) -> list[str]:
        missions = self._missions(wildcards) if self._plan.sampled else []
        return [self._plan.shortlist_file(mission.name) for mission in missions]

    def _batches(self, wildcards: Any, ids: Callable[[MissionPlan], set[str]]) -> list[str]:
        cycles = self._cycles(wildcards)
        return [path for mission, n in cycles for path in mission.batches_with(n, ids(mission))]

    def batches_of_a_chunk(self, wildcards: Any) -> list[str]:
        ids = set(self._plan.chunks[wildcards.mission][wildcards.chunk])
        return self._batches(wildcards, lambda _: ids)

    def plain_batches(self, wildcards: Any) -> list[str]:
        return self._plan.plain_batch_files(wildcards.mission)

    def ground_tracks(self, wildcards: Any) -> list[str]:
        """A job finds a mission's ground tracks in the batches that hold its reference."""
        return self._batches(wildcards, lambda mission: {mission.rows[0].id})

    def mapped_batches(self, wildcards: Any) -> list[str]:
        """The maps show the raw correction and the reference."""
        return self._batches(wildcards, lambda mission: {"raw", mission.rows[0].id})

    def merged_samples(self, wildcards: Any) -> list[str]:
        chunks = self._plan.chunks[wildcards.mission].items()
        return [self._plan.merged_file(wildcards.mission, chunk) for chunk, ids in chunks if ids]

    def scores(self, wildcards: Any) -> list[str]:
        """All that a `Comparison` is made from."""
        merged = [p for m in self._missions(wildcards) for p in self._plan.merged_files(m.name)]
        return merged + self.ground_tracks(wildcards) + self.shortlists(wildcards)

    def series_list(self, wildcards: Any) -> str:
        return self._plan.series_of(
            wildcards.mission, int(wildcards.cycle), wildcards.series
        ).listing
