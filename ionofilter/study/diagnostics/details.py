"""Rule `details`: the cross-checks' tables, and the tables and maps behind the figures."""

from collections import defaultdict

from ionofilter.study.diagnostics.cross_check_tables import cross_check_tables
from ionofilter.study.diagnostics.description import description_tables, editing_tables
from ionofilter.study.diagnostics.grids import write_maps
from ionofilter.study.diagnostics.pass_tables import pass_tables
from ionofilter.study.metrics.provenance import record_once
from ionofilter.study.plan.paths import table_file
from ionofilter.study.plan.plan import Plan
from ionofilter.study.results.csv_files import read_table, write_table
from ionofilter.study.results.labels import labelled, labels_of


def run(plan: Plan) -> None:
    record_once(plan)
    frames = defaultdict(list)
    sets = read_table(table_file(plan, "comparison"))
    for name in plan.missions:
        labels = labels_of(sets[sets["mission"] == name])
        tables, by_cell = description_tables(plan, name)
        tables["cell_histograms"] = write_maps(plan, name, labels, by_cell)
        tables |= cross_check_tables(plan, name) | editing_tables(plan, name)
        tables |= pass_tables(plan, name, sets)
        for table, frame in tables.items():
            made_up = {"data": "simulated"} if table == "transfer_function" else {}
            frames[table].append(labelled(frame, labels | made_up))
    for table, parts in frames.items():
        write_table(table_file(plan, table), parts)
