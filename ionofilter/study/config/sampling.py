"""What a grid sweeps, and the points of a sampled one."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from ionofilter.errors import InputError
from ionofilter.filter.parameters import TIED, WINDOWS, FilterParameters, is_tied, reads, untied
from ionofilter.study.config.grid_values import STEPS
from ionofilter.study.config.models import Grid
from ionofilter.support.rounding import rounded
from ionofilter.support.validation import check

DEFAULT_SAMPLES = 1280
DEFAULT_SPANS = {
    "median_half_width": (10, 80),
    "median_min_count": (3, 20),
    "lanczos_half_width": (25, 200),
    "lanczos_cutoff": (20.0, 300.0),
    "lanczos_min_count": (3, 50),
    "outlier_sigma": (2.5, 5.0),
    "spline_points": (2, 40),
    "spline_distance_km": (50.0, 2000.0),
    "adaptive_smoothing": (0.3, 3.0),
    "adaptive_max_uncertainty_mm": (5.0, 50.0),
}

#: Low minimum counts and wide windows, with which any valid value of one parameter is a valid set.
_WIDE_WINDOWS = dict.fromkeys(WINDOWS, 1) | dict.fromkeys(WINDOWS.values(), 2000)

Point = dict[str, Any]


class Span(NamedTuple):
    """A range, both ends included, sampled evenly in the logarithm unless it reaches to zero."""

    low: float
    high: float

    def _ends(self) -> tuple[float, float]:
        return self.low, self.high + isinstance(self.high, int)

    def at(self, share: float) -> float:
        low, high = self._ends()
        value = low * (high / low) ** share if low > 0 else low + share * (high - low)
        value = math.floor(value) if isinstance(self.high, int) else float(f"{value:.4g}")
        return min(max(value, self.low), self.high)

    def round_values(self) -> list[float]:
        """About seven values from end to end, in round numbers unless the span is too narrow."""
        even = [self.at(k / 6) for k in range(7)]
        values = {min(max(rounded(value), self.low), self.high) for value in even}
        return sorted(values if len(values) >= 5 else set(even))

    def share(self, value: float) -> float:
        """How far along the span a value lies, from 0 to 1."""
        (low, high), value = self._ends(), value + isinstance(self.high, int) / 2
        if low > 0:
            return math.log(value / low) / math.log(high / low)
        return (value - low) / (high - low)


#: A span, or a list of values.
Axis = Span | list[Any]


def _value(model: type[FilterParameters], name: str, given: Any) -> Any:
    if is_tied(name, given):
        return TIED
    return getattr(check(model, _WIDE_WINDOWS | {name: given}, "grid.parameters"), name)


def _axis(model: type[FilterParameters], name: str, given: list[Any], mode: str) -> Axis:
    if not any(isinstance(item, Mapping) for item in given):
        return list(dict.fromkeys(_value(model, name, item) for item in given))
    where, span = f"grid.parameters.{name}", given[0]
    if mode != "sample":
        raise InputError(
            f"{where}: a span needs `mode: sample`. Set that, list the values, or write steps, as "
            f"in {STEPS}."
        )
    if len(given) > 1 or set(span) != {"from", "to"}:
        raise InputError(
            f"{where}: write one span with both its ends, as in {{from: 20, to: 1000}}, and no "
            "comma in a number."
        )
    low, high = _value(model, name, span["from"]), _value(model, name, span["to"])
    if not {type(low), type(high)} <= {int, float} or math.isinf(high - low):
        raise InputError(f"{where}: only numbers make a span. List the values instead.")
    if low >= high:
        raise InputError(
            f"{where}: the span from {low:g} to {high:g} does not rise. Put the lower end in "
            "`from`, or give a lone value."
        )
    whole = {type(end) for end in (low, high, *span.values())} == {int}
    if whole or model.model_fields[name].annotation is int:
        return Span(low, high)
    return Span(float(low), float(high))


def read_grid(grid: Grid, reference: FilterParameters) -> tuple[Point, dict[str, Axis]]:
    """The values that all the grid's sets share, and what is swept."""
    model = type(reference)
    axes = {name: _axis(model, name, given, grid.mode) for name, given in grid.parameters.items()}
    fixed = {name: axis[0] for name, axis in axes.items() if len(axis) == 1}
    swept = {name: axis for name, axis in axes.items() if name not in fixed}
    if grid.mode == "sample" and set(swept) <= {"scheme"}:
        schemes = axes.get("scheme", [reference.scheme])
        for name, ends in DEFAULT_SPANS.items():
            if name not in fixed and any(reads(model, str(scheme), name) for scheme in schemes):
                swept[name] = Span(*ends)
    return fixed, swept


def saltelli_points(axes: Mapping[str, Axis], count: int, seed: int) -> list[Point]:
    """Blocks of points, as Sobol's indices need them (Saltelli et al., 2010): a point A, a point B,
    and for each axis A with that one value from B. A larger `count` only adds points at the end."""
    import numpy as np
    from scipy.stats import qmc  # slow to load, and no other plan needs it

    def draw(axis: Axis, share: float) -> Any:
        return axis.at(share) if isinstance(axis, Span) else axis[int(share * len(axis))]

    if not axes:
        return [{}]
    blocks = math.ceil(count / (len(axes) + 2))
    sequence = qmc.Sobol(2 * len(axes), seed=np.random.default_rng(seed))
    points = []
    for shares in sequence.random_base2((blocks - 1).bit_length())[:blocks].tolist():
        a, b = (
            {name: draw(axes[name], share) for name, share in zip(axes, half, strict=True)}
            for half in (shares[: len(axes)], shares[len(axes) :])
        )
        points += [a, b, *(a | {name: b[name]} for name in axes)]
    return points[:count]


def sample(
    model: type[FilterParameters], grid: Grid, base: Point, swept: Mapping[str, Axis]
) -> list[Point]:
    """Draw a sampled grid's points. Each scheme gets an equal share of them, drawn over the
    parameters that it reads."""
    kindest = base | {name: min(swept[name]) for name in WINDOWS if name in swept}
    for name in filter(swept.__contains__, ("lanczos_cutoff", *WINDOWS.values())):
        kindest[name] = max(untied(kindest | {name: value})[name] for value in swept[name])
    check(model, kindest, "grid.parameters: no draw can be valid")
    schemes, samples = swept.get("scheme", [base["scheme"]]), grid.samples or DEFAULT_SAMPLES
    names = [name for name in model.model_fields if name in swept and name != "scheme"]
    points = []
    for scheme in schemes:
        axes = {name: swept[name] for name in names if reads(model, str(scheme), name)}
        drawn = saltelli_points(axes, max(1, samples // len(schemes)), grid.seed)
        points += [{"scheme": scheme, **point} if "scheme" in swept else point for point in drawn]
    return points[:samples]
