"""The second table of `../shared/cases`, and other inputs of its kinds."""

import json
import os
import shutil
import tarfile
import warnings

import netCDF4
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

import ionofilter
from ionofilter.cli.main import main
from ionofilter.support.yaml_text import read_yaml
from tests.helpers import BIN, filtered, ingested, made_cases, one, run
from tests.jobs import study_tables

pytestmark = pytest.mark.skipif(not shutil.which("ncks"), reason="needs NCO")


@pytest.fixture(scope="module")
def cases(data, tmp_path_factory):
    return made_cases("make_more_cases.py", tmp_path_factory.mktemp("more cases"))


@pytest.fixture
def said(capsys, tmp_path, monkeypatch):
    """Runs a command in this process, and returns all that it printed."""
    monkeypatch.chdir(tmp_path)

    def command(*words, status=0):
        assert main([*map(str, words)]) == status
        return "".join(capsys.readouterr())

    return command


def study(folder, *words, **options):
    config = ["--configfile", "study.yaml"] * (folder / "study.yaml").exists()
    return run([BIN / "ionofilter", "run", *config, *words], cwd=folder, **options)


def original(data, number=101):
    return one(data, f"sentinel6a/*_114_{number}_*")


def changed(source, folder, change):
    with netCDF4.Dataset(path := shutil.copyfile(source, folder / source.name), "a") as file:
        change(file)
    return path


def test_flag_twice(cases):
    folder = cases / "flag_twice"
    flags = "--config", "results_dir=second", "--config", "skip_bad_files=true"
    study(
        folder, *flags, "-C", "scoring.seed=5", "scoring.crossover_min_depth_m=null", "--", "tables"
    )
    assert not (folder / "results").exists()
    config = json.loads((folder / "second/provenance.json").read_text())["config"]
    assert (config["skip_bad_files"], config["scoring"]["seed"]) == (True, 5)
    assert config["scoring"]["crossover_min_depth_m"] is None


def test_work_elsewhere(cases):
    folder = cases / "work_elsewhere"
    output = study(folder, "-n", "--directory", "../scratch")
    assert f"Taking the config {folder}/config/config.yaml" in output
    assert "ingest" in output and "simulate" not in output


def test_variable_in_path(cases):
    folder = cases / "variable_in_path"
    unset = {key: value for key, value in os.environ.items() if key != "SCRATCH"}
    output = study(folder, env=unset, succeeds=False)
    assert "results_dir: '$SCRATCH/iono': the variable SCRATCH is not set" in output
    study(folder, "--", "ingested", env=unset | {"SCRATCH": str(folder / "big")})
    assert (folder / "big/iono/work").is_dir() and not (folder / "$SCRATCH").exists()


def test_variables_in_other_paths(data, tmp_path, monkeypatch):
    monkeypatch.setenv("IONO_DATA", str(data))
    assert ionofilter.open_product("${IONO_DATA}/jason1").mission == "jason1"
    for config in ({"data_dir": "$IONO_DATA"}, {}):
        products = "jason1" if config else "$IONO_DATA/jason1"
        assert list(
            ingested(tmp_path, config | {"missions": {"jason1": {"products": products}}})[0]
        ) == [2]
    with pytest.raises(ionofilter.InputError, match="NO_SUCH is not set"):
        ionofilter.open_product("$NO_SUCH/jason1")
    (tmp_path / "$NO_SUCH").symlink_to(data)
    assert ionofilter.open_product(tmp_path / "$NO_SUCH/jason1").mission == "jason1"


def test_outputs_deleted(cases):
    folder = cases / "outputs_deleted"
    study(folder, "--omit-from", "choose", "describe", "crossovers")
    assert len(list(folder.glob("results/filtered/**/*.nc"))) == 3
    study(folder, "--delete-all-output")
    run([BIN / "ionofilter", "run", "--configfile", "other.yaml", "--", "tables"], cwd=folder)
    assert list(folder.glob("results/filtered/**/*.nc")) == []


def test_no_extension(cases, said, tmp_path):
    folder = cases / "no_extension"
    assert "Wrote 2 file(s)" in said("apply", folder / "data", "-o", "out")
    assert list(ingested(folder)[0]) == [100, 101]
    shutil.copytree(folder / "data", "in")
    os.rename(next(path for path in (tmp_path / "in").iterdir() if not path.suffix), "in/download")
    (tmp_path / "in/README").write_text("mine")
    with tarfile.open("order.tar", "w") as archive:
        archive.add("in")
    for given in ("in", "in/*", "order.tar"):
        assert "Wrote 2 file(s)" in said("apply", given, "-o", "out")


def test_renamed_sentinel3(cases):
    path = one(cases, "renamed_sentinel3/data/*")
    alone = filtered(path)
    table = ionofilter.compare(path, []).set_index("set")
    assert table.spline_rule["reference"] == alone.iono_filtered.filter_spline_rule == "sentinel3"
    assert table.n_edited["reference"] == (alone.iono_filtered.isnull() & alone.ocean).sum()


def test_a_header_outweighs_the_baseline_in_a_name(sentinel3, tmp_path):
    folder = tmp_path / sentinel3.parent.name.replace("_005.", "_G61.")
    folder.mkdir()
    (folder / sentinel3.name).symlink_to(sentinel3)
    assert filtered(folder).iono_filtered.filter_spline_rule == "sentinel3"
    tables = ingested(tmp_path, {"missions": {"sentinel3a": {"products": folder.name}}})[1]
    assert (
        "the processing baseline in the header has another preset" in tables["warnings"].warning[0]
    )


def test_sentinel3_land(cases, data, said, tmp_path):
    land = one(cases, "sentinel3_land/data/*")
    assert "Wrote 1 file(s)" in said("apply", land, "-o", "out")
    shutil.copytree(land, "renamed")
    for folder in (land, tmp_path / "renamed"):
        assert_array_equal(
            filtered(folder).iono_filtered, filtered(data / "sentinel3b").iono_filtered
        )


def test_geodetic_cycle(cases):
    tables = study_tables(cases / "geodetic_cycle", read_yaml(cases / "geodetic_cycle/study.yaml"))
    assert tables["recommendation"].n_ground_tracks.item() == 3
    assert tables["warnings"].empty


def test_thinned(cases, data, said):
    path, step = one(cases, "thinned/data/*"), "a step of 2 s, not 1 s"
    for command in (["inspect"], ["apply", "-o", "out"], ["plot"]):
        assert step in said(*command, path, status=1)
    config = {"missions": {"sentinel6a": {"products": "data"}}, "skip_bad_files": True}
    assert step in ingested(cases / "thinned", config)[1]["skipped"].reason.item()
    with pytest.raises(ionofilter.InputError, match=step):
        ionofilter.open_product(path)
    whole = ionofilter.open_product(original(data))
    for kept, cause in (
        (slice(None, None, 3), "a step of 3 s"),
        (np.arange(3372) % 4 > 0, "thinned"),
    ):
        with (
            pytest.warns(ionofilter.InputWarning),
            pytest.raises(ionofilter.InputError, match=cause),
        ):
            ionofilter.filter_dataset(whole.isel(time=kept))


def test_packed_to_16_bits(cases, data):
    with pytest.warns(ionofilter.InputWarning, match="heights too coarse.*altitude.*from ssha"):
        packed = ionofilter.compare(cases / "packed_to_16_bits/data", []).set_index("set")
    clean = ionofilter.compare([original(data, n) for n in (100, 101, 102)], []).set_index("set")
    assert packed.var_with_cm2["reference"] == pytest.approx(
        clean.var_with_cm2["reference"], rel=0.03
    )


@pytest.mark.parametrize(
    ("name", "step", "warning"),
    [("altitude", 0.1, "heights .* too coarse"), ("iono_cor_alt", 0.01, "rounded to 10 mm")],
)
def test_values_that_were_rounded_in_place(data, tmp_path, name, step, warning):
    def rounded(file):
        file["data_01"][name][:] = np.ma.round(file["data_01"][name][:] / step) * step

    with pytest.warns(ionofilter.InputWarning, match=warning):
        ionofilter.open_product(changed(original(data), tmp_path, rounded))


@pytest.mark.parametrize(
    "dropped", [[], ["iono_cor_gim"], ["iono_cor_gim", "ssha"], ["iono_cor_gim", "range_ocean_rms"]]
)
def test_c_band_over_ku(cases, tmp_path, dropped):
    path = one(cases, "c_band_over_ku/data/*")
    xr.load_dataset(path, decode_cf=False).drop_vars(dropped).to_netcdf(tmp_path / path.name)
    with pytest.raises(ionofilter.InputError, match="holds the C band's values"):
        ionofilter.open_product(tmp_path / path.name, allow_missing_editing=True)


@pytest.mark.parametrize("kept", [[], ["preset_code"]])
def test_joined_missions(cases, data, kept):
    joined = xr.load_dataset(cases / "joined_missions/joined.nc")
    parts = ionofilter.open_product(data / "sentinel3b"), ionofilter.open_product(original(data))
    for dataset in (joined, xr.concat(parts, "time")):
        with pytest.raises(ionofilter.InputError, match="several missions|another mission"):
            ionofilter.filter_dataset(dataset.drop_vars({"preset_code"} - {*kept}, errors="ignore"))


def test_a_file_that_joins_two_missions_is_refused(data, tmp_path):
    part = xr.load_dataset(one(data, "jason1/*.nc"), decode_cf=False).drop_dims("meas_ind")
    other = part.assign_coords(
        time=part.time.copy(data=1e4 + 0.98 * part.time + 0.02 * part.time[0])
    )
    xr.concat([part, other], "time", data_vars="all").to_netcdf(tmp_path / "joined.nc")
    with pytest.raises(ionofilter.InputError, match="seems to join several missions"):
        ionofilter.open_product(tmp_path / "joined.nc")


def test_passes_of_one_mission_may_be_joined(data):
    parts = [ionofilter.open_product(original(data, number)) for number in (101, 104)]
    apart = [ionofilter.filter_dataset(part).iono_filtered for part in parts]
    assert_array_equal(
        ionofilter.filter_dataset(xr.concat(parts, "time")).iono_filtered, np.concatenate(apart)
    )


def test_a_header_that_names_a_mission_of_another_orbit(sentinel3, tmp_path):
    def slower(file):
        file["lat_01"][:], file["lon_01"][:] = 0.85 * file["lat_01"][:], 0.85 * file["lon_01"][:]

    with pytest.raises(ionofilter.InputError, match="seem to be of another mission"):
        ionofilter.open_product(changed(sentinel3, tmp_path, slower))


def test_no_unchanged_product_raises_a_false_alarm(data, said):
    notes = [line for line in said("inspect", data, status=1).splitlines() if "notes:" in line]
    assert len(notes) == 2
    assert "the mode is HR" in notes[0] and "median of 1.2 mm" in notes[1]
    for mission in ("sentinel3a", "sentinel3b"):
        assert "notes:" not in said("inspect", data / mission, "--mission", f"{mission}_plrm")
    with warnings.catch_warnings():
        warnings.simplefilter("error", ionofilter.InputWarning)
        for path in [*data.glob("sentinel6a/*"), *data.glob("sentinel3?/*"), data / "jason1"]:
            ionofilter.filter_dataset(ionofilter.open_product(path))


def test_the_sentinel6_file_of_2021(data, said):
    path, warning = data / "sentinel6a_2021", "does not reproduce the product's own"
    assert warning in said("apply", path, "-o", "out", "--set", "lanczos_cutoff=70")
    with pytest.warns(ionofilter.InputWarning, match=warning):
        found = ionofilter.filter_dataset(ionofilter.open_product(path))
    with pytest.warns(ionofilter.InputWarning, match=rf"{warning}.*\(cycle 22, pass 21"):
        ionofilter.compare(path, [])
    assert abs(found.sla_uncorrected - found.iono_agency - found.ssha).max() < 0.0007
    assert found.sla_uncorrected.count() > found.ssha.count()


def test_both_jason2_files(data, said):
    whole, reduced = one(data, "jason2/*.zip"), one(data, "jason2/*_IPR_*")
    for found in (filtered(whole), filtered(reduced, allow_missing_editing=True)):
        assert abs(found.sla_uncorrected - found.iono_raw - found.ssha).max() < 0.0012
        noise = (found.iono_raw - found.iono_filtered).where(found.iono_flag == 0)
        assert noise.count() > 0.9 * found.usable.sum()
        assert abs(noise.mean()) < 0.001 and 0.008 < noise.std() < 0.02
    output = said("inspect", reduced, status=1)
    assert "it has no surface or ice flag, so which are ocean is unknown" in output


def test_inspect_says_when_nothing_tells_the_pass(data, said, tmp_path):
    path = changed(
        original(data),
        tmp_path,
        lambda f: [f.delncattr(k) for k in ("cycle_number", "pass_number")],
    )
    os.rename(path, "mine.nc")
    assert "pass:        neither its name nor its header tells" in said("inspect", "mine.nc")
