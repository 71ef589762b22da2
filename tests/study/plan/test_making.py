import os
import shutil
from types import SimpleNamespace

import pytest
import yaml

from ionofilter import InputError
from ionofilter.runner.workflow import Study
from ionofilter.simulate.products import simulate_pass
from ionofilter.study.config.loading import load_config
from ionofilter.study.config.models import Scoring
from ionofilter.study.config.stages import Stage
from ionofilter.study.plan.making import make_plan
from tests.helpers import ROOT, workflow_stub

GRID = {"lanczos_cutoff": [25, 35, 50, 75, 100], "spline_distance_km": list(range(100, 900, 100))}


@pytest.fixture
def archive(tmp_path, monkeypatch):
    """Files that are not NetCDF: planning must not open them."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    folder = tmp_path / "jason [3]"
    for cycle in (17, 18):
        (folder / f"c{cycle}").mkdir(parents=True)
        for number in (1, 2):
            (folder / f"c{cycle}/JA3_GPN_2PfP0{cycle}_00{number}_2016_2016.nc").write_text("-")
    (folder / "loop").symlink_to(folder)
    (folder / "notes.txt").write_text("-")
    return folder


def plan(products, cores=1, **entry):
    top = {key: entry.pop(key) for key in ("skip_bad_files",) if key in entry}
    missions = {"jason3": {"products": str(products), **entry}}
    config = load_config({"missions": missions, "grid": {"parameters": GRID}, **top})
    return make_plan(config, cores).missions["jason3"]


@pytest.mark.parametrize("products", ["~/jason [3]", "jason [3]/c*", "jason [3]/c1?/*.nc"])
def test_cycles_are_found_by_name(archive, products):
    assert {c: len(job.files) for c, job in plan(products).cycles.items()} == {17: 2, 18: 2}


def test_a_changed_product_or_threshold_renames_only_what_it_touches(archive):
    before = plan(archive).cycles
    os.utime(next(archive.glob("c18/*.nc")), (1, 1))
    after = plan(archive).cycles
    assert (after[17].key == before[17].key, after[18].key == before[18].key) == (
        True,
        False,
    )
    assert plan(archive, editing={"range_rms": {"below": 0.1}}).cycles[17].key != after[17].key
    moved = plan(archive, reference={"lanczos_cutoff": 60})
    assert moved.cycles[17].key == after[17].key
    assert moved.scoring_key != plan(archive).scoring_key


def test_a_single_cycle_fills_32_cores(archive):
    mission = plan(archive, cores=32, cycles=17)
    batches = mission.cycles[17].batches.values()
    assert len(batches) == 32
    assert sorted(set_id for ids in batches for set_id in ids) == sorted(mission.by_id)


def test_resources_follow_the_input_and_grow_on_retry(archive):
    next(archive.glob("c18/*.nc")).unlink()
    study = Study({"missions": {"jason3": {"products": str(archive)}}}, workflow_stub())
    study._workflow.is_main = False  # as in a cluster's job, which needs no hooks
    large, small = (SimpleNamespace(mission="jason3", cycle=cycle) for cycle in ("017", "018"))
    memory, runtime = study.resources("cross_checks").values()
    assert memory(small, 1) < memory(large, 1) == memory(large, 2) / 2
    assert runtime(large, 3) == 3 * runtime(large, 1)


def test_what_is_wrong_is_known_before_any_job(archive):
    with pytest.raises(InputError, match="no usable Jason-3 file for cycle 19, 20"):
        plan(archive, cycles="17-20")
    with pytest.raises(InputError, match="nowhere: no product file"):
        plan("nowhere")
    for name, content, message in (
        ("JA2_GPN_2PdP017_001_2016_2016.nc", "-", "product of Jason-2, not of Jason-3"),
        ("JA3_GPN_2PfP017_003_2016_2016.nc", "", "it is empty"),
        ("renamed.nc", "-", "not NetCDF"),
    ):
        (archive / name).write_text(content)
        with pytest.raises(InputError, match=f"{name}.*{message}.*skip_bad_files"):
            plan(archive)
        assert list(plan(archive, skip_bad_files=True).skipped) == [str(archive / name)]
        (archive / name).unlink()


def test_the_notes_study_plans_on_an_archive(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stamp = "20160101T000000_"
    for cycle in range(1, 61):
        folder = f"S3A_SR_2_WAT____{stamp * 3}2667_{cycle:03d}_310______MAR_R_NT_005.SEN3"
        for name in (f"jason3/JA3_GPN_2PfP{cycle:03d}_001_x.nc", f"sentinel3a/{folder}.zip"):
            (tmp_path / "data" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "data" / name).write_text("-")
    missions = make_plan(
        load_config(yaml.safe_load((ROOT / "config/cls-note.yaml").read_text())), 1
    ).missions
    assert list(missions["jason3"].cycles) == list(range(17, 59))
    assert list(missions["sentinel3a_plrm"].cycles) == list(range(7, 22))


def test_a_moved_archive_is_the_same_study(archive):
    def key(folder):
        config = {"data_dir": str(folder.parent), "missions": {"jason3": {"products": folder.name}}}
        return make_plan(load_config(config), 1).key

    before = key(archive)
    (archive / "loop").unlink()
    (archive.parent / "disk").mkdir()
    moved = archive.rename(archive.parent / "disk/renamed")
    assert key(moved) == before
    next(moved.glob("c18/*.nc")).write_text("--")
    assert key(moved) != before


def test_without_products_the_plan_is_that_of_whole_cycles(archive):
    for number in range(3, 255):
        (archive / f"c17/JA3_GPN_2PfP017_{number:03d}_2016_2016.nc").write_text("-")
    config = {"missions": {"jason3": {"products": "nowhere", "cycles": 17}}}
    config |= {"grid": {"parameters": GRID}, "without_products": True}
    (blind,) = make_plan(load_config(config), 8).missions["jason3"].cycles.values()
    real = plan(archive, cores=8, cycles=17).cycles[17]
    assert (blind.records, blind.batches) == (real.records, real.batches)


def test_the_jobs_that_share_the_sweeps_key_read_no_key_of_a_later_stage():
    later = [
        key for key, field in Scoring.model_fields.items() if Stage.SWEEP not in field.metadata
    ]
    for job in ("metrics/sweep", "answer/describe"):
        source = (ROOT / f"ionofilter/study/{job}.py").read_text()
        assert "scoring." in source and not any(key in source for key in later)


@pytest.mark.parametrize("files", ["mine [new]", "mine [new]/*/*.nc"])
def test_a_baselines_files_are_found_as_products_are(archive, tmp_path, files):
    """Through a link to a folder, and under a name that looks like a glob."""
    for folder in ("disk", "mine [new]"):
        (tmp_path / folder).mkdir()
    for name in ("a_ionofilter.nc", ".hidden.nc", "notes.txt"):
        (tmp_path / "disk" / name).write_text("x")
    (tmp_path / "mine [new]/link").symlink_to(tmp_path / "disk")
    given = {"mine": {"files": str(tmp_path / files), "variable": "iono"}}
    (baseline,) = plan(archive, baselines=given).baselines.values()
    assert baseline.files == [str(tmp_path / "mine [new]/link/a_ionofilter.nc")]


def test_an_empty_baseline_file_can_be_planned_since_its_rule_may_make_it_again(archive, tmp_path):
    (tmp_path / "mine.nc").touch()
    given = {"mine": {"files": "mine.nc", "variable": "iono"}}
    (baseline,) = plan(archive, baselines=given).baselines.values()
    assert baseline.files == ["mine.nc"]


SIMULATED = {"extends": "jason3", "simulate": True, "cycles": 20}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"sets": {"wide": {}, "Wide": {}}}, "sets: 'wide' and 'Wide'"),
        ({"sets": {"Reference": {}}}, "sets: 'reference' and 'Reference'"),
        ({"missions": {"a": SIMULATED, "A": SIMULATED}}, "missions: 'a' and 'A'"),
    ],
)
def test_names_that_differ_only_in_case_are_refused(change, cause):
    with pytest.raises(InputError, match=f"{cause} differ only in case"):
        make_plan(load_config({"missions": {"a": SIMULATED}} | change), 1)


def test_a_files_time_counts_in_whole_seconds(tmp_path):
    product = simulate_pass(tmp_path / "data", "jason3", 20, 1, 1)
    own = {
        "files": shutil.copy(product, f"{tmp_path}/own.nc"),
        "variable": "a",
        "made_from_raw": True,
    }
    config = load_config(
        {"missions": {"jason3": {"products": str(product), "baselines": {"b": own}}}}
    )

    def key(*nanoseconds):
        for path, time in zip((product, own["files"]), nanoseconds, strict=True):
            os.utime(path, ns=(time, time))
        return make_plan(config, 1).key

    second = 10**9
    assert key(second + 7, 2 * second - 1) == key(second, second)
    assert len({key(second, second), key(2 * second, second), key(second, 2 * second)}) == 3
