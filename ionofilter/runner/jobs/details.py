"""Rule `details`: the cross-checks' tables, and the tables and maps behind the figures."""

from collections import defaultdict
from pathlib import Path

from ionofilter.study.diagnostics.cross_checks import cross_check_tables
from ionofilter.study.diagnostics.description import description_tables
from ionofilter.study.diagnostics.editing import editing_tables
from ionofilter.study.diagnostics.maps import write_maps
from ionofilter.study.plan.paths import Plan
from ionofilter.study.results.csv_files import labelled, write_table
from ionofilter.support.files import read_json


def run(plan: Plan) -> None:
    plan, frames = plan.with_plain_sets(), defaultdict(list)
    for name, about in read_json(Path(plan.results, "provenance.json"))["missions"].items():
        tables, by_cell = description_tables(plan, name)
        tables["cell_histograms"] = write_maps(plan, name, about["data"], by_cell)
        for table, frame in (
            tables | cross_check_tables(plan, name) | editing_tables(plan, name)
        ).items():
            data = "simulated" if table == "transfer_function" else about["data"]
            frames[table].append(labelled(frame, name, data))
    for table, parts in frames.items():
        write_table(plan.table(table), parts)
