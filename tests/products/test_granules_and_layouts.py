"""The awkward inputs of `../shared/cases`, each against the unchanged products."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal, assert_equal

import ionofilter
from tests.helpers import BIN, filtered, ingested, made_cases, run, snakemake_command


@pytest.fixture(scope="module")
def cases(data, tmp_path_factory):
    return made_cases("make_cases.py", tmp_path_factory.mktemp("cases"))


@pytest.fixture(scope="module")
def passes_of(original, tmp_path_factory):
    def study(*numbers):
        products = [str(original(number)) for number in numbers]
        return ingested(tmp_path_factory.mktemp("clean"), config(products))[0]

    return study


def config(products, mission="sentinel6a"):
    return {"missions": {mission: {"products": products}}}


def assert_same(found, clean):
    assert_array_equal(found.iono_flag, clean.iono_flag)
    assert_allclose(found.iono_filtered, clean.iono_filtered, rtol=0, atol=1e-9)


@pytest.mark.parametrize(
    "name", ["tar_of_many/order.tar", "tar_of_many/order.tar.gz", "zip_of_zips/order.zip"]
)
def test_every_product_of_a_container(cases, original, passes_of, tmp_path, name):
    assert "Wrote 3 file(s)" in run([BIN / "ionofilter", "apply", cases / name, "-o", tmp_path])
    for number in (100, 101, 102):
        written = xr.load_dataset(tmp_path / f"{original(number).stem}_ionofilter.nc")
        assert_same(written, filtered(original(number)))
    assert_equal(ingested(tmp_path, config(str(cases / name)))[0], passes_of(100, 101, 102))


def test_a_granule_across_the_pole(cases, passes_of):
    passes, tables = ingested(cases / "nrt_across_pole")
    assert_equal(passes, passes_of(110, 111))
    assert tables["warnings"].empty


def test_overlapping_granules(cases):
    passes = ingested(cases / "nrt_overlap")[0]
    assert_equal(passes, ingested(cases / "nrt_overlap", config("union"))[0])
    assert len(passes[106]["time"]) == 2700


def test_two_passes_in_one_file(cases, original, passes_of):
    clean = xr.concat([filtered(original(number)) for number in (110, 112)], "time")
    assert_same(filtered(cases / "two_passes_one_file/products"), clean)
    assert_equal(ingested(cases / "two_passes_one_file")[0], passes_of(110, 112))


@pytest.mark.parametrize("variant", ["zero", "repeated"])
def test_a_wrong_pass_number(cases, passes_of, variant):
    passes, tables = ingested(cases / "wrong_pass_number" / variant)
    assert_equal(passes, passes_of(100, 101, 102))
    assert "pass number in the header" in tables["warnings"].warning.item()


@pytest.mark.parametrize(
    ("name", "number"),
    [
        ("default_fill", 101),
        ("flat_names", 100),
        ("sentinel6b", 100),
        ("zstd/zstd/products", 100),
        ("zstd/bzip2/products", 100),
    ],
)
def test_the_values_of_the_original(cases, original, name, number):
    found, clean = filtered(cases / name), filtered(original(number))
    assert found.equals(clean)
    assert found.mission == ("sentinel6b" if name == "sentinel6b" else "sentinel6a")
    assert "usable:      yes" in run([BIN / "ionofilter", "inspect", cases / name])


@pytest.mark.parametrize("variant", ["all", "but_time", "but_coordinates"])
@pytest.mark.parametrize("scheme", ["operational", "adaptive"])
def test_a_masked_region_is_a_cut_one(cases, tmp_path, variant, scheme):
    results = []
    for name in (f"masked_{variant}", "cut"):
        folder = cases / "region_masked" / name
        with pytest.warns(ionofilter.InputWarning, match="cut to a part"):
            dataset = ionofilter.open_product(folder)
        result = ionofilter.filter_dataset(
            dataset, ionofilter.preset("sentinel6a").replace(scheme=scheme)
        )
        results.append(
            (result.iono_filtered.dropna("time").values, ingested(tmp_path, config(str(folder)))[0])
        )
    assert_equal(*results)


@pytest.mark.parametrize("variant", ["dac", "dac_and_ssha"])
def test_an_empty_term_is_named_with_its_pass(cases, variant):
    passes, tables = ingested(cases / "term_all_fill" / variant)
    warning = tables["warnings"].warning[0]
    assert "data_01/dac is empty" in warning
    assert "pass 100" in warning
    assert np.isfinite(passes[100]["sla"]).any() == (variant == "dac")


def test_the_standard_file_of_baseline_g62(cases):
    inputs = ingested(cases / "s3_g62_names")[1]["inputs"]
    assert "_STD_" in inputs.file[inputs.status == "used"].item()


def test_jason3_in_the_flat_layout(cases, jason1):
    found, clean = (ionofilter.open_product(path) for path in (cases / "jason3_gdr_d", jason1))
    assert found.mission == "jason3"
    assert found.drop_vars("preset_code").equals(clean.drop_vars("preset_code"))


def test_a_folder_named_for_a_month(cases):
    folder = cases / "number_folder"
    assert list(ingested(folder)[0]) == [100]
    command = snakemake_command(folder, config("."), "-n", "--config", "data_dir=2023_12")
    assert "c114-" in run(command)


def test_results_inside_the_products(cases):
    command = snakemake_command(cases / "results_inside_products", None, "--", "details")
    run(command)
    assert "Nothing to be done" in run(command)
    products = config("**/*.nc")
    assert list(ingested(cases / "results_inside_products", products)[0]) == [100, 101]
