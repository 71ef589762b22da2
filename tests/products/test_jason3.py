"""Jason-3, on the real excerpts of `../shared/excerpts`."""

import tarfile

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import ionofilter
from ionofilter.products.files.sources import Source
from ionofilter.products.reading.reader import CUT, read_product
from tests.helpers import DATA


@pytest.fixture(scope="module")
def excerpts():
    if not (folder := DATA.parent / "excerpts").is_dir():
        pytest.skip("needs ../shared/excerpts")
    return folder


@pytest.fixture(scope="module")
def regional(excerpts, tmp_path_factory):
    with tarfile.open(excerpts / "jason3_regional.tar.xz") as archive:
        archive.extractall(folder := tmp_path_factory.mktemp("regional"), filter="data")
    return sorted(folder.iterdir())


def test_the_preset_gives_the_smoothed_series(excerpts):
    series, parts = pd.read_csv(excerpts / "jason3_series.csv.gz"), []
    for _, rows in series.groupby("pass"):
        raw, place = rows.raw_m.where(rows.raw_m.abs() <= 0.4), rows[["latitude", "longitude"]]
        found = ionofilter.filter_arrays(rows.time_s, raw, ionofilter.preset("jason3"), **place)
        parts.append(pd.Series(found.filtered, rows.index))
    ours, theirs = pd.concat(parts).sort_index(), series.filtered_m
    only_ours, only_theirs = (
        (a.notna() & b.isna()).sum() for a, b in ((ours, theirs), (theirs, ours))
    )
    print(f"{1e3 * (ours - theirs).abs().median():.3f} mm; {only_ours} more, {only_theirs} fewer")
    assert (ours - theirs).abs().median() <= 0.0003
    assert only_ours + only_theirs <= 0.01 * theirs.count()


def test_table_1_and_the_assumed_presets_keep_the_notes_spline():
    assumed = map(ionofilter.preset, ("jason1", "jason2", "topex", "envisat", "swot", "hy2b"))
    for parameters in (ionofilter.FilterParameters(), *assumed):
        assert (parameters.spline_rule, parameters.spline_distance_km) == ("note", 500)


def test_the_flat_layout_on_96_real_files(regional):
    checked = 0
    for path in regional:
        product = read_product(Source(str(path)))
        product.require_filterable()
        assert (product.mission.label, set(product.notes) - {CUT}) == ("Jason-3", set())
        with netCDF4.Dataset(path) as file:
            raw, ssha = (file[name][:].filled(np.nan) for name in ("iono_corr_alt_ku", "ssha"))
        assert_allclose(product.get("raw"), raw, atol=1e-9)
        known = np.isfinite(ssha)
        assert_allclose((product.sea_level.values - raw)[known], ssha[known], atol=0.0012)
        checked += known.sum()
    assert len(regional) == 96 and checked > 1000


def test_a_flat_file_without_a_raw_correction_is_told_so(regional, tmp_path):
    whole = xr.load_dataset(regional[0], decode_cf=False)
    whole.drop_vars("iono_corr_alt_ku").to_netcdf(tmp_path / regional[0].name)
    with pytest.raises(ionofilter.InputError, match=r"no raw .* correction, iono_corr_alt_ku"):
        ionofilter.open_product(tmp_path)
