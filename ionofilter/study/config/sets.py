"""The rows of a study: the reference, the baselines, the grid and the named sets."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, get_args

from ionofilter.errors import InputError, suggest
from ionofilter.filter.parameters import (
    TIED,
    FilterParameters,
    changes_from,
    first_part_identity,
    fits_windows,
    identity,
    reads,
    untied,
    within_windows,
)
from ionofilter.study.config.models import Grid, StudyConfig
from ionofilter.study.config.sampling import Axis, Point, Span, read_grid, sample
from ionofilter.support.validation import check

REFERENCE = "reference"
BASELINES = ("raw", "agency", "gim", "rads_boxcar", "rads_lanczos")

#: The `parameter` of a cutoff that is tried alone with the half-width tied to it.
TIED_CUTOFF = "lanczos_cutoff_and_half_width"

#: Sets in a grid. A thousand over the note's 42 cycles take minutes; this many take a day.
MAX_SETS = 100_000


@dataclass(frozen=True)
class Row:
    name: str
    id: str  # from the values alone, so it is the same in every study
    kind: str  # reference, baseline, grid, named or plain
    first_part_id: str  # rows with the same one share the costly part of their filter
    values: dict[str, Any] | None  # all parameters; None for a baseline

    @property
    def set_id(self) -> str:
        """Its id in the tables. That of a user's baseline would change with its files' times."""
        return self.name if self.values is None else self.id

    @property
    def has_band(self) -> bool:
        """Whether the set gives an uncertainty."""
        return self.values is not None and self.values["scheme"] == "adaptive"


class Alone(NamedTuple):
    """One value of a parameter, with all else as in the reference."""

    parameter: str
    value: Any
    set: str  # its row's name; empty if a count would not fit its window

    @property
    def asked(self) -> Point:
        if self.parameter == TIED_CUTOFF:
            return {"lanczos_cutoff": self.value, "lanczos_half_width": TIED}
        return {self.parameter: self.value}


class Sets(NamedTuple):
    rows: list[Row]
    grid: list[tuple[Point, str]]  # each point's swept values, and the name of its row
    one_at_a_time: list[Alone]


def _row(name: str, kind: str, parameters: FilterParameters) -> Row:
    return Row(
        name, identity(parameters), kind, first_part_identity(parameters), parameters.model_dump()
    )


def spell(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return "on" if value else "off"
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def rising(values: Iterable[Any]) -> list[Any]:
    """A parameter's distinct values in order: numbers, then words, then `off`."""
    return sorted(set(values), key=lambda value: (value is None, isinstance(value, str), value))


def set_name(parameters: FilterParameters, reference: FilterParameters) -> str:
    """Name a set by its changes from the reference, so that no other set affects its name."""
    changes = changes_from(reference, parameters).items()
    return " ".join(f"{key}={spell(value)}" for key, value in changes) or REFERENCE


def derived_row(reference: FilterParameters, **changes: Any) -> Row:
    """The row that a grid would give to these changes."""
    parameters = reference.replace(**changes)
    return _row(set_name(parameters, reference), "grid", parameters)


def plain_row(reference: FilterParameters, parameters: FilterParameters) -> Row:
    return _row(set_name(parameters, reference), "plain", parameters)


def _grid_points(
    model: type[FilterParameters], grid: Grid, base: Point, swept: dict[str, Axis]
) -> list[Point]:
    if grid.mode == "sample":
        return sample(model, grid, base, swept)
    if grid.mode == "one_at_a_time" and swept:
        return [{key: value} for key, values in swept.items() for value in values]
    size = math.prod(map(len, swept.values()))
    if size > MAX_SETS:
        raise InputError(
            f"grid: it has {size:,} sets, and the limit is {MAX_SETS:,}. "
            "List fewer values, or use `mode: sample`."
        )
    return [dict(zip(swept, values, strict=True)) for values in itertools.product(*swept.values())]


def _one_at_a_time(
    reference: FilterParameters, axes: Mapping[str, Axis]
) -> Iterator[tuple[str, Any, Row | None]]:
    """Each of the grid's values alone. A parameter that the reference's scheme does not read moves
    within the first scheme that does. With a tied half-width, each cutoff is tried in both ways."""
    model, base = type(reference), reference.model_dump()
    others = get_args(model.model_fields["scheme"].annotation)
    schemes = [reference.scheme, *axes.get("scheme", []), "operational", *others]
    for name in (name for name in model.model_fields if name in axes):
        scheme = next(scheme for scheme in schemes if reads(model, str(scheme), name))
        listed = axis.round_values() if isinstance(axis := axes[name], Span) else axis
        values = rising(untied(base | {name: value})[name] for value in [base[name], *listed])
        tied = name == "lanczos_cutoff" and TIED in axes.get("lanczos_half_width", [])
        for key, value in itertools.product([name, TIED_CUTOFF] if tied else [name], values):
            if len(values) > 1:
                changes = {"scheme": scheme} | Alone(key, value, "").asked
                fits = fits_windows(base | changes)
                yield key, value, derived_row(reference, **changes) if fits else None


def make_rows(
    config: StudyConfig, reference: FilterParameters, baselines: Mapping[str, str]
) -> Sets:
    """`baselines` holds the ids of the user's, by name."""

    def derive(changes: dict[str, Any], where: str) -> FilterParameters:
        return check(model, {**base, **changes}, where)

    model, base = type(reference), reference.model_dump()
    rows = {REFERENCE: _row(REFERENCE, REFERENCE, reference)}
    rows |= {name: Row(name, name, "baseline", name, None) for name in BASELINES}

    fixed, swept = read_grid(config.grid, reference)
    points = []
    for point in _grid_points(model, config.grid, base | fixed, swept):
        values = base | fixed | point
        sampled = config.grid.mode == "sample"
        parameters = derive(within_windows(values) if sampled else values, "grid.parameters")
        name = set_name(parameters, reference)
        if name not in rows:
            rows[name] = _row(name, "grid", parameters)
        points.append((point, name))

    for name, changes in config.sets.items():
        if name in rows or not name.strip():
            raise InputError(f"sets: the name '{name}' is taken or empty. Choose another.")
        rows[name] = _row(name, "named", derive(changes, f"sets.{name}"))
    alone = []
    for key, value, row in _one_at_a_time(reference, {k: [v] for k, v in fixed.items()} | swept):
        if row and rows.setdefault(row.name, row).id != row.id:
            raise InputError(f"sets: '{row.name}' is the name of other values. Choose another.")
        alone.append(Alone(key, value, row.name if row else ""))
    for name, key in baselines.items():
        if name in rows or not name.strip():
            raise InputError(f"baselines: the name '{name}' is taken or empty. Choose another.")
        rows[name] = Row(name, key, "baseline", key, None)
    for name in config.write_filtered:
        if name not in rows or rows[name].values is None:
            hint = suggest(name, [REFERENCE, *config.sets])
            raise InputError(f"write_filtered: no parameter set is named '{name}'. {hint}")
    return Sets(list(rows.values()), points, alone)
