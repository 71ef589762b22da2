"""Rule `shortlist`: the plain sets that a sampled study scores after its samples."""

from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import cache
from typing import Any

import pandas as pd

from ionofilter.filter.parameters import (
    TIED,
    FilterParameters,
    changes_from,
    tied_changes,
    within_windows,
)
from ionofilter.filter.run import run_filter
from ionofilter.scores.sums import Scorer
from ionofilter.statistics.ranking import edits_more
from ionofilter.statistics.scores import SCORES
from ionofilter.study.config.sets import REFERENCE, plain_row
from ionofilter.study.metrics.comparison import Comparison
from ionofilter.study.plan.paths import output
from ionofilter.study.plan.plan import Plan
from ionofilter.study.work.cycles import load_cycle
from ionofilter.support.named_sums import add_up
from ionofilter.support.rounding import rounded
from ionofilter.support.storage.files import write_json

_KEPT = 2  # sets for each number of changes
_COUNTS = "n_ocean", "n_edited", "n_edited_good_sla"


def plain_sets(
    best: FilterParameters, reference: FilterParameters, cost: Callable[[FilterParameters], Any]
) -> Iterator[FilterParameters]:
    """Yield `best` with rounded values, then sets with ever fewer of its changes from the
    reference. At each number of changes those with the least `cost` go on. The scheme stays."""
    changes = changes_from(reference, best)
    changes |= {"lanczos_half_width": TIED} if tied_changes(changes) else {}
    changes = {k: rounded(v) for k, v in changes.items() if rounded(v) != getattr(reference, k)}
    base = reference.model_dump() | {"scheme": changes.pop("scheme", reference.scheme)}

    def with_only(names: tuple[str, ...]) -> FilterParameters:
        return type(reference)(**within_windows(base | {name: changes[name] for name in names}))

    tried, kept = cache(lambda names: cost(with_only(names))), [tuple(changes)]
    while kept:
        yield from map(with_only, kept)
        fewer = {names[:k] + names[k + 1 :] for names in kept for k in range(len(names))}
        kept = sorted(sorted(fewer), key=tried)[:_KEPT]


def run(plan: Plan, name: str) -> None:
    """Write a mission's plain sets. They are derived from each scheme's best sample, with and
    without sea-state denoising, by trying its changes on the largest cycle. The samples that edit
    no more than the reference get their own, since no other set is recommended."""
    mission, scoring, comparison = plan.missions[name], plan.scoring, Comparison(plan, name)
    number = max(mission.cycles, key=lambda number: mission.cycles[number].records)
    cycle, reference = load_cycle(plan, name, number), mission.reference
    of_reference = run_filter(cycle.tracks, reference)
    score = Scorer(cycle, of_reference, mission.cell_degrees, scoring.lost_record_error_mm)
    usual, slack = add_up(score(of_reference).passes), scoring.coverage_slack_percent

    def cost(parameters: FilterParameters) -> tuple[bool, float]:
        sums = add_up(score(run_filter(cycle.tracks, parameters)).passes)
        counts = {key: [SCORES[key](usual), SCORES[key](sums)] for key in _COUNTS}
        more = edits_more(pd.DataFrame(counts).assign(set=[REFERENCE, ""]), slack)[1]
        return more, float(SCORES[f"{comparison.judge}_mm"](sums))

    sets = comparison.overall.assign(more=edits_more(comparison.overall, slack))
    samples = sets[sets["set"].isin([row for _, row in mission.grid]) & (sets["veto"] == "")]
    rows = {
        row.id: asdict(row)
        for best in samples.drop_duplicates(["scheme", "sea_state_denoising", "more"])["set"]
        for parameters in plain_sets(mission.parameters(best), reference, cost)
        if (row := plain_row(reference, parameters)).id not in mission.by_id
        and row.name not in mission.by_name
    }
    write_json(output(plan, "shortlist", name), list(rows.values()))
