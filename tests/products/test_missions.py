"""Missions and layouts. But for HY-2B, real files of another mission stand in, renamed as the
public documentation says: that tests our reading of a layout, and not that the layout is right."""

import shutil

import netCDF4
import numpy as np
import pytest
import xarray as xr
import yaml
from numpy.testing import assert_allclose, assert_array_equal

import ionofilter
from ionofilter.products.builtin import builtin_missions
from ionofilter.products.files.names import name_facts
from ionofilter.products.files.sources import Source
from ionofilter.products.reading.reader import read_product
from ionofilter.simulate.products import simulate_pass
from ionofilter.study.config.loading import load_config
from ionofilter.study.plan.making import make_plan
from tests.helpers import BIN, filtered, ingested, one, run, snakemake
from tests.jobs import study_tables


def flat(path):
    with xr.open_dataset(path, decode_times=False, decode_timedelta=False) as ds:
        along = "time" if "time" in ds.dims else "time_01"
        return ds[[n for n, v in ds.data_vars.items() if v.dims == (along,)]].load().drop_encoding()


def test_a_study_of_hy2b(data, tmp_path):
    tables = study_tables(tmp_path, {"missions": {"HY-2B": {"products": str(data / "hy2b")}}})
    by_cycle = tables["by_cycle"].set_index("set")
    print(by_cycle.loc[["reference", "gim"], ["var_with_cm2", "withheld_rms_mm", "n_common"]])
    assert by_cycle.var_with_cm2["reference"].between(10**2, 15**2).tolist() == [True, True]
    assert (by_cycle.withheld_gain_mm2["gim"] < 0).all()
    (warning,) = tables["warnings"].warning[tables["warnings"].warning.str.contains("pole_tide")]
    assert "impossible" in warning
    assert "cycle 43, pass 82" in warning


def test_hy2b_odr_files_earn_a_warning(data, tmp_path):
    path = one(data, "hy2b/*_0042_*")
    copy = shutil.copyfile(path, tmp_path / path.name.replace("GDR", "ODR"))
    with pytest.warns(ionofilter.InputWarning, match="biased by about"):
        ionofilter.open_product(copy)


@pytest.mark.parametrize(
    ("mission", "name", "cycle", "number"),
    [
        ("jason3", "JA3_GPN_2PTP012_082_20160608_000000_20160608_005600.nc", 12, 82),
        ("jason3", "j3p0001c020.nc", 20, 1),
        ("swot", "SWOT_GPN_2PfP575_014_20230707_172003_20230707_181108.nc", 575, 14),
        (
            "sentinel3b",
            "S3B_SR_2_WAT_RED__NT_053_426_20210609T191402_20210609T200209_G62.nc",
            53,
            426,
        ),
        (
            "envisat",
            "ENV_RA_2_GDR____20101001T111442_20101001T120500_20170826T162307_3018_093_0504____PAC_R_NT_003.nc",
            93,
            504,
        ),
    ],
)
def test_names(mission, name, cycle, number):
    facts = name_facts(Source(name), builtin_missions()[mission])
    assert (int(facts["cycle"]), int(facts["pass"])) == (cycle, number)


def test_a_rads_pass_file(jason1, tmp_path):
    ds = flat(jason1)
    flags = 48 * (ds.surface_type != 0) + 128 * (ds.ice_flag != 0) + 64 * (ds.rad_surf_type != 0)
    names = {
        "iono_alt": "iono_corr_alt_ku",
        "iono_gim": "iono_corr_gim_ku",
        "range_numval": "range_numval_ku",
        "alt_gdre": "alt",
        "ssb_cls": "sea_state_bias_ku",
        "mss_dtu15": "mean_sea_surface",
        "dry_tropo_ecmwf": "model_dry_tropo_corr",
        "wet_tropo_rad": "rad_wet_tropo_corr",
        "tide_solid": "solid_earth_tide",
        "tide_pole": "pole_tide",
        "tide_load_fes14": "load_tide_sol1",
        "range_ku": "range_ku",
        "range_rms_ku": "range_rms_ku",
    }
    rads = xr.Dataset(
        {new: ds[old] for new, old in names.items()}, attrs={"mission_name": "JASON-1"}
    )
    rads = rads.assign(
        flags=flags.astype("i2"),
        inv_bar_mog2d=ds.inv_bar_corr + ds.hf_fluctuations_corr,
        tide_ocean_fes14=ds.ocean_tide_sol1 - ds.load_tide_sol1,
        ref_frame_offset=0.004,
    )
    since_1985 = (
        "time",
        ds.time.values + 5478 * 86400,
        {"units": "seconds since 1985-01-01 00:00:00 UTC"},
    )
    (tmp_path / "in").mkdir()
    rads.assign_coords(time=since_1985).to_netcdf(tmp_path / "in/j1p0002c001.nc")
    found, clean = filtered(tmp_path / "in"), filtered(jason1)
    assert_allclose(found.iono_filtered, clean.iono_filtered, atol=1e-8)
    assert_allclose(
        found.sla_uncorrected[found.ocean], clean.sla_uncorrected[clean.ocean] - 0.004, atol=1e-5
    )
    assert list(ingested(tmp_path, {"missions": {"jason1": {"products": "in"}}})[0]) == [2]

    # A newer file: its ssha takes other terms and the older orbit, and it keeps all beside them.
    newer = rads.assign(
        mss_hybrid23=rads.mss_dtu15 + 0.03,
        tide_ocean_fes22=rads.tide_ocean_fes14 + 0.02,
        tide_load_fes22=rads.tide_load_fes14,
        alt_gdrf=rads.alt_gdre + 0.01,
        iono_alt_smooth=rads.iono_alt,
        ssha=ds.ssha - 0.054,
    )
    newer.assign_coords(time=since_1985).to_netcdf(tmp_path / "in/j1p0002c001.nc")
    found = ionofilter.open_product(tmp_path / "in")
    at = found.ssha.notnull()
    assert_allclose(found.sla_uncorrected[at], clean.sla_uncorrected[at.values] - 0.054, atol=1e-5)


def test_rads_names_envisats_second_band_s(tmp_path):
    noise = np.random.default_rng(0).normal(size=(3, 500))
    values = {"iono_alt": 0.01 * noise[0] - 0.05, "swh_ku": 2 + 0.1 * noise[1]}
    values |= {"swh_s": 2 + 0.1 * noise[2], "range_s": np.full(500, 8e5), "flags": np.zeros(500)}
    values |= {"range_rms_ku": np.full(500, 0.1), "range_numval_ku": np.full(500, 20)}
    values |= {"lat": 0.066 * np.arange(500), "lon": np.zeros(500)}
    time = "time", 6e8 + 1.114 * np.arange(500), {"units": "seconds since 1985-01-01"}
    rads = xr.Dataset({name: ("time", one) for name, one in values.items()}, {"time": time})
    rads.assign_attrs(mission_name="ENVISAT").to_netcdf(tmp_path / "x.nc")
    product = read_product(Source(str(tmp_path / "x.nc")))
    assert_allclose(product.get("swh_c"), values["swh_s"], atol=1e-6)
    assert_array_equal(product.get("range_c"), values["range_s"])


def test_envisat_until_it_lost_its_s_band(sentinel3, tmp_path):
    names = {
        "iono_cor_alt_filtered_01_ku": "filtered_iono_cor_alt_01_ku",
        "mod_dry_tropo_cor_zero_altitude_01": "mod_dry_tropo_cor_01",
        "rad_wet_tropo_cor_01_ku": "rad_wet_tropo_cor_01",
    }
    ds = flat(sentinel3).rename(names).assign_attrs(mission_name="ENVISAT")
    ds.to_netcdf(tmp_path / "late.nc")
    ds.assign_coords(time_01=ds.time_01.copy(data=ds.time_01 - 5e8)).to_netcdf(
        tmp_path / "early.nc"
    )
    early = filtered(tmp_path / "early.nc")
    assert early.mission == "envisat"
    assert_array_equal(early.iono_agency, filtered(sentinel3).iono_agency)
    assert early.iono_filtered.count() > 1000
    with pytest.warns(ionofilter.InputWarning, match="single-frequency from 2008-01-17"):
        assert not ionofilter.open_product(tmp_path / "late.nc").usable.any()
    on_side_b = ds.time_01 - ds.time_01[0] + 2343 * 86400  # 2006-06-01
    ds.assign_coords(time_01=ds.time_01.copy(data=on_side_b)).to_netcdf(tmp_path / "b.nc")
    with pytest.warns(ionofilter.InputWarning, match="from 2006-05-15T14:21 to 2006-06-21"):
        assert not ionofilter.open_product(tmp_path / "b.nc").usable.any()


def test_the_wind_of_jasons_baseline_g(tmp_path):
    with netCDF4.Dataset(path := simulate_pass(tmp_path, "jason3", 3, 1, 1), "a") as file:
        wind = file["data_01/ku"].createVariable("wind_speed_alt", "f8", ("time",))
        wind[:] = np.where(np.arange(len(wind)) % 2, 35, 7)
    usable = ionofilter.open_product(path).sla_usable
    assert usable[::2].any() and not usable[1::2].any()


def test_the_names_of_nceis_opendap(sentinel6, tmp_path):
    with netCDF4.Dataset(sentinel6) as source, netCDF4.Dataset(tmp_path / "dap.nc", "w") as target:
        source.set_auto_maskandscale(False)
        target.setncatts(source.__dict__)
        target.createDimension("n", len(source["data_01/time"]))
        for group in ("data_01", "data_01/ku", "data_01/c"):
            for name, variable in source[group].variables.items():
                attributes = dict(variable.__dict__)
                fill, name = attributes.pop("_FillValue", None), f"{group}/{name}"
                copy = target.createVariable(
                    name.replace("/", "%2f"), variable.dtype, ("n",), fill_value=fill
                )
                copy[:] = variable[:]
                copy.setncatts(attributes)
    xr.testing.assert_equal(filtered(tmp_path / "dap.nc"), filtered(sentinel6))


def test_the_sea_level_of_sentinel3_baseline_004(sentinel3, tmp_path, recwarn):
    ds = flat(sentinel3)
    shift = (
        ds.mean_sea_surf_sol1_01
        - ds.mean_sea_surf_sol2_01
        + ds.internal_tide_sol1_01
        + ds.ocean_tide_non_eq_01
    )
    ds["ssha_01_ku"] = ds.ssha_01_ku + shift
    ds.drop_vars("internal_tide_sol1_01").to_netcdf(tmp_path / "004.nc")
    found = ionofilter.open_product(tmp_path / "004.nc").sla_uncorrected
    assert not [w for w in recwarn if w.category is ionofilter.InputWarning]
    assert (
        np.nanmax(np.abs(found.values - filtered(sentinel3).sla_uncorrected.values - shift.values))
        < 1e-5
    )


@pytest.mark.parametrize(
    ("satellite", "baseline", "rule"), [("3A", "G61", "note"), ("3B", "005", "sentinel3")]
)
def test_the_edge_hold_follows_the_baseline(tmp_path, satellite, baseline, rule):
    made = simulate_pass(tmp_path / "made", "sentinel3a", 8, 1, 1)
    name = made.parent.name.replace("S3A", f"S{satellite}").replace("_005.", f"_{baseline}.")
    folder = shutil.copytree(made.parent, tmp_path / "in" / name)
    with netCDF4.Dataset(folder / made.name, "a") as file:
        file.mission_name = f"Sentinel {satellite}"
    assert filtered(folder).iono_filtered.filter_spline_rule == rule

    def reference(**entry):
        missions = {f"sentinel{satellite}": {"products": str(folder), **entry}}
        (mission,) = make_plan(load_config({"missions": missions}), 1).missions.values()
        return mission.reference.spline_rule

    assert (reference(), reference(preset={"spline_rule": "sentinel6"})) == (rule, "sentinel6")


def test_poseidon_passes_are_passed_over_and_counted(tmp_path):
    paths = [simulate_pass(tmp_path / "in", "topex", 20, number, 1) for number in (1, 2, 3)]
    for path in paths[1:]:
        other = flat(path)[["latitude", "longitude", "range_ku"]].rename(range_ku="range_ku_mgdr")
        other.assign_attrs(altimeter_sensor_name="POSEIDON").to_netcdf(path)
    passes, tables = ingested(tmp_path, {"missions": {"topex": {"products": "in"}}})
    assert list(passes) == [1]
    assert tables["inputs"].status.tolist() == ["used", "single frequency", "single frequency"]
    assert tables["warnings"].n_files.tolist() == [2]


def test_a_users_own_mission_works_everywhere_as_in_a_study(tmp_path):
    path = simulate_pass(tmp_path / "in", "topex", 5, 7, 1)
    with netCDF4.Dataset(path, "a") as file:
        file.mission_name = "Mine-1"
        file.renameVariable("iono_cor_alt_ku", "dual")
    entry = {
        "extends": "topex",
        "label": "Mine",
        "mission_names": "Mine-1",
        "variables": {"raw": "dual"},
        "editing": {"range_rms": {"below": 0.09}},
        "reference": {"lanczos_cutoff": 80},
    }
    config = {"missions": {"mine": entry | {"products": "in"}}, "write_filtered": "reference"}
    snakemake(tmp_path, config, "-R", "export", "--until", "export")
    expected = xr.load_dataset(
        one(tmp_path, "results/filtered/mine/reference/*/*.nc")
    ).iono_filtered
    (tmp_path / "mine.yaml").write_text(yaml.safe_dump(entry))
    for mission in (
        entry,
        tmp_path / "mine.yaml",
        tmp_path / "study.yaml",
        f"{tmp_path}/study.yaml:mine",
    ):
        assert_allclose(filtered(path, mission=mission).iono_filtered, expected, atol=1e-8)
        assert ionofilter.preset(mission).lanczos_cutoff == 80
    run([BIN / "ionofilter", "apply", path, "--mission", "mine.yaml", "-o", "out"], cwd=tmp_path)
    assert_allclose(xr.load_dataset(one(tmp_path, "out/*")).iono_filtered, expected, atol=1e-8)
