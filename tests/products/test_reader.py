import shutil

import netCDF4
import numpy as np
import pytest
from numpy.testing import assert_allclose

from ionofilter import InputError
from ionofilter.products.builtin import builtin_missions, describe
from ionofilter.products.files.finding import find_products
from ionofilter.products.files.sources import Source
from ionofilter.products.passes import pass_starts
from ionofilter.products.reading.reader import read_product
from ionofilter.products.reading.sea_level import rebuild
from ionofilter.simulate.products import simulate_pass
from tests.helpers import one


def read(path, mission=None, **changes):
    return read_product(Source(str(path)), mission and describe(mission, changes, "test"))


@pytest.mark.parametrize("fixture", ["sentinel6", "sentinel3", "jason1"])
def test_values_equal_those_of_the_netcdf_library(request, fixture):
    product = read(request.getfixturevalue(fixture))
    assert len(product.names) > 20
    with netCDF4.Dataset(product.source.path) as file:
        for role, name in product.names.items():
            expected = np.ma.filled(file[name][:].astype(float), np.nan)
            assert_allclose(product.fields[role], expected, rtol=0, atol=1e-7, err_msg=role)


@pytest.mark.parametrize(
    ("folder", "mission", "step"),
    [
        ("sentinel6a", "sentinel6a", 1e-4),
        ("sentinel3a", "sentinel3a", 1e-3),
        ("sentinel3a", "sentinel3a_plrm", 1e-3),
        ("sentinel3b", "sentinel3b", 1e-3),
        ("sentinel3b", "sentinel3b_plrm", 1e-3),
        ("jason1", "jason1", 1e-3),
        ("awkward/JA2*", "jason2", 1e-3),
    ],
)
def test_the_rebuilt_anomaly_matches_ssha_within_its_rounding(data, folder, mission, step):
    """Half of ssha's step, and half of 0.1 mm for each of up to fourteen terms."""
    for source in find_products(str(data / folder)):
        product = read(source, mission)
        sea_level = rebuild(product.fields, product.mission)
        error = sea_level.values - product.fields["ssha_correction"] - product.fields["ssha"]
        assert sea_level.recipe.startswith("altitude")
        assert not sea_level.note
        assert np.isfinite(error).sum() == np.isfinite(product.fields["ssha"]).sum()
        assert np.nanmax(np.abs(error)) <= step / 2 + 14 * 5e-5


def test_sentinel3_baseline_005_02_uses_the_gpd_wet_troposphere(data):
    product = read(one(data, "sentinel3a/*_098_*/*.nc"))
    np.testing.assert_array_equal(product.fields["wet"], product.fields["gpd_wet"])


def test_a_wrong_recipe_warns_and_absent_terms_fall_back_on_ssha(sentinel6):
    product = read(sentinel6)
    fields = product.fields | {"mss": product.fields["mss"] + 0.2}
    assert "parts from the product's ssha by up to 2" in rebuild(fields, product.mission).note
    del fields["dac"]
    sea_level = rebuild(fields, product.mission)
    assert "data_01/dac" in sea_level.note
    assert_allclose(sea_level.values, fields["ssha"] + fields["agency"], atol=1e-9)


@pytest.mark.parametrize(("source", "limit"), [("ranges", 1e-4), ("refined", 5.1e-5)])
def test_equation_1_gives_the_stored_raw_correction(sentinel6, source, limit):
    stored, again = read(sentinel6), read(sentinel6, "sentinel6a", raw_source=source)
    assert 0 < np.abs(again.fields["raw"] - stored.fields["raw"])[stored.usable].max() <= limit


def test_frequency_factors_are_the_notes():
    missions = builtin_missions()
    assert missions["jason3"].frequency_factor == pytest.approx(0.1798, abs=1e-4)
    assert missions["sentinel3a"].frequency_factor == pytest.approx(0.1889, abs=1e-4)


def test_a_threshold_can_be_changed(sentinel6):
    strict = read(sentinel6, "sentinel6a", editing={"range_rms": {"below": 0.07}})
    expected = read(sentinel6).usable & (strict.fields["range_rms"] < 0.07)
    assert (strict.usable == expected).all()
    assert 0 < expected.sum() < 2000


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("jason3/*", "no raw .* correction, data_01/ku/iono_cor_alt"),
        ("awkward/JA2*", "lacks the editing variables range_rms_ku, range_numval_ku"),
        ("awkward/SWOT*", "no raw .* correction, data_01/ku/iono_cor_alt"),
    ],
)
def test_awkward_files_are_refused_with_their_cause(data, pattern, message):
    with pytest.raises(InputError, match=message) as caught:
        read(one(data, pattern)).require_filterable()
    assert str(one(data, pattern)) in str(caught.value)


def test_a_file_of_another_mission_is_refused(sentinel6):
    with pytest.raises(InputError, match="product of Sentinel-6A, not of Jason-3"):
        read(sentinel6, "Jason-3")


@pytest.mark.parametrize("fixture", ["sentinel6", "jason1"])
@pytest.mark.parametrize("share", [0, 0.001, 0.5, 0.999])
def test_a_truncated_file_is_refused(request, tmp_path, fixture, share):
    content = request.getfixturevalue(fixture).read_bytes()
    (tmp_path / "cut.nc").write_bytes(content[: int(share * len(content))])
    with pytest.raises(InputError, match=r"cut\.nc: the file is truncated.*Download it again"):
        read(tmp_path / "cut.nc")


def test_a_near_real_time_file_is_cut_at_its_turning_points(data):
    product = read(one(data, "jason3/*"))
    starts = pass_starts(product.get("time"), product.get("latitude"), 1.0187)
    assert len(starts) == 4
    assert np.abs(product.get("latitude")[starts[1:-1]]).min() > 66


def test_poseidon_has_no_raw_correction(tmp_path):
    path = shutil.copy(simulate_pass(tmp_path, "topex", 20, 1, 1), tmp_path / "poseidon.nc")
    with netCDF4.Dataset(path, "a") as file:
        file.altimeter_sensor_name = "POSEIDON"
        file.renameVariable("iono_cor_alt_ku", "iono_cor_doris")
    product = read(path)
    product.require_filterable()
    assert not product.usable.any()
    assert "single-frequency" in product.notes[0]
