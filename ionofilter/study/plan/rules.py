"""The table of the rules. Their paths, jobs, logs and resources all follow from it."""

import os
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ionofilter.study.config.stages import Stage
from ionofilter.study.plan import keys
from ionofilter.study.plan.plan import Plan

#: The roles in the answer whose sets get a parameter file, and its folder under `recommended/`.
PARAMETER_FOLDERS = {"recommended": ""} | {r: r for r in ("candidate", "reference", "best")}

METRIC_TABLES = (
    "comparison",
    "metrics",
    "one_at_a_time",
    "by_cycle",
    "by_class",
    "baselines",
    "inputs",
    "skipped",
)

ANSWER_TABLES = (
    "answer",
    "recommendation",
    "sensitivity",
    "across_missions",
    "warnings",
    "pareto",
    "yardstick",
    "response",
    "response_pairs",
    "noise",
)

DETAIL_TABLES = (
    "by_pass",
    "agreement",
    "sea_level_editing",
    "crossover_editing",
    "crossovers",
    "withheld",
    "false_coast",
    "band_coverage",
    "correction_by_cycle",
    "correction_by_local_time",
    "correction_by_day_and_night",
    "noise_by_wave_height",
    "cell_histograms",
    "edited_points",
    "example_pass",
    "spectra",
    "transfer_function",
)

TABLES = METRIC_TABLES + ANSWER_TABLES + DETAIL_TABLES

FIGURE_NAMES = (
    "one_at_a_time",
    "by_class",
    "passes",
    "answer_error_and_edited",
    "answer_variance",
    "effects",
    "interactions",
    "coast",
    "one_pass",
    "explained_variance",
    "explained_percent",
    "variance_by_cycle",
    "edited_points",
    "correction_by_cycle",
    "correction_by_day_and_night",
    "correction_maps",
    "noise_and_waves",
    "spectra",
    "transfer_function",
)

#: Paths below the results folder.
CYCLE = "work/{mission}/c{cycle}-{key}"
SUMS = CYCLE + "/{scoring}/sums"
MERGED = "work/{mission}/merge/{chunk}.npz"
PRINTED = "work/_printed/{stage_key}.json"  # the lines that end a run
SUMMARY = "summary.txt"
GRIDS = "grids/{mission}.nc"
SERIES_FOLDER = "filtered/{mission}/{series}/c{cycle}"
SERIES_FILE = SERIES_FOLDER + "/{mission}_c{cycle}_p{number}_ionofilter.nc"
TABLE_FILES = {name: f"tables/{name}.csv" for name in TABLES}
FIGURE_FILES = {name: f"figures/{{mission}}/{name}.{{format}}" for name in FIGURE_NAMES}
PARAMETER_FILES = {
    role: os.path.join("recommended", folder, "{mission}.yaml")
    for role, folder in PARAMETER_FOLDERS.items()
}

Arguments = tuple[Any, ...]
#: From the plan and a job's arguments, the megabytes and seconds that it takes beyond its start.
Cost = Callable[..., tuple[float, float]]


def _once(plan: Plan) -> list[Arguments]:
    return [()]


def _missions(plan: Plan) -> list[Arguments]:
    return [(name,) for name in plan.missions]


def _sampled_missions(plan: Plan) -> list[Arguments]:
    return _missions(plan) if plan.sampled else []


def _baselines(plan: Plan) -> list[Arguments]:
    return [(name, key) for name, mission in plan.missions.items() for key in mission.baselines]


def _cycles(plan: Plan) -> list[Arguments]:
    return [(name, cycle) for name, mission in plan.missions.items() for cycle in mission.cycles]


def _simulated_cycles(plan: Plan) -> list[Arguments]:
    return [(name, cycle) for name, cycle in _cycles(plan) if plan.missions[name].satellite]


def _batches(plan: Plan) -> list[Arguments]:
    plain = [plan.plain_batch] if plan.sampled else []
    return [
        (name, cycle, batch)
        for name, cycle in _cycles(plan)
        for batch in (*plan.missions[name].cycles[cycle].batches, *plain)
    ]


def _chunks(plan: Plan) -> list[Arguments]:
    return [(name, chunk) for name in plan.missions for chunk in plan.chunks[name]]


def _plain_chunks(plan: Plan) -> list[Arguments]:
    return [(name, plan.plain_batch) for (name,) in _sampled_missions(plan)]


def _series(plan: Plan) -> list[Arguments]:
    return [(name, cycle, series) for name, cycle in _cycles(plan) for series in plan.exports]


def _per_record(size: float, microseconds: float) -> Cost:
    """From the bytes and the time that a record takes. They are measured on whole cycles
    (docs/speed.md), with room to spare."""

    def cost(plan: Plan, name: str, cycle: int, *_: str) -> tuple[float, float]:
        millions = plan.missions[name].cycles[cycle].records / 1e6
        return millions * size, millions * microseconds

    return cost


def _per_copy(plan: Plan, name: str, cycle: int) -> tuple[float, float]:
    """An archive may hold a pass in three latencies, and all are read."""
    mission = plan.missions[name]
    copies = min(max(len(mission.cycles[cycle].files) / mission.mission.passes_per_cycle, 1), 3)
    return _per_record(160 * copies, 100 * copies)(plan, name, cycle)


def _per_set(plan: Plan, name: str, cycle: int, batch: str) -> tuple[float, float]:
    sets = len(plan.missions[name].cycles[cycle].batches.get(batch, []))
    return _per_record(400, 2 * (sets + 60))(plan, name, cycle)


def _per_file(plan: Plan, name: str, baseline: str) -> tuple[float, float]:
    records = [cycle.records for cycle in plan.missions[name].cycles.values()]
    sizes = [0, *map(os.path.getsize, plan.missions[name].baselines[baseline].files)]
    size = max(records) * 400 + 3 * max(sizes)  # the file, a copy and what is decoded
    return size / 1e6, (sum(records) * 50 + sum(sizes) / 10) / 1e6


def _per_row(plan: Plan, *_: str) -> tuple[float, float]:
    rows = sum(len(mission.rows) * len(mission.cycles) for mission in plan.missions.values())
    return 300 + rows / 1000, rows / 100


@dataclass(frozen=True)
class Rule:
    name: str
    stage: Stage  # the last whose keys its outputs depend on
    module: str  # in `ionofilter.study`; its `run` takes the plan and a job's arguments
    each: Callable[[Plan], Iterable[Arguments]]  # gives the arguments of each job
    #: A job's paths. `{stage_key}` is its stage's key. A `{mission}` or `{format}` that is no
    #: argument stands for them all.
    outputs: list[str]
    cost: Cost = _per_row
    #: Gives the `{version}` of an output that can outlast a change of the stage's key.
    version: Callable[..., str] | None = None
    #: The rules whose results it reads, which a user may have changed.
    reads: tuple[str, ...] = ()

    @property
    def module_name(self) -> str:
        return f"ionofilter.study.{self.module}"

    @cached_property
    def wildcards(self) -> list[str]:
        names = re.findall(r"\{(\w+)\}", self.outputs[0])
        return [name for name in names if name not in ("stage_key", "format")]

    @cached_property
    def argument_names(self) -> list[str]:
        return [name for name in self.wildcards if name not in ("key", "scoring", "version")]

    def arguments(self, words: Iterable[Any]) -> Arguments:
        pairs = zip(self.argument_names, words, strict=True)
        return tuple(int(word) if name == "cycle" else word for name, word in pairs)


def _tables(names: Iterable[str]) -> list[str]:
    return [TABLE_FILES[name] for name in names]


METRICS, ANSWER, DIAGNOSTICS, REPORT = Stage.METRICS, Stage.ANSWER, Stage.DIAGNOSTICS, Stage.REPORT

# Each follows those that it needs.
# fmt: off
_TABLE = [
    Rule("compile", METRICS, "metrics.compile", _once, ["work/_compiled/{stage_key}.json"]),
    Rule("simulate", METRICS, "metrics.simulate", _simulated_cycles,
         ["simulated/{mission}/c{cycle}-{version}/products.json"], _per_record(0, 200),
         keys.of_simulate),
    Rule("ingest", METRICS, "metrics.ingest", _cycles,
         [CYCLE + "/cycle.nc", CYCLE + "/ingest.json"], _per_copy),
    Rule("match", METRICS, "metrics.match", _baselines,
         ["work/{mission}/match/{baseline}/{version}.npz"], _per_file, keys.of_match),
    Rule("sweep", METRICS, "metrics.sweep", _batches,
         [SUMS + "/{batch}.npz", SUMS + "/{batch}.json"], _per_set),
    Rule("merge", METRICS, "metrics.merge", _chunks, [MERGED]),
    Rule("shortlist", METRICS, "metrics.shortlist", _sampled_missions,
         ["work/{mission}/shortlist/{stage_key}.json"]),
    Rule("merge_plain", METRICS, "metrics.merge", _plain_chunks, [MERGED]),
    Rule("metrics", METRICS, "metrics.metrics", _once, [*_tables(METRIC_TABLES), PRINTED]),

    Rule("choose", ANSWER, "answer.choose", _once, ["work/_selection/{stage_key}.json"]),
    Rule("describe", ANSWER, "answer.describe", _cycles,
         [CYCLE + "/describe/{version}.npz"], _per_record(400, 50), keys.of_describe),
    Rule("false_coasts", ANSWER, "answer.false_coasts", _cycles,
         [CYCLE + "/false_coasts/{stage_key}.npz"], _per_record(600, 100)),
    Rule("tables", ANSWER, "answer.tables", _once,
         [*_tables(ANSWER_TABLES), *PARAMETER_FILES.values(), SUMMARY, PRINTED]),

    Rule("crossovers", DIAGNOSTICS, "diagnostics.crossovers", _cycles,
         [CYCLE + "/crossovers/{version}.npz"], _per_record(600, 20), keys.of_crossovers),
    Rule("cross_checks", DIAGNOSTICS, "diagnostics.cross_checks", _cycles,
         [CYCLE + "/cross_checks/{stage_key}.npz"], _per_record(600, 200)),
    Rule("details", DIAGNOSTICS, "diagnostics.details", _once, [*_tables(DETAIL_TABLES), GRIDS],
         reads=("metrics", "tables")),

    Rule("provenance", REPORT, "metrics.provenance", _once, ["provenance.json"]),
    Rule("figures", REPORT, "report.figures", _missions, [*FIGURE_FILES.values()],
         reads=("metrics", "tables", "details", "provenance")),
    Rule("page", REPORT, "report.page", _once, ["report.html"],
         reads=("metrics", "tables", "details", "provenance", "figures")),
    Rule("export", REPORT, "results.export", _series,
         [CYCLE + "/export/{series}/{version}.json"], _per_record(220, 50), keys.of_export),
]
# fmt: on
RULES = {rule.name: rule for rule in _TABLE}
