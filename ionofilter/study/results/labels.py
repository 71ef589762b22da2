"""What every result says of itself: its mission, its kind of data, and what was selected."""

from typing import Any

import pandas as pd

from ionofilter.study.config.select import in_words
from ionofilter.study.plan.plan import Plan
from ionofilter.study.work.manifests import Manifests
from ionofilter.support.words import counted

#: `mission` and `data`; and if the study selects anything, `selection` and `n_selected`.
Labels = dict[str, Any]


def mission_labels(plan: Plan, manifests: Manifests) -> Labels:
    labels: Labels = {"mission": manifests.mission.name, "data": manifests.data}
    if any(mission.selection for mission in plan.missions.values()):
        labels["selection"] = in_words(manifests.mission.selection)
        labels["n_selected"] = sum(cycle["n_selected"] for cycle in manifests.by_cycle.values())
    return labels


def labels_of(table: pd.DataFrame) -> Labels:
    """Those of one mission's rows."""
    names = [name for name in ("mission", "data", "selection", "n_selected") if name in table]
    return {name: table[name].tolist()[0] for name in names}


def labelled(frame: pd.DataFrame, labels: Labels) -> pd.DataFrame:
    """The frame with `mission` and `data` as its first columns, and any selection as its last."""
    names = list(labels)
    return frame.assign(**labels)[[*names[:2], *frame.columns, *names[2:]]]


def selected(labels: Labels) -> str:
    """What was selected and how much that is, or no text."""
    if "selection" not in labels:
        return ""
    return f"{labels['selection']}: {counted(labels['n_selected'], 'record')}"
