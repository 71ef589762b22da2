import hashlib
import shutil

import netCDF4
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import ionofilter
from ionofilter.simulate.products import simulate_pass
from tests.helpers import BIN, one, run


def command(*words, **options):
    return run([BIN / "ionofilter", *words], **options)


def expected(path, **changes):
    ds = ionofilter.open_product(path)
    return ionofilter.filter_dataset(ds, ionofilter.preset(ds.mission).replace(**changes))


def assert_same(found, expected):
    assert_allclose(found, expected, rtol=0, atol=1e-9)  # the API rounds time to 1 µs


def assert_cf(*paths):
    run([BIN / "compliance-checker", "--test", "cf:1.8", "--criteria", "normal", *paths])


@pytest.fixture
def product(tmp_path):
    return simulate_pass(tmp_path / "in", "jason3", 20, 1, 1)


def test_apply_writes_one_cf_file_for_each_input(data, sentinel6, tmp_path):
    inputs = [sentinel6, data / "sentinel3a", data / "jason1"]
    assert "Wrote 4 file(s)" in command("apply", *inputs, "-o", tmp_path, "-j", "2")
    assert_cf(*tmp_path.iterdir())
    clean = expected(sentinel6)
    with xr.open_dataset(one(tmp_path, "S6A*")) as ds:
        for name in ("iono_raw", "iono_filtered", "iono_flag"):
            assert_same(ds[name], clean[name])
        assert np.abs(ds.time.values - clean.time.values).max() < np.timedelta64(1, "us")
        assert (ds.filter_scheme, ds.filter_spline_rule, ds.ionofilter_format_version) == (
            "operational",
            "sentinel6",
            1,
        )


def test_the_studys_netcdf_files_pass_the_cf_checker(small_study):
    assert_cf(
        *small_study.glob("results/grids/*.nc"),
        *small_study.glob("results/filtered/*/*/c020/*p001*"),
    )


def test_overrides_are_laid_over_a_file_and_that_over_the_preset(product, tmp_path):
    (tmp_path / "p.yaml").write_text(
        "scheme: adaptive\r\nlanczos_cutoff: 070\r\n", encoding="utf-16"
    )
    settings = ["--parameters", tmp_path / "p.yaml", "--set", "scheme=published"]
    command("apply", product, "-o", tmp_path / "out", *settings)
    with xr.open_dataset(one(tmp_path, "out/*")) as ds:
        assert_same(
            ds.iono_filtered, expected(product, scheme="published", lanczos_cutoff=70).iono_filtered
        )


@pytest.mark.parametrize("fixture", ["sentinel6", "jason1"])
def test_a_copy_keeps_the_product_and_the_input_is_untouched(request, tmp_path, fixture):
    original = request.getfixturevalue(fixture)
    path = shutil.copyfile(original, tmp_path / original.name)
    for _ in range(2):  # the second run must not take the first one's output for a product
        assert "Wrote 1 file" in command("apply", tmp_path, "-o", tmp_path, "--copy")
    assert (
        hashlib.sha256(path.read_bytes()).digest() == hashlib.sha256(original.read_bytes()).digest()
    )
    copy = one(tmp_path, "*_copy_ionofilter.nc")
    assert ionofilter.open_product(copy).equals(ionofilter.open_product(path))
    with netCDF4.Dataset(copy) as file:
        added = file.groups.get("data_01", file)["iono_filtered"][:].filled(np.nan)
    assert_same(added, expected(path).iono_filtered)


def test_a_bad_file_fails_the_run_but_not_the_others(product, tmp_path):
    (tmp_path / "twin").mkdir()
    shutil.copy(product, tmp_path / "twin")
    for name in ("cut.nc", "cut.zip"):
        (product.parent / name).write_bytes(product.read_bytes()[:9000])
    output = command(
        "apply",
        product.parent,
        tmp_path / "twin",
        "absent.nc",
        "-o",
        tmp_path / "out",
        succeeds=False,
    )
    assert "Wrote 2 file(s)" in output
    assert output.count("Error: ") == 3
    assert len(list((tmp_path / "out").iterdir())) == 2


@pytest.mark.parametrize(
    ("option", "message"),
    [
        (["--set", "shceme=published"], "Did you mean 'scheme'"),
        (["--set", "scheme"], "NAME=VALUE"),
        (["--set", "median_half_width=2"], "larger than its window"),
        (["--mission", "jason4"], "unknown mission"),
        (["--parameters", "absent.yaml"], "absent.yaml: No such file"),
    ],
)
def test_bad_options(product, tmp_path, option, message):
    assert (
        command("apply", product, "-o", tmp_path / "out", *option, succeeds=False).count(message)
        == 1
    )


def test_missing_editing_variables_need_consent(data, tmp_path):
    words = ["apply", one(data, "awkward/JA2*"), "-o", tmp_path]
    assert "--allow-missing-editing" in command(*words, succeeds=False)
    assert "Warning" in command(*words, "--allow-missing-editing")


def test_inspect_says_what_can_be_used_and_why_not(data, sentinel6):
    good = command("inspect", sentinel6)
    assert all(words in good for words in ("Sentinel-6A", "cycle 114, pass 99", "usable:      yes"))
    bad = command("inspect", data / "awkward", data / "jason3", succeeds=False)
    causes = ("SWOT nadir", "range_rms_ku", "no record passes", "no raw (dual-frequency)")
    assert all(cause in bad for cause in causes)


def test_plot_draws_an_image(product, tmp_path):
    command("plot", product, "--set", "scheme=adaptive", cwd=tmp_path)
    assert (tmp_path / f"{product.stem}.png").read_bytes().startswith(b"\x89PNG")


def test_init_makes_a_study_and_never_overwrites_one(tmp_path):
    command("init", tmp_path)
    config = tmp_path / "config/config.yaml"
    config.write_text("missions: {topex: {simulate: true, cycles: 007}}", encoding="utf-16")
    assert "results/work/topex/c007-" in run([BIN / "snakemake", "-n"], cwd=tmp_path)
    assert "left as it is" in command("init", tmp_path, succeeds=False)
    assert "topex" in config.read_text("utf-16")
