import fcntl
import json
import os
import shutil
from types import SimpleNamespace

import pytest
from hypothesis import settings
from playwright.sync_api import sync_playwright

# Before NumPy loads. The tests already fill the cores, and a study's jobs have one thread too.
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

from tests.each_job import run_each_job
from tests.helpers import DATA, SMALL_STUDY, one, real_command, run, snakemake

pytest.register_assert_rewrite("tests.study.report.artists")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=120, database=None
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip("needs the real agency products in ../shared/data")
    return DATA


@pytest.fixture(scope="session")
def sentinel6(data):
    return one(data, "sentinel6a/*_114_099_*")


@pytest.fixture(scope="session")
def original(data):
    """Gives a real Sentinel-6 pass by its number."""
    return lambda number: one(data, f"sentinel6a/*_114_{number:03d}_*")


@pytest.fixture(scope="session")
def jason1(data):
    return one(data, "jason1/*.nc")


@pytest.fixture(scope="session")
def sentinel3(data):
    return one(data, "sentinel3a/*_088_310_*/standard_measurement.nc")


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "google-chrome", "chromium-browser")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture(scope="session")
def shared(tmp_path_factory, worker_id):
    """Gives a folder that `make` has filled, once for all of pytest's processes."""
    own = tmp_path_factory.getbasetemp()
    root = own if worker_id == "master" else own.parent

    def folder(name, make):
        with open(root / f"{name}.lock", "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not (done := root / f"{name}.done").exists():
                (root / name).mkdir(exist_ok=True)
                make(root / name)
                done.touch()
        return root / name

    return folder


@pytest.fixture(scope="session")
def small_study(shared):
    """The folder of a finished simulated study. To run anything in it, take `copied_study`."""

    def make(folder):
        (folder / "output.txt").write_text(snakemake(folder, SMALL_STUDY))

    return shared("small study [1]", make)


@pytest.fixture
def copied_study(small_study, tmp_path):
    return shutil.copytree(small_study, tmp_path / "copy [1]")


@pytest.fixture(scope="session")
def each_job(small_study, shared):
    folder = shared("each job", lambda folder: run_each_job(small_study, folder))
    return SimpleNamespace(folder=folder, jobs=json.loads((folder / "jobs.json").read_text()))


@pytest.fixture(scope="session")
def real_results(data, shared):
    return shared("real", lambda folder: run(real_command(folder))) / "results"
