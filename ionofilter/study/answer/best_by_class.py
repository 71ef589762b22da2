"""The classes of records in which another set beats the recommended one beyond doubt."""

import pandas as pd

from ionofilter.scores.classes import class_labels
from ionofilter.statistics.choice import JUDGES
from ionofilter.statistics.contest import Contest
from ionofilter.study.answer.choice import Choice, gain_columns, gain_with_interval

_SPLITS = ("latitude", "local_time", "coast_distance")
_COLUMNS = ["split", "class", "set", "set_id", "self_assessed", "judge"]
_COLUMNS += [*gain_columns("total_error"), *gain_columns("withheld")]


def best_by_class(choice: Choice, recommended: str) -> pd.DataFrame:
    """A row for each class in which a set beats the recommended one. The yardstick can smooth away
    a short signal of one class, so withheld points get a say where total error finds none."""
    classes = [
        (row, split, name)
        for row, (split, name) in enumerate(class_labels())
        if split in _SPLITS and name != "unknown"
    ]
    own, rows = choice.names.index(recommended), []
    rivals = {"withheld": choice.allowed}
    if choice.verdict.judge == "total_error":
        rivals = {"total_error": choice.judges.rivals(choice.verdict, choice.allowed), **rivals}
    for row, split, name in classes:
        contests: dict[str, Contest] = {
            j: choice.comparison.class_contest(choice.names, j, row).against(own) for j in JUDGES
        }
        for judge, allowed in rivals.items():
            pick = contests[judge].pick(allowed, len(classes) * len(rivals))
            if pick.beyond_doubt:
                found = {"split": split, "class": name, **choice.sets.loc[pick.column]}
                for j, contest in contests.items():
                    found |= gain_with_interval(j, *contest.intervals([pick.column])[:, 0])
                found |= gain_with_interval(judge, pick.gain, pick.low, pick.high)
                rows.append(found | {"judge": judge})
                break
    return pd.DataFrame(rows, columns=_COLUMNS)
