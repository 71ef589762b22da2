"""Jobs under `--software-deployment-method conda`. A virtual environment stands in for conda's."""

import json
import os
import shutil
import subprocess
import sys
from importlib.metadata import version

import pytest
import yaml

from ionofilter.study.plan.rules import RULES
from tests.helpers import ROOT, one, run, table_bytes


@pytest.mark.long
def test_every_job_runs_on_the_environments_packages_alone(small_study, each_job):
    assert set(each_job.jobs) == set(RULES)
    for job in each_job.jobs.values():
        assert job["command"].startswith(f"python -I {ROOT}/ionofilter/runner/elsewhere.py")
    assert table_bytes(each_job.folder / "results") == table_bytes(small_study / "results")
    provenance = json.loads((each_job.folder / "results/provenance.json").read_text())
    assert provenance["versions"]["snakemake"] == version("snakemake")


def test_the_jobs_environment_is_pinned_as_the_lock_is():
    listed = yaml.safe_load((ROOT / "workflow/envs/ionofilter.yaml").read_text())
    locked = {line.split(";")[0].strip() for line in (ROOT / "requirements.txt").open()}
    pins = {line.split(";")[0].strip() for line in listed["dependencies"][-1]["pip"]}
    assert pins - locked == set(), "run `make lock`"


def test_the_hosts_packages_do_not_reach_a_job(small_study, tmp_path):
    """A bare environment must find ionofilter, and nothing beside it."""
    run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "env"])
    site = shutil.copytree(ROOT / "ionofilter", tmp_path / "site-packages/ionofilter").parent
    (site / "pydantic.py").write_text("raise SystemExit('the host reached the job')")
    shutil.copytree(small_study / "results", tmp_path / "results")
    job = [
        site / "ionofilter/runner/elsewhere.py",
        one(tmp_path, "results/work/plans/*"),
        "page",
        "log",
    ]
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    bare = subprocess.run(
        [tmp_path / "env/bin/python", "-I", *job], capture_output=True, text=True, **options
    )
    assert "No module named 'pydantic'" in bare.stderr
    run([sys.executable, "-I", *job], **options)
