"""A job runs again after a change to any code that it runs."""

from functools import cache
from pathlib import Path
from unittest.mock import patch

import pytest

from ionofilter.study.config.loading import load_config
from ionofilter.study.plan.making import make_plan
from ionofilter.study.plan.paths import all_outputs, results_by_rule
from ionofilter.study.plan.rules import RULES
from ionofilter.support import source
from tests.each_job import WITH_USER_CODE
from tests.helpers import ROOT


def named(plan, rule):
    """The names whose change makes Snakemake run a rule's jobs. A result keeps its name, and its
    job runs because its stage has a new key."""
    if rule in results_by_rule(plan) or not list(RULES[rule].each(plan)):
        return plan.keys[RULES[rule].stage]
    return all_outputs(plan, rule)


def renamed(before, after):
    return {rule for rule in RULES if named(before, rule) != named(after, rule)}


@pytest.fixture(scope="module")
def plan_after(tmp_path_factory):
    """Makes the plan as if a line had been added to one file of the package."""
    read = Path.read_bytes
    config = load_config(WITH_USER_CODE | {"results_dir": str(tmp_path_factory.mktemp("none"))})

    @cache
    def plan(changed=None, line=None):
        line = line or (b"\n_: {}\n" if changed and changed.suffix == ".yaml" else b"\n_ = 0\n")
        with patch.object(Path, "read_bytes", lambda path: read(path) + line * (path == changed)):
            return make_plan(config, 2)

    return plan


@pytest.fixture(scope="module")
def plumbing():
    """What starts every job and hands it its plan, but for the parameters' own code."""
    files = source.source_files("ionofilter.runner.__main__", "ionofilter.runner.elsewhere")
    small = (source.PACKAGE / f"support/{name}.py" for name in ("source", "stopwatch", "words"))
    planning = source.PACKAGE.glob("study/plan/*.py")
    return {*files, *small, *planning} - {source.PACKAGE / "filter/parameters.py"}


def test_a_change_to_what_describes_a_mission_reads_its_products_again(plan_after):
    before, after = plan_after(), plan_after(ROOT / "ionofilter/products/missions.py")
    assert "ingest" in renamed(before, after)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.long
def test_a_change_to_any_file_that_a_job_uses_renames_its_work(
    rule, each_job, plan_after, plumbing
):
    used = map(Path, each_job.jobs[rule]["files"])
    ours = [p for p in used if source.PACKAGE in p.parents and "__pycache__" not in p.parts]
    assert ROOT / f"{RULES[rule].module_name.replace('.', '/')}.py" in ours
    ours = [path for path in ours if path not in plumbing]
    before = named(plan_after(), rule)
    assert [path for path in ours if named(plan_after(path), rule) == before] == []


@pytest.mark.parametrize(
    "file", ["version.py", "filter/iterative/iterate.py", "products/missions.yaml"]
)
def test_a_comment_or_a_docstring_runs_nothing_again(plan_after, file):
    line = b"# A comment.\n" + b'"""A docstring."""\n' * file.endswith(".py")
    assert plan_after(ROOT / "ionofilter" / file, line).path == plan_after().path


@pytest.mark.parametrize(
    ("file", "line"), [("study/report/maps.py", None), ("version.py", b'__version__ = "9"\n')]
)
def test_a_change_to_a_figure_or_the_version_filters_nothing_again(plan_after, file, line):
    again = renamed(plan_after(), plan_after(ROOT / "ionofilter" / file, line))
    costly = {"simulate", "ingest", "match", "sweep", "merge", "describe", "crossovers", "export"}
    assert not again & costly
    assert again >= {"choose", "false_coasts", "cross_checks", *results_by_rule(plan_after())}
