"""Rule `ingest`: from the products of one cycle to one compact file."""

import os
from pathlib import Path

from ionofilter.study.plan.paths import Plan
from ionofilter.study.plan.scan import BadFiles
from ionofilter.study.work.cycles import write_cycle
from ionofilter.study.work.gathering import cycle_sources, gather
from ionofilter.support.files import remove_others, write_json


def run(plan: Plan, name: str, cycle: int) -> list[str]:
    """Write the cycle's file and `ingest.json`, and return the warnings about its products."""
    mission = plan.missions[name]
    job = mission.cycles[cycle]
    bad = BadFiles(plan.config["skip_bad_files"])
    passes, entries = gather(cycle_sources(job), mission.mission, cycle, bad)
    if job.simulated:
        for entry in entries:
            entry["file"] = os.path.relpath(entry["file"], plan.results)

    folder = Path(job.folder)
    remove_others([folder], folder.parent, f"c{cycle:03d}-*")
    write_cycle(Path(mission.cycle_file(cycle)), cycle, passes)
    write_json(Path(mission.ingest_file(cycle)), {"files": entries, "skipped": bad.skipped})
    used = (entry for entry in entries if entry["status"] != "superseded")
    noted = [f"{entry['file']}: {note}." for entry in used for note in entry["notes"]]
    return noted + [f"skipped {file}: {why}" for file, why in bad.skipped.items()]
