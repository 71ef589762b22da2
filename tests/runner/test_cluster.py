"""A study under a cluster's executor. Scripts on this machine stand in for the scheduler."""

import contextlib
import os
import re
import shlex
import shutil

import pytest
import yaml

from ionofilter import InputError
from ionofilter.runner.job import run_rule
from ionofilter.runner.workflow import _saved_plan
from ionofilter.study.plan.plan import Plan
from ionofilter.study.plan.rules import RULES
from tests.helpers import BIN, ROOT, USER_BASELINE, USER_FILTER, one, run, snakemake, table_bytes

pytestmark = pytest.mark.cluster

SAMPLED = {
    "missions": {"jason3": {"simulate": True, "cycles": 20, "baselines": USER_BASELINE}},
    **USER_FILTER,
    "simulation": {"passes_per_cycle": 2},
    "grid": {"mode": "sample", "samples": 4},
    "scoring": {"withheld_rounds": 1},
    "write_filtered": ["reference"],
    "results_dir": "it's $",
}
SLURM = "--profile", ROOT / "workflow/profiles/slurm", "--slurm-status-command", "squeue"
NOTES = f"{SAMPLED['results_dir']}/.ionofilter/written"


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    snakemake(folder := tmp_path_factory.mktemp("local"), SAMPLED)
    return folder


def scripts(folder, **texts):
    for name, text in texts.items():
        (folder / name).write_text(f"#!/bin/sh\n{text}\n")
        (folder / name).chmod(0o755)
    return os.environ | {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}


def submitted(folder, *flags, **options):
    (folder / "study.yaml").write_text(yaml.safe_dump(SAMPLED))
    command = [BIN / "ionofilter", "run", "--configfile", "study.yaml", *flags]
    return run([*command, "--seconds-between-status-checks", "1"], cwd=folder, **options)


def test_jobs_find_their_plan_with_no_environment_and_an_edited_config(local, tmp_path):
    edit = "echo '{results_dir: other, gird: 1}' > study.yaml"
    scripts(tmp_path, submit=f'{edit}; (cd /; env -i /bin/sh "$1") >>jobs.log 2>&1 & echo $!')
    flags = "--executor", "cluster-generic", "--cluster-generic-submit-cmd", "./submit", "-j", "2"
    assert "Report: " in submitted(tmp_path, *flags)
    results = SAMPLED["results_dir"]
    assert table_bytes(tmp_path / results) == table_bytes(local / results)
    assert not (tmp_path / "other").exists()


def test_a_job_that_never_began_is_not_blamed_on_memory(tmp_path):
    scripts(tmp_path, submit='sed -i "s/-m snakemake/-m none/" "$1"; sh "$1" 2>>jobs.log; echo 7')
    flags = "--executor", "cluster-generic", "--cluster-generic-submit-cmd", "./submit", "-j", "2"
    said = submitted(tmp_path, *flags, succeeds=False)
    assert "the scheduler's output for job '7'" in said and "lack of memory" not in said


def test_a_job_that_cannot_find_its_plan_says_so(local, tmp_path, monkeypatch):
    with pytest.raises(InputError, match="did not pass on PLAN"):
        _saved_plan("PLAN")
    monkeypatch.setenv("PLAN", str(tmp_path / "plan.json"))
    with pytest.raises(InputError, match="plan is gone"):
        _saved_plan("PLAN")
    text = one(local, "*/work/plans/*").read_text()
    (tmp_path / "plan.json").write_text(text.replace('"package": "', '"package": "0'))
    with pytest.raises(InputError, match="ionofilter has changed since"):
        _saved_plan("PLAN")


@pytest.mark.parametrize(
    ("sbatch", "cause"),
    [
        ("echo 'sbatch: error: Invalid account' >&2; exit 1", "sbatch: error: Invalid account"),
        ("echo 7", "--set-resources ingest:runtime="),
    ],
)
def test_the_schedulers_words_about_a_group_reach_the_user(local, tmp_path, sbatch, cause):
    for name in (f"{SAMPLED['results_dir']}/simulated", f"{NOTES}/simulated"):
        shutil.copytree(local / name, tmp_path / name)
    silent = dict.fromkeys(["scancel", "scontrol", "sacctmgr", "sshare"], "")
    statuses = dict.fromkeys(["squeue", "sacct"], "echo '7|TIMEOUT'")
    env = scripts(tmp_path, sbatch=sbatch, sinfo="echo main", **silent, **statuses)
    quick = "--retries", "0", "--slurm-init-seconds-before-status-checks", "1"
    said = submitted(tmp_path, *SLURM, *quick, "ingested", succeeds=False, env=env)
    assert cause in said and "lack of memory" not in said


def test_a_job_opens_only_what_its_rule_declares(local, tmp_path):
    """Each job runs again in a folder that holds nothing but its inputs and their checksums."""
    said = snakemake(local, None, "--dry-run", "--forceall", "--printshellcmds")
    jobs = [block for block in said.split("\n\n") if "ionofilter.runner" in block]
    path = one(local, "*/work/plans/*")
    rules = set()
    for k, block in enumerate(jobs):
        (folder := tmp_path / str(k)).mkdir()
        for listed in re.findall(r"^ +input: (.*)", block, re.M):
            for name in {name.removesuffix("/products.json") for name in listed.split(", ")}:
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (shutil.copytree if (local / name).is_dir() else shutil.copy)(
                    local / name, folder / name
                )
        if "/tables/" in block.partition("output:")[0]:
            shutil.copytree(local / NOTES, folder / NOTES)
        rule, *words, _ = shlex.split(block.partition("ionofilter.runner")[2])[1:]
        with contextlib.chdir(folder):
            run_rule(Plan.load(str(path)), rule, *words)
        rules.add(rule)
    assert rules == set(RULES)


def test_the_profile_plans_as_many_sweep_jobs_as_32_cores_do(tmp_path):
    config = {"missions": {"jason3": {"products": "none", "cycles": 20}}, "without_products": True}
    config["grid"] = {"mode": "sample", "samples": 1000}
    said = (snakemake(tmp_path, config, "-n", *flags) for flags in (["--cores", "32"], SLURM))
    on_cores, on_slurm = (int(re.search(r"^sweep +(\d+)", text, re.M)[1]) for text in said)
    assert on_slurm >= on_cores >= 32
