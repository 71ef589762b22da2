"""The seventh table of `../shared/cases`: each measurement counts once, from its best copy."""

import shutil
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal, assert_equal

import ionofilter
from ionofilter import InputError
from ionofilter.cli.main import main
from ionofilter.products.files.sources import Source
from ionofilter.products.reading import reader
from ionofilter.study.config.loading import load_config
from ionofilter.study.plan.making import make_plan
from ionofilter.support.yaml_text import read_yaml
from tests.helpers import applied, filtered, ingested, made_cases, one, read
from tests.jobs import study_tables

CONFIG = {"missions": {"sentinel6a": {"products": "data"}}}
CUT = "it was cut to a part"


@pytest.fixture(scope="module")
def cases(data, tmp_path_factory):
    return made_cases("make_copy_cases.py", tmp_path_factory.mktemp("copies"))


def tables_of(folder, last="metrics", **changes):
    return study_tables(folder, read_yaml(folder / "config/config.yaml") | changes, last)


def reference(tables):
    return tables["comparison"].set_index("set").loc["reference"]


def said(capsys, *words, status=0):
    assert main([*map(str, words)]) == status
    return "".join(capsys.readouterr())


@pytest.mark.parametrize(
    ("case", "counts"),
    [
        ("granule_over_cycle_end", {"n_passes": 3, "n_ocean": 7435}),
        ("two_latencies_joined", {"n_ocean": 8321}),
        ("empty_final_copy", {"n_edited": 101}),
    ],
)
def test_the_study_is_that_of_the_clean_files(cases, case, counts):
    found, clean = tables_of(cases / case), tables_of(cases / case / "clean")
    assert reference(found)[list(counts)].to_dict() == counts
    assert found["comparison"].equals(clean["comparison"])
    aside = found["inputs"].query("status != 'used'")
    if case == "empty_final_copy":
        assert (aside.status.item(), "_NT_" in aside.file.item()) == ("nothing usable", True)
    if case == "granule_over_cycle_end":
        assert (aside.status.item(), "_NR_" in aside.file.item()) == ("superseded", True)


def test_a_granules_tail_goes_to_the_next_cycle(cases, tmp_path):
    shutil.copytree(cases / "granule_over_cycle_end/data", tmp_path / "data")
    one(tmp_path, "data/*_114_001_*").unlink()
    clean = cases / "granule_over_cycle_end/clean/data"
    for cycle in (113, 114):
        entry = {"products": "data", "cycles": cycle}
        passes, tables = ingested(tmp_path, {"missions": {"sentinel6a": entry}})
        entry["products"] = str(clean)
        assert_equal(passes, ingested(tmp_path, {"missions": {"sentinel6a": entry}})[0])
        assert tables["warnings"].empty
    assert tables["inputs"].set_index("passes").file.str.contains("_NR_113_254_")["1"]

    baselines = {"own": {"variable": "iono_cor_alt_filtered"}}
    config = {"missions": {"sentinel6a": {"products": "data", "baselines": baselines}}}
    tables = study_tables(
        tmp_path, config | {"write_filtered": ["reference"]}, "metrics", ["export"]
    )
    assert tables["baselines"].n_matched.item() == 7435
    series = sorted(path.name[11:20] for path in tmp_path.glob("results/filtered/**/*.nc"))
    assert series == ["c113_p254", "c114_p001", "c114_p002"]


def test_files_of_one_pass_are_read_by_their_own_cycle_alone(cases):
    for folder, shared in (("clean/data", 0), ("data", 4)):
        entry = {"products": str(cases / "granule_over_cycle_end" / folder)}
        plan = make_plan(load_config({"missions": {"sentinel6a": entry}}), 1)
        assert len(plan.missions["sentinel6a"].cycles[114].borders[0]) == shared


@pytest.mark.parametrize("last", [256, 280])
def test_a_longer_cycle_keeps_its_passes(original, tmp_path, last):
    (tmp_path / "data").mkdir()
    labels = [(113, last), (114, 1)]
    for source, (cycle, number) in enumerate(labels, 110):
        with netCDF4.Dataset(
            shutil.copyfile(original(source), tmp_path / f"data/{source}.nc"), "a"
        ) as file:
            file.setncatts({"cycle_number": cycle, "pass_number": number})
    inputs = study_tables(tmp_path, CONFIG, "metrics")["inputs"]
    assert list(zip(inputs.cycle, map(int, inputs.passes), strict=True)) == labels


def test_the_same_pass_under_two_cycles_is_refused(original, tmp_path):
    (tmp_path / "data").mkdir()
    for cycle in (114, 214):
        with netCDF4.Dataset(
            shutil.copyfile(original(110), tmp_path / f"data/{cycle}.nc"), "a"
        ) as file:
            file.cycle_number = cycle
    with pytest.raises(
        InputError, match=r"pass 110 of cycle 114 \(data/114.nc\) and .*214.nc.* same times"
    ):
        study_tables(tmp_path, CONFIG, "metrics")


def test_apply_gives_both_latencies_the_clean_values(cases, tmp_path):
    folder = cases / "two_latencies_joined"
    (time, found), (clean_time, clean) = (
        read(applied(folder / name, tmp_path / name), "time", "iono_filtered")
        for name in ("data", "clean/data")
    )
    assert len(time) == len(clean_time) + 3372
    assert_array_equal(found, clean[np.searchsorted(clean_time, time, "right") - 1])


def test_the_header_tells_the_latency_and_the_baseline(cases):
    inputs = ingested(cases / "latency_only_in_header", CONFIG)[1]["inputs"]
    assert inputs.query("status == 'used'").file.item() == "data/ntc/pass.nc"
    tables = ingested(cases / "baseline_only_in_header", CONFIG)[1]
    assert tables["inputs"].baseline.tolist() == ["F08", "G01"]
    assert "mix 2 processing baselines (F08, G01)" in tables["warnings"].warning.item()


@pytest.mark.parametrize(
    ("pattern", "timeliness", "baseline"),
    [
        ("jason1/*.nc", "G", ""),
        ("jason2/*_IPR_*", "I", ""),
        ("jason3/*.nc", "O", "f"),
        ("hy2b/*_0042_*", "G", "C"),
        ("sentinel3b/*/standard*", "NR", "G61"),
        ("sentinel6a/*_099_*", "NT", "F08"),
    ],
)
def test_a_renamed_product_is_known_as_by_its_name(data, tmp_path, pattern, timeliness, baseline):
    path = shutil.copyfile(one(data, pattern), tmp_path / "renamed.nc")
    facts = reader.read_product(Source(str(path))).facts
    assert (facts["timeliness"], facts["baseline"]) == (timeliness, baseline)


def test_a_name_does_not_outweigh_the_header(cases, original, tmp_path):
    (tmp_path / "data").mkdir()
    final = cases / "latency_only_in_header/data/ntc/pass.nc"
    for source, latency in ((final, "_NR_"), (original(108), "_NT_")):
        shutil.copyfile(source, tmp_path / "data" / original(108).name.replace("_ST_", latency))
    assert "_NR_" in ingested(tmp_path, CONFIG)[1]["inputs"].query("status == 'used'").file.item()


def test_a_subset_beside_the_whole_pass(cases):
    passes, tables = ingested(cases / "subset_beside_whole", CONFIG)
    assert len(passes[105]["time"]) == 3373 and tables["warnings"].empty


def test_latitude_bands_are_cut_and_not_thinned(cases, tmp_path, capsys):
    output = said(capsys, "apply", cases / "latitude_band/data", "-o", tmp_path)
    assert output.count(CUT) == 2 and "Wrote 2 file(s)" in output


def test_a_spline_that_runs_away_is_scored_and_gives_no_value_there(cases, tmp_path, capsys):
    folder = cases / "overshooting_spline"
    config = read_yaml(folder / "config/config.yaml") | {"write_filtered": ["mine"]}
    errors = study_tables(folder, config, "metrics", ["export"])["comparison"].set_index("set")
    assert errors.kept_error_mm["mine"] > 2 * errors.kept_error_mm["reference"]

    path, scheme = one(folder, "data/*_114_103_*"), f"{folder}/my.py:f"
    product = ionofilter.open_product(path)
    with pytest.warns(ionofilter.InputWarning, match="Those records get no value"):
        result = ionofilter.filter_dataset(product, schemes={"my": scheme})
    written = applied(path, tmp_path, "--scheme", f"my={scheme}")
    for series in (written, one(folder, "results/filtered/**/*p103*")):
        values, flag = read(series, "iono_filtered", "iono_flag")
        assert_allclose(values, result.iono_filtered, atol=1e-6)
        assert_array_equal(np.isnan(values), flag == ionofilter.Flag.NONE_IMPOSSIBLE)
    assert np.nanmin(values) >= -0.8 and np.nanmax(values) <= 0.25
    assert f"{np.isnan(values).sum():,} of the filtered values" in capsys.readouterr().err


@pytest.mark.parametrize("wild", [-2730.35, 1e9, np.inf])
def test_a_few_wild_values_at_sea_are_no_refusal(original, wild):
    def function(raw):
        values = np.full(len(raw), np.nanmedian(raw))
        values[np.flatnonzero(np.isfinite(raw))[[900, 1200, 1500]]] = wild * np.array([1, 1.1, 1.2])
        return values

    product = ionofilter.open_product(original(101))
    with pytest.warns(ionofilter.InputWarning, match="3 of the filtered values"):
        result = ionofilter.filter_dataset(product, schemes={"f": function})
    assert (result.iono_filtered.isnull() & result.ocean).sum() == 3
    table = ionofilter.compare(original(101), {"f": {"scheme": "f"}}, schemes={"f": function})
    assert 1e4 < table.set_index("set").kept_error_mm["f"] < np.inf


@pytest.mark.parametrize("case", ["text_as_bytes", "gaps_as_minus_9999"])
def test_the_values_of_the_original(cases, original, tmp_path, capsys, case):
    names = "iono_filtered", "iono_flag", "sla_corrected", "sla_usable"
    found = read(applied(cases / case / "data", tmp_path / "found"), *names)
    assert_allclose(found, read(applied(original(101), tmp_path / "clean"), *names), atol=1e-9)
    assert "Warning" not in capsys.readouterr().err


def test_an_export_that_lost_its_edited_records_is_cut(cases, capsys):
    assert CUT in said(capsys, "inspect", cases / "rads2nc_with_sla/data")
    assert CUT not in said(capsys, "inspect", cases / "rads2nc_with_sla/clean/data")


def test_a_file_without_a_raw_correction_is_told_just_that(cases, jason1, tmp_path, capsys):
    folder, lacks = cases / "rads2nc_without_correction/data", "no raw (dual-frequency) ionospheric"
    output = said(capsys, "inspect", folder / "export.nc", status=1)
    assert lacks in output and "iono_alt" in output and "time" not in output.split("usable:")[1]
    with pytest.raises(InputError, match="no raw"):
        ingested(tmp_path, {"missions": {"sentinel3a": {"products": str(folder)}}})
    output = said(capsys, "inspect", folder / "export.csv", status=1)
    assert "it is text, which ionofilter does not read" in output and "Download" not in output

    saral = xr.load_dataset(jason1, decode_cf=False).drop_vars(["iono_corr_alt_ku", "ice_flag"])
    saral.assign_attrs(mission_name="SARAL").to_netcdf(tmp_path / "saral.nc")
    assert f"no: it has {lacks}" in said(capsys, "inspect", tmp_path / "saral.nc", status=1)


@pytest.mark.parametrize("folder", ["jason1", "sentinel3b", "sentinel6a_2021"])
def test_a_saved_dataset_is_pointed_to_filter_dataset(data, tmp_path, folder):
    ionofilter.open_product(data / folder).to_netcdf(tmp_path / "saved.nc")
    with pytest.raises(InputError, match="saved Dataset.*`filter_dataset`"):
        ionofilter.open_product(tmp_path / "saved.nc")


def test_a_fault_of_ours_is_not_blamed_on_the_file(original, monkeypatch):
    monkeypatch.setattr(reader, "_masked", lambda fields: fields["no such role"])
    with pytest.raises(InputError, match="ionofilter failed on it .*no such role") as caught:
        ionofilter.open_product(original(101))
    assert "Download" not in str(caught.value)


def test_too_many_records(cases, tmp_path, capsys):
    output = said(capsys, "apply", cases / "too_many_records/data", "-o", tmp_path, status=1)
    assert "1,000,000,000 records, and our limit" in output and "Wrote 1 file(s)" in output


def test_our_copies_are_products_only_where_there_are_no_others(original, tmp_path, capsys):
    (tmp_path / "data").mkdir()
    shutil.copy(original(101), tmp_path / "data")
    copy = applied(tmp_path / "data", tmp_path / "data/copies", "--copy", "--replace")
    assert Path(ingested(tmp_path, CONFIG)[1]["inputs"].file.item()).name == original(101).name
    assert "ionofilter has replaced" in said(capsys, "inspect", copy.parent)
    assert_array_equal(filtered(copy.parent).iono_filtered, filtered(original(101)).iono_filtered)
    assert list(
        ingested(tmp_path, {"missions": {"sentinel6a": {"products": "data/copies"}}})[0]
    ) == [101]


def test_arrays_without_positions_are_one_pass(original):
    passes = [ionofilter.open_product(original(number)) for number in range(100, 104)]
    joined, preset = xr.concat(passes, "time"), ionofilter.preset("sentinel6a")
    arrays = joined.time.values, joined.iono_raw.where(joined.usable).values, preset
    nowhere = np.full(joined.time.size, np.nan)
    for places in ({}, {"latitude": nowhere, "longitude": nowhere}):
        with pytest.raises(InputError, match="225 minutes, more than an orbit.*`latitude`"):
            ionofilter.filter_arrays(*arrays, **places)
    found = ionofilter.filter_arrays(*arrays, latitude=joined.latitude, longitude=joined.longitude)
    assert_array_equal(
        found.filtered, np.concatenate([ionofilter.filter_dataset(p).iono_filtered for p in passes])
    )
