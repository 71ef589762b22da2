"""The fourth table of `../shared/cases`: retrackers, RADS and orbits."""

import shutil

import netCDF4
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import ionofilter
from ionofilter.api.missions import resolve_mission
from ionofilter.cli.main import main
from ionofilter.products.missions import since_2000
from ionofilter.support.yaml_text import read_yaml
from tests.helpers import filtered, ingested, made_cases, one, read
from tests.jobs import study_tables

pytestmark = pytest.mark.filterwarnings("ignore::ionofilter.InputWarning")
QUICK = {"scoring": {"withheld_rounds": 1, "judge_rounds": 1}}


@pytest.fixture(scope="module")
def cases(data, tmp_path_factory):
    return made_cases("make_mission_cases.py", tmp_path_factory.mktemp("missions"))


@pytest.mark.parametrize("retracker", ["nr", "mle3"])
def test_each_retracker_matches_its_own_filtered_variable(data, retracker):
    apart = []
    for path in data.glob("sentinel6a/*.nc"):
        found = filtered(path, mission=f"sentinel6a_{retracker}")
        names = f"data_01/iono_cor_alt_filtered_{retracker}", f"data_01/ku/ssha_{retracker}"
        agency, ssha = read(path, *names)
        apart.append(abs(found.iono_filtered.values - agency))
        assert abs(found.sla_uncorrected - agency - ssha).max() < 0.0007
    assert len(apart) == 20 and np.nanmedian(np.concatenate(apart)) <= 0.0001


def test_one_study_compares_the_three_retrackers(data, tmp_path):
    names = ["sentinel6a", "sentinel6a_nr", "sentinel6a_mle3"]
    missions = {name: {"products": "sentinel6a/*_114_10[01]_*"} for name in names}
    tables = study_tables(
        tmp_path, QUICK | {"data_dir": str(data), "missions": missions}, "metrics"
    )
    rows = tables["comparison"].query("set == 'reference'")
    assert rows.mission.tolist() == names
    assert rows.n_ocean.nunique() == 1 and rows.explained_cm2.nunique() == 3


@pytest.mark.parametrize(
    ("mission", "words"),
    [("correction_only", "of two retrackers"), ("unknown_role", "'iono_raw'.* Did you mean 'raw'")],
)
def test_other_retracker(cases, mission, words):
    folder = cases / "other_retracker"
    with pytest.raises(ionofilter.InputError, match=words):
        ionofilter.open_product(one(folder, "*.nc"), folder / f"{mission}.yaml")


def test_a_role_of_ones_own_is_read_by_its_test(sentinel6):
    own = {"variables": {"land": "data_01/rad_land_frac_187"}, "editing": {"land": {"below": 1e-3}}}
    strict = ionofilter.open_product(sentinel6, own | {"extends": "sentinel6a"})
    assert 0 < strict.usable.sum() < ionofilter.open_product(sentinel6).usable.sum()


def test_rads_ice(cases, data, tmp_path, capsys):
    folder = cases / "rads_ice/data"
    table = ionofilter.compare(folder, []).set_index("set")
    assert table.n_edited["reference"] == pytest.approx(749, rel=0.05)
    rads, product = (
        ionofilter.open_product(one(own, "*[p_]*101[c_]*")) for own in (folder, data / "sentinel6a")
    )
    assert_array_equal(rads.iono_agency, product.iono_agency)
    assert (rads.rain_flag[product.rain_flag.values == 1] == 1).all()
    assert "ice" not in rads  # the radiometer's rain is in that flag too
    assert main(["apply", str(folder), "-o", str(tmp_path), "--copy", "--replace"]) == 1
    assert "what holds the correction in this layout" in capsys.readouterr().err


def test_rads_of_sentinel3_has_lakes_ice_alone_and_its_sources_baseline(cases, tmp_path):
    rads = xr.load_dataset(one(cases, "rads_ice/data/*0101*"), decode_cf=False)
    rads = (
        rads.drop_vars(["iono_alt_smooth", "ssha"])
        .assign(
            lat=rads.lat * 0 + np.linspace(-40, 40, rads.lat.size) * 2.52 * 0.99, lon=rads.lon * 0
        )
        .isel(time=slice(1000, 2000))
    )
    rads["flags"][:] = np.resize([0, 32, 48, 128, 384], 1000)
    rads["range_rms_ku"][:], rads["range_numval_ku"][:] = 0.1, 20
    source = f"S3A_SR_2_WAT____{3 * '20231216T015524_'}0599_114_117______MAR_R_NT_G61.SEN3"
    rads.attrs |= {"mission_name": "SNTNL-3A", "original": f"{source} (IPF/07.12)"}
    (tmp_path / "in").mkdir()
    rads.to_netcdf(tmp_path / "in/3ap0101c114.nc")
    found = filtered(tmp_path / "in")
    measured = found.iono_raw.notnull()
    for name, expected in {
        "usable": [1, 1, 0, 0, 1],
        "ocean": [1, 0, 0, 0, 1],
        "ice": [0, 0, 0, 1, 0],
        "rain_flag": [0, 0, 0, 0, 1],
    }.items():
        assert_array_equal(found[name][measured], np.resize(expected, 1000)[measured], name)
    assert found.iono_filtered.filter_spline_rule == "note"
    assert (
        ionofilter.compare(tmp_path / "in", []).set_index("set").spline_rule["reference"] == "note"
    )


@pytest.mark.parametrize("cycle", [200, 343])
def test_topex_constant(cases, cycle):
    folder = cases / "topex_constant"
    path = one(folder, f"data/*c{cycle}.nc")
    found = ionofilter.open_product(path, folder / "from_ranges.yaml")
    assert_allclose(found.iono_raw, read(path, "iono_alt")[0], atol=2e-6)


def test_low_backscatter(cases):
    (warning,) = ingested(cases / "low_backscatter")[1]["warnings"].warning
    assert "removes most ocean records by sig0 (at least 7" in warning


def test_one_day_orbit(cases):
    folder = cases / "one_day_orbit"
    tables = study_tables(folder, read_yaml(folder / "study.yaml") | QUICK, "details")
    rows = tables["crossovers"].query("set == 'reference'")
    assert rows.n_crossovers.tolist() == [37, 37]
    assert tables["recommendation"].n_ground_tracks.tolist() == [8, 8]


def test_moved_orbit(cases):
    folder = cases / "moved_orbit"
    tables = study_tables(folder, read_yaml(folder / "study.yaml") | QUICK)
    assert tables["recommendation"].n_ground_tracks.item() == 16


def test_an_orbit_is_known_by_its_date_and_stays_with_its_satellite():
    dates = [since_2000(date) for date in ("2020-01-01", "2023-01-01", "2025-03-01", "2026-01-01")]
    jason3 = resolve_mission("jason3")
    assert [jason3.orbit_at(date)[0] for date in dates] == ["first", "interleaved", "first", None]
    other = resolve_mission({"extends": "jason3", "mission_names": "Other"})
    assert {other.orbit_at(date) for date in dates} == {("first", 254)}
    with pytest.raises(ionofilter.InputError, match="phases.*month"):
        resolve_mission({"extends": "jason3", "phases": [{"start": "2020-13-01", "tracks": None}]})


def test_sentinel3s_wet_troposphere_goes_by_its_flag(data, tmp_path):
    source = one(data, "sentinel3a/*_098_*/*.nc")
    with netCDF4.Dataset(path := shutil.copyfile(source, tmp_path / "x.nc"), "a") as file:
        flag = file["wet_tropo_applied_to_ssha_01_ku"]
        wets = read(source, *flag.flag_meanings.split())
        flag[:] = flag.flag_values[choice := np.arange(len(flag)) % 4]
        moved = wets[0] - np.choose(choice, wets)
        file["ssha_01_ku"][:] += np.ma.masked_invalid(moved).round(3)
    found, clean = (ionofilter.open_product(own).sla_uncorrected.values for own in (path, source))
    both = np.isfinite(clean + moved)
    assert np.abs(moved[both]).max() > 0.05
    assert_allclose(found[both], (clean + moved)[both], atol=0.001)
