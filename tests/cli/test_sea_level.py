"""From a filtered correction to sea level: `sla_corrected` and `--fill`."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import ionofilter
from tests.helpers import applied, filtered, read


def test_the_corrected_anomaly_is_the_agencys_under_its_preset(sentinel6, tmp_path):
    (ssha,) = read(sentinel6, "data_01/ku/ssha")
    with xr.open_dataset(applied(sentinel6, tmp_path)) as written:
        apart = (written.sla_corrected - ssha)[written.sla_usable == 1].dropna("record")
        assert len(apart) > 1000
        assert np.percentile(abs(apart), 99) < 0.001
        assert_allclose(filtered(sentinel6).sla_corrected, written.sla_corrected, atol=1e-8)


def test_gim_fills_only_what_has_no_value_and_is_flagged(sentinel6, tmp_path):
    (gim,) = read(sentinel6, "data_01/ku/iono_cor_gim")
    (plain,) = read(applied(sentinel6, tmp_path / "plain"), "iono_filtered")
    path = applied(sentinel6, tmp_path / "filled", "--fill", "gim")
    values, flag = read(path, "iono_filtered", "iono_flag")
    assert np.isnan(plain).sum() > 100
    assert_allclose(values, np.where(np.isnan(plain), gim, plain), atol=1e-9)
    assert_array_equal(flag == ionofilter.Flag.GIM, np.isnan(plain) & np.isfinite(gim))
    product = ionofilter.open_product(sentinel6)
    assert_array_equal(ionofilter.filter_dataset(product, fill="gim").iono_flag, flag)
    with pytest.warns(ionofilter.InputWarning, match="no GIM"):
        ionofilter.filter_dataset(product.drop_vars("iono_gim"), fill="gim")
