"""The sets that cannot be told from the best one, and the ranges of their parameters."""

import pandas as pd

from ionofilter.study.answer.choice import Choice
from ionofilter.study.config.sets import spell
from ionofilter.study.plan.paths import MissionPlan


def contenders(choice: Choice) -> set[str]:
    """The sets that tie with the best one, or with the best that is not self-assessed."""
    judges, tied = choice.judges, choice.tied
    others = choice.allowed & ~judges.self_assessed
    if others[0]:
        tied = tied | judges.ties(judges.verdict(others), others)
    return set(choice.sets["set"][tied])


def _tied_sets(choice: Choice) -> pd.DataFrame:
    """The sets that tie with the candidate: itself first, then by how far they are behind it."""
    judges, verdict = choice.judges, choice.verdict
    rivals = judges.rivals(verdict, choice.allowed)
    gains, lows, _ = judges.contest(verdict.judge).against(verdict.pick.column).intervals(rivals)
    sets = choice.sets[rivals].assign(behind_mm2=0 - gains, behind_high_mm2=0 - lows)
    sets = sets[choice.tied[rivals]]
    sets = sets.assign(other=sets.index != verdict.pick.column)
    return sets.sort_values(["other", "behind_mm2"], kind="stable")


def _values(mission: MissionPlan, sets: pd.DataFrame, name: str) -> list[str]:
    """A parameter's values in rising order, among the sets that read it. `off` comes last."""
    values = set(sets[name][[mission.reads(scheme, name) for scheme in sets["scheme"]]])
    return [
        spell(value) for value in sorted(values, key=lambda v: (v is None, isinstance(v, str), v))
    ]


def tie_tables(mission: MissionPlan, choice: Choice) -> dict[str, pd.DataFrame]:
    sets, ranges = _tied_sets(choice), []
    for name in mission.model.model_fields:
        swept, values = _values(mission, choice.sets, name), _values(mission, sets, name)
        if len(swept) > 1 and values:
            ranges.append((name, values[0], values[-1], " ".join(values), len(swept)))
    return {
        "tied_sets": sets[["set", "set_id", "kind", "behind_mm2", "behind_high_mm2"]],
        "tied_ranges": pd.DataFrame(
            ranges, columns=["parameter", "lowest", "highest", "tied_values", "n_values_swept"]
        ),
    }
