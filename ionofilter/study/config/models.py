"""The study's configuration. These models are its defaults, its checks and its schema."""

import os
import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, create_model, field_validator, model_validator

from ionofilter.errors import InputError
from ionofilter.filter.parameters import canonical_names
from ionofilter.products.builtin import builtin_name
from ionofilter.products.missions import Mission
from ionofilter.study.config.grid_values import read_values
from ionofilter.study.config.select import Select, Selecting
from ionofilter.study.config.stages import NO_STAGE, Stage
from ionofilter.support.paths import expanded
from ionofilter.support.validation import FormatVersion, Many, Model, listed, or_empty
from ionofilter.support.yaml_text import overlay
from ionofilter.version import FORMAT_VERSION

_LAST_CYCLE = 9999


def read_cycles(given: Any) -> list[int] | None:
    """Read `all`, `20`, `17-58`, `17, 20-22`, or a list of those."""
    items = [word.strip() for item in listed(given) for word in str(item).split(",")]
    if given is None or [item.lower() for item in items] == ["all"]:
        return None
    cycles: set[int] = set()
    for item in items or [""]:
        match = re.fullmatch(r"(\d+)(?:\s*[-–]\s*(\d+))?", item)
        if not match or not int(match[1]) <= int(match[2] or match[1]) <= _LAST_CYCLE:
            raise ValueError(
                f"'{item}' is not a cycle or a rising range. Write `20`, `17-58`, a list, or `all`"
            )
        cycles.update(range(int(match[1]), int(match[2] or match[1]) + 1))
    return sorted(cycles)


def names_data(entry: dict[str, Any]) -> bool:
    """Whether a mission's entry says where its products come from."""
    return "products" in entry or "simulate" in entry


Settings = Annotated[dict[str, Any], BeforeValidator(canonical_names), BeforeValidator(or_empty)]
Cycles = Annotated[
    list[int] | None,
    BeforeValidator(read_cycles, json_schema_input_type=int | str | list[int | str] | None),
]


def _as_text(given: Any) -> Any:
    return os.fspath(given) if isinstance(given, os.PathLike) else given


class Baseline(Model):
    """A finished correction that gets a row of its own."""

    variable: str = Field(min_length=1)
    """The variable that holds it, with its groups, as in `data_01/ku/name`."""
    files: Many[Annotated[str, BeforeValidator(_as_text)]] = Field(default_factory=list)
    """NetCDF files, folders or globs, relative to `data_dir`. By default, the products."""
    time: str | None = None
    """The variable of its times, if that is neither `time` nor the mission's own."""
    scale: float = 1.0
    """The factor that makes it a correction in metres, once its `units` are applied."""
    made_from_raw: bool = True
    """false for a model that has not seen the raw values, which is then scored at withheld ones."""


class MissionChoice(Model):
    """One mission of the study."""

    extends: str | None = None
    """The built-in mission to start from. By default, the one named like this entry."""
    products: Many[str] = Field(default_factory=list)
    """Folders, files or globs of products, as downloaded. Relative to `data_dir`."""
    simulate: bool = False
    """Simulate the products instead. `cycles` must then be listed."""
    cycles: Cycles = None
    """`all`, a cycle, a range such as `17-58`, or a list of those."""
    reference: Settings = Field(default_factory=dict)
    """Filter parameters laid over the preset. Every set starts from, and is compared with, this."""
    select: Selecting = Field(default_factory=Select)
    """The records to score, laid key by key over the top-level `select`; null drops a test."""
    baselines: Annotated[dict[str, Baseline], BeforeValidator(or_empty)] = Field(
        default_factory=dict
    )
    """Finished corrections of your own, by name, to compare with the agency's."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if bool(self.products) == self.simulate:
            raise ValueError("give either `products` (a folder or glob) or `simulate: true`")
        if self.simulate and self.cycles is None:
            raise ValueError("a simulated mission has no `all`. List its `cycles`")
        return self


def _entry_model() -> type[MissionChoice]:
    """An entry may also hold any part of a description, which is checked once it is complete."""
    Mission.model_rebuild()
    parts: dict[str, Any] = {
        name: (Any, Field(None, description=field.description))
        for name, field in Mission.model_fields.items()
    }
    return create_model("MissionEntry", __base__=MissionChoice, **parts)


MissionEntry: Any = _entry_model()


class Grid(Model):
    """Parameter sets made by combining values."""

    mode: Literal["product", "one_at_a_time", "sample"] = "product"
    """Every combination; each parameter moved alone away from the reference; or samples of all."""
    samples: int | None = Field(None, ge=1, le=100_000)
    """With `mode: sample`, the most sets to draw. null is 1,280."""
    seed: int = Field(1, ge=0)
    """With `mode: sample`, the same seed gives the same sets."""
    parameters: Annotated[
        dict[str, Annotated[Many[Any], BeforeValidator(read_values), Field(min_length=1)]],
        BeforeValidator(canonical_names),
        BeforeValidator(or_empty),
    ] = Field(default_factory=dict)
    """The values of each filter parameter: a list, steps such as `{from: 20, to: 100, step: 20}`,
    or with `mode: sample` a span such as `{from: 20, to: 300}`. A lone value applies to all the
    grid's sets."""

    @model_validator(mode="after")
    def _samples_need_their_mode(self) -> Self:
        if self.mode != "sample" and (self.samples or self.seed != 1):
            raise ValueError("`samples` and `seed` need `mode: sample`. Set that, or remove them")
        return self


class Simulation(Model):
    """Settings for the missions with `simulate: true`."""

    seed: int = Field(1, ge=0)
    """The same seed gives the same products."""
    passes_per_cycle: int | None = Field(40, ge=1)
    """Passes simulated in each cycle, spread evenly; `all` gives whole cycles."""

    @field_validator("passes_per_cycle", mode="before", json_schema_input_type=int | Literal["all"])
    @classmethod
    def _all(cls, given: Any) -> Any:
        return None if str(given).lower() == "all" else given


class Scoring(Model):
    """How sets are scored and compared."""

    max_abs_sla_m: Annotated[float, Stage.SWEEP] = Field(1.0, gt=0, le=100)
    """Sea level's own editing: records with a larger uncorrected anomaly are not scored."""
    cell_degrees: Annotated[float | None, Stage.SWEEP] = Field(None, ge=0.5, le=90)
    """The size of the map cells; it must divide 180. null is 2, or less for a small region."""
    min_cell_count: Annotated[int, Stage.MERGE] = Field(10, ge=2)
    """Cells with fewer records are left out of cell means and medians."""
    bootstrap_replicates: Annotated[int, Stage.MERGE] = Field(1000, ge=100, le=2000)
    """Resamplings of the ground tracks behind each interval."""
    seed: Annotated[int, Stage.SWEEP] = Field(1, ge=0)
    """Seeds the bootstrap and the choice of withheld values."""
    judge_rounds: Annotated[int, Stage.ANSWER] = Field(2, ge=1, le=10)
    """Rounds of the cross-checks' withheld runs and false coasts; use 10 with few passes."""
    withheld_rounds: Annotated[int | None, Stage.SWEEP] = Field(None, ge=1, le=10)
    """Rounds in which every set predicts a withheld tenth. null lets each cycle's size decide."""
    choose_by: Annotated[Literal["kept_error", "total_error"], Stage.METRICS] = "kept_error"
    """The error that decides: over the records with a good sea level, or over the whole ocean."""
    lost_record_error_mm: Annotated[float | None, Stage.SWEEP] = Field(None, ge=0, le=1000)
    """The price of a record without a value: the error that it counts as. null takes GIM's."""
    negligible_gain_mm2: Annotated[float, Stage.ANSWER] = Field(0.25, ge=0)
    """A gain in the squared error up to this wins nothing; the reference is as good as any set if
    none can gain more."""
    coverage_slack_percent: Annotated[float | None, Stage.METRICS] = Field(0.1, ge=0, le=100)
    """The percentage of the ocean records that a recommended set may edit beyond the reference's,
    in all and with a good sea level; null is none."""

    crossover_max_latitude_deg: Annotated[float | None, Stage.DIAGNOSTICS] = Field(
        50.0, gt=0, le=90
    )
    """Crossovers nearer to a pole are not scored; null keeps them."""
    crossover_min_depth_m: Annotated[float | None, Stage.DIAGNOSTICS] = Field(1000.0, ge=0)
    """Crossovers in shallower water are not scored; null keeps them."""
    crossover_max_difference_m: Annotated[float | None, Stage.DIAGNOSTICS] = Field(0.3, gt=0)
    """Crossovers with a larger sea level difference, under GIM, are not scored; null keeps them."""

    @field_validator("cell_degrees")
    @classmethod
    def _tiles_the_globe(cls, degrees: float | None) -> float | None:
        if degrees and abs(180 / degrees - round(180 / degrees)) > 1e-9:
            raise ValueError(f"{degrees:g} does not divide 180. Use, say, 1, 2, 3 or 5")
        return degrees


def _as_suffix(given: Any) -> str:
    return str(given).strip(". ").lower()


def _mapping(given: Any, key: str) -> dict[str, Any]:
    """The mapping under a key. Whatever else is there is left for the models to refuse."""
    found = given.get(key) if isinstance(given, dict) else None
    return found if isinstance(found, dict) else {}


class StudyConfig(Model):
    """The configuration of an ionofilter study."""

    format_version: Annotated[FormatVersion, Stage.METRICS] = FORMAT_VERSION
    """The version of this format."""
    missions: Annotated[dict[str, MissionEntry], Stage.METRICS] = Field(min_length=1)
    """The missions, by the name that they get in the results."""
    data_dir: Annotated[str, NO_STAGE] = "."
    """The folder that relative `products` start from."""
    results_dir: Annotated[str, Stage.METRICS] = Field("results", min_length=1)
    """Where everything is written."""
    select: Annotated[Selecting, Stage.METRICS] = Field(default_factory=Select)
    """The records to score, such as a region or a season. By default, all the open ocean."""
    schemes: Annotated[dict[str, str], BeforeValidator(or_empty), Stage.METRICS] = Field(
        default_factory=dict
    )
    """Your own filters, by the name that `scheme` then takes: each is `my_filters.py:function`, or
    `package.module:function`."""
    grid: Annotated[Grid, Stage.METRICS] = Field(default_factory=lambda: Grid.model_validate({}))
    """The grid of parameter sets."""
    sets: Annotated[dict[str, Settings], BeforeValidator(or_empty), Stage.METRICS] = Field(
        default_factory=dict
    )
    """Further sets, by name: each lists the parameters in which it differs from the reference."""
    write_filtered: Annotated[Many[str], Stage.ANSWER] = Field(default_factory=list)
    """`reference`, or names under `sets`, whose filtered series are written as NetCDF."""
    figure_formats: Annotated[
        Many[Annotated[Literal["png", "pdf", "svg"], BeforeValidator(_as_suffix)]], Stage.REPORT
    ] = Field(default_factory=list)
    """`pdf`, `svg` or both: the formats in which to write every figure, beside PNG."""
    skip_bad_files: Annotated[bool, Stage.REPORT] = False
    """List a file that cannot be used in the results, and go on without it."""
    without_products: Annotated[bool, Stage.METRICS] = False
    """For a dry run alone: look for no product, and plan whole cycles as `cycles` names them."""
    simulation: Annotated[Simulation, Stage.METRICS] = Field(
        default_factory=lambda: Simulation.model_validate({})
    )
    """Settings of the simulator."""
    scoring: Scoring = Field(default_factory=lambda: Scoring.model_validate({}))
    """Settings of the scores."""
    batch_size: Annotated[int | None, NO_STAGE] = Field(None, ge=1)
    """About the most sets that one job takes. It never changes a result. null takes 250, or up to
    1,250 in a study that has many jobs for each core."""

    def patterns(self, mission: str) -> list[str]:
        """Where a mission's products are."""
        return self.under_data_dir(self.missions[mission].products, f"missions.{mission}.products")

    def under_data_dir(self, paths: list[str], where: str) -> list[str]:
        try:
            return [os.path.join(self.data_dir, expanded(path, self.data_dir)) for path in paths]
        except ValueError as error:
            raise InputError(f"{where}: {error}.") from None

    @model_validator(mode="before")
    @classmethod
    def _one_grid(cls, given: Any) -> Any:
        missions, grid = _mapping(given, "missions"), _mapping(given, "grid")
        places = [f"missions.{key}.grid" for key in missions if "grid" in _mapping(missions, key)]
        for where, keys in (("grid", grid), ("grid.parameters", _mapping(grid, "parameters"))):
            nested = (key for key in keys if _mapping(keys, key).keys() - {"from", "to", "step"})
            named = (key for key in nested if key in (*missions, "missions") or builtin_name(key))
            places += [f"{where}.{key}" for key in named if key not in Grid.model_fields]
        if places:
            raise ValueError(
                f"{places[0]}: a grid holds for all missions. Write its parameters directly under "
                "`grid.parameters`. For a second grid, run a config with its own `results_dir`"
            )
        return given

    @field_validator("data_dir", "results_dir")
    @classmethod
    def _expand(cls, path: str) -> str:
        return expanded(path)

    @field_validator("missions", mode="before")
    @classmethod
    def _folder_names(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        named: dict[str, Any] = {}
        for key, entry in given.items():
            name = builtin_name(key) or str(key)
            if not re.fullmatch(r"[A-Za-z0-9][\w.-]*", name, re.ASCII):
                raise ValueError(f"'{key}' must name a folder. Use letters, digits, `_` and `-`")
            if name in named:  # fine for a fragment that spells it otherwise and only adds to it
                both_mappings = isinstance(named[name], dict) and isinstance(entry, dict)
                if not both_mappings or names_data(entry):
                    raise ValueError(f"'{key}' names {name} again. Rename one, and use `extends`")
                entry = overlay(named[name], entry)
            named[name] = entry
        return named

    @field_validator("results_dir")
    @classmethod
    def _a_plain_folder(cls, path: str) -> str:
        if set(path) & set("{}"):
            raise ValueError("Snakemake reads braces in a path as wildcards. Choose another folder")
        if "://" in path:
            raise ValueError("a storage provider is not supported. Give a folder on a disk")
        return path
