"""Products as users really hold them give the result of the clean file."""

import gzip
import shutil
import subprocess
import zipfile

import cf_units
import netCDF4
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import ionofilter
from ionofilter.products.reading.decode import decode, decode_time
from tests.helpers import filtered

NEEDED = [
    "iono_corr_alt_ku",
    "iono_corr_gim_ku",
    "surface_type",
    "ice_flag",
    "range_rms_ku",
    "range_numval_ku",
]


def assert_same(found, clean):
    assert np.isfinite(clean.iono_filtered).sum() > 1000
    assert_array_equal(found.iono_flag, clean.iono_flag)
    assert_allclose(found.iono_filtered, clean.iono_filtered, rtol=0, atol=1e-8)
    assert np.abs(found.time.values - clean.time.values).max() <= np.timedelta64(3, "us")


@pytest.fixture(scope="module")
def clean(jason1):
    return filtered(jason1)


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
    assert_same(filtered(tmp_path / jason1.name), clean)


def test_groups_flattened_by_xarray(sentinel6, tmp_path):
    groups = [
        xr.load_dataset(sentinel6, group=g, decode_timedelta=False)
        for g in ("data_01", "data_01/ku")
    ]
    xr.merge(groups, compat="override").drop_encoding().to_netcdf(tmp_path / "flat.nc")
    with pytest.raises(ionofilter.InputError, match="tells its mission"):
        filtered(tmp_path / "flat.nc")
    assert_same(filtered(tmp_path / "flat.nc", mission="Sentinel-6A"), filtered(sentinel6))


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
    assert_same(filtered(tmp_path / "nco.nc"), filtered(path))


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
    found = filtered(tmp_path / "messy.nc")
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
        filtered(tmp_path / "coarse.nc")
    dataset.assign_coords(time=np.arange(dataset.sizes["time"])).to_netcdf(tmp_path / "bare.nc")
    with pytest.raises(ionofilter.InputError, match="not a time"):
        filtered(tmp_path / "bare.nc")


@pytest.mark.parametrize("kind", ["f4", "f8", "packed"])
def test_a_value_on_an_editing_limit_fails_in_any_width(dataset, clean, tmp_path, kind):
    good = np.flatnonzero(clean.usable)[:2]
    dataset.range_rms_ku.values[good] = 0.2, 0.1999
    packed = {"dtype": "i2", "scale_factor": np.float32(1e-4), "_FillValue": 32767}
    encoding = packed if kind == "packed" else {"dtype": kind}
    dataset.to_netcdf(tmp_path / "limit.nc", encoding={"range_rms_ku": encoding})
    assert filtered(tmp_path / "limit.nc").usable.values[good].tolist() == [False, True]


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
        assert_same(filtered(folder / name), filtered(sentinel3))


def test_text_attributes_of_variable_length(sentinel6, tmp_path):
    path = shutil.copyfile(sentinel6, tmp_path / "strings.nc")
    with netCDF4.Dataset(path, "a") as file:
        file["data_01/time"].setncattr_string("units", "seconds since 2000-01-01")
        file.setncattr_string("mission_name", "Sentinel-6A")
        file["data_01/iono_cor_alt"].units = ""
    assert_same(filtered(path), filtered(sentinel6))


@pytest.mark.parametrize(
    "units",
    [
        "ms since 2000-1-1",
        "msec since 2000-01-01T00:00:00Z",
        "us since 2002-01-15 06:00:00.250 UTC",
        "hr since 1985-01-01 00:00:00 -6:00",
        "h since 1985-1-1 0:0:0 +0530",
        "d since 1858-11-17",
        "Minutes Since 1990-01-01 12:00",
        "s since 1582-10-01",
    ],
)
def test_any_cf_time_unit(units):
    """UDUNITS, which CF defers to, gives the numbers."""
    seconds = 64390026.818984 + np.arange(3.0)
    numbers = cf_units.Unit("seconds since 2000-01-01").convert(seconds, cf_units.Unit(units))
    assert_allclose(decode_time((numbers, {"units": units}), "time"), seconds, rtol=0, atol=1e-4)


@pytest.mark.parametrize(
    "about",
    [
        {"units": "months since 2000-01-01"},
        {"units": "days since 2000-01-01", "calendar": "noleap"},
    ],
)
def test_a_time_that_is_no_real_time_is_refused(about):
    with pytest.raises(ionofilter.InputError, match="not a (time|real one)"):
        decode_time((np.arange(3.0), about), "time")


def test_units_and_missing_values_of_any_spelling():
    def read(values, **about):
        return decode((values, about), "raw", length=True).tolist()

    assert (
        read(np.array([-250]), units="0.1 mm") == read(np.array([-250]), units="1e-4 m") == [-0.025]
    )
    assert read(np.array([-2.5]), units="centimetres") == [-0.025]
    assert read(np.array([2]), units="mA\ufffdKxp~\x7f") == [2]
    assert np.isnan(read(np.array([-32767, 5], "i2"))).tolist() == [True, False]
    assert np.isnan(read(np.array([-32767, 5], "i2"), _FillValue=5)).tolist() == [False, True]
    assert np.isnan(read(np.array([99, 5], "i2"), valid_max=np.int16(20))).tolist() == [True, False]
    with pytest.raises(ionofilter.InputError, match="'tecu', which are not a length"):
        read(np.ones(1), units="TECU")


@pytest.mark.parametrize("stall", ["leap second", "catches up"])
@pytest.mark.parametrize("shuffled", [False, True])
def test_a_clock_that_repeats_a_second_loses_no_record(dataset, clean, tmp_path, stall, shuffled):
    time, order = dataset.time.values.copy(), np.arange(dataset.sizes["time"])
    if stall == "leap second":
        time[1500:] -= np.timedelta64(1, "s")
    else:
        time[1500] = time[1499]
    order = order[::-1] if shuffled else order
    dataset.assign_coords(time=time).isel(time=order).to_netcdf(tmp_path / "stall.nc")
    found = filtered(tmp_path / "stall.nc")
    assert_array_equal(found.iono_flag, clean.iono_flag[order])
    assert_allclose(found.iono_filtered, clean.iono_filtered[order], rtol=0, atol=1e-8)
