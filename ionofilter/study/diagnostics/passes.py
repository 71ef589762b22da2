"""What a few sets change on each pass, and the records of the passes that show it."""

from collections.abc import Iterator

import pandas as pd

from ionofilter.statistics.columns import KEPT, TOTAL, deciding_error
from ionofilter.statistics.moments import MM, count, ratio
from ionofilter.study.answer.chosen import by_pass_rows
from ionofilter.study.plan.paths import Plan
from ionofilter.support.storage.npz import open_arrays


def _of_a_cycle(plan: Plan, name: str, cycle: int) -> Iterator[pd.DataFrame]:
    with open_arrays(plan.cross_checks_file(name, cycle)) as file:
        for row in by_pass_rows(plan, name):
            sums = file[f"{row.id}/by_pass"]
            yield pd.DataFrame(
                {
                    "cycle": cycle,
                    "pass": file[f"{row.id}/pass"],
                    "set": row.name,
                    "n_kept": count(sums["kept"]),
                    "n_edited": count(sums["edited"]),
                    KEPT: ratio(sums["kept_saved"], sums["kept"]) * MM**2,
                    "largest_difference_mm": file[f"{row.id}/largest_difference"] * MM,
                    "latitude": file[f"{row.id}/latitude"],
                    "longitude": file[f"{row.id}/longitude"],
                    "n_ocean": count(sums["ocean"]),
                    TOTAL: ratio(sums["saved"], sums["ocean"]) * MM**2,
                }
            )


def by_pass_table(plan: Plan, name: str, sets: pd.DataFrame) -> pd.DataFrame:
    """`sets` is the comparison of all the missions. As in the metrics, the table gives the total
    error only if that decides for any of them."""
    cycles = plan.missions[name].cycles
    table = pd.concat(frame for cycle in cycles for frame in _of_a_cycle(plan, name, cycle))
    judges = {deciding_error(plan.scoring.choose_by, own) for _, own in sets.groupby("mission")}
    if "total_error" not in judges:
        table = table.drop(columns=["n_ocean", TOTAL])
    return table.merge(sets.loc[sets["mission"] == name, ["set", "self_assessed"]], how="left")
