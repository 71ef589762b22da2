"""`--copy --replace`. A copy is held against its own comments, as a colleague would read it."""

import re
import shutil
from pathlib import PurePosixPath

import netCDF4
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import ionofilter
from ionofilter.cli.main import main
from tests.helpers import applied, one, read

REPLACE = "--copy", "--replace"
OTHER = "--fill", "gim", "--set", "lanczos_cutoff=100", "--set", "DISTANCE=1000"
F08, F02 = "sentinel6a/*_114_102_*", "sentinel6a_2021/*.nc"
OLDER, NEWER, G61 = (f"sentinel3?/*{own}*/standard*" for own in ("_088_", "_098_", "_G61"))
#: Where the agencies' comments are wrong about their own files.
MEANT = {"rad_wet_tropo": "rad_wet_tropo_cor", "l_internal_tide_sol1_01": "internal_tide_sol1_01"}
MEANT["iono_cor_alt_01_filtered_plrm_ku"] = "iono_cor_alt_filtered_01_plrm_ku"


def of_sentinel6(x=""):
    return (
        f"data_01/iono_cor_alt_filtered{x}",
        f"data_01/ku/ssha{x}",
        f"data_01/ku/ocean_geo_corrections{x}",
    )


def of_sentinel3(x=""):
    return f"iono_cor_alt_filtered_01{x}_ku", f"ssha_01{x}_ku", f"ssha_20{x}_ku"


PRODUCTS = [
    *((F08, f"sentinel6a{x}", of_sentinel6(x)) for x in ("", "_nr", "_mle3")),
    *((F02, f"sentinel6a{x}", of_sentinel6(x)) for x in ("", "_mle3")),
    *((own, f"sentinel3a{x}", of_sentinel3(x)) for own in (OLDER, NEWER) for x in ("", "_plrm")),
    *((G61, f"sentinel3b{x}", of_sentinel3(x)) for x in ("", "_plrm")),
]


def by_its_comment(path, name, pattern):
    """A variable, rebuilt from the terms that its comment names."""
    with netCDF4.Dataset(path) as file:
        group, axis = file[name].group(), file[name].dimensions[0]
        words = re.findall(r"\((\w*_\w+|altitude|dac)\b", file[name].comment)
        terms = []
        for word in (MEANT.get(word, word) for word in words):
            if pattern == NEWER and word.startswith("rad_wet"):
                word = "gpd_wet_tropo_cor_01"
            if pattern == F02 and word == "dac":
                word = "inv_bar_cor"
            variable = group[word] if word in group.variables else group.parent[word]
            values = np.ma.filled(variable[:].astype(float), np.nan)
            if variable.dimensions[0] != axis:
                values = values[file[axis.replace("time", "index_1hz_meas")][:]]
            terms.append(values)
    assert len(terms) >= 4
    return terms[0] - sum(terms[1:]) if "ssha" in name else sum(terms)


@pytest.mark.parametrize(("pattern", "mission", "names"), PRODUCTS)
def test_a_replaced_copy_agrees_with_its_own_comments(data, tmp_path, pattern, mission, names):
    path, (correction, *holders) = one(data, pattern), names
    content, copy = (
        path.read_bytes(),
        applied(path, tmp_path, *REPLACE, "--mission", mission, *OTHER),
    )
    group = PurePosixPath(correction).parent
    (old,), (new, ours) = (
        read(path, correction),
        read(copy, correction, str(group / "iono_filtered")),
    )
    assert np.nanmax(abs(new - old)) > 0.002
    (surface,) = read(
        path, "data_01/surface_classification_flag" if "6" in mission else "surf_type_01"
    )
    valid = np.isin(surface, [0, 2] if "6" in mission else [0, 1])
    assert_allclose(new, np.where(valid, ours, np.nan), atol=0.000051)

    for name in holders:
        (found,), expected = read(copy, name), by_its_comment(copy, name, pattern)
        assert np.nanmax(abs(found - expected)) < (0.00045 if "6" in mission else 0.00095), name
        (before,), by_agency = read(path, name), by_its_comment(path, name, pattern)
        left_out = np.isnan(before) & np.isfinite(by_agency)  # for a reason of the agency's own
        wanted = np.isfinite(expected) & ~left_out & (abs(expected) < 32)
        assert np.isfinite(found[wanted]).all() and np.isnan(found[left_out]).all(), name
    with netCDF4.Dataset(copy) as file:
        assert all(name in file.history for name in (*names, "lanczos_cutoff=100", "GIM"))
    assert path.read_bytes() == content


@pytest.mark.parametrize(
    ("pattern", "name", "below"),
    [
        (F08, "data_01/total_electron_content", 0.881),
        (F02, "data_01/total_electron_content", 0.925),
        (G61, "total_electron_content_01", 0.8252),
        (OLDER, "total_electron_content_01", None),
    ],
)
def test_the_electron_content_follows(data, tmp_path, pattern, name, below):
    """`below` is the share of the electrons that the baseline takes to lie below the orbit."""
    path = one(data, pattern)
    copy, correction = applied(path, tmp_path, *REPLACE, *OTHER), of_sentinel6()[0]
    if below is None:  # it follows the raw correction
        return assert_array_equal(read(copy, name), read(path, name))
    for file in (path, copy):
        electrons, values = read(file, name, correction if "/" in name else of_sentinel3()[0])
        assert_allclose(-40.3 * below * electrons / 13.575e9**2, values, atol=0.0002)


def test_the_20_hz_correction_is_interpolated_as_the_agency_does(data, tmp_path):
    path = one(data, G61)
    for file in (path, applied(path, tmp_path, *REPLACE, *OTHER)):
        names = "time_20_ku", "time_01", of_sentinel3()[0], "iono_cor_alt_filtered_20_ku"
        *slow, fast = read(file, *names)
        apart = abs(np.interp(*slow) - fast)
        assert np.isfinite(apart).sum() > 11_000 and np.nanmax(apart) < 0.00011


@pytest.mark.parametrize(("pattern", "mission", "names"), [PRODUCTS[k] for k in (0, 5, 9)])
def test_the_preset_changes_next_to_nothing(data, tmp_path, pattern, mission, names):
    path = one(data, pattern)
    copy = applied(path, tmp_path, *REPLACE, "--mission", mission)
    for before, after in zip(read(path, *names), read(copy, *names), strict=True):
        apart = abs(after - before)
        assert np.nanmedian(apart) < 0.00011 and np.nanpercentile(apart, 99) < 0.0011
        assert (np.isnan(before) == np.isnan(after)).mean() > 0.97


def test_a_replaced_copy_is_not_taken_for_the_agencys(sentinel6, tmp_path, capsys):
    copy = applied(sentinel6, tmp_path / "out", *REPLACE, *OTHER).rename(tmp_path / sentinel6.name)
    assert main(["inspect", str(copy)]) == 0
    said = capsys.readouterr().out
    assert "ionofilter has replaced" in said and "rebuilt from its terms, within 0." in said
    assert "agency-filtered" not in said and "does not reproduce" not in said
    with pytest.warns(ionofilter.InputWarning, match="ionofilter has replaced"):
        agency = ionofilter.compare(copy, []).set_index("set").loc["agency"]
    assert agency.n_edited == agency.n_ocean


def test_ssha_stays_empty_where_jason3_would_give_none(tmp_path):
    (path,) = ionofilter.simulate_products(tmp_path / "in", "jason3", passes=1)
    with netCDF4.Dataset(path, "a") as file:
        group = file["data_01"]
        k = np.arange(len(group["time"]))
        group.createVariable("ku/wvf_main_class", "i1", "time")[:] = np.where(k % 3, 12, 2)
        group.createVariable("rad_surface_type_flag", "i1", "time")[:] = np.where(k % 5, 1, 2)
        group.createVariable("gps_altitude", "f8", "time")[:] = group["altitude"][:] + 0.25
        for name in ("ssha", "iono_cor_alt_filtered"):
            group["ku"][name][::2] = np.ma.masked
        group.createVariable("ku/gps_ssha", "f8", "time")[:] = group["ku/ssha"][:] + 0.25
    copy = applied(path, tmp_path / "out", *REPLACE, *OTHER)
    ssha, gps, ours = read(
        copy, *(f"data_01/ku/{n}" for n in ("ssha", "gps_ssha", "sla_corrected"))
    )
    expected = np.where((k % 3 > 0) & (k % 5 > 0), ours, np.nan)
    assert np.isfinite(expected[::2]).sum() > 300
    assert_allclose(ssha[::2], expected[::2], atol=0.0006)
    assert_allclose(gps, ssha + 0.25, atol=0.0011)


def test_the_conditions_on_ssha_are_those_of_a_real_jason3_file(data, tmp_path):
    """It has no raw correction, so it is given its filtered one with noise."""
    source, names = one(data, "jason3/*.nc"), ("data_01/ku/ssha", "data_01/ku/gps_ssha")
    with netCDF4.Dataset(path := shutil.copyfile(source, tmp_path / source.name), "a") as file:
        filtered = file["data_01/ku/iono_cor_alt_filtered"]
        noise = np.random.default_rng(0).normal(0, 0.012, len(filtered))
        file.createVariable("data_01/ku/iono_cor_alt", "f8", "time")[:] = filtered[:] + noise
    copy = applied(path, tmp_path / "out", *REPLACE, *OTHER, "--allow-missing-editing")
    correction = "data_01/ku/iono_cor_alt_filtered"
    (old, *before), (new, *after) = (read(own, correction, *names) for own in (path, copy))
    for was, now in zip(before, after, strict=True):
        both = np.isfinite(was + new)
        assert both.sum() > 2000
        assert_allclose((now + new)[both], (was + old)[both], atol=0.0011)
    echo, surface = read(path, "data_01/ku/wvf_main_class", "data_01/rad_surface_type_flag")
    barred = ~np.isin(echo, [1, 12, 13, 15]) | (surface == 2)
    assert np.isnan(before[0][barred]).all() and np.isnan(after[0][barred]).all()


def test_a_variable_that_holds_the_correction_in_an_unknown_way_is_refused(
    sentinel6, tmp_path, capsys
):
    with netCDF4.Dataset(path := shutil.copyfile(sentinel6, tmp_path / "x.nc"), "a") as file:
        file.createGroup("data_20").createDimension("time", 3)
        file.createVariable("data_20/ku/ssha", "f8", "time")[:] = 0.1
    assert main(["apply", str(path), "-o", str(tmp_path / "out"), *REPLACE]) == 1
    assert "its data_20/ku/ssha holds the correction" in capsys.readouterr().err
    assert list((tmp_path / "out").iterdir()) == []


def test_without_a_surface_flag_the_correction_is_kept_everywhere(sentinel6, tmp_path):
    (tmp_path / "m.yaml").write_text("{extends: sentinel6a, variables: {surface: absent}}")
    flags = "--mission", str(tmp_path / "m.yaml"), "--allow-missing-editing"
    copy = applied(sentinel6, tmp_path / "out", *REPLACE, *flags)
    assert_allclose(*read(copy, of_sentinel6()[0], "data_01/iono_filtered"), atol=0.000051)


def test_a_flattened_product_is_replaced_like_the_original(sentinel6, tmp_path):
    parts = (
        xr.load_dataset(sentinel6, group=g, decode_cf=False) for g in ("data_01", "data_01/ku")
    )
    xr.merge(parts).to_netcdf(tmp_path / sentinel6.name)
    whole = applied(sentinel6, tmp_path / "whole", *REPLACE, *OTHER)
    flat = applied(tmp_path / sentinel6.name, tmp_path / "flat", *REPLACE, *OTHER)
    for name in (*of_sentinel6(), "data_01/total_electron_content"):
        assert_array_equal(read(flat, PurePosixPath(name).name), read(whole, name))


def test_replace_gives_ssha_the_records_that_the_set_recovers(tmp_path):
    (path,) = ionofilter.simulate_products(tmp_path / "in", "sentinel6a", cycle=114, passes=1)
    product, (old,) = ionofilter.open_product(path), read(path, "data_01/ku/ssha")
    copy = applied(path, tmp_path / "out", "--copy", "--replace", "--set", "scheme=adaptive")
    new, correction = read(copy, "data_01/ku/ssha", "data_01/iono_cor_alt_filtered")
    expected = (product.sla_uncorrected - correction).values
    recovered = product.ocean.values & np.isnan(old) & np.isfinite(expected)
    assert recovered.sum() > 5
    assert_allclose(new[recovered], expected[recovered], atol=0.00051)


def test_a_value_that_the_packing_cannot_hold_is_missing_and_told(tmp_path, capsys):
    (path,) = ionofilter.simulate_products(tmp_path / "in", passes=1)
    name = "data_01/ku/iono_cor_alt_filtered"
    with netCDF4.Dataset(path, "a") as file:
        file[name][:] = np.ma.masked
        file[name].scale_factor = 0.01 / np.iinfo(file[name].dtype).max
    copy = applied(path, tmp_path / "out", "--copy", "--replace")
    new, wanted = read(copy, name, "data_01/ku/iono_filtered")
    assert_allclose(new, np.where(abs(wanted) <= 0.01, wanted, np.nan), atol=1e-6)
    assert f"cannot hold {(abs(wanted) > 0.01).sum():,} of the values" in capsys.readouterr().err


def test_a_layout_that_cannot_take_the_result_is_told_so(jason1, tmp_path, capsys):
    assert main(["apply", str(jason1), "-o", str(tmp_path), "--copy", "--replace"]) == 1
    assert "no filtered correction of its own. Leave --replace out" in capsys.readouterr().err
    assert main(["apply", str(jason1), "-o", str(tmp_path), "--replace"]) == 1
    assert "Add --copy" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []
