"""The workflow, run as users run it."""

import os
import re
import resource
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
import yaml

import ionofilter
from ionofilter import InputError
from ionofilter.simulate.products import simulate_cycle, simulate_pass
from ionofilter.support.storage.npz import read_arrays
from tests.helpers import (
    BIN,
    ROOT,
    SMALL_STUDY,
    USER_BASELINE,
    USER_FILTER,
    run,
    snakemake,
    snakemake_command,
    table_bytes,
)
from tests.jobs import study_tables

RESUME = ("--rerun-incomplete", "--", "details")
TINY_STUDY = SMALL_STUDY | {"simulation": {"passes_per_cycle": 2}}


@pytest.fixture(scope="module")
def tiny_tables(tmp_path_factory):
    """Made without Snakemake, by one job after another."""
    study_tables(folder := tmp_path_factory.mktemp("tiny"), TINY_STUDY, "details")
    return table_bytes(folder / "results")


def sets_filtered(folder):
    texts = (path.read_text() for path in folder.glob("results/logs/sweep/*/*.log"))
    return sum(int(re.search(r"scored (\d+) sets", text)[1]) for text in texts)


def test_a_second_run_does_nothing_on_any_cores(copied_study):
    assert "Nothing to be done" in snakemake(copied_study, None, "--cores", "32")


@pytest.mark.long
def test_tables_do_not_depend_on_cores_or_batches(small_study, tmp_path):
    snakemake(tmp_path, SMALL_STUDY | {"batch_size": 3}, "--cores", "1", "--", "details")
    assert len(list(tmp_path.glob("results/work/*/*/*/sums/*.npz"))) >= 8
    assert table_bytes(tmp_path / "results") == table_bytes(small_study / "results")


@pytest.mark.long
def test_a_new_value_or_cycle_filters_only_what_is_new(tiny_tables, tmp_path):
    grid = {"parameters": TINY_STUDY["grid"]["parameters"] | {"lanczos_cutoff": [35]}}
    first = TINY_STUDY | {"missions": {"jason3": {"simulate": True, "cycles": 20}}}
    snakemake(tmp_path, first | {"grid": grid}, "--", "tables")
    assert sets_filtered(tmp_path) == 15  # the reference, 5 baselines, 2 named, 2 grid, 5 alone
    before = set((tmp_path / "results/tables/comparison.csv").read_text().splitlines())

    assert "rule ingest" not in snakemake(tmp_path, first, "--", "tables")
    assert sets_filtered(tmp_path) == 18
    assert before < set((tmp_path / "results/tables/comparison.csv").read_text().splitlines())

    assert snakemake(tmp_path, TINY_STUDY, "--", "details").count("rule ingest") == 1
    assert sets_filtered(tmp_path) == 36
    assert table_bytes(tmp_path / "results") == tiny_tables

    assert "rule sweep" not in snakemake(tmp_path, first | {"grid": grid}, "--", "tables")
    assert set((tmp_path / "results/tables/comparison.csv").read_text().splitlines()) == before


@pytest.mark.long
def test_resuming_after_a_failed_write_and_kills_at_random_moments(tiny_tables, tmp_path):
    """A limit on file size makes writes fail part-way, as a full disk does. Each kill then comes a
    moment after some more of the 15 jobs. Only the last leaves a lock."""

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000))

    output = snakemake(tmp_path, TINY_STUDY, *RESUME, succeeds=False, preexec_fn=limit)
    assert "Check the free space" in output
    assert not list(tmp_path.rglob("*.part"))
    shutil.rmtree(tmp_path / "results/logs")  # by which the jobs are counted

    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    rng = np.random.default_rng(5)
    for jobs, seconds in zip((1, 4, 7, 10), rng.uniform(0, 0.3, 4), strict=True):
        command = snakemake_command(tmp_path, TINY_STUDY, *["--nolock"] * (jobs < 10), *RESUME)
        with subprocess.Popen(command, start_new_session=True, **quiet) as started:
            while len(list(tmp_path.glob("results/logs/**/*.log"))) < jobs:
                assert started.poll() is None
                time.sleep(0.02)
            time.sleep(seconds)
            os.killpg(started.pid, signal.SIGKILL)
    snakemake(tmp_path, None, "--unlock")
    run(command)
    assert table_bytes(tmp_path / "results") == tiny_tables


def test_a_bad_config_stops_the_dry_run_with_one_line(tmp_path):
    output = snakemake(tmp_path, SMALL_STUDY | {"gird": {}}, "-n", succeeds=False)
    assert output.count("unknown key 'gird'. Did you mean 'grid'?") == 1


def test_a_dry_run_writes_nothing_and_reads_020_as_20(tmp_path):
    text = "\ufeffmissions:\r\n  Jason-3: {simulate: yes, cycles: 020}\r\n"
    (tmp_path / "study.yaml").write_text(text, newline="")
    assert "results/work/jason3/c020-" in snakemake(tmp_path, None, "-n")
    assert not (tmp_path / "results").exists()


def test_a_truncated_pass_stops_the_run_or_is_skipped_and_listed(tmp_path):
    paths = [simulate_pass(tmp_path / "in {a} [b]", "jason3", 3, number, 1) for number in (1, 2)]
    os.truncate(paths[1], 50_000)
    config = {"missions": {"jason3": {"products": str(paths[0].parent)}}}
    output = snakemake(tmp_path, config, succeeds=False)
    assert output.count(f"Error: {paths[1]}: the file is truncated") == 1
    skipping = config | {"skip_bad_files": True}
    assert "skipped 1 file: see" in snakemake(tmp_path, skipping, "--", "tables")
    tables = ionofilter.load_results(tmp_path / "results")
    assert tables["skipped"].file.tolist() == [str(paths[1])]
    assert set(tables["comparison"].n_passes) == {1}
    assert set(tables["comparison"].data) == {"simulated"}


def test_awkward_files_run_to_a_report(data, tmp_path):
    missions = {
        "sentinel6a": {"products": "awkward"},
        "jason2": {"products": "awkward", "allow_missing_editing": True},
        "jason3": {"products": "jason3"},
    }
    snakemake(tmp_path, {"data_dir": str(data), "missions": missions, "skip_bad_files": True})
    tables = ionofilter.load_results(tmp_path / "results")
    rows = tables["comparison"].query("set == 'reference'").set_index("mission")
    assert rows.loc[list(missions), ["n_passes", "n_passes_empty"]].values.tolist() == [
        [1, 1],
        [1, 0],
        [0, 0],
    ]
    assert rows.n_common["jason2"] > 2000
    assert "without the tests on range_rms_ku" in " ".join(tables["warnings"].warning)
    (skipped,) = tables["skipped"].query("mission == 'jason3'").itertuples()
    assert "no raw (dual-frequency)" in skipped.reason
    assert os.path.basename(skipped.file) in (tmp_path / "results/report.html").read_text()


@pytest.mark.slow
def test_the_workflow_is_a_module(tiny_tables, tmp_path):
    text = yaml.safe_dump({"iono": TINY_STUDY | {"results_dir": "out put"}}, sort_keys=False)
    (tmp_path / "outer.yaml").write_text(text.replace("20-21", "[020, 021]"))
    (tmp_path / "Snakefile").write_text(
        'import ionofilter\nconfigfile: "outer.yaml"\n'
        'module iono:\n    snakefile: ionofilter.snakefile()\n    config: config["iono"]\n'
        "use rule * from iono as iono_*\n"
    )
    run([BIN / "snakemake", "--cores", "2", "iono_details"], cwd=tmp_path)
    assert table_bytes(tmp_path / "out put") == tiny_tables


def test_a_recommendation_is_a_config_fragment(small_study, tmp_path):
    fragment = small_study / "results/recommended/jason3.yaml"
    output = snakemake(
        tmp_path, SMALL_STUDY, "-n", "--configfile", tmp_path / "study.yaml", fragment
    )
    assert "results/work/jason3/c021-" in output


def test_snakemakes_own_report(copied_study, tmp_path):
    snakemake(copied_study, None, "--report", tmp_path / "snakemake.html")
    assert "coast.png" in (tmp_path / "snakemake.html").read_text()


def test_loading_the_snakefile_imports_nothing_heavy():
    script = "import sys, ionofilter.study.plan.making; print(*sys.modules)"
    loaded = set(run([sys.executable, "-c", script]).split())
    assert "pydantic" in loaded
    assert not loaded & {"numpy", "numba", "pandas", "h5py", "netCDF4", "xarray", "matplotlib"}


def test_a_damaged_work_file_is_named(small_study, copied_study):
    path = next(copied_study.glob("results/work/*/c020*/*/sums/*.npz"))
    os.truncate(path, 1000)
    with pytest.raises(InputError, match=f"{path.name}: this work file is damaged"):
        read_arrays(path)  # as a job would, had that happened while the study ran
    output = snakemake(copied_study, None, succeeds=False)
    assert f"{path.name}: a job must read this file, but it is not as the study wrote it" in output
    path.unlink()
    snakemake(copied_study, None, "--", "details")
    assert table_bytes(copied_study / "results") == table_bytes(small_study / "results")


def test_snakemake_keeps_a_rate_limit_of_the_users_and_drops_its_own(tmp_path):
    (tmp_path / "Snakefile").write_text(
        "import ionofilter, threading\ninclude: ionofilter.snakefile()\n"
        "rule timers:\n    input: rules.ingested.input\n    run:\n"
        "        timers = [t for t in threading.enumerate() if isinstance(t, threading.Timer)]\n"
        "        print('timers:', len(timers))\n"
    )
    config = {"missions": {"jason3": {"simulate": True, "cycles": 1}}}
    (tmp_path / "study.yaml").write_text(
        yaml.safe_dump(config | {"simulation": {"passes_per_cycle": 1}})
    )
    command = [
        BIN / "snakemake",
        "timers",
        "-F",
        "-c2",
        "--force-use-threads",
        "--configfile",
        "study.yaml",
    ]
    assert "timers: 0" in run(command, cwd=tmp_path)
    assert "Job rate limit reached" in run(
        [*command, "--max-jobs-per-timespan", "1/1s"], cwd=tmp_path
    )


def test_a_dry_run_tells_the_cost_of_what_is_left(small_study, tmp_path):
    said = re.search(
        r"about (\d+) min of CPU time, and ([\d.]+) MB", snakemake(tmp_path, SMALL_STUDY, "-n")
    )
    folders = (small_study / "results" / name for name in ("work", "simulated"))
    size = sum(path.stat().st_size for folder in folders for path in folder.rglob("*")) / 1e6
    assert 0.5 < float(said[2]) / size < 2


def slurm_jobs(*filters):
    """Each job's number, state and node."""
    listed = run(["squeue", "--noheader", "--states=all", "--format=%i %T %N", *filters])
    return [line.split() for line in listed.splitlines()]


@pytest.mark.slurm
def test_slurm_stops_a_job_that_takes_more_memory_than_it_asked_for():
    greedy = "import time; held = b'x' * 400_000_000; time.sleep(20)"
    assert "memory" in run(["srun", "--mem=100", sys.executable, "-c", greedy], succeeds=False)


@pytest.mark.slurm
def test_slurms_reason_for_refusing_a_group_is_shown(tmp_path):
    simulate_pass(tmp_path / "in", "jason3", 20, 1, 1)
    (tmp_path / "study.yaml").write_text("missions: {jason3: {products: in}}")
    command = [BIN / "ionofilter", "run", "ingested", "--configfile", "study.yaml", "--retries=0"]
    command += ["--profile", ROOT / "workflow/profiles/slurm", "--slurm-status-command", "squeue"]
    command += ["--default-resources", "slurm_partition=nowhere"]
    assert "invalid partition" in run(command, cwd=tmp_path, succeeds=False).lower()


@pytest.mark.slurm
def test_slurm_gives_the_same_tables_though_a_nodes_jobs_are_killed(tmp_path):
    """One cycle is whole, since that is what decides a job's memory."""
    simulate_cycle(tmp_path / "in", "jason3", 20, range(1, 255), 1)
    config = SMALL_STUDY | {"batch_size": 8, "grid": {"mode": "sample", "samples": 6}}
    config |= USER_FILTER | {"sets": config["sets"] | USER_FILTER["sets"]}
    config["missions"] = config["missions"] | {
        "whole": {"extends": "jason3", "products": str(tmp_path / "in"), "baselines": USER_BASELINE}
    }
    snakemake(tmp_path / "local", config, "--", "details")

    profile, before = ROOT / "workflow/profiles/slurm", {job[0] for job in slurm_jobs()}
    quick = ["--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", "2"]
    quick += ["--seconds-between-status-checks", "2"]
    command = snakemake_command(tmp_path / "cluster", config, "--profile", profile, *quick)
    killed = set()
    with (tmp_path / "output.txt").open("w") as output:
        process = subprocess.Popen(command, cwd=tmp_path / "cluster", stdout=output, stderr=output)
        while process.poll() is None:
            if not killed and list(tmp_path.glob("cluster/results/work/*/*/*/sums/.*.part")):
                killed = {job[0] for job in slurm_jobs("--nodelist=node2") if job[1] == "RUNNING"}
                for number in killed:
                    subprocess.run(["scancel", "--signal=KILL", "--full", number], check=False)
            time.sleep(0.2)
    assert process.returncode == 0, (tmp_path / "output.txt").read_text()[-4000:]
    assert table_bytes(tmp_path / "cluster/results") == table_bytes(tmp_path / "local/results")
    jobs = [job for job in slurm_jobs() if job[0] not in before]
    print(f"{len(jobs)} Slurm jobs, of which {len(killed)} killed")
    assert (tmp_path / "cluster/results/report.html").exists()
    assert {job[2] for job in jobs} == {"node1", "node2", "node3"}
    assert killed and {job[0] for job in jobs if job[1] != "COMPLETED"} == killed
    assert len(jobs) < len(list(tmp_path.glob("cluster/results/logs/**/*.log")))
