import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import ionofilter
from ionofilter.simulate.products import simulate_pass
from tests.helpers import ROOT

TIME = np.arange(400.0)
RAW = np.random.default_rng(0).normal(-0.05, 0.01, 400)


def test_every_public_name_loads_and_is_documented():
    manual = (ROOT / "docs/reference/python.md").read_text()
    for name in ionofilter.__all__:
        assert getattr(ionofilter, name) is not None
        assert f"`{name}" in manual


def test_masked_arrays_and_any_kind_of_time_agree():
    hidden = (TIME > 100) & (TIME < 110)
    plain = ionofilter.filter_arrays(TIME, np.where(hidden, np.nan, RAW)).filtered
    masked = np.ma.masked_array(np.where(hidden, 32767, RAW), hidden)
    dates = np.datetime64("2023-12-16") + TIME.astype("timedelta64[s]")
    for time in (
        TIME.astype(int).tolist(),
        dates,
        dates.astype("datetime64[ns]"),
        dates - dates[0],
    ):
        assert_allclose(ionofilter.filter_arrays(time, masked).filtered, plain, atol=1e-12)
    assert masked.data[105] == 32767


@pytest.mark.parametrize("scheme", ["operational", "adaptive"])
@pytest.mark.parametrize("n", [0, 1, 3])
def test_next_to_no_records(scheme, n):
    result = ionofilter.filter_arrays(TIME[:n], RAW[:n], ionofilter.FilterParameters(scheme=scheme))
    assert result.flag.tolist() == [ionofilter.Flag.NONE_SPARSE] * n


@pytest.mark.parametrize(
    ("time", "raw", "options", "message"),
    [
        (TIME / 86400, RAW, {}, "Give time in seconds"),
        (TIME / 86400 / 365, RAW, {}, "Give time in seconds"),
        (TIME, RAW[1:], {}, "raw: its shape"),
        (TIME, ["a"] * 400, {}, "raw: not numbers"),
        (TIME, RAW, {"latitude": TIME}, "Give both"),
    ],
)
def test_bad_arrays(time, raw, options, message):
    with pytest.raises(ionofilter.InputError, match=message):
        ionofilter.filter_arrays(time, raw, **options)


def test_a_dataset_is_not_changed_and_survives_a_round_trip(tmp_path):
    ds = ionofilter.open_product(simulate_pass(tmp_path, "sentinel3a", 8, 1, 1), "Sentinel-3A PLRM")
    before = ds.copy(deep=True)
    result = ionofilter.filter_dataset(ds)
    assert ds.identical(before)
    assert_allclose(result.iono_filtered, ds.iono_agency, atol=5.1e-5)  # the simulator's own preset
    result.to_netcdf(tmp_path / "saved.nc")
    again = ionofilter.filter_dataset(xr.load_dataset(tmp_path / "saved.nc"))
    assert_array_equal(again.iono_flag, result.iono_flag)


def test_a_leap_second_without_positions():
    leaping = TIME - (TIME >= 200)
    found, clean = (ionofilter.filter_arrays(time, RAW).filtered for time in (leaping, TIME))
    assert_allclose(found, clean, atol=1e-12)


@pytest.fixture(scope="module")
def product(tmp_path_factory):
    return simulate_pass(tmp_path_factory.mktemp("api"), "jason3", 8, 1, 1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda ds: ds[["iono_raw"]], "without its editing"),
        (lambda ds: ds.rename(usable="good").drop_attrs(deep=False), "without its editing"),
        (lambda ds: ds.rename(latitude="lat", longitude="lon"), "no latitude, longitude"),
        (lambda ds: ds.isel(time=slice(900)), "cut to a part"),
        (lambda ds: ds.where(ds.latitude > 0), "cut to a part"),
    ],
)
def test_a_dataset_that_was_renamed_or_cut_down_warns(product, change, message):
    with pytest.warns(ionofilter.InputWarning, match=message):
        ionofilter.filter_dataset(
            change(ionofilter.open_product(product)), ionofilter.preset("jason3")
        )


@pytest.mark.parametrize(
    "call",
    [
        lambda path: ionofilter.open_product(None),
        lambda path: ionofilter.open_product([path]),
        lambda path: ionofilter.open_product(path, 3),
        lambda path: ionofilter.open_product(path, allow_missing_editing="no"),
        lambda path: ionofilter.filter_dataset(path),
        lambda path: ionofilter.filter_dataset(ionofilter.open_product(path).iono_raw),
        lambda path: ionofilter.filter_dataset(ionofilter.open_product(path), "adaptive"),
        lambda path: ionofilter.filter_arrays(TIME, RAW, "adaptive"),
        lambda path: ionofilter.filter_arrays(TIME, RAW, spacing="1"),
        lambda path: ionofilter.filter_arrays(TIME, RAW, ground_speed=None),
        lambda path: ionofilter.filter_arrays(TIME, RAW * 1j),
        lambda path: ionofilter.filter_arrays(None, RAW),
        lambda path: ionofilter.preset(None),
        lambda path: ionofilter.load_parameters({"scheme": "adaptive"}),
        lambda path: ionofilter.load_results(7),
    ],
)
def test_a_wrong_type_gets_an_input_error(product, call):
    with pytest.raises(ionofilter.InputError):
        call(product)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"mission": "hy2b"}, "cannot be simulated"),
        ({"passes": 0}, "at least 1"),
        ({}, "not an empty"),
    ],
)
def test_simulating_replaces_nothing_and_names_a_bad_argument(tmp_path, arguments, message):
    (tmp_path / "mine.nc").touch()
    with pytest.raises(ionofilter.InputError, match=message):
        ionofilter.simulate_products(tmp_path, **arguments)
