"""The records of one product, and their editing (step 1)."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ionofilter.errors import InputError
from ionofilter.filter.tracks import distinct_records
from ionofilter.products.editing import meets, sea_level_failures
from ionofilter.products.files.names import name_facts
from ionofilter.products.files.sources import Source
from ionofilter.products.missions import REQUIRED, Mission
from ionofilter.products.reading.damage import RANGES, Damage
from ionofilter.products.reading.decode import snap
from ionofilter.products.reading.sea_level import SeaLevel, rebuild
from ionofilter.support.arrays import Bools, Floats, Ints
from ionofilter.support.paths import printable

NO_RAW = "no raw (dual-frequency) ionospheric correction"


@dataclass
class Product:
    """The records of one file, in the file's order."""

    source: Source
    mission: Mission
    cycle: int | None
    header_pass: int | None
    baseline: str
    facts: dict[str, str]  # such as its timeliness, by which copies are ranked
    sha256: str  # of the NetCDF file, after any unzipping
    names: dict[str, str]  # role → the name it has in this file
    fields: dict[str, Floats]  # role → values in metres, degrees or seconds since 2000
    absent: list[str]  # roles that the filter needs and the file lacks
    masked: Bools  # records that a subsetter has blanked; they count as absent
    single_frequency: bool = False
    notes: list[str] = field(default_factory=list)
    damage: Damage | None = None
    refusal: str = ""  # why its values would be wrong, if that is known

    def get(self, role: str) -> Floats:
        """The role's values, all missing if the file does not have it."""
        return self.fields[role] if role in self.fields else np.full(len(self.masked), np.nan)

    def distinct(self) -> Ints:
        """Return the indices of the records in time order, without repeats or masked records."""
        time = np.where(self.masked, np.nan, self.get("time"))
        places = np.array([self.get("latitude"), self.get("longitude")])
        try:
            return distinct_records(time, self.usable, self.mission.spacing_s, places)[0]
        except InputError as error:
            raise InputError(f"{self.source}: {error}") from None

    @cached_property
    def pass_number(self) -> int | None:
        """The number of the file's first pass, from the file's name or else from its header."""
        named = name_facts(self.source, self.mission).get("pass")
        return int(named or 0) or self.header_pass or None

    @property
    def passes_per_cycle(self) -> int:
        """On the orbit of its first record."""
        return self.mission.orbit_at(np.fmin.reduce(self.get("time"), initial=np.inf))[1]

    def stated_passes(self, cycle: int) -> dict[str, int]:
        """The pass numbers that its `name` and its `header` state, counted from the start of
        `cycle`. A pass that starts in it but counts to the next is numbered past the end."""
        facts, per_cycle, stated = name_facts(self.source, self.mission), self.passes_per_cycle, {}
        if "pass" in facts:
            stated["name"] = int(facts["pass"]) + (int(facts["cycle"]) - cycle) * per_cycle
        if self.header_pass is not None:
            stated["header"] = self.header_pass + ((self.cycle or cycle) - cycle) * per_cycle
        return stated

    @property
    def usable(self) -> Bools:
        passing = meets(self.fields, self.mission.editing) & np.isfinite(self.get("raw"))
        return passing & ~self.damage.raw if self.damage else passing

    @property
    def sla_usable(self) -> Bools:
        """The records that pass the sea level editing."""
        passing = sea_level_failures(self.fields, self.mission)[0] == 0
        return passing & ~self.damage.heights if self.damage else passing

    @cached_property
    def sea_level(self) -> SeaLevel:
        """The sea level without a correction. That of a damaged product has no note of its own,
        which could only guess at the cause."""
        if not self.damage:
            return rebuild(self.fields, self.mission)
        fields, names = dict(self.fields), self.names
        if self.damage.raw.any() and names.get("ssha_correction", "") == names.get("raw"):
            # Edited records were not tested, so they may be damaged too.
            fields["ssha_correction"] = np.where(self.usable, fields["ssha_correction"], np.nan)
        found = rebuild(fields, self.mission)
        if found.values is None:
            return found
        return found._replace(
            values=np.where(self.damage.heights, np.nan, found.values),
            note="",
            other_correction=False,
        )

    @property
    def ocean(self) -> Bools:
        return meets(self.fields, self.mission.ocean) & ~self.masked

    def has_own(self, role: str) -> bool:
        """Whether the file holds a role, and not in one flag for rain and ice, as RADS does."""
        return role in self.fields and self.names.get(role, role) != self.names.get("rain_or_ice")

    @property
    def ice(self) -> Bools:
        """The records at sea whose flag says ice, by the mission's test for the `ocean`."""
        tests = self.mission.ocean
        at_sea, ice_free = (meets(self.fields, {r: tests.get(r)}) for r in ("surface", "ice"))
        return at_sea & np.isfinite(self.get("ice")) & ~ice_free

    @property
    def noise(self) -> Floats:
        """The standard error of the 1-Hz range."""
        return snap(self.get("range_rms") / np.sqrt(np.maximum(self.get("range_count"), 1)))

    @property
    def about(self) -> dict[str, Any]:
        """The global attributes that name this product in a file or Dataset made from it."""
        about = {
            "mission_name": self.mission.label + (" (simulated)" if "truth" in self.fields else ""),
            "cycle_number": self.cycle,
            "pass_number": self.pass_number,
            "source": printable(str(self.source)),
            "source_sha256": self.sha256,
        }
        return {key: value for key, value in about.items() if value is not None}

    def require_filterable(self, allow_missing_editing: bool = False) -> None:
        """Raise unless the file has the raw correction and what it takes to edit it, and nothing
        shows that its values would be wrong."""
        if vital := [role for role in self.absent if role in (*REQUIRED, *RANGES)]:
            raise lacking(self.source, self.mission, vital)
        self.distinct()
        if self.refusal:
            raise InputError(f"{self.source}: {self.refusal}.")
        if not self.absent:
            return
        if not (allow_missing_editing or self.mission.allow_missing_editing):
            raise InputError(
                f"{self.source}: lacks the editing variables "
                f"{self.mission.spell(self.absent)}. Use the standard product, or go on without "
                "these tests: set `allow_missing_editing` (for the mission, in a study), or "
                "give `--allow-missing-editing`."
            )
        note = f"edited without the tests on {self.mission.spell(self.absent)}"
        if note not in self.notes:
            self.notes.append(note)


def lacking(source: Source, mission: Mission, roles: list[str]) -> InputError:
    if "raw" in roles:
        return InputError(
            f"{source}: it has {NO_RAW}, {mission.spell(['raw'])}. Use the standard product, ask "
            "RADS for iono_alt, or give its name under the mission's `variables`."
        )
    return InputError(
        f"{source}: lacks the variable {mission.spell(roles)} ({', '.join(roles)}), which the "
        "filter needs. Use the standard product, or give its name under the mission's `variables`."
    )
