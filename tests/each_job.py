"""One job of each rule of the small study, run alone in a stand-in for a conda environment.

The environment is a virtual one that holds only what `workflow/envs/ionofilter.yaml` lists. Its
Python notes every file that a job opens or runs.
"""

import contextlib
import json
import os
import shutil
import sys
from importlib.metadata import distribution
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import yaml
from packaging.requirements import Requirement

from ionofilter.runner import in_process
from ionofilter.runner.workflow import Study
from ionofilter.study.plan.paths import batches_with, output
from ionofilter.study.plan.rules import RULES
from tests.helpers import ROOT, SMALL_STUDY, USER_BASELINE, USER_FILTER, one, run, workflow_stub

MISSION, CYCLE = "jason3", 21
WITH_USER_CODE = SMALL_STUDY | USER_FILTER | {"write_filtered": ["reference"]}
WITH_USER_CODE["missions"] = {
    MISSION: SMALL_STUDY["missions"][MISSION] | {"baselines": USER_BASELINE}
}
WORKFLOW = workflow_stub(
    executor_plugin="local",
    dryrun=False,
    deployment_settings=SimpleNamespace(deployment_method=[SimpleNamespace(name="CONDA")]),
)
WATCH = """
import sys
notes = open("used.txt", "w", buffering=1)
def note(event, about):
    if event in ("open", "exec"):
        print(getattr(about[0], "co_filename", about[0]), file=notes)
sys.addaudithook(note)
"""


def _link(requirements, site):
    """Put some installed packages, and all that they require, into another environment."""
    for requirement in map(Requirement, requirements):
        if requirement.marker and not requirement.marker.evaluate({"extra": ""}):
            continue
        package = distribution(requirement.name)
        tops = {file.parts[0] for file in package.files} - {"..", "__pycache__"}
        if new := [top for top in tops if not (site / top).exists()]:
            for top in new:
                (site / top).symlink_to(package.locate_file(top))
            _link(package.requires or [], site)


def _make_environment(folder):
    run([sys.executable, "-m", "venv", "--without-pip", folder])
    listed = yaml.safe_load((ROOT / "workflow/envs/ionofilter.yaml").read_text())
    packages, site = listed["dependencies"][-1]["pip"], one(folder, "lib/*/site-packages")
    if sys.version_info >= (3, 14):
        packages = [name for name in packages if not name.startswith("backports")]
    _link(packages, site)
    (site / "watch.py").write_text(WATCH)
    (site / "watch.pth").write_text("import watch\n")


def _run(study, rule, *arguments):
    study.begin(set())
    wildcards = dict(zip(RULES[rule].argument_names, map(str, arguments), strict=True))
    command = study.job(rule)(SimpleNamespace(**wildcards), None)
    run(["sh", "-c", f"{command} log"])
    return {"command": command, "files": sorted(set(Path("used.txt").read_text().splitlines()))}


def run_each_job(small_study, folder):
    """Makes one cycle and the tables anew. `jobs.json` tells each job's command and its files."""
    _make_environment(folder / "env")
    shutil.copytree(small_study / "results", folder / "results")
    path, jobs = f"{folder / 'env/bin'}{os.pathsep}{os.environ['PATH']}", {}
    with contextlib.chdir(folder), patch.dict(os.environ, PATH=path):
        study = Study(SMALL_STUDY, WORKFLOW)
        plan, cycle = study.plan, (MISSION, CYCLE)
        for rule, *arguments in (("simulate", *cycle), ("ingest", *cycle), ("metrics",)):
            shutil.rmtree(Path(output(plan, rule, *arguments)).parent)
        for rule, arguments in in_process.jobs(plan):
            missing = not os.path.exists(output(plan, rule, *arguments))
            if missing or (rule not in jobs and 20 not in arguments):
                jobs[rule] = _run(study, rule, *arguments)
        jobs["shortlist"] = _run(study, "shortlist", MISSION)
        jobs["merge_plain"] = jobs["merge"]  # they share a module

        study._claim.close()
        study = Study(WITH_USER_CODE, WORKFLOW)
        mission = study.plan.missions[MISSION]
        jobs["match"] = _run(study, "match", MISSION, min(mission.baselines))
        (batch,) = batches_with(study.plan, MISSION, CYCLE, {mission.by_name["mine"].id})
        _run(study, "sweep", MISSION, CYCLE, Path(batch).stem)
    (folder / "jobs.json").write_text(json.dumps(jobs))
