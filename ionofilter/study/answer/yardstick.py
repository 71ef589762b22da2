"""How far the errors can be trusted on a mission's passes."""

from collections import defaultdict

import numpy as np
import pandas as pd

from ionofilter.scores.yardstick import ASSUMED_PRICE_MM
from ionofilter.statistics.yardstick import check_yardstick
from ionofilter.study.answer.grounds import CHECKS
from ionofilter.study.plan.paths import Plan
from ionofilter.study.work.ground_tracks import GroundTracks
from ionofilter.support.named_sums import add_up
from ionofilter.support.storage.npz import open_arrays
from ionofilter.support.words import counted


def check_table(plan: Plan, name: str, tracks: GroundTracks) -> pd.DataFrame:
    by_cycle = defaultdict(list)
    for cycle in plan.missions[name].cycles:
        with open_arrays(plan.describe_file(name, cycle)) as file:
            for check in CHECKS:
                by_cycle[check].append(tracks.gather(cycle, file[check]))
    rows = []
    for check, parts in by_cycle.items():
        sums = add_up(np.stack(parts))
        found = check_yardstick(sums, tracks.bootstrap, plan.scoring.negligible_gain_mm2)
        rows.append({"check": check, **found._asdict()})
    return pd.DataFrame(rows)


def _without_gim(overall: pd.DataFrame) -> int:
    return int(overall.loc[overall["set"] == "gim", "n_edited"].item())


def lost_record_price(plan: Plan, overall: pd.DataFrame) -> str:
    """What an edited record was taken to cost, in words."""
    if (price := plan.scoring.lost_record_error_mm) is not None:
        return f"an error of {price:g} mm"
    if _without_gim(overall):
        return f"GIM's error, or {ASSUMED_PRICE_MM:g} mm without GIM"
    return "GIM's error"


def failed_checks(checks: pd.DataFrame) -> list[str]:
    return [
        f"the error's model fails its check against withheld values {CHECKS[row.check]} (rank "
        f"correlation {row.rank_correlation:.2f}), so it may rank the sets wrongly. Compare with "
        "`withheld_gain_mm2` in comparison.csv"
        for row in checks.itertuples()
        if row.verdict == "failed"
    ]


def gim_warnings(plan: Plan, overall: pd.DataFrame) -> list[str]:
    if plan.scoring.lost_record_error_mm is not None or not (lacking := _without_gim(overall)):
        return []
    return [
        f"GIM is missing at {counted(lacking, 'ocean record')}, where an edited record counts as "
        f"an error of {ASSUMED_PRICE_MM:g} mm. To name another price, set "
        "`scoring.lost_record_error_mm`"
    ]
