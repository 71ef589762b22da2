"""The plan of a study: every job, and every path that it reads or writes.

Work files are named by a digest of all that they depend on. What is unchanged keeps its name and
is not computed again; what has changed gets a new name, so nothing stale can be read.
"""

import copy
import os
import re
from collections.abc import Container, Iterator, Set
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from ionofilter.filter.parameters import FilterParameters, reads
from ionofilter.filter.user.parameters import parameters_with
from ionofilter.filter.user.schemes import UserScheme
from ionofilter.products.missions import Mission
from ionofilter.study.config.models import Scoring, StudyConfig
from ionofilter.study.config.sets import Alone, Row
from ionofilter.study.config.stages import Stage, read_first_by
from ionofilter.study.plan.table_names import (
    ANSWER_TABLES,
    DETAIL_TABLES,
    FIGURE_NAMES,
    METRIC_TABLES,
    PARAMETER_FOLDERS,
)
from ionofilter.support.storage.files import digest, read_json, write_json
from ionofilter.support.storage.written import writing_into

MERGE_CHUNK = 40  # sets in one merge job, which holds the map cells of each
#: An empty file among a cycle's series, whose note tells their key. Snakemake dates a folder by it.
SERIES_MARK = ".snakemake_timestamp"


def series_folder(name: str) -> str:
    """A safe folder name for a set's filtered series, since a set's name may be any text."""
    safe = re.sub(r"[^A-Za-z0-9_-]+", "_", name)[:60]
    return safe if safe == name else f"{safe}-{digest(name)}"


class Series(NamedTuple):
    """One set's filtered series over one cycle."""

    mission: str
    cycle: int
    name: str  # that of the set's folder
    key: str  # of all that they are made from
    folder: Path
    listing: str  # the work file that lists them

    @property
    def mark(self) -> Path:
        return self.folder / SERIES_MARK

    def file(self, number: int) -> Path:
        return self.folder / f"{self.mission}_c{self.cycle:03d}_p{number:03d}_ionofilter.nc"


@dataclass
class CyclePlan:
    folder: str  # holds all the cycle's work files
    simulated: str  # the folder of simulated products; empty for real ones
    files: list[Any]  # the fields of each real product's `Source`
    records: int  # an upper estimate
    batches: dict[str, list[str]]  # the set ids of each sweep job

    @property
    def simulated_list(self) -> str:
        """The file that names the simulated products. Any other in their folder is not studied."""
        return self.simulated and f"{self.simulated}/products.json"


@dataclass
class BaselinePlan:
    name: str
    patterns: list[str]  # none for a variable of the products
    files: list[str]  # those that are there before the run
    variable: str
    time: str | None
    scale: float
    made_from_raw: bool


@dataclass
class MissionPlan:
    name: str
    description: dict[str, Any]
    satellite: str  # the simulator's; empty for real products
    scoring_key: str
    rows: list[Row]
    grid: list[tuple[dict[str, Any], str]]
    one_at_a_time: list[Alone]
    cycles: dict[int, CyclePlan]
    skipped: dict[str, str]  # files found to be bad before any job ran, and why
    schemes: list[UserScheme] = field(default_factory=list)
    baselines: dict[str, BaselinePlan] = field(default_factory=dict)  # the user's, by id
    selection: dict[str, Any] = field(default_factory=dict)
    cell_degrees: float = 2.0

    @cached_property
    def mission(self) -> Mission:
        return Mission.model_validate(self.description)

    @cached_property
    def model(self) -> type[FilterParameters]:
        return parameters_with(self.schemes)

    def parameters(self, name: str) -> FilterParameters:
        """Those of the set with this name."""
        values = self.by_name[name].values
        assert values is not None, "a baseline has none"
        return self.model(**values)

    def reads(self, scheme: str, name: str) -> bool:
        return reads(self.model, scheme, name)

    @cached_property
    def reference(self) -> FilterParameters:
        return self.parameters(self.rows[0].name)

    @cached_property
    def by_id(self) -> dict[str, Row]:
        return {row.id: row for row in reversed(self.rows)}

    @cached_property
    def by_name(self) -> dict[str, Row]:
        return {row.name: row for row in self.rows}

    @cached_property
    def varied(self) -> list[str]:
        """The parameters in which the sets that read them differ."""
        sets = [row.values for row in self.rows if row.values]
        return [
            name
            for name in self.model.model_fields
            if len({values[name] for values in sets if self.reads(values["scheme"], name)}) > 1
        ]

    def cycle_file(self, cycle: int) -> str:
        return f"{self.cycles[cycle].folder}/cycle.nc"

    def ingest_file(self, cycle: int) -> str:
        return f"{self.cycles[cycle].folder}/ingest.json"

    def batch_folder(self, cycle: int) -> str:
        return f"{self.cycles[cycle].folder}/{self.scoring_key}/sums"

    def batch_files(self, cycle: int) -> list[str]:
        return [f"{self.batch_folder(cycle)}/{name}.npz" for name in self.cycles[cycle].batches]

    def batches_with(self, cycle: int, ids: Set[str]) -> dict[str, list[str]]:
        """The cycle's batch files that hold any of `ids`, each with the ids of all its sets."""
        batches = zip(self.batch_files(cycle), self.cycles[cycle].batches.values(), strict=True)
        return {path: held for path, held in batches if not ids.isdisjoint(held)}

    def earlier(self, cycle: int) -> list[int]:
        """The cycles of the study that can hold records within ten days before this one."""
        reach = int(10 // self.mission.shortest_cycle_days) + 1
        return [other for other in range(cycle - reach, cycle) if other in self.cycles]

    def later(self, cycle: int) -> list[int]:
        return [other for other in self.cycles if cycle in self.earlier(other)]


@dataclass
class Plan:
    config: dict[str, Any]
    code: dict[str, str]  # a digest of the source behind each rule, and of the whole `package`
    missions: dict[str, MissionPlan]
    #: What runs the study, as `support.software` tells it. A job's environment may know less.
    software: dict[str, Any] = field(default_factory=dict)
    #: The folders of the series that this run writes. Jobs that run beside leave them be.
    exporting: list[str] = field(default_factory=list)

    @cached_property
    def results(self) -> str:
        return str(os.path.normpath(self.config["results_dir"]))

    @property
    def work(self) -> str:
        return f"{self.results}/work"

    @cached_property
    def scoring(self) -> Scoring:
        return Scoring.model_validate(self.config["scoring"])

    def scoring_of(self, stage: Stage) -> dict[str, Any]:
        return read_first_by(stage, Scoring, self.config["scoring"])

    @cached_property
    def keys(self) -> dict[Stage, str]:
        """For each stage, a digest of all that it and the stages before it depend on. The place of
        the products changes no result, and the cycles' folders say which products they are."""
        placeless: dict[str, Any] = {"products": [], "baselines": {}}
        missions = {name: entry | placeless for name, entry in self.config["missions"].items()}
        config = self.config | {"missions": missions}
        folders = [[c.folder for c in m.cycles.values()] for m in self.missions.values()]
        skipped = [sorted(map(os.path.basename, m.skipped)) for m in self.missions.values()]
        order = list(self.missions), list(config["grid"]["parameters"])
        own = [[*m.baselines, *(s.code.version for s in m.schemes)] for m in self.missions.values()]
        key, keys = digest(order, folders, skipped, own, self.code), {}
        for stage in Stage:
            read = read_first_by(stage, StudyConfig, config), self.scoring_of(stage)
            key = keys[stage] = digest(key, read)
        return keys

    @property
    def key(self) -> str:
        """That of the whole study."""
        return self.keys[Stage.REPORT]

    @cached_property
    def plain_batch(self) -> str:
        """The name of the batch, and of the chunk, of a sampled study's plain sets."""
        return digest("plain", self.keys[Stage.METRICS])

    @cached_property
    def chunks(self) -> dict[str, dict[str, list[str]]]:
        """For each mission, the set ids of each merge job. Sets are ordered as they are in the
        batches, so that a merge waits for few sweeps."""
        chunks = {}
        for name, mission in self.missions.items():
            ids = sorted(mission.by_id, key=lambda i: (mission.by_id[i].first_part_id, i))
            folders = [mission.batch_folder(cycle) for cycle in mission.cycles]
            basis = digest(folders, self.scoring_of(Stage.MERGE), self.code["merge"])
            parts = (ids[k : k + MERGE_CHUNK] for k in range(0, len(ids), MERGE_CHUNK))
            chunks[name] = {digest(basis, part): part for part in parts}
            chunks[name] |= {self.plain_batch: []} if self.sampled else {}
        return chunks

    @property
    def sampled(self) -> bool:
        """Whether the grid is sampled. If so, plain sets are scored too, in the `plain_batch`.
        Their files are planned, but their sets follow from the samples' scores."""
        return bool(self.config["grid"]["mode"] == "sample")

    @property
    def varied(self) -> list[str]:
        """The parameters that vary within any mission, the grid's first."""
        missions = self.missions.values()
        swept = [own.parameter for mission in missions for own in mission.one_at_a_time]
        return list(dict.fromkeys([*swept, *(name for m in missions for name in m.varied)]))

    def shortlist_file(self, mission: str) -> str:
        return f"{self.work}/{mission}/shortlist/{self.plain_batch}.json"

    def plain_batch_files(self, mission: str) -> list[str]:
        plan, name = self.missions[mission], self.plain_batch
        return [f"{plan.batch_folder(c)}/{name}.npz" for c in plan.cycles if self.sampled]

    def with_plain_sets(self, *names: str) -> "Plan":
        """A copy that also holds the sets of some missions' shortlists, by default of all."""
        if not self.sampled:
            return self
        _ = self.path, self.chunks  # cache both now, so that they stay those of the saved plan
        plan = copy.copy(self)
        plan.missions, plan.chunks = dict(self.missions), dict(self.chunks)
        for name in names or self.missions:
            mission = self.missions[name]
            rows = [Row(**row) for row in read_json(Path(self.shortlist_file(name)))]
            plain = {self.plain_batch: [row.id for row in rows]}
            cycles = {n: replace(c, batches=c.batches | plain) for n, c in mission.cycles.items()}
            plan.missions[name] = replace(mission, rows=mission.rows + rows, cycles=cycles)
            plan.chunks[name] = self.chunks[name] | plain
        return plan

    def merged_file(self, mission: str, chunk: str) -> str:
        return f"{self.work}/{mission}/merge/{chunk}.npz"

    def merged_files(self, mission: str) -> list[str]:
        return [self.merged_file(mission, chunk) for chunk in self.chunks[mission]]

    def describe_file(self, mission: str, cycle: int) -> str:
        plan = self.missions[mission]
        version = digest(plan.scoring_key, self.code["describe"])
        return f"{plan.cycles[cycle].folder}/describe/{version}.npz"

    def matched_file(self, mission: str, baseline: str) -> str:
        cycles = [os.path.basename(c.folder) for c in self.missions[mission].cycles.values()]
        return f"{self.work}/{mission}/match/{baseline}/{digest(cycles)}.npz"

    def matched_files(self, mission: str, ids: Container[str] | None = None) -> list[str]:
        """The files of the user's baselines, or of those among some ids."""
        own = self.missions[mission].baselines
        return [self.matched_file(mission, key) for key in own if ids is None or key in ids]

    def crossovers_file(self, mission: str, cycle: int) -> str:
        plan = self.missions[mission]
        earlier = [os.path.basename(plan.cycles[other].folder) for other in plan.earlier(cycle)]
        read = self.scoring_of(Stage.SWEEP), self.scoring_of(Stage.DIAGNOSTICS)
        version = digest(earlier, read, self.code["crossovers"])
        return f"{plan.cycles[cycle].folder}/crossovers/{version}.npz"

    def false_coasts_file(self, mission: str, cycle: int) -> str:
        folder = self.missions[mission].cycles[cycle].folder
        return f"{folder}/false_coasts/{self.keys[Stage.ANSWER]}.npz"

    def cross_checks_file(self, mission: str, cycle: int) -> str:
        folder = self.missions[mission].cycles[cycle].folder
        return f"{folder}/cross_checks/{self.keys[Stage.DIAGNOSTICS]}.npz"

    @property
    def compiled_file(self) -> str:
        """A mark that the kernels were compiled, or found in the cache, for this plan."""
        return f"{self.work}/_compiled/{self.keys[Stage.METRICS]}.json"

    @property
    def chosen_file(self) -> str:
        """The file of the answer's sets, and of the others to cross-check."""
        return f"{self.work}/_selection/{self.keys[Stage.ANSWER]}.json"

    def printed_file(self, stage: Stage) -> str:
        """The lines that end a run, once it has come to the metrics or to the answer."""
        return f"{self.work}/_printed/{self.keys[stage]}.json"

    @property
    def provenance_file(self) -> str:
        return f"{self.results}/provenance.json"

    @property
    def summary_file(self) -> str:
        return f"{self.results}/summary.txt"

    def input_files(self) -> Iterator[str]:
        """The real products, and the files of the user's baselines."""
        for mission in self.missions.values():
            yield from (path for cycle in mission.cycles.values() for path, *_ in cycle.files)
            yield from (file for own in mission.baselines.values() for file in own.files)

    def table(self, name: str) -> str:
        return f"{self.results}/tables/{name}.csv"

    def maps_file(self, mission: str) -> str:
        return f"{self.results}/grids/{mission}.nc"

    def parameter_file(self, mission: str, role: str) -> str:
        return os.path.join(self.results, "recommended", PARAMETER_FOLDERS[role], f"{mission}.yaml")

    def parameter_files(self) -> list[str]:
        return [self.parameter_file(m, role) for m in self.missions for role in PARAMETER_FOLDERS]

    def figure_file(self, mission: str, figure: str, kind: str = "png") -> str:
        return f"{self.results}/figures/{mission}/{figure}.{kind}"

    def figure_files(self, mission: str, figure: str) -> list[str]:
        kinds = dict.fromkeys(["png", *self.config["figure_formats"]])
        return [self.figure_file(mission, figure, kind) for kind in kinds]

    def figures(self, mission: str) -> list[str]:
        return [path for name in FIGURE_NAMES for path in self.figure_files(mission, name)]

    @cached_property
    def exports(self) -> dict[str, str]:
        """The sets whose series are written, by folder name."""
        return {series_folder(name): name for name in self.config["write_filtered"]}

    def series_of(self, mission: str, cycle: int, name: str) -> Series:
        plan = self.missions[mission]
        work = plan.cycles[cycle].folder
        key = digest(plan.by_name[self.exports[name]].id, work, self.code["export"])
        folder = Path(self.results, "filtered", mission, name, f"c{cycle:03d}")
        return Series(mission, cycle, name, key, folder, f"{work}/export/{name}/{key}.json")

    @cached_property
    def series(self) -> list[Series]:
        cycles = [(name, number) for name, m in self.missions.items() for number in m.cycles]
        return [self.series_of(*cycle, name) for cycle in cycles for name in self.exports]

    @cached_property
    def results_by_rule(self) -> dict[str, list[str]]:
        """All that a user reads, but for the series. These names stay when the config changes."""
        return {
            "provenance": [self.provenance_file],
            "metrics": [*map(self.table, METRIC_TABLES)],
            "tables": [*map(self.table, ANSWER_TABLES), *self.parameter_files(), self.summary_file],
            "details": [*map(self.table, DETAIL_TABLES), *map(self.maps_file, self.missions)],
            "figures": [path for name in self.missions for path in self.figures(name)],
            "page": [f"{self.results}/report.html"],
        }

    @cached_property
    def path(self) -> str:
        batches = [[c.batches for c in m.cycles.values()] for m in self.missions.values()]
        return f"{self.work}/plans/{digest(self.key, batches, self.config['batch_size'])}.json"

    def save(self) -> None:
        def fields(item: Any) -> dict[str, Any]:
            return {name: getattr(item, name) for name in item.__dataclass_fields__}

        with writing_into(self.results):
            write_json(Path(self.path), self, default=fields)

    @classmethod
    def load(cls, path: str) -> "Plan":
        stored = read_json(Path(path))
        for mission in stored["missions"].values():
            mission["rows"] = [Row(**row) for row in mission["rows"]]
            mission["one_at_a_time"] = [Alone(*own) for own in mission["one_at_a_time"]]
            mission["schemes"] = list(map(UserScheme.from_json, mission.get("schemes", [])))
            baselines = mission.get("baselines", {}).items()
            mission["baselines"] = {key: BaselinePlan(**own) for key, own in baselines}
            mission["cycles"] = {int(k): CyclePlan(**c) for k, c in mission["cycles"].items()}
        return cls(
            stored["config"],
            stored["code"],
            {k: MissionPlan(**m) for k, m in stored["missions"].items()},
            stored.get("software", {}),
            stored.get("exporting", []),
        )
