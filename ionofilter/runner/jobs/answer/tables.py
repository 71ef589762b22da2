"""Rule `tables`: the answer, the comparison tables, the parameter files and the provenance."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd

from ionofilter.study.answer.across_missions import MissionScores, across_missions
from ionofilter.study.answer.best_by_class import best_by_class
from ionofilter.study.answer.brought import baseline_table, brought_lines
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
from ionofilter.study.answer.yardstick import check_table, failed_checks, gim_warnings
from ionofilter.study.diagnostics.cross_checks import cross_check_table
from ionofilter.study.metrics.comparison import Comparison
from ionofilter.study.metrics.doubts import doubts
from ionofilter.study.metrics.inputs import input_tables
from ionofilter.study.plan.paths import Plan
from ionofilter.study.plan.table_names import COMPARISON_TABLES
from ionofilter.study.results.csv_files import write_table
from ionofilter.study.results.labels import labelled, mission_labels
from ionofilter.study.results.outdated import outdated_by_tables
from ionofilter.study.results.provenance import write_provenance
from ionofilter.support.storage.files import write_json, write_text
from ionofilter.support.storage.written import Written
from ionofilter.support.words import counted


def _mission(plan: Plan, name: str) -> tuple[dict[str, pd.DataFrame], MissionScores, MissionAnswer]:
    """Write a mission's parameter files, and return its tables, its scores and its answer."""
    mission, comparison = plan.missions[name], Comparison(plan, name)
    data, tables = input_tables(mission)
    overall, checks = comparison.overall(), check_table(plan, name, comparison.tracks)
    choosing, grid = Choice(plan, name, comparison, overall), ScoredGrid(plan, name, overall)
    choice, effects = choosing.recommendation(), sensitivity_table(grid)
    roles = role_sets(choosing, choice)
    labels = mission_labels(plan, name, data)
    write_fragments(plan, labels, choice, roles)
    false_coast = cross_check_table(plan, name, comparison.tracks, "false_coast")
    answer = answer_table(mission, roles, overall, false_coast, comparison.tracks)

    failed = failed_checks(checks)
    tables["baselines"], texts = baseline_table(plan, name)
    texts += doubts(plan, name, overall) + gim_warnings(plan, overall) + choice_warnings(choice)
    texts += filter(None, [comparison.tracks.too_short])
    texts += edge_warnings(grid, comparison.contest, plan.scoring.negligible_gain_mm2)
    texts += [note for note in effects["note"].unique() if note and plan.sampled]
    warnings = [*((text, 0, "") for text in failed + texts), *tables["warnings"].to_numpy()]
    texts += tables["warnings"]["warning"].tolist()
    if skipped := len(tables["skipped"]):
        texts.insert(0, f"skipped {counted(skipped, 'file')}: see {plan.table('skipped')}")

    tables |= response_tables(grid, comparison, contenders(choosing)) | pareto_tables(overall)
    tables |= tie_tables(mission, choosing) | {
        "answer": answer,
        "comparison": overall,
        "halves": pd.concat([comparison.half("choose"), comparison.half("report")]),
        "recommendation": pd.DataFrame([choice]),
        "best_by_class": best_by_class(choosing, choice["recommended"]),
        "sensitivity": effects,
        "yardstick": checks,
        "noise": noise_table(plan, name, comparison.tracks),
        "warnings": pd.DataFrame(warnings, columns=tables["warnings"].columns),
    }
    told = MissionAnswer(labels, shown(mission, answer), failed, texts)
    return tables, MissionScores(grid, comparison, overall, choice), told


def run(plan: Plan) -> None:
    plan, written = plan.with_plain_sets(), Written.into(plan.results)
    written.remove(outdated_by_tables(plan, written), [plan.printed_file, *plan.exporting])
    frames, missions, answers = defaultdict(list), {}, []
    closing = []
    for name in plan.missions:
        tables, missions[name], answer = _mission(plan, name)
        answers.append(answer)
        closing += brought_lines(plan.missions[name], tables["baselines"], tables["comparison"])
        for table, frame in tables.items():
            frames[table].append(labelled(frame, answer.labels))
    labels, common = {answer.name: answer.labels for answer in answers}, across_missions(missions)
    for name, row in common.items():
        frames["across_missions"].append(labelled(pd.DataFrame([row]), labels[name]))

    def one_mission_at_a_time(make: Callable[[Comparison], pd.DataFrame]) -> Iterator[pd.DataFrame]:
        return (labelled(make(missions[name].comparison), labels[name]) for name in labels)

    for table in (name for name in COMPARISON_TABLES if name in frames):  # the answer first
        write_table(plan.table(table), frames[table])
    write_table(plan.table("by_cycle"), one_mission_at_a_time(Comparison.by_cycle))
    write_table(plan.table("by_class"), one_mission_at_a_time(Comparison.by_class))
    write_provenance(plan, {name: own["data"] for name, own in labels.items()})
    if len(missions) > 1:
        closing.append(for_all_missions(common))
    summary_file = Path(plan.results, "summary.txt")
    write_text(summary_file, "\n".join(summary(answers, closing)) + "\n")
    write_json(Path(plan.printed_file), printed(answers, closing, str(summary_file)))
