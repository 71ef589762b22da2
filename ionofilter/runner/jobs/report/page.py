"""Rule `page`: the report."""

from pathlib import Path

from ionofilter.study.plan.paths import Plan
from ionofilter.study.report.page import render_page
from ionofilter.support.storage.files import write_text


def run(plan: Plan) -> None:
    write_text(Path(plan.results, "report.html"), render_page(plan.with_plain_sets()))
