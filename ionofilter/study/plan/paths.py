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
from typing import Any

from ionofilter.filter.own.parameters import parameters_with
from ionofilter.filter.own.schemes import UserScheme
from ionofilter.filter.parameters import FilterParameters, reads
from ionofilter.products.missions import Mission
from ionofilter.study.config.models import AFTER_THE_SWEEP, Scoring
from ionofilter.study.config.sets import Row
from ionofilter.study.plan.table_names import PARAMETER_FOLDERS
from ionofilter.support.storage.files import digest, read_json, write_json
from ionofilter.support.storage.written import writing_into

MERGE_CHUNK = 40  # sets in one merge job, which holds the map cells of each


def series_folder(name: str) -> str:
    """A safe folder name for a set's filtered series, since a set's name may be any text."""
    safe = re.sub(r"[^A-Za-z0-9_-]+", "_", name)[:60]
    return safe if safe == name else f"{safe}-{digest(name)}"


def series_file(stamp: Path, number: int) -> Path:
    """One pass's series, beside the `Plan.export_stamp` of its cycle."""
    mission, _, cycle = stamp.parent.parts[-3:]
    return stamp.with_name(f"{mission}_{cycle}_p{number:03d}_ionofilter.nc")


@dataclass
class CyclePlan:
    folder: str  # holds all the cycle's work files
    simulated: str  # the folder of simulated products; empty for real ones
    files: list[Any]  # the fields of each real product's `Source`
    records: int  # an upper estimate
    batches: dict[str, list[str]]  # the set ids of each sweep job
    export_rounds: dict[str, int] = field(default_factory=dict)  # by the folder of the series

    @property
    def simulated_list(self) -> str:
        """The file that names the simulated products. Any other in their folder is not studied."""
        return self.simulated and f"{self.simulated}/products.json"


@dataclass
class BaselinePlan:
    name: str
    files: list[str]  # none for a variable of the products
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
        reach = int(10 // self.description["cycle_days"]) + 1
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
    #: The export stamps that this run makes. Their jobs run beside `tables`, which leaves them be.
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

    @cached_property
    def key(self) -> str:
        """A digest of all that the tables depend on. Neither the batches nor the place of the
        products changes a result, and the cycles' folders say which products they are."""
        config = {k: v for k, v in self.config.items() if k not in ("batch_size", "data_dir")}
        placeless: dict[str, Any] = {"products": [], "baselines": {}}
        config["missions"] = {k: v | placeless for k, v in config["missions"].items()}
        folders = [[c.folder for c in m.cycles.values()] for m in self.missions.values()]
        skipped = [sorted(map(os.path.basename, m.skipped)) for m in self.missions.values()]
        order = list(self.missions), list(config["grid"]["parameters"])
        own = [[*m.baselines, *(s.code.version for s in m.schemes)] for m in self.missions.values()]
        return digest(config, order, folders, skipped, own, self.code)

    @cached_property
    def chunks(self) -> dict[str, dict[str, list[str]]]:
        """For each mission, the set ids of each merge job. Sets are ordered as they are in the
        batches, so that a merge waits for few sweeps."""
        chunks = {}
        for name, mission in self.missions.items():
            ids = sorted(mission.by_id, key=lambda i: (mission.by_id[i].stage, i))
            folders = [mission.batch_folder(cycle) for cycle in mission.cycles]
            basis = digest(folders, self.config["scoring"], self.code["merge"])
            parts = (ids[k : k + MERGE_CHUNK] for k in range(0, len(ids), MERGE_CHUNK))
            chunks[name] = {digest(basis, part): part for part in parts}
            chunks[name] |= {self.key: []} if self.sampled else {}
        return chunks

    @property
    def sampled(self) -> bool:
        """Whether the grid is sampled. If so, plain sets are scored too, in a batch and a chunk
        named `key`. Their files are planned, but their sets follow from the samples' scores."""
        return bool(self.config["grid"]["mode"] == "sample")

    def shortlist_file(self, mission: str) -> str:
        return f"{self.work}/{mission}/shortlist/{self.key}.json"

    def plain_batch_files(self, mission: str) -> list[str]:
        plan = self.missions[mission]
        return [f"{plan.batch_folder(c)}/{self.key}.npz" for c in plan.cycles if self.sampled]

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
            plain = {self.key: [row.id for row in rows]}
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
        limits = [v for key, v in sorted(self.scoring) if key.startswith("crossover_")]
        swept = self.scoring.model_dump(exclude=AFTER_THE_SWEEP)
        version = digest(earlier, limits, swept, self.code["crossovers"])
        return f"{plan.cycles[cycle].folder}/crossovers/{version}.npz"

    def cross_check_file(self, mission: str, cycle: int) -> str:
        return f"{self.missions[mission].cycles[cycle].folder}/judge/{self.key}.npz"

    @property
    def compiled_file(self) -> str:
        """A mark that the kernels were compiled, or found in the cache, for this plan."""
        return f"{self.work}/_compiled/{self.key}.json"

    @property
    def chosen_file(self) -> str:
        """The file of the answer's sets, and of the others to cross-check."""
        return f"{self.work}/_selection/{self.key}.json"

    @property
    def printed_file(self) -> str:
        """The lines that end a run. The file exists only while the tables are this plan's."""
        return f"{self.work}/_printed/{self.key}.json"

    def input_files(self) -> Iterator[str]:
        """The real products, and the files of the user's baselines."""
        for mission in self.missions.values():
            yield from (path for cycle in mission.cycles.values() for path, *_ in cycle.files)
            yield from (file for own in mission.baselines.values() for file in own.files)

    def table(self, name: str) -> str:
        return f"{self.results}/tables/{name}.csv"

    def maps_file(self, mission: str) -> str:
        return f"{self.results}/grids/{mission}.nc"

    def parameter_file(self, mission: str, folder: str) -> str:
        return os.path.join(self.results, "recommended", folder, f"{mission}.yaml")

    def parameter_files(self) -> list[str]:
        return [
            self.parameter_file(m, folder) for m in self.missions for folder in PARAMETER_FOLDERS
        ]

    def figure_file(self, mission: str, figure: str, kind: str = "png") -> str:
        return f"{self.results}/figures/{mission}/{figure}.{kind}"

    def figure_files(self, mission: str, figure: str) -> list[str]:
        kinds = dict.fromkeys(["png", *self.config["figure_formats"]])
        return [self.figure_file(mission, figure, kind) for kind in kinds]

    @cached_property
    def exports(self) -> dict[str, str]:
        """The sets whose series are written, by folder name."""
        return {series_folder(name): name for name in self.config["write_filtered"]}

    def export_stamp(self, mission: str, folder: str, cycle: int) -> str:
        """A file that lists a cycle's series, and whose name says what they were made from."""
        plan = self.missions[mission]
        set_id = plan.by_name[self.exports[folder]].id
        key = digest(set_id, plan.cycles[cycle].folder, self.code["export"])
        key += str(plan.cycles[cycle].export_rounds.get(folder, 0))
        return f"{self.results}/filtered/{mission}/{folder}/c{cycle:03d}/.made-{key}"

    def export_stamps(self) -> list[str]:
        return [
            self.export_stamp(name, folder, cycle)
            for name, mission in self.missions.items()
            for folder in self.exports
            for cycle in mission.cycles
        ]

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
