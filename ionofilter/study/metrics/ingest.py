"""Rule `ingest`: from the products of one cycle to one compact file."""

import os
from pathlib import Path

import numpy as np

from ionofilter.study.plan.bad_files import BadFiles
from ionofilter.study.plan.paths import Plan
from ionofilter.study.work.cycles import write_cycle
from ionofilter.study.work.gathering import cycle_sources, gather
from ionofilter.study.work.selecting import narrow, require_tests
from ionofilter.support.storage.files import write_json


def run(plan: Plan, name: str, cycle: int) -> list[str]:
    """Write the cycle's file and `ingest.json`, and return the warnings about its products."""
    mission = plan.missions[name]
    job = mission.cycles[cycle]
    bad = BadFiles(plan.config["skip_bad_files"])
    passes, entries = gather(cycle_sources(job), mission.mission, cycle, bad)
    if job.simulated:
        for entry in entries:
            entry["file"] = os.path.relpath(entry["file"], plan.results)

    require_tests(entries, mission.selection, f"missions.{name}.select")
    whole = 0
    if mission.selection:
        good = (own["ocean"] & own["usable"] & (own["failures"] == 0) for own in passes.values())
        whole = max(1, sum(int(own.sum()) for own in good))
        passes = narrow(passes, mission.selection)

    write_cycle(Path(mission.cycle_file(cycle)), cycle, passes, whole)
    selected = sum(int(own["ocean"].sum()) for own in passes.values())
    account = {"files": entries, "skipped": bad.skipped, "n_selected": selected}
    time = np.concatenate([np.empty(0), *(own["time"] for own in passes.values())])
    account["mean_time"] = time.mean() if len(time) else None
    write_json(Path(mission.ingest_file(cycle)), account)
    used = (entry for entry in entries if entry["status"] != "superseded")
    noted = [f"{entry['file']}: {note}." for entry in used for note in entry["notes"]]
    return noted + [f"skipped {file}: {why}" for file, why in bad.skipped.items()]
