"""A finished correction as a baseline."""

import os
import shutil

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import ionofilter
from ionofilter import InputError
from ionofilter.cli.main import main
from ionofilter.study.config.loading import load_config, read_config
from ionofilter.study.plan.making import make_plan
from tests.helpers import snakemake
from tests.jobs import study_tables

SCORES = ["dvar_cm2", "n_edited", "total_error_mm"]
APPLIED = {"files": "applied", "variable": "iono_filtered"}


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("archive")
    ionofilter.simulate_products(folder / "products", "jason3", passes=6)
    assert main(["apply", str(folder / "products"), "-o", str(folder / "applied")]) == 0
    return folder


def config(archive, **baselines):
    entry = {"products": "products", "baselines": baselines}
    return {"data_dir": str(archive), "missions": {"jason3": entry}, "grid": {}}


def rewritten(archive, path, change):
    """All of `apply`'s files as one, the way that xarray joins and saves them."""
    parts = [xr.load_dataset(file) for file in sorted(archive.glob("applied/*"))]
    change(xr.concat([p[["iono_filtered"]] for p in parts], "record")).to_netcdf(path)
    return APPLIED | {"files": str(path)}


def times(factor, **attributes):
    return lambda ds: ds.assign(
        iono_filtered=("record", ds.iono_filtered.values * factor, attributes)
    )


def test_each_gets_the_scores_of_what_it_holds(archive, tmp_path):
    baselines = {
        "=applied": APPLIED,
        "cm": rewritten(archive, tmp_path / "cm.nc", times(100, units="cm")),
        "delay": rewritten(archive, tmp_path / "delay.nc", times(-1)) | {"scale": -1},
        "backwards": rewritten(
            archive, tmp_path / "b.nc", lambda ds: ds.isel(record=slice(None, None, -1))
        ),
        "half": rewritten(archive, tmp_path / "half.nc", lambda ds: ds.isel(record=slice(9000))),
        "model": {"variable": "iono_cor_gim", "made_from_raw": False},
    }
    said = snakemake(tmp_path, config(archive, **baselines))
    tables = ionofilter.load_results(tmp_path / "results")
    sets, counts = (tables[name].set_index("set") for name in ("comparison", "baselines"))
    for name in ("=applied", "cm", "delay", "backwards"):
        assert_allclose(
            *(sets.loc[own, SCORES].astype(float) for own in (name, "reference")), rtol=0.01
        )
        assert np.isnan(sets.withheld_gain_mm2[name])
        assert counts.n_matched[name] == sets.n_ocean[name]
    pd.testing.assert_series_equal(
        *(sets.drop(columns="set_id").loc[n] for n in ("model", "gim")), check_names=False
    )
    assert sets.withheld_gain_mm2["model"] < 0

    products = map(ionofilter.open_product, sorted(archive.glob("products/*")))
    first = int(np.concatenate([product.ocean for product in products])[:9000].sum())
    assert f"'half' matches only {first:,} of" in said and f"'half': {first:,} of" in said
    assert "Nothing to be done" in snakemake(tmp_path, config(archive, **baselines))

    assert main(["init", str(tmp_path / "again"), "--from", str(tmp_path / "results")]) == 0
    again = make_plan(read_config([tmp_path / "again/config/config.yaml"]), 1)
    assert len(again.missions["jason3"].baselines) == len(baselines)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (times(-1), "give `scale: -1`"),
        (times(100), "Its unit is likely another"),
        (times(0.001), "Its unit is likely another"),
        (times(1, units="TECU"), "not a length.*`scale`"),
        (times(np.nan), "gave no value"),
        (lambda ds: ds.assign_coords(time=ds.time + np.timedelta64(37, "s")), "moved by about -3"),
        (lambda ds: xr.concat([ds, times(1.1)(ds)], "record"), "overlap and disagree"),
        (lambda ds: ds.rename(iono_filtered="x"), "no variable 'iono_filtered'"),
        (lambda ds: ds.drop_vars("time"), "no variable gives a time"),
        (
            lambda ds: ds.assign_coords(longitude=ds.longitude + 20),
            "none of its records has the time",
        ),
    ],
)
def test_a_wrong_series_is_refused(archive, tmp_path, change, cause):
    with pytest.raises(InputError, match=cause):
        study_tables(tmp_path, config(archive, x=rewritten(archive, tmp_path / "x.nc", change)))


def test_a_long_file_is_read_in_parts_and_a_checksum_is_passed_over(archive, tmp_path, monkeypatch):
    monkeypatch.setattr("ionofilter.products.reading.external_correction._PART", 3000)
    (tmp_path / "all.nc.md5").write_text("0" * 32)
    rewritten(archive, tmp_path / "all.nc", lambda ds: ds.isel(record=slice(None, None, -1)))
    joined = APPLIED | {"files": str(tmp_path / "all*")}
    tables = study_tables(tmp_path, config(archive, a=APPLIED, b=joined), "metrics")
    assert_allclose(*tables["comparison"].set_index("set").loc[["a", "b"], SCORES].to_numpy(float))


def test_planning_finds_missing_files_and_a_taken_name(archive):
    with pytest.raises(InputError, match="baselines.x.files: no NetCDF file at"):
        make_plan(load_config(config(archive, x=APPLIED | {"files": "none"})), 1)
    with pytest.raises(InputError, match="'gim' is taken"):
        make_plan(load_config(config(archive, gim=APPLIED)), 1)


def test_a_changed_file_is_scored_again_and_a_copied_one_is_no_difference(archive, tmp_path):
    shutil.copytree(archive, tmp_path / "copy", copy_function=shutil.copy)
    before = study_tables(tmp_path / "a", config(archive, x=APPLIED))["comparison"]
    study_tables(tmp_path / "b", moved := config(tmp_path / "copy", x=APPLIED))
    assert main(["diff", str(tmp_path / "a/results"), str(tmp_path / "b/results")]) == 0
    for path in tmp_path.glob("copy/applied/*"):
        with netCDF4.Dataset(path, "a") as file:
            file["iono_filtered"][:] -= 0.01
        os.utime(path, (0, path.stat().st_mtime + 1))  # a later second, however quick the study was
    after = study_tables(tmp_path / "b", moved)["comparison"]
    bias = after.set_index("set").truth_bias_mm - before.set_index("set").truth_bias_mm
    assert bias["x"] == pytest.approx(-10) and bias["reference"] == 0


def test_compare_takes_a_real_variable(data):
    own = {"again": {"variable": "iono_cor_alt_filtered"}}
    sets = ionofilter.compare(data / "sentinel6a/*_114_099_*", [], baselines=own).set_index("set")
    assert sets.loc["again", SCORES].tolist() == sets.loc["agency", SCORES].tolist()


def test_applys_files_of_real_passes_get_the_references_scores(data, tmp_path):
    assert main(["apply", str(data / "sentinel6a"), "-o", str(tmp_path)]) == 0
    own = {"applied": APPLIED | {"files": tmp_path}}
    table = ionofilter.compare(
        data / "sentinel6a", [], baselines=own, scoring={"withheld_rounds": 1}
    )
    applied, reference = (
        table.set_index("set").loc[["applied", "reference"], SCORES].to_numpy(float)
    )
    assert_allclose(applied, reference, rtol=0.01)
