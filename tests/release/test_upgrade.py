"""What users made with a release keeps working.

Each folder named for a commit was written by that release, from simulated products: its public
surface, and a study without its work files and figures. Never rewrite one: add the next.
"""

import compileall
import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from packaging.version import Version

import ionofilter
from ionofilter.study.plan.rules import TABLES
from tests.helpers import BIN, ROOT, one, run
from tests.release.surface import assert_kept_or_in_the_changelog, surface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))
#: The last release whose results have their checksums, and so can be run into again.
LATEST = "b4373d0"
SNAKEMAKE = [BIN / "snakemake", "--cores", "2"]


@pytest.fixture(scope="module", params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def rerun(tmp_path_factory):
    """Today's run of the study, whose config and products are the same in every release."""
    folder = tmp_path_factory.mktemp("upgraded")
    for part in ("config", "products"):
        for paths in zip(*(sorted(r.glob(f"study/{part}/*")) for r in RELEASES), strict=True):
            assert len({path.read_bytes() for path in paths}) == 1
    without_results = shutil.ignore_patterns("results")
    shutil.copytree(RELEASES[0] / "study", folder, dirs_exist_ok=True, ignore=without_results)
    run(SNAKEMAKE, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def today():
    return surface()


def contents(folder):
    return {p.relative_to(folder): p.is_dir() or p.read_bytes() for p in folder.rglob("*")}


def test_every_public_name_argument_flag_key_and_rule_is_still_there(release, today):
    """The changelog tells what became of the rule `judge`."""
    for kind, names in json.loads((release / "surface.json").read_text()).items():
        assert names
        assert set(names) - set(today[kind]) <= ({"judge"} if kind == "rules" else set())


def test_this_release_has_a_version_of_its_own(release):
    earlier = json.loads((release / "study/results/provenance.json").read_text())["versions"]
    assert Version(ionofilter.__version__) > Version(earlier["ionofilter"])
    assert f"\nversion: {ionofilter.__version__}\n" in (ROOT / "CITATION.cff").read_text()


def test_stored_tables_open_whole(release):
    tables = ionofilter.load_results(release / "study/results")
    for path in (release / "study/results/tables").iterdir():
        with path.open(newline="") as file:
            header, *rows = csv.reader(file)
        assert (list(tables[path.stem].columns), len(tables[path.stem])) == (header, len(rows))


def test_a_stored_series_opens_and_its_parameters_give_it_again(release):
    path = min(release.glob("study/results/filtered/*/*/*/*.nc"))
    with xr.open_dataset(path) as stored:
        product = ionofilter.open_product(min(release.glob("study/products/*")))
        assert_array_equal(stored.iono_raw, product.iono_raw)
        parameters = ionofilter.FilterParameters(scheme=stored.filter_scheme)
        again = ionofilter.filter_dataset(product, parameters)
        assert (
            np.abs(again.iono_filtered.values - stored.iono_filtered) < stored.iono_uncertainty
        ).all()


def test_the_study_runs_again_with_every_column_set_id_and_output(release, rerun):
    before, after = (ionofilter.load_results(f / "results") for f in (release / "study", rerun))
    assert_kept_or_in_the_changelog(before, after)
    old, new = (t["comparison"].set_index("set").sort_index() for t in (before, after))
    assert old.set_id.to_dict() == new.set_id[old.index].to_dict()
    new = new.loc[old.index]
    kept = old.scheme != "adaptive"
    for column in ("n_edited", "n_outliers", "truth_rms_mm"):
        assert_allclose(new[column][kept], old[column][kept], rtol=1e-6)
    for path in (release / "study/results").rglob("*.nc"):
        with (
            xr.open_dataset(path) as stored,
            xr.open_dataset(rerun / path.relative_to(release / "study")) as made,
        ):
            gone = set(stored.variables) - set(made.variables)
            assert all(name.endswith(("_note_parameters", "_no_more_edited")) for name in gone)
            assert set(stored.attrs) <= set(made.attrs)
    assert (rerun / "results/report.html").exists()
    assert set(after) == set(TABLES)
    assert len(list(rerun.glob("results/recommended/**/*.yaml"))) == 4


def test_old_results_are_left_whole_and_every_target_works_once_they_are_moved(
    release, rerun, tmp_path
):
    study = shutil.copytree(release / "study", tmp_path / "study")
    assert "these results have no `.ionofilter/`" in run(SNAKEMAKE, cwd=study, succeeds=False)
    assert contents(study / "results") == contents(release / "study/results")
    (study / "results").rename(study / "old")
    for part in ("results", "products"):
        shutil.copytree(rerun / part, study / part, dirs_exist_ok=True)
    targets = "ingested", "tables", "details", "all"
    assert "Nothing to be done" in run([*SNAKEMAKE, "--", *targets], cwd=study)


def test_a_stored_recommendation_is_still_a_parameter_file_and_a_fragment(release, rerun):
    path = one(release, "study/results/recommended/*.yaml")
    parameters = ionofilter.load_parameters(path)
    assert (parameters.median_min_count, parameters.init_sigma) == (5, 5)
    run([*SNAKEMAKE, "-n", "--configfile", "config/config.yaml", path], cwd=rerun)


@pytest.fixture
def its_code(cache):
    """It stays in pytest's cache, so that its kernels are compiled by the first run alone."""
    code = subprocess.run(["git", "archive", LATEST], cwd=ROOT, capture_output=True)
    if code.returncode:
        pytest.skip("needs the repository's history")
    folder = cache.mkdir(f"release-{LATEST}")
    subprocess.run(["tar", "-x", "-C", folder], input=code.stdout, check=True)
    compileall.compile_dir(folder / "ionofilter", quiet=1)
    return folder


@pytest.mark.long
def test_a_folder_that_the_last_release_ran_gives_what_a_fresh_one_does(its_code, rerun, tmp_path):
    """With the work files and Snakemake's records that only the release's own code can make."""
    old, study = os.environ | {"PYTHONPATH": str(its_code)}, tmp_path / "study"
    run([sys.executable, "-m", "ionofilter", "init", study], cwd=tmp_path, env=old)
    for part in ("config", "products"):
        shutil.copytree(rerun / part, study / part, dirs_exist_ok=True)
    run([BIN / "snakemake", "--cores", "1", "--", "details"], cwd=study, env=old)
    before = set(study.glob("results/work/*/c*-*"))
    names = "tables/mine.csv", "figures/jason1/coast.svg", "work/plans/0123456789ab.json"
    mine = [study / "results" / name for name in names]
    mine += [study / "results/recommended/old.yaml", min(before) / "notes.json"]
    for path in mine:
        path.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(study / "results/recommended/jason1.yaml", path)
    run([*SNAKEMAKE, "--", "details"], cwd=study)
    run([BIN / "ionofilter", "clean", "--yes"], cwd=study)
    assert all(map(Path.exists, mine))
    assert [path for folder in before for path in folder.rglob("*")] == mine[-1:]
    for path in (rerun / "results/tables").glob("*.csv"):
        assert (study / "results/tables" / path.name).read_bytes() == path.read_bytes(), path.name
