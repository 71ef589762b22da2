"""The third table of `../shared/cases`, and other damage of its kinds."""

import os
import re
import shutil
import warnings

import netCDF4
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import ionofilter
from ionofilter.api.missions import resolve_mission
from ionofilter.cli.main import main
from ionofilter.products.files.sources import Source
from ionofilter.products.reading.reader import read_product
from ionofilter.simulate.products import simulate_pass, thinned_passes
from tests.helpers import filtered, ingested, made_cases, one

BLAME = "recipes|coarse|another mission"


@pytest.fixture(scope="module")
def cases(data, tmp_path_factory):
    if not shutil.which("ncks"):
        pytest.skip("needs NCO")
    return made_cases("make_damaged_cases.py", tmp_path_factory.mktemp("damaged"))


@pytest.fixture(scope="module")
def hy2b(data):
    return one(data, "hy2b/*_0042_*")


def opened(path, **options):
    """The product, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        product = ionofilter.open_product(path, **options)
    return product, " ".join(str(one.message).replace(str(path), "") for one in caught)


@pytest.mark.parametrize(
    ("case", "symptom"),
    [
        ("cut_then_converted", "has no noise"),
        ("joined_with_first_packing", "parts from equation 1"),
        ("scaled_twice", "has no noise"),
        ("gap_written_as_zero", "has no noise"),
        ("heights_unpacked_wrongly", "put the sea many metres off"),
    ],
)
def test_damage_is_named_and_what_stays_usable_is_right(cases, hy2b, case, symptom, capsys):
    path, clean = one(cases, f"{case}/data/*"), ionofilter.open_product(hy2b)
    product, said = opened(path)
    assert symptom in said and not re.search(BLAME, said)
    assert_allclose(product.iono_raw[product.usable], clean.iono_raw[product.usable], atol=0.001)
    good = (product.sla_usable & product.usable & product.ocean).values
    assert_allclose(product.sla_uncorrected[good], clean.sla_uncorrected[good], atol=0.001)
    assert main(["apply", str(path), "-o", str(cases / case / "out")]) == 0
    assert symptom in capsys.readouterr().err
    tables = ingested(cases / case, {"missions": {"hy2b": {"products": "data"}}})[1]
    assert symptom in " ".join(tables["warnings"].warning)


@pytest.mark.parametrize(
    "case", ["gap_written_as_zero", "missing_value_in_64_bits", "heights_unpacked_wrongly"]
)
def test_the_filter_gives_the_clean_files_values(cases, hy2b, case):
    clean = next(cases.glob(f"{case}/clean/*"), hy2b)
    found = filtered(one(cases, f"{case}/data/*"))
    assert_allclose(found.iono_filtered, filtered(clean).iono_filtered, atol=1e-8)


HALF, SOME = slice(1200, 2000), slice(1600, 1640)
DAMAGE = {
    "sign": lambda raw, _: (slice(None), -raw),
    "centimetres": lambda raw, _: (slice(None), 10 * raw),
    "a fifth more": lambda raw, _: (slice(None), 1.2 * raw),
    "a record late": lambda raw, _: (slice(None), np.roll(raw, 1)),
    "a step": lambda raw, _: (HALF, raw[HALF] + 0.005),
    "interpolated": lambda raw, _: (SOME, np.linspace(raw[1600], raw[1640], 40)),
    "the filtered one": lambda _, agency: (slice(None), agency),
}


@pytest.mark.parametrize(
    ("damage", "with_ranges"),
    [(name, True) for name in DAMAGE]
    + [(name, False) for name in ("sign", "centimetres", "interpolated", "the filtered one")],
)
def test_other_damage_is_found_by_the_same_check(sentinel6, tmp_path, damage, with_ranges):
    clean = ionofilter.open_product(sentinel6)
    with netCDF4.Dataset(path := shutil.copyfile(sentinel6, tmp_path / "x.nc"), "a") as file:
        raw = file["data_01/iono_cor_alt"]
        where, values = DAMAGE[damage](raw[:], file["data_01/iono_cor_alt_filtered"][:])
        raw[where] = np.ma.clip(values, -3, 3)
        if not with_ranges:
            file["data_01/c/range_ocean"][:] = np.ma.masked
    if (damage, with_ranges) == ("sign", False):  # where the ionosphere is quiet, it passes for GIM
        with pytest.raises(ionofilter.InputError, match="One of them is damaged"):
            opened(path)
        return
    product, said = opened(path)
    assert "it is damaged" in said and not re.search(BLAME, said)
    if with_ranges:
        wrong = (abs(product.iono_raw - clean.iono_raw) > 0.003) & clean.usable
        assert (wrong & product.usable).sum() <= 0.01 * wrong.sum()
    untouched = np.ones(clean.time.size, bool)
    untouched[where] = False
    assert (clean.usable & ~product.usable)[untouched].sum() <= 10
    if damage == "interpolated":
        assert f"at {int(clean.usable[SOME].sum())} of its records, from index 1600 to 1639" in said


@pytest.mark.parametrize(("scale", "offset"), [(0.5, 0), (1, -0.03)])
def test_damage_that_only_the_filtered_correction_shows_is_refused(
    sentinel6, tmp_path, capsys, scale, offset
):
    with netCDF4.Dataset(path := shutil.copyfile(sentinel6, tmp_path / "x.nc"), "a") as file:
        raw = file["data_01/iono_cor_alt"]
        raw[:] = np.ma.clip(scale * raw[:] + offset, -3, 3)
        file["data_01/c/range_ocean"][:] = np.ma.masked
    assert main(["apply", str(path), "-o", str(tmp_path / "out")]) == 1
    said = capsys.readouterr().err
    assert "One of them is damaged" in said and "other parameters" not in said


@pytest.mark.parametrize("damage", ["sign", "a fifth more", "a record late"])
@pytest.mark.parametrize("with_ranges", [True, False])
def test_a_damaged_correction_in_ssha_is_refused_or_leaves_the_sea_level_right(
    data, tmp_path, damage, with_ranges
):
    jason1 = one(data, "jason1/*.nc")  # its ssha is made with the raw correction
    with netCDF4.Dataset(path := shutil.copyfile(jason1, tmp_path / "x.nc"), "a") as file:
        raw = file["iono_corr_alt_ku"]
        raw[:] = DAMAGE[damage](raw[:], None)[1]
        if not with_ranges:
            file["range_c"][:] = np.ma.masked
    if damage != "sign" and not with_ranges:  # only ssha shows it
        with pytest.raises(ionofilter.InputError, match="parts from the one inside ssha"):
            opened(path)
        return
    product, said = opened(path)
    assert "damaged" in said and not re.search(BLAME, said)
    assert_array_equal(product.sla_uncorrected, ionofilter.open_product(jason1).sla_uncorrected)


@pytest.mark.parametrize("step", [0.03, 0.125])
def test_coarse_heights_are_not_blamed_on_a_raw_correction_in_ssha(data, tmp_path, step):
    jason1 = one(data, "jason1/*.nc")
    with netCDF4.Dataset(path := shutil.copyfile(jason1, tmp_path / "x.nc"), "a") as file:
        file["alt"][:] = np.ma.round(file["alt"][:] / step) * step
    said = opened(path)[1]
    assert "too coarse" in said and "damaged" not in said


def test_without_a_surface_flag_land_is_no_damage_but_a_wrong_altitude_is(data, tmp_path):
    path = shutil.copyfile(one(data, "jason2/*_IPR_*"), tmp_path / "x.nc")
    assert "damaged" not in opened(path, allow_missing_editing=True)[1]
    with netCDF4.Dataset(path, "a") as file:
        file["alt"].add_offset += 1000
    assert "put the sea many metres off" in opened(path, allow_missing_editing=True)[1]


@pytest.mark.parametrize(("name", "step"), [("c/range_ocean", 0.125), ("iono_cor_alt", 0.001)])
def test_rounding_is_no_damage(sentinel6, tmp_path, name, step):
    with netCDF4.Dataset(path := shutil.copyfile(sentinel6, tmp_path / "x.nc"), "a") as file:
        for own in {name, name.replace("c/", "ku/")}:
            file["data_01"][own][:] = np.ma.round(file["data_01"][own][:] / step) * step
    assert_array_equal(opened(path)[0].usable, ionofilter.open_product(sentinel6).usable)


def test_a_damaged_second_range_costs_no_record(sentinel6, tmp_path):
    with netCDF4.Dataset(path := shutil.copyfile(sentinel6, tmp_path / "x.nc"), "a") as file:
        file["data_01/c/range_ocean"][:] += 50
    product, said = opened(path)
    assert "the ranges give an impossible correction" in said
    assert product.usable.sum() >= 0.97 * ionofilter.open_product(sentinel6).usable.sum()


@pytest.mark.parametrize(
    ("mission", "cycle"), [("jason1", 2), ("jason1", 255), ("sentinel6a", 114), ("sentinel3a", 8)]
)
@pytest.mark.parametrize("with_ranges", [True, False])
def test_no_simulated_pass_raises_an_alarm(mission, cycle, with_ranges, tmp_path):
    described = resolve_mission(
        {"extends": mission} | ({} if with_ranges else {"variables": {"range_c": "none"}})
    )
    for number in thinned_passes(mission, 6):
        path = simulate_pass(tmp_path, mission, cycle, number, 3)
        assert read_product(Source(str(path)), described).notes == []


@pytest.mark.parametrize("source", ["ranges", "refined"])
def test_equation_1_keeps_the_agencys_calibration(hy2b, source):
    clean = ionofilter.open_product(hy2b)
    product, said = opened(hy2b, mission={"extends": "hy2b", "raw_source": source})
    apart = abs(product.iono_raw - clean.iono_raw)[clean.usable]
    assert "by +83 mm" in said
    assert apart.median() > 0.00001 and apart.max() < 0.0002


def test_a_folder_named_in_latin_1(cases, tmp_path, capsys):
    folder, out = cases / "latin1_folder", tmp_path / os.fsdecode(b"r\xe9sultats")
    assert main(["inspect", str(folder / "data")]) == 0
    assert main(["apply", str(folder / "data"), "-o", str(out)]) == 0
    with xr.open_dataset(shutil.copy(one(out, "*.nc"), tmp_path)) as written:
        assert_array_equal(written.iono_filtered, filtered(folder / "data").iono_filtered)
    assert list(ingested(folder, {"missions": {"sentinel6a": {"products": "data"}}})[0]) == [101]


def test_a_zarr_store_is_named(cases):
    with pytest.raises(ionofilter.InputError, match=r"\.zarr: this is a Zarr store"):
        ionofilter.open_product(cases / "zarr_store/data")


def test_passes_that_were_joined_and_then_cut_get_the_warning(data):
    parts = [ionofilter.open_product(one(data, f"sentinel6a/*_114_{n}_*")) for n in (101, 104)]
    joined = xr.concat(parts, "time")
    cut = joined.isel(time=abs(joined.latitude) < 50)
    assert cut.time.size > parts[0].time.size
    with pytest.warns(ionofilter.InputWarning, match="cut to a part"):
        ionofilter.filter_dataset(cut)


def test_corrections_of_metres_are_counted_and_kept_only_in_arrays(data, tmp_path, capsys):
    path = one(data, "sentinel6a/*_114_102_*")
    wild = {"median_half_width": 2, "median_min_count": 1, "lanczos_cutoff": 5}
    wild |= {"spline_distance_km": 1000, "spline_rule": "note"}
    parameters = ionofilter.preset("sentinel6a").replace(**wild)
    product = ionofilter.open_product(path)
    with pytest.warns(ionofilter.InputWarning, match="no ionosphere gives") as caught:
        given = product.time, product.iono_raw.where(product.usable), parameters
        values = ionofilter.filter_arrays(
            *given, latitude=product.latitude, longitude=product.longitude
        ).filtered
        result = ionofilter.filter_dataset(product, parameters)
    wrong = (values < -0.8) | (values > 0.25)
    count = f"{wrong.sum()} of the filtered values"
    assert np.nanmin(values) == pytest.approx(-1.39, abs=0.005)
    assert [count in str(warning.message) for warning in caught] == [True, True]
    assert_array_equal(result.iono_filtered, np.where(wrong, np.nan, values))
    settings = (word for item in wild.items() for word in ("--set", "{}={}".format(*item)))
    assert main(["apply", str(path), "-o", str(tmp_path), *settings]) == 0
    assert count in capsys.readouterr().err


def test_compare_says_that_it_needs_files(sentinel6):
    with pytest.raises(
        ionofilter.InputError, match="a Dataset was given. Give the products' files"
    ):
        ionofilter.compare(ionofilter.open_product(sentinel6), [])
