"""Products as users really hold them give the result of the clean file."""

import gzip
import shutil
import subprocess
import warnings
import zipfile

import netCDF4
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import ionofilter

NEEDED = [
    "iono_corr_alt_ku",
    "iono_corr_gim_ku",
    "surface_type",
    "ice_flag",
    "range_rms_ku",
    "range_numval_ku",
]


def result(path, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ionofilter.InputWarning)
        return ionofilter.filter_dataset(ionofilter.open_product(path, **options))


def assert_same(found, clean):
    assert np.isfinite(clean.iono_filtered).sum() > 1000
    assert_array_equal(found.iono_flag, clean.iono_flag)
    assert_allclose(found.iono_filtered, clean.iono_filtered, rtol=0, atol=1e-8)
    assert np.abs(found.time.values - clean.time.values).max() <= np.timedelta64(3, "us")


@pytest.fixture(scope="module")
def clean(jason1):
    return result(jason1)


@pytest.fixture
def dataset(jason1):
    with xr.open_dataset(jason1, decode_timedelta=False) as whole:
        names = [name for name, v in whole.data_vars.items() if v.dims == ("time",)]
        return whole[names].load().drop_encoding()


def in_time(units, kind):
    return lambda ds: (ds, {"encoding": {"time": {"units": units, "dtype": kind}}})


def in_centimetres(ds):
    return ds.assign(iono_corr_alt_ku=(ds.iono_corr_alt_ku * 100).assign_attrs(units="cm")), {}


REWRITES = {
    "unpacked": lambda ds: (ds, {}),
    "32 bits": lambda ds: (ds, {"encoding": {name: {"dtype": "f4"} for name in ds.data_vars}}),
    "other fill": lambda ds: (ds, {"encoding": {n: {"_FillValue": -9999.0} for n in NEEDED}}),
    "days since 1950": in_time("days since 1950-01-01", "f8"),
    "nanoseconds": in_time("nanoseconds since 1970-01-01T00:00:00+00:00", "i8"),
    "hours in a zone": in_time("hours since 2002-01-15 02:00:00 +02:00", "f8"),
    "longitude ±180": lambda ds: (ds.assign_coords(lon=(ds.lon + 180) % 360 - 180), {}),
    "few variables": lambda ds: (ds[NEEDED], {}),
    "no attributes": lambda ds: (ds.drop_attrs(deep=False), {}),
    "centimetres": in_centimetres,
}


@pytest.mark.parametrize("rewrite", REWRITES)
def test_rewritten_by_xarray(dataset, clean, jason1, tmp_path, rewrite):
    changed, options = REWRITES[rewrite](dataset)
    changed.to_netcdf(tmp_path / jason1.name, **options)
    assert_same(result(tmp_path / jason1.name), clean)


def test_groups_flattened_by_xarray(sentinel6, tmp_path):
    groups = [
        xr.load_dataset(sentinel6, group=g, decode_timedelta=False)
        for g in ("data_01", "data_01/ku")
    ]
    xr.merge(groups, compat="override").drop_encoding().to_netcdf(tmp_path / "flat.nc")
    with pytest.raises(ionofilter.InputError, match="tells its mission"):
        result(tmp_path / "flat.nc")
    assert_same(result(tmp_path / "flat.nc", mission="Sentinel-6A"), result(sentinel6))


@pytest.mark.parametrize(
    ("fixture", "command"),
    [
        ("sentinel6", "ncpdq -U"),
        ("sentinel6", "ncks -4 -L 0"),
        ("jason1", "ncpdq -U"),
        ("jason1", "ncks -5"),
        ("jason1", "ncks -6"),
        ("jason1", "ncks -7 -L 4 -v " + ",".join(NEEDED)),
    ],
)
def test_rewritten_by_nco(request, tmp_path, fixture, command):
    if not shutil.which("ncks"):
        pytest.skip("needs NCO")
    path = request.getfixturevalue(fixture)
    subprocess.run([*command.split(), path, tmp_path / "nco.nc"], check=True, capture_output=True)
    assert_same(result(tmp_path / "nco.nc"), result(path))


def test_shuffled_repeated_and_untimed_records(dataset, clean, tmp_path):
    n = dataset.sizes["time"]
    order = np.random.default_rng(0).permutation(np.r_[:n, 500:560, 900:960, 1200:1203])
    time = dataset.time.values[order]
    repeat = np.ones(len(order), bool)
    repeat[np.unique(order, return_index=True)[1]] = False
    time[repeat & (order >= 900)] += np.timedelta64(1, "us")
    untimed = repeat & (order >= 1200)
    time[untimed] = np.datetime64("NaT", "ns")
    dataset.isel(time=order).assign_coords(time=time).to_netcdf(tmp_path / "messy.nc")
    found = result(tmp_path / "messy.nc")
    assert_same(found.isel(time=~untimed), clean.isel(time=order[~untimed]))
    assert found.iono_flag.values[untimed].tolist() == [ionofilter.Flag.NONE_NO_TIME] * 3


def test_a_cut_file_warns_why_its_values_differ(dataset, tmp_path):
    dataset.isel(time=np.abs(dataset.lat.values) < 30).to_netcdf(tmp_path / "tropics.nc")
    with pytest.warns(ionofilter.InputWarning, match="cut to a part.*outlier threshold"):
        ionofilter.open_product(tmp_path / "tropics.nc")


def test_times_too_coarse_or_without_units_are_refused(dataset, tmp_path):
    coarse = {"time": {"units": "seconds since 2000-01-01", "dtype": "f4"}}
    dataset.to_netcdf(tmp_path / "coarse.nc", encoding=coarse)
    with pytest.raises(ionofilter.InputError, match="32 bits"):
        result(tmp_path / "coarse.nc")
    dataset.assign_coords(time=np.arange(dataset.sizes["time"])).to_netcdf(tmp_path / "bare.nc")
    with pytest.raises(ionofilter.InputError, match="not a time"):
        result(tmp_path / "bare.nc")


@pytest.mark.parametrize("kind", ["f4", "f8", "packed"])
def test_a_value_on_an_editing_limit_fails_in_any_width(dataset, clean, tmp_path, kind):
    good = np.flatnonzero(clean.usable)[:2]
    dataset.range_rms_ku.values[good] = 0.2, 0.1999
    packed = {"dtype": "i2", "scale_factor": np.float32(1e-4), "_FillValue": 32767}
    encoding = packed if kind == "packed" else {"dtype": kind}
    dataset.to_netcdf(tmp_path / "limit.nc", encoding={"range_rms_ku": encoding})
    assert result(tmp_path / "limit.nc").usable.values[good].tolist() == [False, True]


def test_heights_in_32_bits_are_not_used_for_sea_level(dataset, clean, tmp_path):
    dataset.to_netcdf(tmp_path / "f4.nc", encoding={"alt": {"dtype": "f4"}})
    with pytest.warns(ionofilter.InputWarning, match=r"32-bit \(alt\)"):
        found = ionofilter.open_product(tmp_path / "f4.nc")
    assert np.nanmax(np.abs(found.sla_uncorrected.values - clean.sla_uncorrected.values)) < 0.0012


def test_gzipped_zipped_and_linked_in_odd_folders(sentinel3, tmp_path):
    folder = tmp_path / "my data [2022] {a}"
    folder.mkdir()
    (folder / "pass.nc.gz").write_bytes(gzip.compress(sentinel3.read_bytes(), 1))
    (folder / "link.nc").symlink_to(sentinel3)
    with zipfile.ZipFile(folder / "download.zip", "w") as archive:
        archive.write(sentinel3, f"{sentinel3.parent.name}/standard_measurement.nc")
        archive.writestr(f"{sentinel3.parent.name}/reduced_measurement.nc", "a lesser copy")
        archive.writestr("__MACOSX/._standard_measurement.nc", "litter")
    for name in ("pass.nc.gz", "link.nc", "download.zip", "*.gz"):
        assert_same(result(folder / name), result(sentinel3))


def test_text_attributes_of_variable_length(sentinel6, tmp_path):
    path = shutil.copyfile(sentinel6, tmp_path / "strings.nc")
    with netCDF4.Dataset(path, "a") as file:
        file["data_01/time"].setncattr_string("units", "seconds since 2000-01-01")
        file.setncattr_string("mission_name", "Sentinel-6A")
        file["data_01/iono_cor_alt"].units = ""
    assert_same(result(path), result(sentinel6))
