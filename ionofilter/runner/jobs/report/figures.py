"""Rule `figures`: one mission's figures, drawn from its tables and maps."""

import textwrap
from functools import cache
from pathlib import Path

import pandas as pd

from ionofilter.statistics.columns import deciding_error
from ionofilter.study.plan.paths import Plan
from ionofilter.study.plan.selecting import extent
from ionofilter.study.plan.table_names import FIGURE_NAMES
from ionofilter.study.report.figures import FIGURES
from ionofilter.study.report.style import View, drawing
from ionofilter.study.results.csv_files import read_table
from ionofilter.study.results.labels import labels_of, selected
from ionofilter.support.storage.netcdf import open_netcdf, read_floats


def run(plan: Plan, name: str) -> None:
    @cache
    def table(key: str) -> pd.DataFrame:
        return read_table(plan.table(key), mission=name)

    with open_netcdf(plan.maps_file(name)) as file:
        maps = {key: read_floats(variable) for key, variable in file.variables.items()}
    mission = plan.missions[name]
    judge = deciding_error(plan.scoring.choose_by, table("comparison"))
    view = View(table, maps, judge, mission.mission.step_km, extent(mission.selection))
    label = mission.mission.label
    for key in FIGURE_NAMES:
        kind = FIGURES[key]
        data = table(key if key == "transfer_function" else "comparison")["data"].iloc[0]
        title = f"{kind.title}: {label}, {'SIMULATED' if data == 'simulated' else data} data"
        title = "\n".join([title, *textwrap.wrap(selected(labels_of(table("answer"))), 110)])
        path, *others = map(Path, plan.figure_files(name, key))
        with drawing(path, title, f"ionofilter's study of {name}.", others) as figure:
            kind.draw(figure, view)
