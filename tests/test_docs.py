"""The examples in the README and the manual.

`sh` and `python` blocks run, in order, in one folder for each page; `yaml` blocks are checked as
configs. `console` blocks need an installation or a cluster, and are covered by `.ci/run`,
`make bench` and `make test-slurm`.
"""

import doctest
import json
import os
import re
import sys
from textwrap import dedent

import pytest

import ionofilter
from docs.site import reference, tutorial
from ionofilter.study.config.loading import load_config
from ionofilter.study.plan.making import make_plan
from ionofilter.support.yaml_text import parse_yaml
from tests.helpers import BIN, ROOT, run, with_described_keys

PAGES = [
    *sorted(ROOT.glob("*.md")),
    *ROOT.glob("[cr]*/README.md"),
    *sorted(ROOT.glob("docs/**/*.md")),
]


def blocks(page):
    """`make docs` runs those of the pages that it shows with their output."""
    found = re.findall(r"^( *)```(sh|python|yaml)\n(.*?)^\1```", page.read_text(), re.M | re.S)
    if page.relative_to(ROOT).with_suffix("").as_posix() in tutorial.PAGES:
        return []
    return [(kind, dedent(text)) for _, kind, text in found]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page)], ids=lambda page: str(page.relative_to(ROOT))
)
def test_examples_run(page, data, real_results, tmp_path, monkeypatch):
    (tmp_path / "data").symlink_to(data)
    (tmp_path / "results").symlink_to(real_results)
    monkeypatch.chdir(tmp_path)
    env = os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    for language, text in blocks(page):
        if language == "yaml":
            assert make_plan(load_config(parse_yaml(text, page.name)), 1).missions
        else:
            run([*(["bash", "-e"] if language == "sh" else [sys.executable]), "-c", text], env=env)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_pages_are_current():
    script = "import json; from docs.site.reference import pages; print(json.dumps(pages()))"
    written = {path.name: path.read_text("utf-8") for path in reference.FOLDER.iterdir()}
    assert written == json.loads(with_described_keys("-c", script)), "run `make docs`"


@pytest.mark.parametrize("name", reference.PUBLIC)
def test_each_public_name_has_an_example_that_runs(name, small_study, tmp_path, monkeypatch):
    (tmp_path / "results").symlink_to(small_study / "results")
    monkeypatch.chdir(tmp_path)
    text = getattr(ionofilter, name).__doc__
    example = doctest.DocTestParser().get_doctest(text, {"ionofilter": ionofilter}, name, None, 0)
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried and not failed
