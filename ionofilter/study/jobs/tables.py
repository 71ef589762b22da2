"""Rule `tables`: the comparison tables, the recommendations and the provenance."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd

from ionofilter.study.plan.paths import Plan
from ionofilter.study.tables.choice import Choice
from ionofilter.study.tables.comparison import Comparison
from ionofilter.study.tables.csv_files import labelled, write_table
from ionofilter.study.tables.inputs import input_tables
from ionofilter.study.tables.outdated import remove_outdated
from ionofilter.study.tables.pareto import pareto_tables
from ionofilter.study.tables.provenance import write_provenance
from ionofilter.study.tables.recommendation import selection, write_fragments
from ionofilter.study.tables.response import response_tables
from ionofilter.study.tables.summary import summary
from ionofilter.study.tables.yardstick import check_table, yardstick_warnings
from ionofilter.support.files import remove_others, write_json, write_text


def _clear_replaced_work(plan: Plan) -> None:
    remove_others([Path(plan.path)], Path(plan.path).parent)
    for name in plan.missions:
        merged = [Path(path) for path in plan.merged_files(name)]
        remove_others(merged, merged[0].parent)


def run(plan: Plan) -> None:
    selection_file = Path(plan.selection_file)
    remove_others([], selection_file.parent)  # the tables are about to stop being another plan's
    remove_outdated(plan)
    frames, kinds, selected, lines = defaultdict(list), {}, {}, []
    for name, mission in plan.missions.items():
        kinds[name], tables = input_tables(mission)
        comparison = Comparison(plan, name)
        overall = comparison.overall()
        checks = check_table(plan, name, comparison.tracks)
        doubts = [(text, 0, "") for text in yardstick_warnings(plan, overall, checks)]
        tables["warnings"] = pd.DataFrame(
            [*doubts, *tables["warnings"].to_numpy()], columns=tables["warnings"].columns
        )
        choose, report = comparison.half("choose"), comparison.half("report")
        choosing = Choice(plan, name, comparison, overall)
        choice, full = choosing.recommendation(), plan.config["grid"]["mode"] == "product"
        tables |= response_tables(mission, comparison, overall, full) | pareto_tables(overall)
        tables |= choosing.ties() | {
            "comparison": overall,
            "halves": pd.concat([choose, report]),
            "recommendation": pd.DataFrame([choice]),
            "best_by_class": choosing.best_by_class(choice["recommended"]),
            "yardstick": checks,
        }
        for table, frame in tables.items():
            frames[table].append(labelled(frame, name, kinds[name]))
        write_fragments(plan, name, kinds[name], choice)
        ranked_on = choose if plan.scoring.choose_by == "variance" else overall
        selected[name] = selection(plan, name, ranked_on, choice)
        lines += summary(name, kinds[name], choice, checks)
        lines += [f"  Warning: {text}." for text in tables["warnings"]["warning"]]
        if len(tables["skipped"]):
            lines.append(f"  Skipped {len(tables['skipped'])} file(s): see {plan.table('skipped')}")
        lines.append("")

    def one_mission_at_a_time(make: Callable[[Comparison], pd.DataFrame]) -> Iterator[pd.DataFrame]:
        return (labelled(make(Comparison(plan, name)), name, kinds[name]) for name in kinds)

    for table, parts in frames.items():
        write_table(plan.table(table), parts)
    write_table(plan.table("by_cycle"), one_mission_at_a_time(Comparison.by_cycle))
    write_table(plan.table("by_class"), one_mission_at_a_time(Comparison.by_class))
    write_provenance(plan, kinds)
    write_text(Path(plan.results, "summary.txt"), "\n".join(lines))
    write_json(selection_file, selected)
    _clear_replaced_work(plan)
