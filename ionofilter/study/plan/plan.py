"""The plan of a study: its missions, their cycles and their sets. Every job reads it."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any

from ionofilter.errors import InputError
from ionofilter.filter.parameters import FilterParameters, reads
from ionofilter.filter.user.parameters import parameters_with
from ionofilter.filter.user.schemes import UserScheme
from ionofilter.products.files.sources import Source
from ionofilter.products.missions import Mission
from ionofilter.study.config.models import Scoring
from ionofilter.study.config.sets import Alone, Row
from ionofilter.study.config.stages import Stage
from ionofilter.support.storage.files import digest, read_json, write_json
from ionofilter.support.storage.written import writing_into

SKIP_HINT = "To go on without such files, set `skip_bad_files: true`."


class BadFiles:
    """Stops at the first product that cannot be used, or, if told to skip such, keeps the list."""

    def __init__(self, skip: bool) -> None:
        self.skip = skip
        self.skipped: dict[str, str] = {}

    def add(self, source: Source, error: InputError) -> None:
        if not self.skip:
            raise InputError(f"{error} {SKIP_HINT}") from None
        self.skipped[str(source)] = str(error).removeprefix(f"{source}: ")


def _series_folder(name: str) -> str:
    """A safe folder name for a set's filtered series, since a set's name may be any text."""
    safe = re.sub(r"[^A-Za-z0-9_-]+", "_", name)[:60]
    return safe if safe == name else f"{safe}-{digest(name)}"


@dataclass
class CyclePlan:
    key: str  # of all that its records are made from
    simulated: str  # the key of its simulated products; empty for real ones
    files: list[Any]  # the fields of each real product's `Source`
    records: int  # an upper estimate
    batches: dict[str, list[str]]  # the set ids of each sweep job
    #: The files at its start and at its end that the neighbouring cycle reads too, whoever's.
    borders: list[list[Any]] = field(default_factory=lambda: [[], []])


@dataclass
class BaselinePlan:
    name: str
    patterns: list[str]  # none for a variable of the products
    found: dict[str, list[str]]  # the files of each pattern that is there before the run
    variable: str
    time: str | None
    scale: float
    made_from_raw: bool

    @property
    def files(self) -> list[str]:
        return sorted({file for files in self.found.values() for file in files})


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
    keys: dict[Stage, str] = field(default_factory=dict)
    #: For each mission, the set ids of each merge job.
    chunks: dict[str, dict[str, list[str]]] = field(default_factory=dict)
    #: Where it is saved.
    path: str = ""
    #: What runs the study, as `support.software` tells it. A job's environment may know less.
    software: dict[str, Any] = field(default_factory=dict)
    #: The folders of the series that this run writes. Jobs that run beside leave them be.
    exporting: list[str] = field(default_factory=list)

    @cached_property
    def results(self) -> str:
        return str(os.path.normpath(self.config["results_dir"]))

    def in_results(self, path: str) -> str:
        """Spelt as `Path` would, since Snakemake takes `./a` and `a` for two files."""
        return f"{self.results}/{path}".removeprefix("./")

    @property
    def work(self) -> str:
        return self.in_results("work")

    @cached_property
    def scoring(self) -> Scoring:
        return Scoring.model_validate(self.config["scoring"])

    @property
    def key(self) -> str:
        """That of the whole study."""
        return self.keys[Stage.REPORT]

    @cached_property
    def plain_batch(self) -> str:
        """The name of the batch, and of the chunk, of a sampled study's plain sets."""
        return digest("plain", self.keys[Stage.METRICS])

    @property
    def sampled(self) -> bool:
        """Whether the grid is sampled. If so, plain sets are scored too, in the `plain_batch`.
        Their files are planned, but their sets follow from the samples' scores."""
        return bool(self.config["grid"]["mode"] == "sample")

    @property
    def varied(self) -> list[str]:
        """The parameters that vary within any mission, the grid's first."""
        missions = self.missions.values()
        swept = [name for m in missions for move in m.one_at_a_time for name in move.asked]
        return list(dict.fromkeys([*swept, *(name for m in missions for name in m.varied)]))

    @property
    def figure_formats(self) -> list[str]:
        return list(dict.fromkeys(["png", *self.config["figure_formats"]]))

    @cached_property
    def exports(self) -> dict[str, str]:
        """The sets whose series are written, by folder name."""
        return {_series_folder(name): name for name in self.config["write_filtered"]}

    @property
    def schemes(self) -> list[UserScheme]:
        """The user's, which are the same for all missions."""
        return next(iter(self.missions.values())).schemes

    @property
    def baseline_patterns(self) -> set[str]:
        baselines = (b for mission in self.missions.values() for b in mission.baselines.values())
        return {pattern for baseline in baselines for pattern in baseline.patterns}

    def input_files(self) -> Iterator[str]:
        """The real products, and the files of the user's baselines and functions."""
        yield from (str(file) for scheme in self.schemes for file in scheme.code.files.values())
        for mission in self.missions.values():
            for cycle in mission.cycles.values():
                yield from (path for path, *_ in chain(cycle.files, *cycle.borders))
            yield from (file for baseline in mission.baselines.values() for file in baseline.files)

    def save(self) -> None:
        def fields(item: Any) -> dict[str, Any]:
            return {name: getattr(item, name) for name in item.__dataclass_fields__}

        with writing_into(self.results):
            write_json(self.path, self, default=fields)

    @classmethod
    def load(cls, path: str) -> "Plan":
        stored = read_json(path)
        for mission in stored["missions"].values():
            mission["rows"] = [Row(**row) for row in mission["rows"]]
            mission["one_at_a_time"] = [Alone(*move) for move in mission["one_at_a_time"]]
            mission["schemes"] = list(map(UserScheme.from_json, mission["schemes"]))
            mission["baselines"] = {k: BaselinePlan(**b) for k, b in mission["baselines"].items()}
            mission["cycles"] = {int(k): CyclePlan(**c) for k, c in mission["cycles"].items()}
        stored["missions"] = {k: MissionPlan(**m) for k, m in stored["missions"].items()}
        stored["keys"] = {Stage(int(stage)): key for stage, key in stored["keys"].items()}
        return cls(**stored)
