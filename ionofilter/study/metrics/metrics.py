"""Rule `metrics`: the comparison of the sets, the tables of the inputs, and the provenance."""

from collections import defaultdict

import numpy as np
import pandas as pd

from ionofilter.filter.plausibility import require_values
from ionofilter.filter.transfer import half_amplitude
from ionofilter.statistics.columns import GAINS, Judge, with_ends
from ionofilter.study.config.sets import spell
from ionofilter.study.metrics.comparison import Comparison, metric_columns
from ionofilter.study.metrics.input_tables import baseline_table, file_tables
from ionofilter.study.metrics.provenance import record
from ionofilter.study.metrics.warnings import metric_warnings, warning_lines
from ionofilter.study.plan.paths import printed_file, table_file
from ionofilter.study.plan.plan import MissionPlan, Plan
from ionofilter.study.results.csv_files import write_table
from ionofilter.study.results.labels import labelled, mission_labels
from ionofilter.study.results.outdated import after_the_metrics
from ionofilter.support.storage.files import write_json
from ionofilter.support.storage.written import Written
from ionofilter.support.words import counted

_MOST_COLUMNS = 22


def _metrics_table(
    overall: pd.DataFrame, varied: list[str], errors: list[Judge], labels: int
) -> pd.DataFrame:
    """The rows of `metrics.csv`, with room left for some columns of labels. Where too many
    parameters vary, the last are left to the sets' names."""
    scores = metric_columns(errors)
    room = _MOST_COLUMNS - labels - 1 - len(scores)
    flattered = ["self_assessed"] if len(varied) < room else []
    return overall[["set", *varied[:room], *scores, *flattered]]


def _one_at_a_time_table(
    mission: MissionPlan, overall: pd.DataFrame, errors: list[Judge], measured: dict[str, float]
) -> pd.DataFrame:
    """`measured` holds the half amplitudes so far, by the first part that decides them."""

    def km(name: str) -> float:
        if (part := mission.by_name[name].first_part_id) not in measured:
            measured[part] = half_amplitude(mission.parameters(name))
        return round(measured[part] * mission.mission.step_km, 0)

    moves = [(k, spell(v), row, km(row) if row else np.nan) for k, v, row in mission.one_at_a_time]
    scores = ["explained_cm2", *with_ends("gain_cm2")]
    scores += [*with_ends("n_edited"), *with_ends("n_edited_good_sla")]
    scores += [name for error in errors for name in (f"{error}_mm", *with_ends(GAINS[error]))]
    table = pd.DataFrame(moves, columns=["parameter", "value", "set", "half_amplitude_km"])
    return table.merge(overall[["set", *scores, "self_assessed"]], how="left")


def _require_functions_give_values(plan: Plan, name: str, overall: pd.DataFrame) -> None:
    """Over the whole study, and by a function's fullest set: another may merely be a poor one."""
    n_values = overall["n_ocean"] - overall["n_edited"]
    n_raw = n_values[overall["set"] == "raw"].item()
    for scheme in plan.missions[name].schemes:
        if len(of_scheme := n_values[overall["scheme"] == scheme.name]):
            where = f"schemes.{scheme.name}: {scheme.code.reference}"
            require_values(of_scheme.max(), n_raw, where)


def run(plan: Plan) -> None:
    frames, measured = defaultdict(list), dict[str, float]()
    comparisons, labels, lines = {name: Comparison(plan, name) for name in plan.missions}, {}, []
    errors = sorted({"kept_error", *(comparison.judge for comparison in comparisons.values())})
    for name, mission in plan.missions.items():
        comparison = comparisons[name]
        manifests, overall = comparison.manifests, comparison.overall
        manifests.require_each_time_once()
        labels[name] = mission_labels(plan, manifests)
        _require_functions_give_values(plan, name, overall)
        tables = file_tables(manifests) | {
            "comparison": overall,
            "metrics": _metrics_table(overall, plan.varied, errors, len(labels[name])),
            "one_at_a_time": _one_at_a_time_table(mission, overall, errors, measured),
            "baselines": baseline_table(comparison.baselines),
        }
        scored = f"{len(mission.rows):,} corrections, {counted(len(mission.cycles), 'cycle')}"
        lines.append(f"{name} ({manifests.data} data): {scored}")
        lines += warning_lines(plan, metric_warnings(plan, comparison), manifests)
        for table, frame in tables.items():
            frames[table].append(labelled(frame, labels[name]))

    Written.into(plan.results).remove(after_the_metrics(plan))
    record(plan, {name: labels[name]["data"] for name in labels})
    for table, parts in frames.items():
        write_table(table_file(plan, table), parts)
    for table, make in (("by_cycle", Comparison.by_cycle), ("by_class", Comparison.by_class)):
        rows = (labelled(make(comparisons[name]), labels[name]) for name in labels)
        write_table(table_file(plan, table), rows)
    write_json(printed_file(plan, "metrics"), lines)
