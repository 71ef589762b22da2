"""The warnings that the metrics can give: of the config, the baselines and the products.

`answer.warnings` adds those of the second stage. No other code gathers warnings for a study.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from ionofilter.filter.parameters import ignoring
from ionofilter.filter.sea_state import NO_WAVES
from ionofilter.scores.yardstick import ASSUMED_PRICE_MM
from ionofilter.study.config.sets import REFERENCE
from ionofilter.study.metrics.comparison import Comparison, without_gim
from ionofilter.study.plan.paths import table_file
from ionofilter.study.plan.plan import Plan
from ionofilter.study.work.manifests import SET_ASIDE, Manifests
from ionofilter.support.words import counted

_NEARLY_ALL = 0.99
_OTHER_PRESET = (
    "the processing baseline in the header has another preset than the study's reference. Give "
    "each baseline a mission of its own, and the files their original names"
)


class Doubt(NamedTuple):
    """A row of `warnings.csv`."""

    warning: str
    n_files: int = 0
    file: str = ""


def _ignored(plan: Plan, name: str) -> list[str]:
    mission = plan.missions[name]
    given = plan.config["missions"][name].get("reference", {})
    schemes = {row.values["scheme"] for row in mission.rows if row.values}
    of_grid = {(mission.by_name[row].values or {})["scheme"] for _, row in mission.grid}
    if plan.config["grid"]["mode"] == "one_at_a_time":  # each moves in a scheme that reads it
        of_grid = schemes
    asked = {
        f"missions.{name}.reference": (given, schemes),
        "grid.parameters": (plan.config["grid"]["parameters"], of_grid),
    }
    for key, changes in plan.config["sets"].items():
        parameters = mission.parameters(key)
        changed = [k for k in changes if getattr(parameters, k) != getattr(mission.reference, k)]
        asked[f"sets.{key}"] = changed, {parameters.scheme}
    return [
        f"{where}: {ignoring(mission.model, min(schemes), unread)}"
        for where, (names, schemes) in asked.items()
        if (unread := [key for key in names if not any(mission.reads(s, key) for s in schemes)])
    ]


def _hardly_any_values(plan: Plan, name: str, overall: pd.DataFrame) -> list[str]:
    ocean, edited = overall.loc[overall["set"] == REFERENCE, ["n_ocean", "n_edited"]].iloc[0]
    if edited < (ocean if plan.missions[name].selection else ocean / 2):  # it may select the edges
        return []
    return [
        f"the reference gives a value at only {ocean - edited:,} of {ocean:,} ocean records. Check "
        f"the `editing`, `ocean` and `reference` of missions.{name}: `ionofilter inspect` tells "
        "which tests the records fail"
    ]


def _of_gim(plan: Plan, overall: pd.DataFrame) -> list[str]:
    if plan.scoring.lost_record_error_mm is not None or not (lacking := without_gim(overall)):
        return []
    return [
        f"GIM is missing at {counted(lacking, 'ocean record')}, where an edited record counts as "
        f"an error of {ASSUMED_PRICE_MM:g} mm. To name another price, set "
        "`scoring.lost_record_error_mm`"
    ]


def _of_baselines(manifests: list[dict[str, Any]]) -> Iterator[str]:
    for baseline in manifests:
        name, n_matched, n_ocean = baseline["set"], baseline["n_matched"], baseline["n_ocean"]
        if n_matched < _NEARLY_ALL * n_ocean:
            yield (
                f"the baseline '{name}' matches only {n_matched:,} of {n_ocean:,} ocean records, "
                "and the others count as edited. Add its files, or study fewer cycles"
            )
        if baseline["adaptive"]:
            yield f"the baseline '{name}' comes from the adaptive scheme, so its error is too low"


def _where(entries: list[dict[str, Any]]) -> str:
    first, others = entries[0], len(entries) - 1
    passes = f", pass {first['passes'].replace(' ', ' and ')}" if first.get("passes") else ""
    return f"cycle {first['cycle']}{passes}" + (f", and {others:,} more" if others else "")


def _of_products(manifests: Manifests) -> Iterator[Doubt]:
    mission, used, noted = manifests.mission, manifests.used, defaultdict(list)
    for entry in (entry for entry in manifests.files if entry["status"] not in SET_ASIDE):
        for note in entry["notes"]:
            noted[note].append(entry)
    if any((row.values or {}).get("sea_state_denoising") for row in mission.rows):
        for entry in (entry for entry in used if not entry["both_wave_heights"]):
            noted[NO_WAVES].append(entry)
    described = mission.mission
    for entry in used:
        preset = described.at_baseline(entry["baseline"]).preset
        if any(
            preset[k] != v == getattr(mission.reference, k) for k, v in described.preset.items()
        ):
            noted[_OTHER_PRESET].append(entry)
    for note, entries in noted.items():
        yield Doubt(f"{note} ({_where(entries)})", len(entries), entries[0]["file"])
    for key, what in (("baseline", "processing baselines"), ("sea_level", "sea level recipes")):
        seen = sorted({entry[key] for entry in used} - {""})
        if len(seen) > 1:
            listed = f" ({', '.join(seen)})" if key == "baseline" else ""
            text = (
                f"the files mix {len(seen)} {what}{listed}; sea level can step by 2 cm between them"
            )
            yield Doubt(text, len(used))


def metric_warnings(plan: Plan, comparison: Comparison) -> list[Doubt]:
    name, overall = comparison.name, comparison.overall
    texts = [
        *_of_baselines(comparison.baselines),
        *_hardly_any_values(plan, name, overall),
        *_ignored(plan, name),
        *_of_gim(plan, overall),
        *filter(None, [comparison.tracks.too_short]),
    ]
    return [*map(Doubt, texts), *_of_products(comparison.manifests)]


def warning_lines(plan: Plan, doubts: list[Doubt], manifests: Manifests) -> list[str]:
    """As a run prints them. The skipped files have a table of their own."""
    texts = [doubt.warning for doubt in doubts]
    if count := len(manifests.skipped):
        texts.append(f"skipped {counted(count, 'file')}: see {table_file(plan, 'skipped')}")
    return [f"  Warning: {text}." for text in texts]
