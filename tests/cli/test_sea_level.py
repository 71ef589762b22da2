"""From a filtered correction to sea level: `sla_corrected`, `--fill` and `--replace`."""

import netCDF4
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import ionofilter
from ionofilter.cli.main import main
from tests.helpers import filtered, one

OTHER = "--set", "lanczos_cutoff=150", "--set", "spline_rule=note", "--set", "DISTANCE=1000"


def apply(path, folder, *flags):
    assert main(["apply", str(path), "-o", str(folder), *flags]) == 0
    return one(folder, "*.nc")


def read(path, *names):
    with netCDF4.Dataset(path) as file:
        return [np.ma.filled(file[name][:].astype(float), np.nan) for name in names]


def test_the_corrected_anomaly_is_the_agencys_under_its_preset(sentinel6, tmp_path):
    (ssha,) = read(sentinel6, "data_01/ku/ssha")
    with xr.open_dataset(apply(sentinel6, tmp_path)) as written:
        apart = (written.sla_corrected - ssha)[written.sla_usable == 1].dropna("record")
        assert len(apart) > 1000
        assert np.percentile(abs(apart), 99) < 0.001
        assert_allclose(filtered(sentinel6).sla_corrected, written.sla_corrected, atol=1e-8)


def test_gim_fills_only_what_has_no_value_and_is_flagged(sentinel6, tmp_path):
    (gim,) = read(sentinel6, "data_01/ku/iono_cor_gim")
    (plain,) = read(apply(sentinel6, tmp_path / "plain"), "iono_filtered")
    path = apply(sentinel6, tmp_path / "filled", "--fill", "gim")
    values, flag = read(path, "iono_filtered", "iono_flag")
    assert np.isnan(plain).sum() > 100
    assert_allclose(values, np.where(np.isnan(plain), gim, plain), atol=1e-9)
    assert_array_equal(flag == ionofilter.Flag.GIM, np.isnan(plain) & np.isfinite(gim))
    product = ionofilter.open_product(sentinel6)
    assert_array_equal(ionofilter.filter_dataset(product, fill="gim").iono_flag, flag)
    with pytest.warns(ionofilter.InputWarning, match="no GIM"):
        ionofilter.filter_dataset(product.drop_vars("iono_gim"), fill="gim")


@pytest.mark.parametrize(
    ("product", "correction", "ssha", "ours"),
    [
        ("sentinel6", "data_01/iono_cor_alt_filtered", "data_01/ku/ssha", "data_01/iono_filtered"),
        ("sentinel3", "iono_cor_alt_filtered_01_ku", "ssha_01_ku", "iono_filtered"),
    ],
)
def test_replace_puts_the_result_where_users_tools_read_it(
    product, correction, ssha, ours, request, tmp_path, capsys
):
    path = request.getfixturevalue(product)
    content, (old, old_ssha) = path.read_bytes(), read(path, correction, ssha)
    copy = apply(path, tmp_path, "--copy", "--replace", "--fill", "gim", *OTHER)
    new, new_ssha, wanted = read(copy, correction, ssha, ours)
    assert_allclose(new, wanted, atol=0.000051)
    assert np.nanmax(abs(new - old)) > 0.002
    both = np.isfinite(old_ssha + old)
    assert_allclose((new_ssha + new)[both], (old_ssha + old)[both], atol=0.0016)
    assert np.isnan(new_ssha[np.isnan(old_ssha) & np.isfinite(old)]).all()
    with netCDF4.Dataset(copy) as file:
        assert f"replaced {correction} and {ssha}" in file.history
        assert "lanczos_cutoff=150" in file.history and "GIM" in file.history
    assert path.read_bytes() == content
    assert main(["inspect", str(copy)]) == 0
    assert "rebuilt from its terms, within 0." in capsys.readouterr().out


def test_replace_gives_ssha_the_records_that_the_set_recovers(tmp_path):
    (path,) = ionofilter.simulate_products(tmp_path / "in", "sentinel6a", cycle=114, passes=1)
    product, (old,) = ionofilter.open_product(path), read(path, "data_01/ku/ssha")
    copy = apply(path, tmp_path / "out", "--copy", "--replace", "--set", "scheme=adaptive")
    new, correction = read(copy, "data_01/ku/ssha", "data_01/iono_cor_alt_filtered")
    expected = (product.sla_uncorrected - correction).values
    recovered = product.ocean.values & np.isnan(old) & np.isfinite(expected)
    assert recovered.sum() > 5
    assert_allclose(new[recovered], expected[recovered], atol=0.00051)


def test_a_value_that_the_packing_cannot_hold_is_missing_and_told(tmp_path, capsys):
    (path,) = ionofilter.simulate_products(tmp_path / "in", passes=1)
    name = "data_01/ku/iono_cor_alt_filtered"
    with netCDF4.Dataset(path, "a") as file:
        file[name].scale_factor = 0.01 / np.iinfo(file[name].dtype).max
    copy = apply(path, tmp_path / "out", "--copy", "--replace")
    new, wanted = read(copy, name, "data_01/ku/iono_filtered")
    assert_allclose(new, np.where(abs(wanted) <= 0.01, wanted, np.nan), atol=1e-6)
    assert f"cannot hold {(abs(wanted) > 0.01).sum():,} of the values" in capsys.readouterr().err


def test_a_layout_that_cannot_take_the_result_is_told_so(jason1, tmp_path, capsys):
    assert main(["apply", str(jason1), "-o", str(tmp_path), "--copy", "--replace"]) == 1
    assert "no filtered correction of its own. Leave --replace out" in capsys.readouterr().err
    assert main(["apply", str(jason1), "-o", str(tmp_path), "--replace"]) == 1
    assert "Add --copy" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []
