"""Rule `export`: one set's filtered series over one cycle."""

from itertools import pairwise

import numpy as np

from ionofilter.filter.plausibility import without_runaways
from ionofilter.products.writing.output import result_series, sea_level_series, write_series
from ionofilter.scores.corrections import Filtered
from ionofilter.study.plan.paths import cycle_file, series_of
from ionofilter.study.plan.plan import Plan
from ionofilter.study.work.cycles import load_cycle, read_records
from ionofilter.support.storage.files import write_json, write_text
from ionofilter.support.storage.written import Written, writing_into


def run(plan: Plan, name: str, number: int, folder: str) -> None:
    """Write one set's series, a file for each pass, like those of `ionofilter apply`."""
    mission, cycle = plan.missions[name], load_cycle(plan, name, number)
    correction = Filtered(folder, parameters := mission.parameters(plan.exports[folder]))
    correction.check(cycle, result := correction(cycle.tracks))
    result = without_runaways(result)
    names = "time", "latitude", "longitude", "raw", "agency", "sla", "any_ocean", "failures"
    inputs = read_records(cycle_file(plan, name, number), names)[2]
    inputs |= {"iono_raw": inputs.pop("raw"), "iono_agency": inputs.pop("agency")}
    inputs["ocean"] = inputs["any_ocean"].astype("i1")
    usable = inputs.pop("any_ocean") & (inputs.pop("failures") == 0)
    inputs |= sea_level_series(inputs.pop("sla"), usable, result.filtered)
    simulated = bool(np.isfinite(cycle.truth).any())
    label = mission.mission.label + (" (simulated)" if simulated else "")

    series, written = series_of(plan, name, number, folder), Written.into(plan.results)
    written.remove(written.under(series.folder), [series.mark])
    paths = [series.file(track) for track in cycle.passes.tolist()]
    spans = pairwise(cycle.tracks.start)
    try:
        with writing_into(plan.results, series.key):
            write_text(series.mark, "")
        for path, track, (a, b) in zip(paths, cycle.passes.tolist(), spans, strict=True):
            records = {key: values[a:b] for key, values in inputs.items()}
            numbers = {"cycle_number": number, "pass_number": track}
            records |= {key: np.full(b - a, value) for key, value in numbers.items()}
            about = {"mission_name": label, **numbers}
            about |= {"source": "see tables/inputs.csv", "set": plan.exports[folder]}
            records |= result_series(result, slice(a, b))
            write_series(path, records, parameters, f"{label} cycle {number} pass {track}", about)
        write_json(series.listing, [path.name for path in paths])
    except BaseException:  # part of a cycle could pass for the whole
        written.remove([series.mark, *paths], [series.mark])
        raise
