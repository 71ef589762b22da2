"""Rule `tables`: the comparison tables, the recommendations and the provenance."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd

from ionofilter.study.answer.across_missions import MissionScores, across_missions
from ionofilter.study.answer.best_by_class import best_by_class
from ionofilter.study.answer.choice import Choice
from ionofilter.study.answer.comparison import Comparison
from ionofilter.study.answer.doubts import doubts
from ionofilter.study.answer.edges import edge_warnings
from ionofilter.study.answer.grid import ScoredGrid
from ionofilter.study.answer.inputs import input_tables
from ionofilter.study.answer.pareto import pareto_tables
from ionofilter.study.answer.recommendation import selection, write_fragments
from ionofilter.study.answer.response import response_tables
from ionofilter.study.answer.sensitivity import sensitivity_table
from ionofilter.study.answer.summary import for_all_missions, summary
from ionofilter.study.answer.ties import contenders, tie_tables
from ionofilter.study.answer.yardstick import check_table, yardstick_warnings
from ionofilter.study.plan.paths import Plan
from ionofilter.study.plan.table_names import COMPARISON_TABLES
from ionofilter.study.results.csv_files import labelled, write_table
from ionofilter.study.results.outdated import remove_outdated
from ionofilter.study.results.provenance import write_provenance
from ionofilter.support.files import remove_others, write_json, write_text


def _clear_replaced_work(plan: Plan) -> None:
    remove_others([Path(plan.path)], Path(plan.path).parent)
    for name in plan.missions:
        merged = [Path(path) for path in plan.merged_files(name)]
        remove_others(merged, merged[0].parent)


def _mission_tables(plan: Plan, name: str) -> tuple[str, dict[str, pd.DataFrame], MissionScores]:
    """A mission's kind of data (real or simulated), its tables, and its `MissionScores`."""
    data, tables = input_tables(plan.missions[name])
    comparison = Comparison(plan, name)
    overall, checks = comparison.overall(), check_table(plan, name, comparison.tracks)
    choosing, grid = Choice(plan, name, comparison, overall), ScoredGrid(plan, name, overall)
    choice, effects = choosing.recommendation(), sensitivity_table(grid)
    texts = doubts(plan, name) + yardstick_warnings(plan, overall, checks) + edge_warnings(grid)
    texts += [note for note in effects["note"].unique() if note and plan.sampled]
    warnings = [*((text, 0, "") for text in texts), *tables["warnings"].to_numpy()]
    tables |= response_tables(grid, comparison, contenders(choosing)) | pareto_tables(overall)
    tables |= tie_tables(choosing) | {
        "comparison": overall,
        "halves": pd.concat([comparison.half("choose"), comparison.half("report")]),
        "recommendation": pd.DataFrame([choice]),
        "best_by_class": best_by_class(choosing, choice["recommended"]),
        "sensitivity": effects,
        "yardstick": checks,
        "warnings": pd.DataFrame(warnings, columns=tables["warnings"].columns),
    }
    return data, tables, MissionScores(grid, comparison, overall, choice)


def run(plan: Plan) -> None:
    selection_file = Path(plan.selection_file)
    remove_others([], selection_file.parent)  # an old one would vouch for the new tables
    remove_outdated(plan)
    frames, kinds, missions, selected, lines = defaultdict(list), {}, {}, {}, []
    for name in plan.missions:
        kinds[name], tables, missions[name] = _mission_tables(plan, name)
        for table, frame in tables.items():
            frames[table].append(labelled(frame, name, kinds[name]))
        choice, ranked_on = missions[name].choice, tables["comparison"]
        if plan.scoring.choose_by == "variance":
            ranked_on = tables["halves"].query("sample == 'choose'").reset_index()
        selected[name] = selection(plan, name, ranked_on, choice)
        write_fragments(plan, name, kinds[name], choice)
        lines += summary(name, kinds[name], choice, tables["yardstick"])
        lines += [f"  Warning: {text}." for text in tables["warnings"]["warning"]]
        if len(tables["skipped"]):
            lines.append(f"  Skipped {len(tables['skipped'])} file(s): see {plan.table('skipped')}")
        lines.append("")
    common = across_missions(missions)
    for name, row in common.items():
        frames["across_missions"].append(labelled(pd.DataFrame([row]), name, kinds[name]))
    lines += for_all_missions(common) * (len(missions) > 1)

    def one_mission_at_a_time(make: Callable[[Comparison], pd.DataFrame]) -> Iterator[pd.DataFrame]:
        return (labelled(make(missions[name].comparison), name, kinds[name]) for name in kinds)

    for table in (name for name in COMPARISON_TABLES if name in frames):  # the answer first
        write_table(plan.table(table), frames[table])
    write_table(plan.table("by_cycle"), one_mission_at_a_time(Comparison.by_cycle))
    write_table(plan.table("by_class"), one_mission_at_a_time(Comparison.by_class))
    write_provenance(plan, kinds)
    write_text(Path(plan.results, "summary.txt"), "\n".join(lines))
    write_json(selection_file, selected)
    _clear_replaced_work(plan)
