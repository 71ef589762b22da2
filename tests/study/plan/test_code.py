"""A job runs again after a change to any code that it runs."""

from functools import cache
from pathlib import Path
from unittest.mock import patch

import pytest

from ionofilter.study.config.loading import load_config
from ionofilter.study.plan.making import make_plan
from ionofilter.study.plan.rules import JOBS, stage_of
from ionofilter.support import source
from tests.each_job import CYCLE, MISSION, WITH_OWN
from tests.helpers import ROOT

#: For each rule, the file whose new name makes Snakemake run its job. The last six have fixed
#: outputs, and run because their stage has a new key.
NAMES = {
    "simulate": lambda p: p.missions[MISSION].cycles[CYCLE].simulated,
    "ingest": lambda p: p.missions[MISSION].cycle_file(CYCLE),
    "match": lambda p: p.matched_files(MISSION),
    "sweep": lambda p: p.missions[MISSION].batch_folder(CYCLE),
    "describe": lambda p: p.describe_file(MISSION, CYCLE),
    "export": lambda p: p.series_of(MISSION, CYCLE, "reference").listing,
    "crossovers": lambda p: p.crossovers_file(MISSION, CYCLE),
    "false_coasts": lambda p: p.false_coasts_file(MISSION, CYCLE),
    "cross_checks": lambda p: p.cross_checks_file(MISSION, CYCLE),
    "merge": lambda p: p.merged_files(MISSION)[0],
    "shortlist": lambda p: p.shortlist_file(MISSION),
    "compile": lambda p: p.compiled_file,
    "choose": lambda p: p.chosen_file,
    **{
        rule: lambda p, rule=rule: p.keys[stage_of(rule)]
        for rule in ("provenance", "metrics", "tables", "details", "figures", "page")
    },
}


@pytest.fixture(scope="module")
def plan_after(tmp_path_factory):
    """Makes the plan as if a line had been added to one file of the package."""
    read = Path.read_bytes
    config = load_config(WITH_OWN | {"results_dir": str(tmp_path_factory.mktemp("none"))})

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
    assert before.missions[MISSION].cycle_file(CYCLE) != after.missions[MISSION].cycle_file(CYCLE)


def test_every_job_is_listed():
    assert set(NAMES) == set(JOBS)


@pytest.mark.parametrize("rule", NAMES)
def test_a_change_to_any_file_that_a_job_uses_renames_its_work(
    rule, each_job, plan_after, plumbing
):
    used, named = map(Path, each_job.jobs[rule]["files"]), NAMES[rule]
    ours = [p for p in used if source.PACKAGE in p.parents and "__pycache__" not in p.parts]
    assert ROOT / f"{JOBS[rule].replace('.', '/')}.py" in ours
    ours = [path for path in ours if path not in plumbing]
    before = named(plan_after())
    assert [path for path in ours if named(plan_after(path)) == before] == []


def test_a_change_to_a_figure_filters_nothing_again(plan_after):
    before, after = plan_after(), plan_after(ROOT / "ionofilter/study/report/maps.py")
    same = {rule for rule, named in NAMES.items() if named(before) == named(after)}
    assert same == {
        "simulate",
        "ingest",
        "match",
        "sweep",
        "describe",
        "export",
        "crossovers",
        "merge",
    }


@pytest.mark.parametrize(
    "file", ["version.py", "filter/iterative/iterate.py", "products/missions.yaml"]
)
def test_a_comment_or_a_docstring_runs_nothing_again(plan_after, file):
    line = b"# A comment.\n" + b'"""A docstring."""\n' * file.endswith(".py")
    assert plan_after(ROOT / "ionofilter" / file, line).path == plan_after().path


def test_a_new_version_number_makes_only_the_summaries_again(plan_after):
    before, after = plan_after(), plan_after(ROOT / "ionofilter/version.py", b'__version__ = "9"\n')
    again = {rule for rule, named in NAMES.items() if named(before) != named(after)}
    assert again == {
        "compile",
        "shortlist",
        "choose",
        "tables",
        "false_coasts",
        "cross_checks",
        "provenance",
        "metrics",
        "details",
        "figures",
        "page",
    }
