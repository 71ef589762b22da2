"""The tables of the cross-checks: crossovers, withheld runs, false coasts and the band."""

import numpy as np
import pandas as pd

from ionofilter.scores.cross_checks.band import BAND_ROWS
from ionofilter.scores.cross_checks.crossovers import crossover_sums
from ionofilter.scores.cross_checks.trials import RUN_LENGTHS
from ionofilter.statistics.moments import MM, count, explained, mean, variance
from ionofilter.statistics.scores import Score, size
from ionofilter.study.answer.trial_tables import (
    TRIAL_SCORES,
    cross_check_table,
    false_coast_table,
    trial_totals,
)
from ionofilter.study.diagnostics.crossovers import Crossovers, read_crossovers
from ionofilter.study.plan.paths import output
from ionofilter.study.plan.plan import Plan
from ionofilter.study.work.chosen_sets import banded_rows, cross_checked_rows
from ionofilter.study.work.ground_tracks import GroundTracks
from ionofilter.support.arrays import Floats
from ionofilter.support.named_sums import Sums
from ionofilter.support.storage.npz import open_arrays

CROSSOVER_SCORES = {
    "n_crossovers": Score("crossovers", count),
    "n_common": size("common"),
    "var_difference_cm2": Score("common", lambda g: variance(g, "set")),
    "var_difference_reference_cm2": Score("common", lambda g: variance(g, "reference")),
    "gain_cm2": Score("common", lambda g: explained(g, "reference"), interval=True),
}
BAND_SCORES = {
    "n_answered": size("band"),
    "in_band_percent": Score("band", lambda g: 100 * mean(g, "held"), interval=True),
    "half_width_mm": Score("band", lambda g: MM * mean(g, "half_width")),
}


def _differences(
    plan: Plan, name: str, cycle: int, found: Crossovers, ids: set[str]
) -> dict[str, Floats]:
    """Each set's sea level differences at a cycle's crossovers."""
    with open_arrays(output(plan, "cross_checks", name, cycle)) as file:
        differences = {set_id: file[f"{set_id}/near"] for set_id in ids}
    for other in (cycle, *plan.missions[name].earlier(cycle)):
        with open_arrays(output(plan, "cross_checks", name, other)) as file:
            for set_id, values in differences.items():
                values[found.far_cycle == other] -= file[f"{set_id}/far-{cycle}"]
    return {set_id: found.sign * values for set_id, values in differences.items()}


def cross_check_tables(plan: Plan, name: str) -> dict[str, pd.DataFrame]:
    tracks, rows = GroundTracks(plan, name), cross_checked_rows(plan, name)
    banded = banded_rows(rows, plan.missions[name].reference)

    def at_crossovers(cycle: int) -> tuple[int, dict[str, Sums]]:
        found, passes = read_crossovers(plan, name, cycle), tracks.passes_in(cycle)
        differences = _differences(plan, name, cycle, found, {row.id for row in rows})
        reference = differences[rows[0].id]
        return cycle, {
            set_id: crossover_sums(values, reference, found.pass_index, passes)[:, None]
            for set_id, values in differences.items()
        }

    crossovers = tracks.total(map(at_crossovers, plan.missions[name].cycles))
    withheld = trial_totals(plan, "cross_checks", name, tracks, "withheld", rows)
    rules = "cross_checks", "false_coasts"
    parts = [trial_totals(plan, rule, name, tracks, "band", banded) for rule in rules]
    band = {row.id: np.hstack([part[row.id] for part in parts]) for row in banded}
    runs = [{"hidden": length} for length in RUN_LENGTHS]
    return {
        "crossovers": cross_check_table(tracks, rows, [{}], CROSSOVER_SCORES, crossovers),
        "withheld": cross_check_table(tracks, rows, runs, TRIAL_SCORES, withheld),
        "false_coast": false_coast_table(plan, name, tracks),
        "band_coverage": cross_check_table(tracks, banded, BAND_ROWS, BAND_SCORES, band),
    }
