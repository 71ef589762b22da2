"""Rule `compile`: fill the cache of compiled kernels, by scoring one made-up pass."""

import numpy as np

from ionofilter.filter.parameters import FilterParameters
from ionofilter.filter.tracks import make_tracks
from ionofilter.scores.batch import Batch
from ionofilter.scores.corrections import baselines
from ionofilter.scores.cycle import Cycle
from ionofilter.study.plan.paths import output
from ionofilter.study.plan.plan import Plan
from ionofilter.support.storage.files import write_json

_RECORDS = 200


def run(plan: Plan) -> None:
    time, zero, every = np.arange(float(_RECORDS)), np.zeros(_RECORDS), np.ones(_RECORDS, bool)
    tracks = make_tracks(time, 0.01 * np.sin(time), 1.0)
    flags = dict.fromkeys(("ocean", "any_ocean", "sla_usable", "measured"), every)
    values = dict.fromkeys(("latitude", "longitude", "sla", "agency", "swh", "coast_km"), zero)
    cycle = Cycle(1, np.array([1]), tracks, truth=zero, **flags, **values)  # type: ignore[arg-type]
    list(Batch(cycle, FilterParameters(), 90, 1, rounds=1).score([baselines(cycle)["rads_boxcar"]]))
    write_json(output(plan, "compile"), {})
