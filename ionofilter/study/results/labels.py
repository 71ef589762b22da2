"""What every result says of itself: its mission, its kind of data, and what was selected."""

from typing import Any

import pandas as pd

from ionofilter.study.config.select import in_words
from ionofilter.study.plan.paths import manifest_file
from ionofilter.study.plan.plan import Plan
from ionofilter.support.storage.files import read_json
from ionofilter.support.words import counted

#: `mission` and `data`; and if the study selects anything, `selection` and `n_selected`.
Labels = dict[str, Any]


def mission_labels(plan: Plan, name: str, data: str) -> Labels:
    mission, labels = plan.missions[name], dict[str, Any](mission=name, data=data)
    if any(own.selection for own in plan.missions.values()):
        accounts = (read_json(manifest_file(plan, name, cycle)) for cycle in mission.cycles)
        labels["selection"] = in_words(mission.selection)
        labels["n_selected"] = sum(account["n_selected"] for account in accounts)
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
