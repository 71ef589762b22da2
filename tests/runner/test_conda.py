"""Jobs under `--software-deployment-method conda`. A virtual environment stands in for conda's."""

import json
import os
import shutil
import subprocess
import sys
from importlib.metadata import distribution, version
from types import SimpleNamespace

import yaml
from packaging.requirements import Requirement

from ionofilter.runner.workflow import Study
from tests.helpers import ROOT, SMALL_STUDY, one, run, table_bytes, workflow_stub

WORKFLOW = workflow_stub(
    executor_plugin="local",
    dryrun=False,
    deployment_settings=SimpleNamespace(deployment_method=[SimpleNamespace(name="CONDA")]),
)


def link(requirements, site):
    """Put some installed packages, and all that they require, into another environment."""
    for requirement in map(Requirement, requirements):
        if requirement.marker and not requirement.marker.evaluate({"extra": ""}):
            continue
        package = distribution(requirement.name)
        tops = {file.parts[0] for file in package.files} - {"..", "__pycache__"}
        if new := [top for top in tops if not (site / top).exists()]:
            for top in new:
                (site / top).symlink_to(package.locate_file(top))
            link(package.requires or [], site)


def test_every_job_runs_on_the_environments_packages_alone(small_study, tmp_path, monkeypatch):
    run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "env"])
    listed = yaml.safe_load((ROOT / "workflow/envs/ionofilter.yaml").read_text())
    packages = listed["dependencies"][-1]["pip"]
    if sys.version_info >= (3, 14):
        packages = [name for name in packages if not name.startswith("backports")]
    link(packages, one(tmp_path, "env/lib/*/site-packages"))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", dict(os.environ))  # a study leaves its plan's name there
    study = Study(SMALL_STUDY, WORKFLOW)
    env = os.environ | {"PATH": f"{tmp_path / 'env/bin'}{os.pathsep}{os.environ['PATH']}"}

    plan, whole, mission = study.plan, [{}], {"mission": "jason3"}
    cycles = plan.missions["jason3"].cycles
    each = [mission | {"cycle": str(number)} for number in cycles]
    jobs = {
        **dict.fromkeys(("simulate", "ingest", "describe", "crossovers"), each),
        "sweep": [c | {"batch": b} for c in each for b in cycles[int(c["cycle"])].batches],
        "merge": [mission | {"chunk": chunk} for chunk in plan.chunks["jason3"]],
        "tables": whole,
        "judge": each,
        "details": whole,
        "figures": [mission],
        "page": whole,
        "export": [each[0] | {"series": "reference"}],
        "shortlist": [mission],
    }
    assert set(jobs) == set(plan.code) - {"package"}
    for rule, wildcards in jobs.items():
        for values in wildcards:
            command = study.job(rule)(SimpleNamespace(**values), None)
            assert command.startswith(f"python -I {ROOT}/ionofilter/runner/jobs/_elsewhere.py")
            run(["sh", "-c", f"{command} log"], env=env)
    assert table_bytes(tmp_path / "results") == table_bytes(small_study / "results")
    provenance = json.loads((tmp_path / "results/provenance.json").read_text())
    assert provenance["versions"]["snakemake"] == version("snakemake")


def test_the_hosts_packages_do_not_reach_a_job(small_study, tmp_path):
    """A bare environment must find ionofilter, and nothing beside it."""
    run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "env"])
    site = shutil.copytree(ROOT / "ionofilter", tmp_path / "site-packages/ionofilter").parent
    (site / "pydantic.py").write_text("raise SystemExit('the host reached the job')")
    shutil.copytree(small_study / "results", tmp_path / "results")
    job = [
        site / "ionofilter/runner/jobs/_elsewhere.py",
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
