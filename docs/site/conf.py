"""Sphinx's settings. A build writes the reference, draws the pictures and runs the tutorial."""

import sys
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).parents[2]))

from docs.site import pictures, reference, tutorial

project = html_title = "ionofilter"
extensions = ["myst_parser"]
root_doc = "docs/index"
include_patterns = [
    "README.md",
    "CHANGELOG.md",
    "CONTRIBUTING.md",
    "docs/**.md",
    "config/README.md",
    "results/README.md",
]
myst_heading_anchors = 3
html_theme = "furo"
html_static_path = html_css_files = ["output.css"]
html_show_copyright = html_copy_source = False


def _with_output(app: Any, name: str, source: list[str]) -> None:
    if name in app.pages_run:
        source[0] = app.pages_run[name]


def setup(app: Any) -> None:
    reference.write()
    pictures.draw_all()
    app.pages_run = {name: tutorial.run(name, pictures.FOLDER) for name in tutorial.PAGES}
    app.connect("source-read", _with_output)
