"""Rule `page`: the report, as one HTML file that needs nothing else."""

import base64
import gzip
import io
import json
import shlex
from collections import defaultdict
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from PIL import Image

from ionofilter.filter.parameters import identity
from ionofilter.statistics.columns import CHECKS, deciding_error
from ionofilter.study.answer.display import abreast, footnotes, shown
from ionofilter.study.plan.paths import figure_files, output, parameter_file, table_file
from ionofilter.study.plan.plan import Plan
from ionofilter.study.report.charts import chart_data
from ionofilter.study.report.figures import FIGURES
from ionofilter.study.report.folded import FOLDED_TABLES, folded_tables
from ionofilter.study.results.csv_files import read_table
from ionofilter.study.results.labels import labels_of, selected
from ionofilter.study.results.provenance import read_provenance
from ionofilter.study.work.manifests import SET_ASIDE
from ionofilter.support.storage.files import package_file, write_text
from ionofilter.support.words import counted, number

_PLACEHOLDER_HEIGHT = 100  # pixels; a figure this low only says why nothing was drawn
_TABLES = ["answer", "comparison", "recommendation", "yardstick", "warnings", *FOLDED_TABLES]


def packed_plotly() -> str:
    """plotly.js, with its licence notice, as gzip in base64. The page unpacks it."""
    source = package_file("plotly", "package_data/plotly.min.js").read_bytes()
    return base64.b64encode(gzip.compress(source, mtime=0)).decode()


def packed_figure(path: Path) -> dict[str, object] | None:
    """A figure as a PNG in base64, with its width and height; None for a placeholder. It is cut to
    256 colours, a third of the size. The file itself keeps them all."""
    with Image.open(path) as image:
        if image.height <= _PLACEHOLDER_HEIGHT:
            return None
        few = image.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
    # White is averaged with its neighbours, which would give the whole figure a grey cast.
    few.putpalette([255 if level > 250 else level for level in few.getpalette() or []])
    few.save(content := io.BytesIO(), "PNG")
    text = base64.b64encode(content.getvalue()).decode()
    return {"base64": text, "width": few.width, "height": few.height}


def _price(choice: Any) -> str:
    """`choice` is a row of `recommendation.csv`."""
    text = f"In the error, an edited record counts as {choice['lost_record_price']}"
    if pd.notna(choice["lost_record_error_mm"]) and "GIM" in text:
        text += f" ({choice['lost_record_error_mm']:.0f} mm at the reference's)"
    if not (choice["holds_at_half_price"] and choice["holds_at_twice_price"]):
        return f"{text}. The choice depends on that: see the warnings."
    return f"{text}. The choice holds at half and at twice that."


def _checked(checks: pd.DataFrame) -> str:
    results = []
    for row in checks.itertuples():
        results.append(f"{row.verdict} {CHECKS[row.check]}")
        if pd.notna(row.rank_correlation):
            results[-1] += f" (rank correlation {row.rank_correlation:.2f})"
    return f"The yardstick's check on these passes: {'; '.join(results)}."


def _figures(plan: Plan, name: str) -> dict[str, list[Any]]:
    """The figures that have anything to show, by their part of the page."""
    parts = defaultdict(list)
    for key, kind in FIGURES.items():
        if kind.part and (image := packed_figure(Path(figure_files(plan, name, key)[0]))):
            parts[kind.part].append((kind, image))
    return parts


def _plot_command(plan: Plan, name: str, answer: pd.DataFrame) -> str:
    """The command that draws a product's pass as the page draws its own."""
    mission, others = plan.missions[name], answer.query("set not in ('raw', 'reference')")
    if others.empty:
        return ""
    words = ["--parameters", parameter_file(plan, name, others["role"].iloc[0])]
    if mission.rows[0].id != identity(mission.mission.parameters):
        words += ["--mission", parameter_file(plan, name, "reference")]
    return shlex.join(["ionofilter", "plot", "PRODUCT", *words])


def _mission(plan: Plan, name: str, tables: dict[str, pd.DataFrame]) -> dict[str, Any]:
    rows = {key: table[table["mission"] == name] for key, table in tables.items()}
    mission, choice = plan.missions[name], rows["recommendation"].iloc[0]
    return {
        "name": name,
        "label": mission.mission.label,
        "data": choice["data"],
        "selected": selected(labels_of(rows["recommendation"])),
        "answer": shown(plan, rows["answer"], choice["reason"]),
        "grounds": [_price(choice), _checked(rows["yardstick"])],
        "passes": rows["comparison"]["n_passes"].iloc[0],
        "cycles": len(mission.cycles),
        "charts": chart_data(
            mission, rows, deciding_error(plan.scoring.choose_by, rows["answer"]["kept_error_mm"])
        ),
        "figures": _figures(plan, name),
        "plot": _plot_command(plan, name, rows["answer"]),
        "tables": folded_tables(rows),
        "warnings": rows["warnings"].to_dict("records"),
        "skipped": len(rows["skipped"]),
    }


def render_page(plan: Plan) -> str:
    tables = {name: read_table(table_file(plan, name)) for name in _TABLES}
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
    inputs = read_table(table_file(plan, "inputs"))  # a file at a cycle's end may have two rows
    inputs["status"] = inputs["status"].astype(str).replace(SET_ASIDE, "superseded")
    return environment.get_template("page.html.jinja").render(
        missions=missions,
        footnotes=footnotes,
        files=inputs.groupby(["mission", "file"])["status"].max().value_counts().to_dict(),
        versions=provenance["versions"],
        config=json.dumps(provenance["config"], indent=2, ensure_ascii=False),
        abreast=abreast([mission["answer"] for mission in missions]),
        plotly=packed_plotly(),
    )


def run(plan: Plan) -> None:
    write_text(output(plan, "page"), render_page(plan))
