"""Rule `match`: a finished correction of the user's, at the records of each cycle."""

import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ionofilter.errors import InputError
from ionofilter.products.files.sources import Source, keeping_containers_open
from ionofilter.products.reading.finished import read_finished
from ionofilter.study.plan.baselines import files_of, made_from
from ionofilter.study.plan.paths import Plan
from ionofilter.study.work.cycles import read_records
from ionofilter.study.work.gathering import used_sources
from ionofilter.study.work.matching import check_unit_and_sign, match
from ionofilter.support.storage.files import digest
from ionofilter.support.storage.npz import write_arrays
from ionofilter.support.storage.written import writing_into

_READ = ("time", "latitude", "longitude", "raw", "usable", "ocean")


def _arrays(plan: Plan, name: str, key: str) -> Iterator[tuple[str, Any]]:
    """Each cycle's values under its number, and then the `account` of them, as JSON."""
    mission = plan.missions[name]
    baseline, spacing = mission.baselines[key], mission.mission.spacing_s
    where = f"missions.{name}.baselines.{baseline.name}"
    read = partial(
        read_finished, mission=mission.mission, variable=baseline.variable, time=baseline.time
    )
    spans = {}  # so that a cycle opens only the files that reach into it
    for source in map(Source, baseline.files):
        time = read(source).records[0]
        spans[source] = time.min(initial=np.inf), time.max(initial=-np.inf)

    used, counts = dict[str, bool](), np.zeros(3, int)
    for number in mission.cycles:
        records = read_records(mission.cycle_file(number), _READ)[2]
        first = records["time"].min(initial=np.inf) - spacing
        last = records["time"].max(initial=-np.inf) + spacing
        sources = [source for source, (a, b) in spans.items() if a <= last and b >= first]
        parts = list(map(read, sources if baseline.files else used_sources(mission, number)))
        used |= {part.sha256: part.adaptive for part in parts}
        series = np.hstack([np.empty((4, 0)), *(part.records for part in parts)])
        values, found = match(series, records, spacing)
        values, ocean = values * baseline.scale, records["ocean"]
        raw = np.where(records["usable"] & ocean, records["raw"], np.nan)
        check_unit_and_sign(values, raw, f"{where}, cycle {number}")
        counts += [ocean.sum(), found[ocean].sum(), np.isfinite(values[ocean]).sum()]
        yield str(number), values
    if not counts[1]:
        raise InputError(
            f"{where}: none of its records has the time and the place of one of the study's ocean "
            "records. Give the files of this satellite and these cycles, with times in UTC."
        )
    account = dict(zip(("n_ocean", "n_matched", "n_values"), counts.tolist(), strict=True))
    about = {"n_files": len(used), "checksum": digest(sorted(used)), "adaptive": any(used.values())}
    yield "account", np.array(json.dumps(account | about))


def run(plan: Plan, name: str, key: str) -> None:
    baseline = plan.missions[name].baselines[key]
    baseline.files = files_of(baseline, name)  # a rule may have made them since the plan
    with keeping_containers_open(), writing_into(plan.results, made_from(baseline, plan)):
        write_arrays(Path(plan.matched_file(name, key)), _arrays(plan, name, key), compressed=True)
