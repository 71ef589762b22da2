"""How far the errors can be trusted on a mission's passes."""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from ionofilter.scores.yardstick import ASSUMED_PRICE_MM
from ionofilter.statistics.bootstrap import Bootstrap
from ionofilter.statistics.moments import MM, ratio
from ionofilter.statistics.paired import MIN_TRACKS, Contest
from ionofilter.study.answer.grounds import CHECKS
from ionofilter.study.plan.plan import Plan
from ionofilter.study.work.cycles import each_cycle
from ionofilter.study.work.ground_tracks import GroundTracks
from ionofilter.support.named_sums import Sums
from ionofilter.support.words import counted

LEAST_CORRELATION = 0.8


class Check(NamedTuple):
    verdict: Literal["passed", "failed", "inconclusive"]
    rank_correlation: float
    spread_ratio: float  # above 1, the yardstick overstates the differences between the probes
    n_probes: int
    n_records: int


def check_yardstick(sums: Sums, bootstrap: Bootstrap, negligible: float) -> Check:
    """Check that the yardstick ranks the probes as the withheld raw values do. `sums` are
    `PROBE_SUMS` by ground track and probe.

    Withheld values are noisy, so a low correlation alone is inconclusive. The yardstick has failed
    if they also show beyond doubt that its favourite is not the best probe.
    """
    counts, probes = sums["n"][:, 0], sums.shape[1]
    modelled, withheld = (sums[series]["squares"] * MM**2 for series in ("yardstick", "withheld"))
    totals = pd.DataFrame({"modelled": modelled.sum(axis=0), "withheld": withheld.sum(axis=0)})
    correlation = float(totals.corr("spearman").at["modelled", "withheld"])
    figures = correlation, float(ratio(*totals.std())), probes, int(counts.sum())
    if np.count_nonzero(counts) < MIN_TRACKS:
        return Check("inconclusive", *figures)
    if correlation >= LEAST_CORRELATION:
        return Check("passed", *figures)
    contest = Contest(-withheld, counts, bootstrap, negligible=negligible)
    refuted = contest.against(int(totals["modelled"].argmin())).pick(np.ones(probes, bool))
    return Check("failed" if refuted.beyond_doubt else "inconclusive", *figures)


def check_table(plan: Plan, name: str, tracks: GroundTracks) -> pd.DataFrame:
    rows = []
    for check, sums in tracks.total(each_cycle(plan, "describe", name, CHECKS)).items():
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
