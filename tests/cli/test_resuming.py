"""`ionofilter run` after a kill, an interrupt, or the loss of a result."""

import os
import shutil
import signal
import subprocess
import time

import numpy as np
import pytest

from tests.helpers import BIN, run

RUN = [BIN / "ionofilter", "run", "--configfile", "study.yaml"]


def results(folder):
    parts = ("tables", "figures", "recommended")
    paths = (path for part in parts for path in (folder / "results" / part).rglob("*"))
    return {path.relative_to(folder): path.read_bytes() for path in paths if path.is_file()}


def only_the_config(folder, names):
    return set(names) - {"study.yaml"}


def started(folder, *words):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    return subprocess.Popen([*RUN, *words], cwd=folder, start_new_session=True, **quiet)


def wait_for(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.01)
    pytest.fail("it never came to that")


@pytest.mark.parametrize(
    "lost",
    [
        "tables",
        "recommended",
        "summary.txt",
        "grids",
        "figures/*/coast.png",
        "filtered/*/*/*/*p001*",
    ],
)
def test_a_result_that_was_deleted_is_made_again(copied_study, lost):
    path = next(copied_study.glob(f"results/{lost}"))
    shutil.rmtree(path) if path.is_dir() else path.unlink()
    before = set(copied_study.glob("results/**/*"))
    plan = run([*RUN, "--dry-run"], cwd=copied_study)
    assert set(copied_study.glob("results/**/*")) == before
    assert "Nothing to be done" not in plan and "sweep" not in plan


def test_a_series_that_lost_a_file_is_whole_after_one_run(copied_study):
    (path := next(copied_study.glob("results/filtered/*/*/*/*p001*"))).unlink()
    run(RUN, cwd=copied_study)
    assert path.exists()
    said = run([*RUN, "--dry-run"], cwd=copied_study)
    assert "Nothing to be done" in said and "still to do" not in said


@pytest.mark.slow
def test_an_interrupt_while_figures_are_drawn_again(small_study, copied_study):
    figures = copied_study / "results/figures/jason3"
    first, last = figures / "effects.png", figures / "spectra.png"
    process = started(copied_study, "-R", "figures")
    wait_for(lambda: first.exists() and not last.exists())
    os.killpg(process.pid, signal.SIGINT)
    process.wait()
    shutil.rmtree(copied_study / "results/tables")
    run(RUN, cwd=copied_study)
    assert results(copied_study) == results(small_study)


@pytest.mark.long
def test_a_live_run_keeps_its_lock_and_a_killed_one_does_not(small_study, copied_study):
    process = started(copied_study, "-R", "tables")
    summary = copied_study / "results/summary.txt"
    wait_for(lambda: list(copied_study.glob("results/.*.part")) or not summary.exists())
    os.killpg(process.pid, signal.SIGSTOP)
    try:
        other = shutil.copytree(copied_study, copied_study / "other", ignore=only_the_config)
        for folder, shared in ((copied_study, "results"), (other, copied_study / "results")):
            said = run(
                [*RUN, "-F", "--config", f"results_dir={shared}"], cwd=folder, succeeds=False
            )
            assert f"a study is running into this folder, from {copied_study}" in said
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
    run(RUN, cwd=copied_study)
    assert results(copied_study) == results(small_study)


@pytest.mark.slow
def test_twenty_kills_at_random_moments(small_study, tmp_path):
    """Each falls on a run from nothing, or on one that makes all again, within its whole length."""
    shutil.copy(small_study / "study.yaml", tmp_path)
    began = time.monotonic()
    run(RUN, cwd=tmp_path)
    length = time.monotonic() - began
    for k, share in enumerate(np.random.default_rng(5).uniform(0.05, 0.95, 20)):
        if k % 2:
            shutil.rmtree(tmp_path / "results")
        process = started(tmp_path, "--forceall")
        time.sleep(share * length)
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        run(RUN, cwd=tmp_path)
        assert results(tmp_path) == results(small_study), f"after kill {k}"
