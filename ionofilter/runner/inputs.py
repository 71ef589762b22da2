"""The files that the rules take in. A method that takes `wildcards` is an input function."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from typing import Any

from ionofilter.study.plan.paths import (
    batches_with,
    cycle_file,
    manifest_file,
    output,
    outputs,
    results_read,
)
from ionofilter.study.plan.plan import MissionPlan, Plan
from ionofilter.study.plan.rules import RULES, Arguments


def _by_scope(plan: Plan, rule: str) -> dict[Arguments, list[str]]:
    """A rule's outputs: of the whole study, of each mission, and of each mission's cycle."""
    found: dict[Arguments, list[str]] = defaultdict(list)
    for arguments in RULES[rule].each(plan):
        paths = outputs(plan, rule, *arguments)
        for depth in range(_depth(rule) + 1):
            found[arguments[:depth]] += paths
    return found


def _depth(rule: str) -> int:
    return len({"mission", "cycle"}.intersection(RULES[rule].argument_names))


class Inputs:
    def __init__(
        self, plan: Plan, is_made: Callable[[str], bool], on_asking: Callable[[], None]
    ) -> None:
        """`is_made` tells whether a rule of the whole workflow makes a file. `on_asking` is called
        whenever Snakemake asks for a job's inputs."""
        self._plan, self._is_made, self._on_asking = plan, is_made, on_asking
        self._by_scope = cache(lambda rule: _by_scope(plan, rule))

    def _scope(self, wildcards: Any) -> Arguments:
        """The job's mission and cycle, as far as it has them."""
        self._on_asking()
        if wildcards.get("cycle"):
            return wildcards.mission, int(wildcards.cycle)
        return (wildcards.mission,) if wildcards.get("mission") else ()

    def _cycles(self, wildcards: Any) -> list[Arguments]:
        """The job's cycle, or all those of its mission or of the study."""
        if len(scope := self._scope(wildcards)) == 2:
            return [scope]
        missions = self._plan.missions
        return [(name, cycle) for name in scope or missions for cycle in missions[name].cycles]

    def made_by(self, *rules: str) -> Callable[[Any], list[str]]:
        """An input function for the outputs of some rules: those of the job's cycle or mission, if
        it has one."""

        def paths(wildcards: Any) -> list[str]:
            scope = self._scope(wildcards)
            return [p for rule in rules for p in self._by_scope(rule)[scope[: _depth(rule)]]]

        return paths

    def results_read(self, rule: str) -> Callable[[Any], list[str]]:
        return lambda wildcards: results_read(self._plan, rule, *self._scope(wildcards)[:1])

    def records(self, wildcards: Any) -> list[str]:
        return [cycle_file(self._plan, *cycle) for cycle in self._cycles(wildcards)]

    def manifests(self, wildcards: Any) -> list[str]:
        return [str(manifest_file(self._plan, *cycle)) for cycle in self._cycles(wildcards)]

    def earlier_records(self, wildcards: Any) -> list[str]:
        name, cycle = self._scope(wildcards)
        return [cycle_file(self._plan, name, n) for n in self._plan.missions[name].earlier(cycle)]

    def later_crossovers(self, wildcards: Any) -> list[str]:
        name, cycle = self._scope(wildcards)
        later = self._plan.missions[name].later(cycle)
        return [output(self._plan, "crossovers", name, other) for other in later]

    def made_baseline(self, wildcards: Any) -> list[str]:
        """Those of a baseline's files that the user's rules make. The others are in its id."""
        baseline = self._plan.missions[wildcards.mission].baselines[wildcards.baseline]
        return list(filter(self._is_made, baseline.patterns))

    def of_a_batch(self, wildcards: Any) -> list[str]:
        """The shortlist that names a plain batch's sets, or the baselines in any other batch."""
        name, cycle = self._scope(wildcards)
        if wildcards.batch == self._plan.plain_batch:
            return [output(self._plan, "shortlist", name)]
        mission = self._plan.missions[name]
        ids = mission.cycles[cycle].batches.get(wildcards.batch, [])
        return [output(self._plan, "match", name, key) for key in mission.baselines if key in ids]

    def _batches(self, wildcards: Any, ids: Callable[[MissionPlan], set[str]]) -> list[str]:
        return [
            path
            for name, cycle in self._cycles(wildcards)
            for path in batches_with(self._plan, name, cycle, ids(self._plan.missions[name]))
        ]

    def batches_of_a_chunk(self, wildcards: Any) -> list[str]:
        ids = set(self._plan.chunks[wildcards.mission][wildcards.chunk])
        return self._batches(wildcards, lambda _: ids)

    def plain_batches(self, wildcards: Any) -> list[str]:
        plan, cycles = self._plan, self._cycles(wildcards)
        return [output(plan, "sweep", *cycle, plan.plain_batch) for cycle in cycles]

    def ground_tracks(self, wildcards: Any) -> list[str]:
        """A job finds a mission's ground tracks in the batches that hold its reference."""
        return self._batches(wildcards, lambda mission: {mission.rows[0].id})

    def scores(self, wildcards: Any) -> list[str]:
        """All that a `Comparison` is made from."""
        merged = self.made_by("merge", "shortlist", "merge_plain")
        return merged(wildcards) + self.ground_tracks(wildcards)

    def series_list(self, wildcards: Any) -> list[str]:
        """Without its products, a study may not know the cycle."""
        name, cycle = self._scope(wildcards)
        planned = cycle in self._plan.missions[name].cycles
        return [output(self._plan, "export", name, cycle, wildcards.series)] if planned else []
