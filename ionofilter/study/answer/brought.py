"""What the user brought: how each scheme and baseline fared, for the summary."""

from typing import Any

import pandas as pd

from ionofilter.study.plan.paths import MissionPlan
from ionofilter.support.words import number


def brought_lines(
    mission: MissionPlan, baselines: pd.DataFrame, overall: pd.DataFrame, judge: str
) -> list[str]:
    """A line of the summary for each of the user's schemes and baselines, whether or not it won."""

    def scores(row: Any) -> str:
        error = f"{judge.replace('_', ' ')} {getattr(row, f'{judge}_mm'):.2f} mm"
        error += " by its own model" if row.self_assessed else ""
        return f"{number(row.explained_cm2, '.2f')} cm² explained, {row.n_edited:,} edited, {error}"

    lines = []
    for scheme in mission.schemes:
        for best in overall[overall["scheme"] == scheme.name].head(1).itertuples():
            veto = "; vetoed" if best.veto else ""
            lines.append(f"  Best of {scheme.name}, {best.set!r}: {scores(best)}{veto}.")
    for row in baselines.merge(overall.drop(columns="n_ocean"), on="set").itertuples():
        matched = f"{row.n_matched:,} of {row.n_ocean:,} ocean records matched"
        lines.append(f"  Baseline {row.set!r}: {matched}; {scores(row)}.")
    return lines
