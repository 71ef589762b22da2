"""The filtered series in a colleague's tools."""

import shutil
import subprocess

import netCDF4
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

import ionofilter
from ionofilter.cli.main import main
from tests.helpers import applied, one, read

pytestmark = pytest.mark.skipif(not shutil.which("ncrcat"), reason="needs NCO")


def joined_by_nco(paths, folder):
    """The joined file, and its mean correction. NCO must say nothing."""
    whole, mean = folder / "whole.nc", folder / "mean.nc"
    for words in (["ncrcat", *paths, whole], ["ncwa", "-a", "record", whole, mean]):
        done = subprocess.run(words, capture_output=True, check=True)
        assert done.stdout + done.stderr == b""
    return whole, float(xr.load_dataset(mean).iono_filtered)


def test_the_real_passes_join_and_their_mean_is_numpys(data, tmp_path):
    assert main(["apply", str(data / "sentinel6a"), "-o", str(tmp_path / "out"), "-j", "1"]) == 0
    paths = sorted(tmp_path.glob("out/*.nc"))
    whole, mean = joined_by_nco(paths, tmp_path)
    parts = [read(path, "iono_filtered")[0] for path in paths]
    assert len(parts) == 20 and all(np.isnan(part).any() for part in parts)
    assert mean == pytest.approx(np.nanmean(np.concatenate(parts)), rel=1e-12)
    numbers = [int(path.name.split("_114_")[1][:3]) for path in paths]
    cycles, passes = read(whole, "cycle_number", "pass_number")
    assert_array_equal(passes, np.repeat(numbers, list(map(len, parts))))
    assert set(cycles) == {114}
    joined = xr.load_dataset(whole)
    assert joined.cycle_number.dtype.kind == joined.pass_number.dtype.kind == "i"
    sea = joined[["iono_agency", "iono_filtered"]].isel(record=joined.ocean == 1)
    assert sea.sizes["record"] == 44_631  # passes 108 and 109 share one
    assert sea.iono_agency.isnull().sum() == 1589
    assert abs(sea.iono_filtered.isnull().sum() - 1558) <= 3


def test_a_colleague_redoes_the_comparison_from_a_studys_series(small_study):
    paths = sorted(small_study.glob("results/filtered/jason3/reference/*/*.nc"))
    series = xr.concat(map(xr.load_dataset, paths), "record", data_vars="all")
    assert series.cycle_number.dtype.kind == series.pass_number.dtype.kind == "i"
    sea = series.isel(record=series.ocean == 1)
    rows = ionofilter.load_results(small_study / "results")["comparison"].set_index("set")
    assert sea.sizes["record"] == rows.n_ocean["reference"]
    assert sea.iono_filtered.isnull().sum() == rows.n_edited["reference"]
    assert sea.iono_agency.isnull().sum() == rows.n_edited["agency"]


def test_a_studys_series_join_and_nothing_is_filled_with_nan(small_study, tmp_path):
    paths = sorted(small_study.glob("results/filtered/jason3/reference/*/*.nc"))[11:13]
    whole, mean = joined_by_nco(paths, tmp_path)
    joined = xr.load_dataset(whole)
    assert mean == pytest.approx(float(joined.iono_filtered.mean()), rel=1e-12)
    assert len({*zip(joined.cycle_number.values, joined.pass_number.values, strict=True)}) == 2
    assert set(joined.cycle_number.values) == {20, 21}
    for path in (paths[0], small_study / "results/grids/jason3.nc"):
        with netCDF4.Dataset(path) as file:
            file.set_auto_mask(False)
            stored = [own[:] for own in file.variables.values() if own.dtype.kind == "f"]
            assert len(stored) > 5 and not any(np.isnan(own).any() for own in stored)


def test_a_granule_numbers_each_of_its_passes_into_the_next_cycle(data, tmp_path):
    source = one(data, "sentinel6a_2021/*.nc")
    names = "cycle_number", "pass_number", "latitude"
    cycles, passes, latitude = read(applied(source, tmp_path / "out"), *names)
    assert (set(cycles), set(passes)) == ({22}, {215, 216, 217})
    steady = np.diff(passes) == 0
    assert ((np.diff(latitude) > 0) == (passes[1:] % 2 == 1))[steady].mean() > 0.999

    late = shutil.copyfile(source, tmp_path / source.name.replace("_215_", "_253_"))
    with netCDF4.Dataset(late, "a") as file:
        file.pass_number = 253
    cycles, passes = read(applied(late, tmp_path / "late"), *names[:2])
    assert {*zip(cycles, passes, strict=True)} == {(22, 253), (22, 254), (23, 1)}
