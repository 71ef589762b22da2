"""The description of a mission: its names, limits and orbit. No code branches on the mission."""

import math
import re
from collections.abc import Callable, Iterable
from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ionofilter.errors import suggest
from ionofilter.filter.parameters import FilterParameters
from ionofilter.geography import EARTH_RADIUS_KM
from ionofilter.support.validation import Many, Model, check, listed, or_empty

REQUIRED = ("time", "latitude", "longitude", "raw")
#: The roles that the code reads. Any other counts only in a test or a recipe.
_READ = (
    *(*REQUIRED, "agency", "gim", "surface", "ice", "rain", "rain_or_ice", "coast", "depth"),
    *("range_rms", "range_count", "swh", "swh_c", "sig0", "off_nadir", "ssha", "ssha_correction"),
    *("altitude", "range_ku", "range_c", "ssb_ku", "ssb_c", "mss", "wet", "wet_flag", "truth"),
)


def _is_a_date(text: str) -> str:
    since_2000(text)
    return text


Time = Annotated[
    str, Field(pattern=r"^\d{4}-\d\d-\d\d(T\d\d:\d\d(:\d\d)?)?$"), AfterValidator(_is_a_date)
]


class Limits(Model):
    """A test on one variable. A record with no value for it fails."""

    one_of: Many[float] | None = None
    """Keep records with one of these values."""
    above: float | None = None
    """Keep records strictly above this value, in metres for a length."""
    below: float | None = None
    """Keep records strictly below this value, in metres for a length."""
    at_least: float | None = None
    """Keep records with this value or more."""
    at_most: float | None = None
    """Keep records with this value or less."""

    @property
    def ends(self) -> tuple[list[float], list[float]]:
        """The lower limits that are given, and the upper ones."""
        lows = [limit for limit in (self.above, self.at_least) if limit is not None]
        return lows, [limit for limit in (self.below, self.at_most) if limit is not None]

    @model_validator(mode="after")
    def _keeps_something(self) -> Self:
        if self.above is not None and self.below is not None and self.above >= self.below:
            raise ValueError("no value can pass. Make `above` smaller than `below`")
        lows, highs = self.ends
        if lows and highs and max(lows) > min(highs):
            raise ValueError("no value can pass. Make the lower limit smaller than the upper")
        return self

    def __str__(self) -> str:
        given = self.model_dump(exclude_none=True).items()
        return ", ".join(
            f"{key.replace('_', ' ')} {' '.join(f'{v:g}' for v in listed(values))}"
            for key, values in given
        )


class Phase(Model):
    """A stretch of a mission on another orbit than before."""

    start: Time
    """The date (UTC) on which it begins."""
    tracks: str | None
    """A name for its ground tracks: `first` if they are those of the first phase, and null if they
    do not repeat."""
    cycle_days: float | None = Field(None, gt=0)
    """If given, it takes the place of the mission's."""
    passes_per_cycle: int | None = Field(None, gt=0)
    """So does this."""


class Anomaly(Model):
    """A further sea level anomaly, at 1 Hz or at a higher rate."""

    recipes: list[list[str]]
    """Each is an altitude, and the terms to subtract from it but for the ionosphere's: variables,
    roles, or `corrections` for those in `ssha`. The one that reproduces the anomaly is used."""
    correction: str | None = None
    """The filtered correction at its own rate, where a product has one. It is interpolated."""


class Replacing(Model):
    """What else holds the filtered correction, and where that is valid."""

    surfaces: Many[float] | None = None
    """The values of the role `surface` over which the correction is valid; null is all."""
    ssha_tests: dict[str, Limits | None] = Field(default_factory=dict)
    """The tests, by variable, without which the agency gives no `ssha`."""
    corrections_sum: str | None = None
    """The sum of the corrections in `ssha`."""
    electron_content: str | None = None
    """The electron content. It is left as it is where it follows the raw correction."""
    anomalies: dict[str, Anomaly | None] = Field(default_factory=dict)
    """Further sea level anomalies, by variable."""


class Layout(Model):
    """Another way in which a mission's products are laid out."""

    marker: Many[str]
    """Variables that only such files have; one is enough."""
    variables: dict[str, Many[str]]
    """These take the place of the mission's."""
    recipes: list[list[str]]
    """So do these."""
    flag_values: dict[str, dict[int, int]] = Field(default_factory=dict)
    """By role, the value in the mission's own products that a flag's value here stands for."""
    caution: str = ""
    """A warning for every such file."""
    equation_tolerance_m: float | None = Field(None, gt=0)
    """If given, it takes the place of the mission's."""


class Mission(Model):
    """How to find, read and edit one mission's products."""

    label: str
    """The name in figures and messages."""
    mission_names: Many[str]
    """Spellings of the global attribute `mission_name`; case and punctuation are ignored."""
    file_patterns: Many[str] = Field(default_factory=list)
    """Regular expressions on `folder/file`, with the group `cycle`, and where the name has them
    `pass`, `mode`, `timeliness`, `baseline`, `variant` and `made`."""
    preference: dict[Literal["mode", "timeliness", "variant"], Many[str]] = Field(
        default_factory=dict
    )
    """Values of those groups, best first, to choose among copies of a pass."""
    single_frequency_sensors: Many[str] = Field(default_factory=list)
    """Values of `altimeter_sensor_name` whose files have no dual-frequency correction."""
    second_band_lost: Time | None = None
    """The time (UTC), such as 2008-01-17T23:23, from which there is no raw correction."""
    second_band_gaps: list[tuple[Time, Time]] = Field(default_factory=list)
    """The start and the end of each earlier stretch without one."""
    cautions: dict[str, str] = Field(default_factory=dict)
    """Warnings, by a regular expression on the file's name."""
    frequency_ku_ghz: float = Field(gt=0)
    """Frequency of the main band."""
    frequency_c_ghz: float = Field(gt=0)
    """Frequency of the second band."""
    spacing_s: float = Field(gt=0)
    """Seconds between records."""
    cycle_days: float = Field(gt=0)
    """Length of the repeat cycle."""
    passes_per_cycle: int = Field(gt=0)
    """Half-orbits in a cycle."""
    inclination_deg: float
    """Inclination of the orbit."""
    phases: Many[Phase] = Field(default_factory=list)
    """The orbits after the first one."""
    variables: dict[str, Many[str]]
    """For each role, its names in the product; the first one present is read. `name&48`
    takes those bits of a word of flags."""
    editing: dict[str, Limits | None]
    """Step 1: the tests, by role, that a raw value must pass. null drops a test."""
    ocean: dict[str, Limits | None]
    """The tests, by role, for open, ice-free ocean, where scores are taken."""
    sea_level_editing: Annotated[
        dict[str, Limits | None], BeforeValidator(or_empty), Field(max_length=31)
    ] = Field(default_factory=dict)
    """The tests, by role, that a record must pass for its sea level to be scored. null drops a
    test, or all of them."""
    recipes: list[list[str]]
    """Lists of roles to subtract from the altitude; the one that reproduces `ssha` is used."""
    wet_by_flag: Annotated[dict[int, str], BeforeValidator(or_empty)] = Field(default_factory=dict)
    """By the value of the role `wet_flag`, the role that takes the place of `wet` at a record."""
    layouts: dict[str, Layout | None] = Field(default_factory=dict)
    """Other layouts of the products, such as `rads`, each with a `marker` variable that only such
    files have, its `variables` and `recipes`, and perhaps `flag_values` and a `caution`. null drops
    one."""
    replacing: Replacing | None = None
    """What `--replace` updates beside the filtered correction and `ssha`. It is refused if this is
    null, and for the other layouts."""
    ssha_tolerance_m: float = Field(0.0012, gt=0)
    """The rounding of `ssha` plus that of its terms."""
    equation_tolerance_m: float = Field(0.001, gt=0)
    """How far the stored raw correction may part from equation 1, beyond a constant, before a
    stretch counts as damaged. A single record may part ten times as far."""
    raw_source: Literal["product", "ranges", "refined"] = "product"
    """The stored raw correction, equation 1 on the ranges, or the stored value moved toward
    equation 1 within its 0.1 mm step. A constant that the agency adds to equation 1 is kept."""
    allow_missing_editing: bool = False
    """Go on without the editing tests whose variables a file lacks."""
    preset: dict[str, Any] = Field(default_factory=dict)
    """The filter parameters that differ from the defaults."""
    baseline_presets: Annotated[dict[str, dict[str, Any]], BeforeValidator(or_empty)] = Field(
        default_factory=dict
    )
    """Parameters laid over the preset, by a regular expression on the processing baseline."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        tested = [role for tests in (self.editing, self.ocean) for role in tests if tests[role]]
        tested += self.sea_level_tests
        if reserved := self.sea_level_tests.keys() & {"raw", "agency", "ssha", "ssha_correction"}:
            raise ValueError(
                f"sea_level_editing: a limit on '{min(reserved)}' would favour some sets. Remove it"
            )
        for role in (*REQUIRED, *tested, *(role for terms in self.recipes for role in terms)):
            if role not in self.variables:
                hint = suggest(role, self.variables)
                raise ValueError(f"'{role}' is not under `variables`. Add it there. {hint}")
        for key in ("file_patterns", "cautions", "baseline_presets"):
            for pattern in getattr(self, key):
                try:
                    groups = re.compile(pattern).groupindex
                except re.error as error:
                    cause = f"not a regular expression ({error})"
                    raise ValueError(f"{key}: {pattern}: {cause}. Correct it") from None
                if key == "file_patterns" and "cycle" not in groups:
                    raise ValueError(f"{key}: {pattern} needs a group (?P<cycle>…). Add it")
        for changes in ({}, *self.baseline_presets.values()):
            check(FilterParameters, self.preset | changes, "preset")
        return self

    def layout_of(self, has: Callable[[str], bool]) -> Layout | None:
        """A file's layout, if it is not the usual one. `has` tells whether it has a variable."""
        layouts = filter(None, self.layouts.values())
        return next((layout for layout in layouts if any(map(has, layout.marker))), None)

    def in_layout(self, layout: Layout | None) -> "Mission":
        """Return the mission with the variables, recipes and caution of a layout."""
        if layout is None:
            return self
        cautions = self.cautions | ({"": layout.caution} if layout.caution else {})
        changes: dict[str, Any] = {"variables": layout.variables, "recipes": layout.recipes}
        if layout.equation_tolerance_m:
            changes["equation_tolerance_m"] = layout.equation_tolerance_m
        return self.model_copy(update=changes | {"cautions": cautions, "replacing": None})

    def orbit_at(self, time: float) -> tuple[str | None, int]:
        """The name of the ground tracks, and the passes in a cycle, at some seconds since 2000."""
        begun = [phase for phase in self.phases if since_2000(phase.start) <= time]
        if not begun:
            return "first", self.passes_per_cycle
        phase = max(begun, key=lambda phase: phase.start)
        return phase.tracks, phase.passes_per_cycle or self.passes_per_cycle

    @property
    def shortest_cycle_days(self) -> float:
        return min([self.cycle_days, *filter(None, (phase.cycle_days for phase in self.phases))])

    def at_baseline(self, *baselines: str) -> "Mission":
        """Return the mission with the first of its `baseline_presets` that fits all these
        processing baselines laid over its preset, or unchanged if none does."""
        for pattern, changes in self.baseline_presets.items():
            if baselines and all(re.search(pattern, baseline) for baseline in baselines):
                return self.model_copy(update={"preset": self.preset | changes})
        return self

    @property
    def parameters(self) -> FilterParameters:
        return FilterParameters(**self.preset)

    @property
    def sea_level_tests(self) -> dict[str, Limits]:
        """The tests of `sea_level_editing` that are not null, sorted by role."""
        tests = self.sea_level_editing
        return {role: limits for role in sorted(tests) if (limits := tests[role])}

    @property
    def roles(self) -> set[str]:
        """The roles that anything reads."""
        recipes = [layout.recipes for layout in (self, *self.layouts.values()) if layout]
        terms = (role for alternatives in recipes for recipe in alternatives for role in recipe)
        tested = *self.editing, *self.ocean, *self.sea_level_editing
        return {*_READ, *tested, *terms, *self.wet_by_flag.values()}

    @property
    def frequency_factor(self) -> float:
        """δf of the note's equation 1."""
        return self.frequency_c_ghz**2 / (self.frequency_ku_ghz**2 - self.frequency_c_ghz**2)

    @property
    def pass_seconds(self) -> float:
        return self.cycle_days * 86400 / self.passes_per_cycle

    @property
    def ground_speed(self) -> float:
        """The speed along the ground track in km/s, leaving out the Earth's rotation."""
        return math.pi * EARTH_RADIUS_KM / self.pass_seconds

    @property
    def step_km(self) -> float:
        """The distance between records."""
        return self.ground_speed * self.spacing_s

    def spell(self, roles: Iterable[str]) -> str:
        """Some roles' usual names in the product, for a message."""
        return ", ".join(self.variables.get(role, [role])[0] for role in roles)

    def is_named(self, mission_name: str) -> bool:
        return normalised(mission_name) in map(normalised, self.mission_names)


def since_2000(time: str) -> float:
    return (datetime.fromisoformat(time) - datetime(2000, 1, 1)).total_seconds()


def normalised(name: object) -> str:
    """Reduce a name to lower-case letters and digits, so that `Jason-3` and `JASON3` are equal."""
    return re.sub(r"[^a-z0-9]", "", str(name).lower())
