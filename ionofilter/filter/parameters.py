"""The parameters of the filter. Names in capitals are those of Nencioli (2021), table 1."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any, ClassVar, Literal, Self, get_args

from pydantic import Field, ValidationError, ValidationInfo, field_validator, model_validator

from ionofilter.errors import InputError, suggest
from ionofilter.filter.user.schemes import BUILT_IN, OF_THE_PLACE, UserScheme
from ionofilter.support.storage.files import digest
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

#: The value of `lanczos_half_width` that makes it the cutoff's, as in the note.
TIED = "cutoff"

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
_OWN_NAMES = {note: name for name, note in NOTE_NAMES.items()}


def canonical_name(key: str) -> str:
    return _OWN_NAMES.get(str(key).upper(), key)


def canonical_names(given: Any, where: str = "") -> Any:
    """Parameters by name, with ours in the place of the note's names. Call it before laying them
    over others. What is no mapping is returned as it is, for a later check to refuse."""
    if not isinstance(given, Mapping):
        return given
    spelt: dict[Any, Any] = {}
    for key in given:
        name = canonical_name(key)
        if name in spelt:
            cause = f"{spelt[name]} and {key} are one parameter. Keep one of them."
            raise InputError(f"{where}: {cause}" if where else cause)
        spelt[name] = key
    return {name: given[key] for name, key in spelt.items()}


def is_tied(name: str, value: Any) -> bool:
    return name == "lanczos_half_width" and isinstance(value, str) and value.strip().lower() == TIED


def untied(values: Mapping[str, Any]) -> dict[str, Any]:
    """Some parameters' values, with a number for a half-width that is tied to the cutoff."""
    if not is_tied("lanczos_half_width", values.get("lanczos_half_width")):
        return dict(values)
    width = round(FilterParameters.model_fields["lanczos_cutoff"].default)
    with suppress(TypeError, ValueError, OverflowError):  # the cutoff's own check tells of these
        width = max(round(float(values.get("lanczos_cutoff", width))), 1)
    return {**values, "lanczos_half_width": width}


class FilterParameters(Model):
    """One value for every parameter of the filter. The defaults are the note's for Jason-3.

    It cannot be changed, and a bad value raises an `InputError`. `replace` gives a changed copy.
    Widths, counts and the cutoff are in records, which lie about 6 km apart. A parameter may also
    be given under the note's name, such as `LANCZOS_NB_PTS_CUTOFF`.

    >>> ionofilter.FilterParameters(lanczos_cutoff=100).replace(scheme="published").lanczos_cutoff
    100.0
    """

    _user_schemes: ClassVar[dict[str, UserScheme]] = {}  # a subclass has them, and their fields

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
    """Step 6 (LANCZOS_NB_PTS): records on each side of the Lanczos window. `cutoff` takes the
    cutoff's value, rounded, which gives the note's kernel, Lanczos-2."""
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
            super().__init__(**untied(canonical_names(values)))
        except ValidationError as error:
            raise explain(error) from None

    @model_validator(mode="before")
    @classmethod
    def _known_scheme(cls, given: Any) -> Any:
        """This comes before the check of the keys, which would only miss the scheme's own."""
        scheme = given.get("scheme") if isinstance(given, Mapping) else None
        known = *BUILT_IN, *cls._user_schemes
        if isinstance(scheme, str) and scheme.strip().lower() not in known:
            raise ValueError(
                f"scheme: '{scheme}' is unknown. {suggest(scheme, known)} To use a function of "
                f"your own, name it under `schemes`, or with --scheme {scheme}=FILE.py:FUNCTION"
            )
        return given

    @field_validator("*", mode="before")
    @classmethod
    def _read_switch(cls, value: Any, info: ValidationInfo) -> Any:
        """Read `off` as None where that is allowed, and refuse a boolean for anything but a switch.
        YAML turns `off` into False, which must not pass for the number 0."""
        field = cls.model_fields[info.field_name or ""]
        words = () if isinstance(field.default, str) else ("off", "none", "None")
        if type(None) in get_args(field.annotation) and (value is False or value in words):
            return None
        if isinstance(value, bool) and field.annotation is not bool:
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
        return type(self)(**{**self.model_dump(), **canonical_names(changes)})


def user_scheme(parameters: FilterParameters) -> UserScheme | None:
    """The set's scheme, if it is a function of the user's."""
    return parameters._user_schemes.get(parameters.scheme)


def call_of(parameters: FilterParameters) -> str:
    """How a message names a set: by its scheme, or by the call of the user's function."""
    if not (scheme := user_scheme(parameters)):
        return f"the {parameters.scheme} scheme"
    given = (f"{arg}={getattr(parameters, name)!r}" for name, arg in scheme.parameters.items())
    return f"schemes.{scheme.name}: {scheme.code.reference}({', '.join(['raw', *given])})"


@lru_cache(maxsize=64)
def _read_by(model: type[FilterParameters], scheme: str) -> set[str]:
    if scheme in model._user_schemes:
        read = list(model._user_schemes[scheme].parameters)
    else:
        adaptive, names = scheme == "adaptive", FilterParameters.model_fields
        read = [name for name in names if name.startswith("adaptive_") == adaptive]
    return {"scheme", "sea_state_denoising", *read}


def reads(model: type[FilterParameters], scheme: str, name: str) -> bool:
    """Whether one of a model's schemes uses a parameter."""
    return name in _read_by(model, scheme)


def ignoring(model: type[FilterParameters], scheme: str, names: Iterable[str]) -> str:
    """A warning that lists those of `names` that a scheme does not read, or else no text."""
    if unread := ", ".join(name for name in names if not reads(model, scheme, name)):
        return f"the {scheme} scheme ignores {unread}. Leave that out, or change `scheme`"
    return ""


def inputs(parameters: FilterParameters) -> list[str]:
    """The optional arrays without which a set gives another result."""
    names = ["latitude", "longitude"]
    if scheme := user_scheme(parameters):
        names += [name for name in scheme.inputs if name not in OF_THE_PLACE]
    elif parameters.scheme == "adaptive":
        names += ["noise", "sig0", "gim"] if parameters.adaptive_use_gim else ["noise", "sig0"]
    return names


def effective(parameters: FilterParameters) -> dict[str, Any]:
    """The values that the scheme reads."""
    read = _read_by(type(parameters), parameters.scheme)
    return {name: value for name, value in parameters.model_dump().items() if name in read}


def changes_from(reference: FilterParameters, parameters: FilterParameters) -> dict[str, Any]:
    """The values that the scheme reads, where they are not the reference's."""
    return {k: v for k, v in effective(parameters).items() if v != getattr(reference, k)}


def tied_changes(changes: Mapping[str, Any]) -> bool:
    """Whether the half-width changes with the cutoff, and so is no change of its own."""
    width = changes.get("lanczos_half_width")
    return "lanczos_cutoff" in changes and width == round(changes["lanczos_cutoff"])


def _deciding(parameters: FilterParameters) -> dict[str, Any]:
    """All that decides a set's result, which for a user's function includes its source."""
    scheme = user_scheme(parameters)
    return effective(parameters) | ({"source": scheme.code.version} if scheme else {})


def within_windows(values: dict[str, Any]) -> dict[str, Any]:
    """All parameters' values, with each count lowered until it fits its window."""
    values = untied(values)
    return values | {
        count: min(values[count], 2 * values[half] + 1) for count, half in WINDOWS.items()
    }


def fits_windows(values: dict[str, Any]) -> bool:
    return within_windows(values) == untied(values)


def identity(parameters: FilterParameters) -> str:
    """A name that two sets share when all the values that their scheme reads are equal."""
    return digest({k: v for k, v in _deciding(parameters).items() if v or k not in _ADDED})


@lru_cache(maxsize=64)
def family_identity(parameters: FilterParameters) -> str:
    """A name shared by the first parts that differ only in their minimum counts."""
    apart = (*_SPLINE, "adaptive_max_uncertainty_mm", "median_min_count", "lanczos_min_count")
    return digest({name: v for name, v in _deciding(parameters).items() if name not in apart})


@lru_cache(maxsize=64)
def first_part_identity(parameters: FilterParameters) -> str:
    """A name shared by the sets that differ only in the last step, the treatment of gaps.

    Sorting by it keeps those of one `family_identity` together, lowest minimum counts first.
    """
    values = effective(parameters)
    counts = (values.get(name, 0) for name in ("median_min_count", "lanczos_min_count"))
    return family_identity(parameters) + "".join(f"-{count:06d}" for count in counts)
