"""Rule `tables`: the answer, the tables behind it, and the parameter files."""

from collections import defaultdict

import pandas as pd

from ionofilter.study.answer.across_missions import MissionScores, across_missions
from ionofilter.study.answer.answer_table import answer_table
from ionofilter.study.answer.display import MissionAnswer, shown
from ionofilter.study.answer.noise import noise_table
from ionofilter.study.answer.parameter_files import write_parameter_files
from ionofilter.study.answer.parameters.grid import ScoredGrid
from ionofilter.study.answer.parameters.pareto import pareto_table
from ionofilter.study.answer.parameters.response import response_tables
from ionofilter.study.answer.parameters.sensitivity import sensitivity_table
from ionofilter.study.answer.recommendation import Choice
from ionofilter.study.answer.summary import printed, summary, user_lines
from ionofilter.study.answer.trial_tables import false_coast_table
from ionofilter.study.answer.warnings import mission_warnings
from ionofilter.study.answer.yardstick_check import check_table
from ionofilter.study.metrics.comparison import Comparison
from ionofilter.study.metrics.input_tables import baseline_table
from ionofilter.study.metrics.provenance import record_once
from ionofilter.study.metrics.warnings import Doubt, warning_lines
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
    overall, checks = comparison.overall, check_table(plan, name, comparison.tracks)
    choice, grid = Choice(plan, comparison), ScoredGrid(plan, name, overall, comparison.judge)
    false_coast = false_coast_table(plan, name, comparison.tracks)
    doubts = mission_warnings(plan, choice, checks, grid)
    notes = user_lines(mission, baseline_table(comparison.baselines), overall, comparison.judge)
    notes += warning_lines(plan, doubts, comparison.manifests)

    tables = response_tables(grid, comparison) | {
        "answer": answer_table(mission, choice, overall, false_coast),
        "recommendation": pd.DataFrame([choice.recommendation]),
        "pareto": pareto_table(overall),
        "sensitivity": sensitivity_table(grid),
        "yardstick": checks,
        "noise": noise_table(plan, name, comparison.tracks),
        "warnings": pd.DataFrame(doubts, columns=list(Doubt._fields)),
    }
    labels = mission_labels(plan, comparison.manifests)
    tables = {key: labelled(table, labels) for key, table in tables.items()}
    told = shown(plan, tables["answer"], choice.recommendation["reason"])
    return tables, MissionScores(grid, choice), told, notes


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
    write_text(summary_file(plan), "\n".join(summary(told, notes)) + "\n")
    write_json(printed_file(plan, "tables"), printed(told, notes))
