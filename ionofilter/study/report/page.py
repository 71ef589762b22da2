"""The report: one HTML file that needs nothing else."""

import json
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from ionofilter.statistics.columns import deciding_error
from ionofilter.study.answer.display import abreast, shown
from ionofilter.study.answer.grounds import grounds
from ionofilter.study.plan.paths import Plan
from ionofilter.study.plan.table_names import ANSWER_FIGURES, PARAMETER_FIGURES
from ionofilter.study.report.charts import chart_data
from ionofilter.study.report.embedding import packed_figure, packed_plotly
from ionofilter.study.report.figures import FIGURES
from ionofilter.study.report.folded import FOLDED_TABLES, folded_tables
from ionofilter.study.results.csv_files import read_table
from ionofilter.study.results.labels import labels_of, selected
from ionofilter.study.results.provenance import read_provenance
from ionofilter.support.words import counted, number

_TABLES = [
    "answer",
    "comparison",
    "recommendation",
    "yardstick",
    "example_pass",
    "warnings",
]
_TABLES += FOLDED_TABLES


def _mission(plan: Plan, name: str, tables: dict[str, pd.DataFrame]) -> dict[str, Any]:
    own = {key: table[table["mission"] == name] for key, table in tables.items()}
    mission, choice = plan.missions[name], own["recommendation"].iloc[0]
    images = {key: packed_figure(Path(plan.figure_file(name, key))) for key in FIGURES}
    drawn = {key: (FIGURES[key], image) for key, image in images.items() if image}
    return {
        "name": name,
        "label": mission.mission.label,
        "data": choice["data"],
        "selected": selected(labels_of(own["recommendation"])),
        "answer": shown(plan, own["answer"], choice["reason"]),
        "grounds": grounds(choice, own["yardstick"]),
        "passes": own["comparison"]["n_passes"].iloc[0],
        "cycles": len(mission.cycles),
        "charts": chart_data(mission, own, deciding_error(plan.scoring.choose_by, own["answer"])),
        "alone": [drawn.pop(key) for key in ["one_at_a_time", "passes"] if key in drawn],
        "changes": [drawn.pop(key) for key in ANSWER_FIGURES if key in drawn],
        "parameters": [drawn.pop(key) for key in PARAMETER_FIGURES if key in drawn],
        "diagnostics": list(drawn.values()),
        "tables": folded_tables(own),
        "warnings": own["warnings"].to_dict("records"),
        "skipped": len(own["skipped"]),
    }


def render_page(plan: Plan) -> str:
    tables = {name: read_table(plan.table(name)) for name in _TABLES}
    provenance = read_provenance(Path(plan.results))
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": number, "counted": counted}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    missions = [_mission(plan, name, tables) for name in plan.missions]
    return environment.get_template("page.html.jinja").render(
        missions=missions,
        files=read_table(plan.table("inputs"))["status"].value_counts().to_dict(),
        versions=provenance["versions"],
        config=json.dumps(provenance["config"], indent=2, ensure_ascii=False),
        abreast=abreast([mission["answer"] for mission in missions]),
        plotly=packed_plotly(),
    )
