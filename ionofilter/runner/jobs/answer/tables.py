"""Rule `tables`: the answer, the tables behind it, and the parameter files."""

from collections import defaultdict
from pathlib import Path

import pandas as pd

from ionofilter.study.answer.across_missions import MissionScores, across_missions
from ionofilter.study.answer.agreement import against_the_agency
from ionofilter.study.answer.best_by_class import best_by_class
from ionofilter.study.answer.brought import brought_lines
from ionofilter.study.answer.choice import Choice
from ionofilter.study.answer.display import shown
from ionofilter.study.answer.grounds import choice_warnings, for_all_missions
from ionofilter.study.answer.noise import noise_table
from ionofilter.study.answer.parameters.edges import edge_warnings
from ionofilter.study.answer.parameters.grid import ScoredGrid
from ionofilter.study.answer.parameters.response import response_tables
from ionofilter.study.answer.parameters.sensitivity import sensitivity_table
from ionofilter.study.answer.parameters.ties import contenders, tie_tables
from ionofilter.study.answer.pareto import pareto_tables
from ionofilter.study.answer.recommendation import write_fragments
from ionofilter.study.answer.roles import answer_table, role_sets
from ionofilter.study.answer.summary import MissionAnswer, printed, summary
from ionofilter.study.answer.trials import false_coast_table
from ionofilter.study.answer.yardstick import check_table, failed_checks, gim_warnings
from ionofilter.study.config.stages import Stage
from ionofilter.study.metrics.comparison import Comparison
from ionofilter.study.metrics.doubts import doubts
from ionofilter.study.metrics.inputs import baseline_table, input_tables, skipped_warning
from ionofilter.study.metrics.recording import record_once
from ionofilter.study.plan.paths import Plan
from ionofilter.study.results.csv_files import write_table
from ionofilter.study.results.labels import labelled, mission_labels
from ionofilter.support.storage.files import write_json, write_text


def _mission(plan: Plan, name: str) -> tuple[dict[str, pd.DataFrame], MissionScores, MissionAnswer]:
    """Write a mission's parameter files, and return its tables, its scores and its answer."""
    mission, comparison = plan.missions[name], Comparison(plan, name)
    data, inputs = input_tables(mission)
    overall, checks = comparison.overall(), check_table(plan, name, comparison.tracks)
    choosing, grid = Choice(plan, name, comparison, overall), ScoredGrid(plan, name, overall)
    choice, effects = choosing.recommendation(), sensitivity_table(grid)
    roles = role_sets(choosing, choice)
    labels = mission_labels(plan, name, data)
    write_fragments(plan, labels, choice, roles)
    false_coast = false_coast_table(plan, name, comparison.tracks)
    answer = answer_table(mission, roles, overall, false_coast, comparison.tracks)

    failed = failed_checks(checks)
    texts = baseline_table(plan, name)[1] + doubts(plan, name, overall)
    texts += against_the_agency(plan, name) + gim_warnings(plan, overall) + choice_warnings(choice)
    texts += filter(None, [comparison.tracks.too_short])
    texts += edge_warnings(grid, comparison.contest, plan.scoring.negligible_gain_mm2)
    texts += [note for note in effects["note"].unique() if note and plan.sampled]
    warnings = [*((text, 0, "") for text in failed + texts), *inputs["warnings"].to_numpy()]
    texts = skipped_warning(plan, inputs["skipped"]) + texts
    texts += inputs["warnings"]["warning"].tolist()

    tables = response_tables(grid, comparison, contenders(choosing)) | pareto_tables(overall)
    tables |= tie_tables(mission, choosing) | {
        "answer": answer,
        "halves": pd.concat([comparison.half("choose"), comparison.half("report")]),
        "recommendation": pd.DataFrame([choice]),
        "best_by_class": best_by_class(choosing, choice["recommended"]),
        "sensitivity": effects,
        "yardstick": checks,
        "noise": noise_table(plan, name, comparison.tracks),
        "warnings": pd.DataFrame(warnings, columns=inputs["warnings"].columns),
    }
    told = MissionAnswer(labels, shown(mission, answer), failed, texts)
    return tables, MissionScores(grid, comparison, overall, choice), told


def run(plan: Plan) -> None:
    record_once(plan)
    plan, frames, missions = plan.with_plain_sets(), defaultdict(list), {}
    answers, closing = [], []
    for name, mission in plan.missions.items():
        tables, missions[name], answer = _mission(plan, name)
        answers.append(answer)
        closing += brought_lines(mission, baseline_table(plan, name)[0], missions[name].overall)
        for table, frame in tables.items():
            frames[table].append(labelled(frame, answer.labels))
    labels, common = {answer.name: answer.labels for answer in answers}, across_missions(missions)
    for name, row in common.items():
        frames["across_missions"].append(labelled(pd.DataFrame([row]), labels[name]))

    for table, parts in frames.items():
        write_table(plan.table(table), parts)
    if len(missions) > 1:
        closing.append(for_all_missions(common))
    summary_file = Path(plan.results, "summary.txt")
    write_text(summary_file, "\n".join(summary(answers, closing)) + "\n")
    write_json(Path(plan.printed_file(Stage.ANSWER)), printed(answers, closing, str(summary_file)))
