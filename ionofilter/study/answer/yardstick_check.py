"""How far the errors can be trusted on a mission's passes."""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from ionofilter.statistics.bootstrap import Bootstrap
from ionofilter.statistics.columns import CHECKS
from ionofilter.statistics.moments import MM, ratio
from ionofilter.statistics.paired import MIN_TRACKS, PairedComparison
from ionofilter.study.plan.plan import Plan
from ionofilter.study.work.cycles import each_cycle
from ionofilter.study.work.ground_tracks import GroundTracks
from ionofilter.support.named_sums import Sums

LEAST_CORRELATION = 0.8


class Check(NamedTuple):
    verdict: Literal["passed", "failed", "inconclusive"]
    rank_correlation: float
    spread_ratio: float  # above 1, the yardstick overstates the differences between the test sets
    n_probes: int
    n_records: int


def check_yardstick(sums: Sums, bootstrap: Bootstrap, negligible: float) -> Check:
    """Check that the yardstick ranks the test sets as the withheld raw values do. `sums` are
    `CHECK_SUMS` by ground track and test set.

    Withheld values are noisy, so a low correlation alone is inconclusive. The yardstick has failed
    if they also show beyond doubt that its favourite is not the best test set.
    """
    counts, n_sets = sums["n"][:, 0], sums.shape[1]
    modelled, withheld = (sums[series]["squares"] * MM**2 for series in ("yardstick", "withheld"))
    totals = pd.DataFrame({"modelled": modelled.sum(axis=0), "withheld": withheld.sum(axis=0)})
    correlation = float(totals.corr("spearman").at["modelled", "withheld"])
    figures = correlation, float(ratio(*totals.std())), n_sets, int(counts.sum())
    if np.count_nonzero(counts) < MIN_TRACKS:
        return Check("inconclusive", *figures)
    if correlation >= LEAST_CORRELATION:
        return Check("passed", *figures)
    paired = PairedComparison(-withheld, counts, bootstrap, negligible=negligible)
    refuted = paired.against(int(totals["modelled"].argmin())).any_beats_luck()
    return Check("failed" if refuted else "inconclusive", *figures)


def check_table(plan: Plan, name: str, tracks: GroundTracks) -> pd.DataFrame:
    rows = []
    for check, sums in tracks.total(each_cycle(plan, "describe", name, CHECKS)).items():
        found = check_yardstick(sums, tracks.bootstrap, plan.scoring.negligible_gain_mm2)
        rows.append({"check": check, **found._asdict()})
    return pd.DataFrame(rows)
