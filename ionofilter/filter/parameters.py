"""The parameters of the filter. Names in capitals are those of Nencioli (2021), table 1."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any, Literal, Self

from pydantic import Field, ValidationError, ValidationInfo, field_validator, model_validator

from ionofilter.errors import InputError
from ionofilter.support.files import digest
from ionofilter.support.validation import Model, explain

_WIDEST = 2000  # records; more than half a pass

_SPLINE = ("spline_points", "spline_distance_km", "spline_rule")
#: Switches that `identity` leaves out when they are off, so that other sets keep their `set_id`.
_ADDED = ("sea_state_denoising",)
#: Each count, and the half-width of the window that it must fit.
WINDOWS = {
    "median_min_count": "median_half_width",
    "median_mean_count": "median_half_width",
    "lanczos_min_count": "lanczos_half_width",
}

#: The names that the note gives the parameters. Users may write either.
NOTE_NAMES = {
    "init_sigma": "INIT_SIGMA",
    "data_gap_max": "DATA_GAP_MAX",
    "median_half_width": "MEDIAN_NB_PTS",
    "median_min_count": "MEDIAN_NB_PTS_MIN",
    "median_mean_count": "MEDIAN_NB_PTS_MEAN",
    "lanczos_half_width": "LANCZOS_NB_PTS",
    "lanczos_cutoff": "LANCZOS_NB_PTS_CUTOFF",
    "lanczos_min_count": "LANCZOS_NB_PTS_MIN",
    "convergence_percent": "CONVERGENCE_THRESHOLD",
    "spline_points": "NB_PTS_INTERP_SPLINE",
    "spline_distance_km": "DISTANCE",
}
_OWN_NAMES = {note: own for own, note in NOTE_NAMES.items()}


def own_names(given: Any, where: str = "") -> Any:
    """Parameters by name, with ours in the place of the note's names. Call it before laying them
    over others. What is no mapping is returned as it is, for a later check to refuse."""
    if not isinstance(given, Mapping):
        return given
    spelt: dict[Any, Any] = {}
    for key in given:
        name = _OWN_NAMES.get(str(key).upper(), key)
        if name in spelt:
            cause = f"{spelt[name]} and {key} are one parameter. Keep one of them."
            raise InputError(f"{where}: {cause}" if where else cause)
        spelt[name] = key
    return {name: given[key] for name, key in spelt.items()}


class FilterParameters(Model):
    """One value for every parameter of the filter. The defaults are the note's for Jason-3.

    It cannot be changed, and a bad value raises an `InputError`. `replace` gives a changed copy.
    Widths, counts and the cutoff are in records, which lie about 6 km apart. A parameter may also
    be given under the note's name, such as `LANCZOS_NB_PTS_CUTOFF`.

    >>> ionofilter.FilterParameters(lanczos_cutoff=100).replace(scheme="published").lanczos_cutoff
    100.0
    """

    scheme: Literal["published", "operational", "adaptive"] = "operational"
    """`published` filters the raw values at each iteration, `operational` its own last output.
    `adaptive` is a robust Kalman smoother, and reads no parameter of the steps."""
    init_sigma: float | None = Field(None, gt=0)
    """Step 2 (INIT_SIGMA): reject values this many deviations from the pass mean; null is off."""
    data_gap_max: int = Field(0, ge=0, le=_WIDEST)
    """Step 4 (DATA_GAP_MAX): bridge gaps of up to this many records with a straight line."""
    median_half_width: int = Field(20, ge=0, le=_WIDEST)
    """Step 5 (MEDIAN_NB_PTS): records on each side of the median's window."""
    median_min_count: int = Field(10, ge=1)
    """Step 5 (MEDIAN_NB_PTS_MIN): valid records that the median needs."""
    median_mean_count: int = Field(0, ge=0)
    """Step 5 (MEDIAN_NB_PTS_MEAN): average this many central values; 0 is the plain median."""
    lanczos_half_width: int = Field(50, ge=1, le=_WIDEST)
    """Step 6 (LANCZOS_NB_PTS): records on each side of the Lanczos window."""
    lanczos_cutoff: float = Field(50.0, ge=2)
    """Step 6 (LANCZOS_NB_PTS_CUTOFF): cutoff wavelength, in records."""
    lanczos_min_count: int = Field(10, ge=1)
    """Step 6 (LANCZOS_NB_PTS_MIN): valid records that the Lanczos filter needs."""
    lanczos_min_weight: float = Field(0.02, gt=0, lt=1)
    """Step 6: refuse a point whose weights sum to less than this share of a full window's."""
    outlier_sigma: float = Field(3.0, gt=0)
    """Step 7: an outlier lies more than this many standard deviations from the filtered value."""
    convergence_percent: float = Field(0.0, ge=0, le=100)
    """Step 8 (CONVERGENCE_THRESHOLD): stop when at most this percentage are new outliers."""
    spline_points: int = Field(20, ge=1, le=_WIDEST)
    """Step 10 (NB_PTS_INTERP_SPLINE): valid records on each side of a gap, for its spline."""
    spline_distance_km: float = Field(500.0, ge=0)
    """Step 10 (DISTANCE): the reach of the spline, in km; 0 fills no gap."""
    spline_rule: Literal["note", "sentinel6", "sentinel3"] = "note"
    """Step 10: how the reach is applied: the note's symmetric rule, or a product's."""
    adaptive_smoothing: float = Field(1.0, ge=0.1, le=10)
    """Stretch the length scale that the smoother estimates from the data by this factor."""
    adaptive_max_uncertainty_mm: float = Field(20.0, gt=0)
    """Give no value where its standard uncertainty passes this limit, in mm."""
    adaptive_use_gim: bool = True
    """Smooth the departure from GIM, where the product has GIM."""
    sea_state_denoising: bool = False
    """Any scheme: first take out the noise that follows the two bands' wave heights."""

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**own_names(values))
        except ValidationError as error:
            raise explain(error) from None

    @field_validator("*", mode="before")
    @classmethod
    def _read_switch(cls, value: Any, info: ValidationInfo) -> Any:
        """Read `off` as None for `init_sigma`, and refuse a boolean for anything but a switch. YAML
        turns `off` into False, which must not pass for the number 0."""
        if info.field_name == "init_sigma" and (value is False or value in ("off", "none", "None")):
            return None
        if (
            isinstance(value, bool)
            and cls.model_fields[info.field_name or ""].annotation is not bool
        ):
            raise ValueError(f"is not a switch; found {value}. Give it a value")
        return value

    @model_validator(mode="after")
    def _counts_fit_their_windows(self) -> Self:
        for count, half in WINDOWS.items():
            window = 2 * getattr(self, half) + 1
            if getattr(self, count) > window:
                raise ValueError(
                    f"{count} is {getattr(self, count)}, larger than its window of {window} "
                    f"records. Lower it, or raise {half}"
                )
        return self

    def replace(self, **changes: Any) -> "FilterParameters":
        """Return a copy with some values changed, validated like any other."""
        return FilterParameters(**{**self.model_dump(), **own_names(changes)})


def reads(scheme: str, name: str) -> bool:
    """Whether a scheme uses a parameter."""
    return name in ("scheme", "sea_state_denoising") or name.startswith("adaptive_") == (
        scheme == "adaptive"
    )


def ignoring(scheme: str, names: Iterable[str]) -> str:
    """A warning that lists those of `names` that a scheme does not read, or else no text."""
    if unread := ", ".join(name for name in names if not reads(scheme, name)):
        return f"the {scheme} scheme ignores {unread}. Leave that out, or change `scheme`"
    return ""


def inputs(parameters: FilterParameters) -> list[str]:
    """The optional arrays without which a set gives another result."""
    names = ["latitude", "longitude"]
    if parameters.scheme == "adaptive":
        names += ["noise", "sig0", "gim"] if parameters.adaptive_use_gim else ["noise", "sig0"]
    return names


def effective(parameters: FilterParameters) -> dict[str, Any]:
    """The values that the scheme reads."""
    return {k: v for k, v in parameters.model_dump().items() if reads(parameters.scheme, k)}


def changes_from(reference: FilterParameters, parameters: FilterParameters) -> dict[str, Any]:
    """The values that the scheme reads, where they are not the reference's."""
    return {k: v for k, v in effective(parameters).items() if v != getattr(reference, k)}


def within_windows(values: dict[str, Any]) -> dict[str, Any]:
    """All parameters' values, with each count lowered until it fits its window."""
    return values | {
        count: min(values[count], 2 * values[half] + 1) for count, half in WINDOWS.items()
    }


def identity(parameters: FilterParameters) -> str:
    """A name that two sets share when all the values that their scheme reads are equal."""
    return digest({k: v for k, v in effective(parameters).items() if v or k not in _ADDED})


@lru_cache(maxsize=64)
def family_identity(parameters: FilterParameters) -> str:
    """A name shared by the stages that differ only in their minimum counts."""
    apart = (*_SPLINE, "adaptive_max_uncertainty_mm", "median_min_count", "lanczos_min_count")
    return digest({name: v for name, v in effective(parameters).items() if name not in apart})


@lru_cache(maxsize=64)
def stage_identity(parameters: FilterParameters) -> str:
    """A name shared by the sets that differ only in the last step, the treatment of gaps.

    Sorting by it keeps the stages of one `family_identity` together, lowest minimum counts first.
    """
    values = effective(parameters)
    counts = (values.get(name, 0) for name in ("median_min_count", "lanczos_min_count"))
    return family_identity(parameters) + "".join(f"-{count:06d}" for count in counts)
