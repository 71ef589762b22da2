"""Rule `check`: one cycle's checks of the yardstick and of the preset, whichever sets are swept."""

from itertools import pairwise
from pathlib import Path

import numpy as np

from ionofilter.filter.agreement import difference_mm
from ionofilter.filter.run import run_filter
from ionofilter.scores.probes import probe_sums
from ionofilter.study.plan.paths import Plan
from ionofilter.study.work.cycles import load_cycle
from ionofilter.support.files import remove_others
from ionofilter.support.npz import write_arrays


def run(plan: Plan, name: str, number: int) -> None:
    cycle, path = load_cycle(plan, name, number), Path(plan.check_file(name, number))
    sums = probe_sums(cycle, plan.scoring.seed, plan.scoring.withheld_rounds)
    of_preset = run_filter(cycle.tracks, plan.missions[name].mission.parameters)
    passes = (slice(*ends) for ends in pairwise(cycle.tracks.start))
    apart = [difference_mm(of_preset, cycle.agency, records) for records in passes]
    write_arrays(path, (sums | {"passes": cycle.passes, "from_agency_mm": np.array(apart)}).items())
    remove_others([path], path.parent)
