"""The classes of records in which a set does harm that the overall figures can hide."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import stdtrit

from ionofilter.scores.classes import class_labels
from ionofilter.statistics.columns import GAINS, Judge
from ionofilter.statistics.scores import CLASS_INTERVALS
from ionofilter.support.named_sums import Sums
from ionofilter.support.words import counted, in_a_row

_SHIFT = "sea_level_shift_mm"
_SHIFT_MM = 0.5  # successive missions are tied together to about this (Ablain et al., 2025)
_VARIANCE_CM2 = 0.005  # less rounds to nothing


def _in_words(score: str, change: float, sure: bool) -> str:
    if score == _SHIFT:
        verb = "raise" if change > 0 else "lower"
        return f"{f'{verb}s' if sure else f'may {verb}'} sea level by {abs(change):.1f} mm"
    if score == "n_edited":
        return f"edits {counted(change, 'more record')}"
    if score == "gain_cm2":
        return f"explains {-change:.2f} cm² less variance"
    return f"has {-change:.2f} mm² more squared error"


def worst_classes(
    sums: Sums, margins: Mapping[str, Any], tracks: Mapping[str, Any], judge: Judge, least: float
) -> str:
    """Clauses that name, for each score, the class in which a set is worst; or no text.

    The arguments hold its sums by class, and each score's margins and ground tracks. A harm must
    lie beyond an interval that holds for all the classes at once, by Bonferroni's rule. A large
    shift is also told, as a doubt, if it only lies beyond its own. A loss in the squared error of
    up to `least` counts as none.
    """
    classes, found = np.count_nonzero(sums["ocean"]) or 1, defaultdict(list)
    floors = {GAINS[judge]: least, "gain_cm2": _VARIANCE_CM2, "n_edited": 0, _SHIFT: _SHIFT_MM}
    for score, floor in floors.items():
        change, freedom = CLASS_INTERVALS[score](sums), tracks[score] - 1
        margin = np.where(change > 0, *margins[score].T)
        widening = stdtrit(freedom, 1 - 0.025 / float(classes)) / stdtrit(freedom, 0.975)
        harm = {_SHIFT: np.abs(change), "n_edited": change}.get(score, -change)
        sure = harm > np.maximum(floor, margin * widening)
        told = harm > np.maximum(floor, margin) if score == _SHIFT and not sure.any() else sure
        if told.any():
            worst = np.where(told, harm, 0).argmax()
            found[class_labels()[worst]].append(_in_words(score, change[worst], sure[worst]))
    return in_a_row(
        f"{in_a_row(harms)} where the {split.replace('_', ' ')} is {name}"
        for (split, name), harms in found.items()
    )
