"""The manifests, in which `ingest` tells what became of each cycle's products."""

from itertools import pairwise
from typing import Any

from ionofilter.errors import InputError
from ionofilter.study.plan.paths import manifest_file
from ionofilter.study.plan.plan import Plan
from ionofilter.support.storage.files import read_json

#: The statuses of files in whose place another copy was taken.
SET_ASIDE = ["superseded", "nothing usable"]
_SHARED_STEPS = 5  # by which agencies' files of one pass each may overlap at a pole


class Manifests:
    """Those of one mission."""

    def __init__(self, plan: Plan, name: str) -> None:
        self.mission = plan.missions[name]
        self.by_cycle = {n: read_json(manifest_file(plan, name, n)) for n in self.mission.cycles}
        self.files: list[dict[str, Any]] = []
        #: Each one's cycle, path and reason.
        self.skipped: list[tuple[Any, ...]] = [(None, *why) for why in self.mission.skipped.items()]
        for cycle, manifest in self.by_cycle.items():
            self.files += [{"cycle": cycle, **entry} for entry in manifest["files"]]
            self.skipped += [(cycle, *why) for why in manifest["skipped"].items()]
        self.used = [entry for entry in self.files if entry["status"] == "used"]

    def require_each_time_once(self) -> None:
        """Raise if two passes hold the same time. One pass never does."""
        spans = sorted(
            (span, (cycle, number))
            for cycle, manifest in self.by_cycle.items()
            for number, span in manifest["spans"].items()
        )
        for ((_, end), one), ((start, _), other) in pairwise(spans):
            if end - start > _SHARED_STEPS * self.mission.mission.spacing_s:
                raise InputError(
                    f"missions.{self.mission.name}: {self._named(*one)} and {self._named(*other)} "
                    "hold the same times, which would count twice. Leave one of the files out, or "
                    "correct the cycle in its name and header."
                )

    def _named(self, cycle: int, number: str) -> str:
        holding = (e for e in self.used if e["cycle"] == cycle and number in e["passes"].split())
        return f"pass {number} of cycle {cycle} ({next(holding)['file']})"

    @property
    def data(self) -> str:
        """`real` or `simulated`."""
        kinds = {entry["simulated"]: entry["file"] for entry in self.used}
        if len(kinds) > 1:
            raise InputError(
                f"missions.{self.mission.name}: {kinds[True]} is simulated, but {kinds[False]} is "
                "real. Give each kind a mission of its own."
            )
        return "simulated" if True in kinds else "real"
