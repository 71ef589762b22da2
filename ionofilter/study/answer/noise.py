"""The raw correction's noise at equal wave height, with intervals."""

import numpy as np
import pandas as pd

from ionofilter.scores.description import SWH_STEP
from ionofilter.statistics.moments import count, variance
from ionofilter.statistics.scores import Score, score_columns
from ionofilter.study.plan.plan import Plan
from ionofilter.study.work.cycles import each_cycle
from ionofilter.study.work.ground_tracks import GroundTracks
from ionofilter.support.arrays import Floats
from ionofilter.support.named_sums import NUMBER, Sums, add_up, declare, group

_COLUMNS = ["wave_height", "n", "noise_mm", "noise_low_mm", "noise_high_mm"]
#: The classes that the first row weights equally, so that selections with other seas compare.
_USUAL_M = (1.5, 3.0)
_FEWEST = 10  # records in each class of a row


def _noise(classes: Sums) -> Floats:
    """The deviation in mm, with the same weight for each class."""
    names = (classes.dtype.names or ())[1:]
    variances = [variance(classes[name], "value") for name in names]
    return np.asarray(10 * np.sqrt(np.mean(variances, axis=0)))


def noise_table(plan: Plan, name: str, tracks: GroundTracks) -> pd.DataFrame:
    (by_track,) = tracks.total(each_cycle(plan, "describe", name, ["by_pass_and_swh"])).values()
    rows = []
    usual = range(*(round(end / SWH_STEP) for end in _USUAL_M))
    for classes in (usual, *(range(k, k + 1) for k in range(by_track.shape[1] - 1))):
        if by_track["n"][:, classes].sum(axis=0).min() < _FEWEST:
            continue
        layout = declare(n=NUMBER, **{f"class{k}": group("value") for k in classes})
        sums = np.zeros(tracks.size, declare(noise=layout))
        sums["noise"]["n"] = by_track["n"][:, classes].sum(axis=1)
        for k in classes:
            sums["noise"][f"class{k}"] = by_track[:, k]
        score, total = Score("noise", _noise, interval=True), add_up(sums)
        margins = {"noise_mm": tracks.bootstrap.margins(score, sums)}
        columns = score_columns({"noise_mm": score}, total, margins)
        label = f"{classes.start * SWH_STEP:g} to {classes.stop * SWH_STEP:g} m"
        n = count(total["noise"]["n"]).item()
        rows.append([label, n, *(column.item() for column in columns.values())])
    table = pd.DataFrame(rows, columns=_COLUMNS)
    return table.assign(noise_low_mm=table["noise_low_mm"].clip(lower=0))
