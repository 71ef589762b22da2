"""The score columns of the tables, each declared once. docs/outputs.md defines them."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ionofilter.scores.sums import PARTS, RESAMPLED
from ionofilter.statistics.columns import KEPT, TOTAL, WITHHELD, with_ends
from ionofilter.statistics.moments import MM, count, explained, mean, ratio, rms, variance
from ionofilter.support.arrays import Arrays, Floats
from ionofilter.support.named_sums import Sums


class Score(NamedTuple):
    """A formula on one part of the sums, or with `part` empty on all of them."""

    part: str
    formula: Callable[[Sums], Any]
    interval: bool = False  # the part is then a `group`, and is resampled

    def __call__(self, sums: Sums) -> Any:
        return self.formula(sums[self.part] if self.part else sums)


def size(part: str) -> Score:
    return Score(part, lambda group: count(group["n"]))


def _edited(sums: Sums) -> Floats:
    return sums["edited_set_only"] + sums["edited_both"]


def squared_error(total: Sums, parts: tuple[str, ...] = PARTS) -> Floats:
    """Some parts of the total or the kept error, summed over the records, in mm²."""
    return np.asarray(sum(total[part] for part in parts) * MM**2)


def _part(part: str) -> Score:
    return Score("total", lambda g: ratio(squared_error(g, (part,)), g["n"]))


def _error(total: Sums) -> Floats:
    return np.sqrt(ratio(squared_error(total), total["n"]))


def _saved(total: Sums) -> Floats:
    return ratio(total["saved"] * MM**2, total["n"])


def _true_kept_error(sums: Sums) -> Floats:
    error = np.sqrt(ratio(sums["truth_kept"], sums["kept"]["n"])) * MM
    return np.where(sums["truth"]["n"] > 0, error, np.nan)


def _true_total_error(sums: Sums) -> Floats:
    squares = sums["truth"]["set"]["squares"] + sums["truth_lost"]
    return np.where(sums["truth"]["n"] > 0, np.sqrt(ratio(squares, sums["ocean"])) * MM, np.nan)


#: The scores that are computed from `scores.sums.SUMS`, in the order of the columns.
SCORES = {
    "kept_error_mm": Score("kept", _error),
    KEPT: Score("kept", _saved, interval=True),
    "sea_level_shift_mm": Score("shift", lambda g: ratio(g["total"], g["n"]) * MM, interval=True),
    "total_error_mm": Score("total", _error),
    TOTAL: Score("total", _saved, interval=True),
    **{f"error_{part}_mm2": _part(part) for part in PARTS},
    "gain_cm2": Score("common", lambda g: explained(g, "reference"), interval=True),
    "dvar_cm2": Score("common", lambda g: explained(g, "bare")),
    "dvar_percent": Score(
        "common", lambda g: 100 * ratio(explained(g, "bare"), variance(g, "bare"))
    ),
    "var_without_cm2": Score("common", lambda g: variance(g, "bare")),
    "var_with_cm2": Score("common", lambda g: variance(g, "set")),
    "n_common": size("common"),
    "n_ocean": Score("ocean", count),
    "coverage_percent": Score("", lambda s: 100 * (1 - ratio(_edited(s), s["ocean"]))),
    "n_edited": Score("", lambda s: count(_edited(s))),
    "n_edited_good_sla": Score("edited_good_sla", count),
    "n_edited_raw_only": Score("edited_raw_only", count),
    "n_edited_filtered_only": Score("edited_set_only", count),
    "n_edited_both": Score("edited_both", count),
    "n_outliers": Score("outliers", count),
    "n_filled": Score("filled", count),
    "n_lost": Score("lost", count),
    "n_recovered": size("recovered"),
    "recovered_var_without_cm2": Score("recovered", lambda g: variance(g, "bare")),
    "recovered_var_with_cm2": Score("recovered", lambda g: variance(g, "set")),
    "recovered_gain_over_raw_cm2": Score("recovered_with_raw", lambda g: explained(g, "raw")),
    "recovered_gain_over_gim_cm2": Score(
        "recovered_with_gim", lambda g: explained(g, "gim"), interval=True
    ),
    "truth_kept_error_mm": Score("", _true_kept_error),
    "truth_total_error_mm": Score("", _true_total_error),
    "truth_bias_mm": Score("truth", lambda g: mean(g, "set") * MM),
    "truth_rms_mm": Score("truth", lambda g: rms(g, "set")),
    "truth_rms_common_mm": Score("truth_common", lambda g: rms(g, "set")),
    "truth_rms_reference_mm": Score("truth_common", lambda g: rms(g, "reference")),
    "truth_in_band_percent": Score("", lambda s: 100 * ratio(s["in_band"], s["banded"])),
    "var_reference_cm2": Score("common", lambda g: variance(g, "reference")),
    "n_missing_raw_only": Score("missing_raw_only", count),
    "n_missing_filtered_only": Score("", lambda s: count(_edited(s) - s["missing_both"])),
    "n_missing_both": Score("missing_both", count),
    WITHHELD: Score(
        "withheld", lambda g: rms(g, "reference") ** 2 - rms(g, "set") ** 2, interval=True
    ),
    "withheld_rms_mm": Score("withheld", lambda g: rms(g, "set")),
    "n_withheld": Score("withheld_records", count),
}

CYCLE_INTERVALS = {name: score for name, score in SCORES.items() if score.interval}
#: For each score with an interval, what is resampled. That of a count is given the reference's.
INTERVALS = CYCLE_INTERVALS | {
    "n_edited": Score("more_edited", lambda g: g["all"]),
    "n_edited_good_sla": Score("more_edited", lambda g: g["good_sla"]),
}
CLASS_INTERVALS = {k: s for k, s in INTERVALS.items() if s.part in (RESAMPLED.names or ())}

#: The scores that make sense only for sums over whole passes.
PASS_SCORES = {
    "n_passes": Score("passes", count),
    "n_passes_empty": Score("empty_passes", count),
    "mean_iterations": Score("", lambda s: ratio(s["iterations"], s["passes"] - s["empty_passes"])),
}


def score_columns(
    scores: Mapping[str, Score], sums: Sums, margins: Mapping[str, Floats] | None = None
) -> Arrays:
    """Each score, followed by the ends of its interval if it has margins."""
    columns = {}
    for name, score in scores.items():
        columns[name] = values = score(sums)
        if margins and name in margins:
            (_, low, high), (below, above) = with_ends(name), margins[name].reshape(-1, 2).T
            columns |= {low: values - below, high: values + above}
            if values.dtype.kind == "i":
                columns |= {end: np.rint(columns[end]).clip(0) for end in (low, high)}
    return columns
