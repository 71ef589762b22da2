"""The rows of a study: the reference, the baselines, the grid and the named sets."""

import itertools
import math
from dataclasses import dataclass
from typing import Any

from ionofilter.errors import InputError, suggest
from ionofilter.filter.parameters import FilterParameters, effective, identity, stage_identity
from ionofilter.study.config.models import Grid, StudyConfig
from ionofilter.support.validation import check

REFERENCE = "reference"
BASELINES = ("raw", "agency", "gim", "rads_boxcar", "rads_lanczos")

#: Sets in a grid. A thousand over the note's 42 cycles take minutes; this many take a day.
MAX_SETS = 100_000


@dataclass(frozen=True)
class Row:
    name: str
    id: str  # from the values alone, so it is the same in every study
    kind: str  # reference, baseline, grid or named
    stage: str  # rows with the same stage share the costly part of their work
    values: dict[str, Any] | None  # all parameters; None for a baseline

    @property
    def method(self) -> FilterParameters | str:
        return self.name if self.values is None else self.parameters

    @property
    def self_assessed(self) -> bool:
        """Whether it has the yardstick's own scheme, which its total error therefore flatters."""
        return self.values is not None and self.values["scheme"] == "adaptive"

    @property
    def parameters(self) -> FilterParameters:
        assert self.values is not None, "a baseline has none"
        return FilterParameters(**self.values)


def _row(name: str, kind: str, parameters: FilterParameters) -> Row:
    return Row(
        name, identity(parameters), kind, stage_identity(parameters), parameters.model_dump()
    )


def spell(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return "on" if value else "off"
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _name(parameters: FilterParameters, reference: FilterParameters) -> str:
    """Say how a set differs from the reference, so its name does not depend on the rest."""
    changed = (k for k, v in effective(parameters).items() if v != getattr(reference, k))
    return " ".join(f"{key}={spell(getattr(parameters, key))}" for key in changed) or REFERENCE


def derived_row(reference: FilterParameters, **changes: Any) -> Row:
    """The row that a grid would give to these changes."""
    parameters = reference.replace(**changes)
    return _row(_name(parameters, reference), "grid", parameters)


def _grid_points(grid: Grid) -> list[dict[str, Any]]:
    swept = {key: values for key, values in grid.parameters.items() if len(values) > 1}
    if grid.mode == "one_at_a_time" and swept:
        return [{key: value} for key, values in swept.items() for value in values]
    size = math.prod(map(len, swept.values()))
    if size > MAX_SETS:
        raise InputError(
            f"grid: it has {size:,} sets, and the limit is {MAX_SETS:,}. "
            "List fewer values, or use `mode: one_at_a_time`."
        )
    return [dict(zip(swept, values, strict=True)) for values in itertools.product(*swept.values())]


def make_rows(
    config: StudyConfig, reference: FilterParameters
) -> tuple[list[Row], list[tuple[dict[str, Any], str]]]:
    """The rows, and for each point of the grid its swept values and the name of its row."""

    def derive(changes: dict[str, Any], where: str) -> FilterParameters:
        return check(FilterParameters, {**base, **changes}, where)

    base = reference.model_dump()
    rows = {REFERENCE: _row(REFERENCE, REFERENCE, reference)}
    rows |= {name: Row(name, name, "baseline", name, None) for name in BASELINES}

    fixed = {key: values[0] for key, values in config.grid.parameters.items() if len(values) == 1}
    points = {}
    for point in _grid_points(config.grid):
        parameters = derive(fixed | point, "grid.parameters")
        name = _name(parameters, reference)
        if name not in rows:
            rows[name] = _row(name, "grid", parameters)
        values = {key: getattr(parameters, key) for key in point}
        points[tuple(values.items())] = values, name  # a value listed twice counts once

    for name, changes in config.sets.items():
        if name in rows or not name.strip():
            raise InputError(f"sets: the name '{name}' is taken or empty. Choose another.")
        rows[name] = _row(name, "named", derive(changes, f"sets.{name}"))
    for name in config.write_filtered:
        if name not in rows or rows[name].values is None:
            hint = suggest(name, [REFERENCE, *config.sets])
            raise InputError(f"write_filtered: no parameter set is named '{name}'. {hint}")
    return list(rows.values()), list(points.values())
