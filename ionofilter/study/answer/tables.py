"""Rule `tables`: the answer, the tables behind it, and the parameter files."""

from collections import defaultdict
from pathlib import Path

import pandas as pd

from ionofilter.study.answer.across_missions import MissionScores, across_missions
from ionofilter.study.answer.agreement import against_the_agency
from ionofilter.study.answer.answer_table import answer_table
from ionofilter.study.answer.display import MissionAnswer, shown
from ionofilter.study.answer.grounds import choice_warnings
from ionofilter.study.answer.noise import noise_table
from ionofilter.study.answer.parameter_files import write_parameter_files
from ionofilter.study.answer.parameters.edges import edge_warnings
from ionofilter.study.answer.parameters.grid import ScoredGrid
from ionofilter.study.answer.parameters.pareto import pareto_table
from ionofilter.study.answer.parameters.response import response_tables
from ionofilter.study.answer.parameters.sensitivity import sensitivity_table
from ionofilter.study.answer.recommendation import Choice
from ionofilter.study.answer.summary import brought_lines, printed, summary
from ionofilter.study.answer.trial_tables import false_coast_table
from ionofilter.study.answer.yardstick_check import check_table, failed_checks, gim_warnings
from ionofilter.study.metrics.comparison import Comparison
from ionofilter.study.metrics.input_tables import baseline_table, input_tables, skipped_warning
from ionofilter.study.metrics.provenance import record_once
from ionofilter.study.metrics.warnings import doubts
from ionofilter.study.plan.paths import printed_file, summary_file, table_file
from ionofilter.study.plan.plan import Plan
from ionofilter.study.results.csv_files import write_table
from ionofilter.study.results.labels import labelled, mission_labels
from ionofilter.support.storage.files import write_json, write_text


def _mission(
    plan: Plan, name: str
) -> tuple[dict[str, pd.DataFrame], MissionScores, MissionAnswer, list[str]]:
    """A mission's tables, its scores, its answer, and the summary's lines under that."""
    mission, comparison = plan.missions[name], Comparison(plan, name)
    (data, inputs), (baselines, texts) = input_tables(plan, name), baseline_table(plan, name)
    overall, checks = comparison.overall(), check_table(plan, name, comparison.tracks)
    choosing, grid = Choice(plan, name, comparison, overall), ScoredGrid(plan, name, overall)
    choice, effects = choosing.recommendation(), sensitivity_table(grid)
    false_coast = false_coast_table(plan, name, comparison.tracks)

    texts = failed_checks(checks) + texts + doubts(plan, name, overall)
    texts += against_the_agency(plan, name) + gim_warnings(plan, overall) + choice_warnings(choice)
    texts += filter(None, [comparison.tracks.too_short])
    texts += edge_warnings(grid, comparison.contest, plan.scoring.negligible_gain_mm2)
    texts += [note for note in effects["note"].unique() if note and plan.sampled]
    warnings = [*((text, 0, "") for text in texts), *inputs["warnings"].to_numpy()]
    texts += skipped_warning(plan, inputs["skipped"]) + inputs["warnings"]["warning"].tolist()
    notes = brought_lines(mission, baselines, overall, comparison.judge)
    notes += [f"  Warning: {text}." for text in texts]

    tables = response_tables(grid, comparison) | {
        "answer": answer_table(mission, choosing, overall, false_coast),
        "recommendation": pd.DataFrame([choice]),
        "pareto": pareto_table(overall),
        "sensitivity": effects,
        "yardstick": checks,
        "noise": noise_table(plan, name, comparison.tracks),
        "warnings": pd.DataFrame(warnings, columns=inputs["warnings"].columns),
    }
    labels = mission_labels(plan, name, data)
    tables = {key: labelled(table, labels) for key, table in tables.items()}
    told = shown(plan, tables["answer"], choice["reason"])
    return tables, MissionScores(grid, choosing, choice["outcome"]), told, notes


def run(plan: Plan) -> None:
    record_once(plan)
    frames = defaultdict(list)
    missions, answers, notes = {}, {}, {}
    for name in plan.missions:
        tables, missions[name], answers[name], notes[name] = _mission(plan, name)
        write_parameter_files(plan, answers[name], tables["answer"])
        for table, frame in tables.items():
            frames[table].append(frame)
    for name, rows in across_missions(missions).items():
        frames["across_missions"].append(labelled(rows, answers[name].labels))

    for table, parts in frames.items():
        write_table(table_file(plan, table), parts)
    told = list(answers.values())
    write_text(Path(summary_file(plan)), "\n".join(summary(told, notes)) + "\n")
    write_json(Path(printed_file(plan, "tables")), printed(told, notes))
