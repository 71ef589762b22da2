import shutil
from dataclasses import replace

import netCDF4
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ionofilter
from ionofilter import FilterParameters, InputWarning, filter_arrays
from ionofilter.filter.parameters import identity
from ionofilter.filter.run import FirstParts, run_filter
from ionofilter.filter.sea_state import without_sea_state_noise
from ionofilter.filter.tracks import make_tracks
from tests.helpers import ingested

TIME = np.arange(3000.0)
SCHEMES = ["published", "operational", "adaptive"]
SHARED, OWN = np.random.default_rng(4).normal(size=(2, 3000))
TRUTH = -0.05 + 0.02 * np.sin(TIME / 300)
SWH = 3 + 1.5 * np.sin(TIME / 170)


def tracks(slope=-0.013, bias=0.0):
    raw = TRUTH + slope * 0.6 * SHARED + 0.013 * OWN
    return make_tracks(TIME, raw, 1.0, swh=SWH, swh_c=SWH + 0.6 * SHARED + bias)


@pytest.mark.parametrize("slope", [-0.02, -0.013, 0.0, 0.01])
def test_the_slope_is_fitted_from_the_pass(slope):
    left = without_sea_state_noise(tracks(slope)).raw - TRUTH
    assert np.std(left - 0.013 * OWN) < 0.001


@pytest.mark.parametrize("bias", [0.5, 0.2 * SWH - 1, TIME / 6000], ids=["level", "waves", "drift"])
def test_the_bands_relative_bias_stays_out_of_the_correction(bias):
    moved = without_sea_state_noise(tracks(bias=bias)).raw - without_sea_state_noise(tracks()).raw
    assert np.sqrt(np.mean(np.convolve(moved, np.ones(50) / 50) ** 2)) < 0.0005  # once smoothed


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_withheld_records_wave_heights_are_withheld_with_it(scheme):
    parameters, hidden = FilterParameters(scheme=scheme, sea_state_denoising=True), TIME % 50 < 5
    whole = tracks()
    other = replace(whole, swh=whole.swh + hidden, swh_c=whole.swh_c - hidden)
    other = replace(other, raw=whole.raw + 0.02 * hidden)
    for predict in (
        lambda t: FirstParts(t, hidden)(parameters).filtered,
        lambda t: run_filter(t.without(hidden), parameters).filtered,
    ):
        assert_array_equal(predict(whole), predict(other))


@pytest.mark.parametrize("scheme", SCHEMES)
def test_without_wave_heights_it_does_nothing_and_says_so(scheme):
    plain, raw = FilterParameters(scheme=scheme), tracks().raw
    with pytest.warns(InputWarning, match="wave heights of both bands"):
        result = filter_arrays(TIME, raw, plain.replace(sea_state_denoising=True), swh=SWH)
    assert_array_equal(result.filtered, filter_arrays(TIME, raw, plain).filtered)


def test_it_is_off_in_every_preset_and_names_another_set():
    assert not any(ionofilter.preset(name).sea_state_denoising for name in ("jason3", "hy2b"))
    assert identity(FilterParameters()) != identity(FilterParameters(sea_state_denoising=True))


def test_datasets_and_arrays_agree_on_a_real_pass(sentinel6):
    ds = ionofilter.open_product(sentinel6)
    off = ionofilter.preset("sentinel6a")
    on = off.replace(sea_state_denoising=True)
    ours = ionofilter.filter_dataset(ds, on).iono_filtered
    given = {name: ds[name] for name in ("latitude", "longitude", "swh", "swh_c")}
    plain = filter_arrays(ds.time, ds.iono_raw.where(ds.usable), on, spacing=1.0, **given)
    assert_allclose(ours, plain.filtered, atol=1e-9)
    assert 0.0003 < (ours - ionofilter.filter_dataset(ds, off).iono_filtered).std() < 0.003


@pytest.mark.parametrize(("swept", "warned"), [([False, True], 1), ([False], 0)])
def test_a_study_warns_of_products_without_both_wave_heights(jason1, tmp_path, swept, warned):
    with netCDF4.Dataset(shutil.copyfile(jason1, tmp_path / jason1.name), "a") as file:
        file.renameVariable("swh_c", "other")
    grid = {"parameters": {"sea_state_denoising": swept}}
    tables = ingested(tmp_path, {"missions": {"jason1": {"products": "."}}, "grid": grid})[1]
    assert tables["warnings"].warning.str.contains("wave heights of both").sum() == warned
