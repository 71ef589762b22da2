"""The study's tables against direct computations on the filtered series."""

import csv
import hashlib
import json
import re
import shutil

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import ionofilter
from ionofilter.simulate.products import simulate_pass, thinned_passes
from ionofilter.study.plan.rules import TABLES
from tests.helpers import ROOT, one
from tests.jobs import study_tables

UNFILLED = "lanczos_cutoff=75 spline_distance_km=0 spline_rule=note"
SETS = {
    "reference": {},
    UNFILLED: {"lanczos_cutoff": 75, "spline_distance_km": 0, "spline_rule": "note"},
    "<b>=1+1": {"scheme": "adaptive"},
}


@pytest.fixture(scope="module")
def tables(small_study):
    return ionofilter.load_results(small_study / "results")


@pytest.fixture(scope="module")
def records(small_study):
    """Every record of the study, filtered through the public API."""
    frames = []
    for path in sorted(small_study.glob("results/simulated/jason3/*/*.nc")):
        ds = ionofilter.open_product(path)
        frame = ds.to_dataframe().reset_index().assign(cycle=ds.cycle_number, track=ds.pass_number)
        with netCDF4.Dataset(path) as file:
            rms, count = (file[f"data_01/ku/range_ocean_{k}"][:] for k in ("rms", "numval"))
            spread = file["data_01/ku/sig0_ocean_rms"][:]
        frame = frame.assign(rough=rms > 0.20005, few=count < 10)
        echo = frame.sig0.between(6.995, 30.005) & frame.off_nadir.between(-0.20005, 0.64005)
        echo &= (spread < 1.005) & (frame.swh <= 11)
        frame["echo"] = echo
        assert (frame.sla_usable == (echo & ~frame.rough & ~frame.few)).all()
        for name, changes in SETS.items():
            frame[name] = ionofilter.filter_dataset(
                ds, ionofilter.preset("jason3").replace(**changes)
            ).iono_filtered.values
        smoother = {"sea_state_denoising": True, "adaptive_max_uncertainty_mm": 1e9}
        stand_in = ionofilter.filter_dataset(
            ds, ionofilter.FilterParameters(scheme="adaptive", **smoother)
        )
        frames.append(
            frame.assign(y=stand_in.iono_filtered.values, u=stand_in.iono_uncertainty.values)
        )
    frame = pd.concat(frames, ignore_index=True)
    return frame.assign(
        raw=frame.iono_raw.where(frame.usable & frame.iono_raw.between(-0.4, 0.04)),
        gim=frame.iono_gim,
        h=frame.sla_uncorrected.where(
            frame.ocean & frame.sla_usable & (frame.sla_uncorrected.abs() <= 1)
        ),
    )


def by_cell(sea, name):
    common = sea.dropna(subset=["h", name, "reference"])
    both = pd.DataFrame({"bare": common.h, "corrected": common.h - common[name]})
    cells = both.groupby([common.latitude // 2, common.longitude // 2])
    variances = cells.var(ddof=0)[cells.size() >= 10] * 1e4
    return variances.bare - variances.corrected, variances.bare


def expected_scores(frame, name):
    sea = frame[frame.ocean]
    common = sea.dropna(subset=["h", name, "reference"])
    recovered = sea[sea.reference.isna()].dropna(subset=["h", name])

    def var(rows, correction):
        return (rows.h - rows.get(correction, 0)).var(ddof=0) * 1e4 if len(rows) > 1 else np.nan

    explained, bare = by_cell(sea, name)
    own, gain = sea.dropna(subset=["h", "reference"]), var(common, "reference") - var(common, name)
    error = (sea[name] - sea.iono_truth) * 1e3

    def expected_error(correction):
        return ((sea[correction].fillna(sea.gim) - sea.y) ** 2 + sea.u**2) * 1e6

    kept = sea.h.notna()
    near = sea[kept & ((sea[name] - sea.reference).abs() <= 0.06)]
    weight = np.cos(np.radians(near.latitude))
    true_error = (sea[name].fillna(sea.gim) - sea.iono_truth) ** 2 * 1e6
    return {
        "kept_error_mm": expected_error(name)[kept].mean() ** 0.5,
        "kept_gain_mm2": (expected_error("reference") - expected_error(name))[kept].mean(),
        "truth_kept_error_mm": true_error[kept].mean() ** 0.5,
        "sea_level_shift_mm": 1e3 * (weight * (near.reference - near[name])).sum() / weight.sum(),
        "n_edited_good_sla": sea[name][kept].isna().sum(),
        "explained_cm2": var(own, None) - var(own, "reference") + gain,
        "total_error_mm": expected_error(name).mean() ** 0.5,
        "total_gain_mm2": (expected_error("reference") - expected_error(name)).mean(),
        "error_lost_mm2": (expected_error(name) * sea[name].isna()).mean(),
        "truth_total_error_mm": true_error.mean() ** 0.5,
        "gain_cm2": gain,
        "dvar_cm2": var(common, None) - var(common, name),
        "dvar_percent": 100 * (1 - var(common, name) / var(common, None)),
        "n_common": len(common),
        "n_ocean": len(sea),
        "coverage_percent": 100 * sea[name].notna().mean(),
        "n_edited_raw_only": (sea.raw.isna() & sea[name].notna()).sum(),
        "n_edited_filtered_only": (sea.raw.notna() & sea[name].isna()).sum(),
        "n_edited_both": (sea.raw.isna() & sea[name].isna()).sum(),
        "n_missing_raw_only": (sea.iono_raw.isna() & sea[name].notna()).sum(),
        "n_missing_filtered_only": (sea.iono_raw.notna() & sea[name].isna()).sum(),
        "n_missing_both": (sea.iono_raw.isna() & sea[name].isna()).sum(),
        "var_reference_cm2": var(common, "reference"),
        "n_lost": (sea.h.notna() & sea.reference.notna() & sea[name].isna()).sum(),
        "n_recovered": len(recovered),
        "recovered_var_with_cm2": var(recovered, name),
        "recovered_gain_over_gim_cm2": var(recovered, "gim") - var(recovered, name),
        "truth_bias_mm": error.mean(),
        "truth_rms_mm": np.sqrt((error**2).mean()),
        "n_cells": len(explained),
        "cell_mean_dvar_cm2": explained.mean(),
        "cell_median_dvar_cm2": explained.median(),
        "cell_mean_dvar_percent": (100 * explained / bare).mean(),
        "cell_median_dvar_percent": (100 * explained / bare).median(),
    }


def assert_row(table, expected, **keys):
    (row,) = table[np.all([table[key] == value for key, value in keys.items()], axis=0)].to_dict(
        "records"
    )
    for column in expected.keys() & row.keys():
        # What a cell has lost is stored in single precision; a percentage magnifies its rounding.
        single = column.startswith("cell_") and column.endswith("percent")
        atol = 100 * np.finfo(np.float32).eps if single else 1e-6
        assert_allclose(row[column], expected[column], rtol=1e-6, atol=atol, err_msg=column)


@pytest.mark.parametrize("name", [*SETS, "raw", "gim"])
def test_scores_equal_pandas(tables, records, name):
    expected = expected_scores(records, name)
    assert expected.keys() <= set(tables["comparison"].columns)
    assert_row(tables["comparison"], expected, set=name)
    assert_row(
        tables["by_cycle"], expected_scores(records[records.cycle == 21], name), set=name, cycle=21
    )
    hour = (
        records.time.dt.hour
        + records.time.dt.minute / 60
        + (records.time.dt.second + records.time.dt.microsecond / 1e6) / 3600
        + records.longitude / 15
    ) % 24
    for label, chosen in (
        ("10 to 25 km", records.distance_to_coast.between(10e3, 25e3, inclusive="left")),
        ("from -50 to -25 degrees", records.latitude.between(-50, -25, inclusive="left")),
        ("4 m and over", records.swh >= 4),
        ("10 to 14 h", hour.between(10, 14, inclusive="left")),
        ("22 to 2 h", (hour >= 22) | (hour < 2)),
    ):
        assert_row(
            tables["by_class"], expected_scores(records[chosen], name), set=name, **{"class": label}
        )


def test_the_parts_add_up_and_the_first_columns_answer(tables):
    table = tables["comparison"]
    parts = table.filter(regex="^error_.*_mm2")
    assert parts.shape[1] == 4
    assert_allclose(parts.sum(axis=1), table.total_error_mm**2, rtol=1e-7)
    assert list(table.columns[2:12]) == [
        *("set", "explained_cm2", "gain_cm2", "gain_low_cm2", "gain_high_cm2", "n_edited"),
        *("n_edited_low", "n_edited_high", "kept_error_mm", "kept_gain_mm2"),
    ]
    rows = table.set_index("set")
    assert rows.error_fills_mm2[UNFILLED] == 0
    assert (rows.loc["reference", parts.columns] > 0).all()
    assert rows.why["<b>=1+1"].startswith("self-assessed")


def test_the_grid_file_equals_pandas(small_study, records):
    explained, _ = by_cell(records[records.ocean], "raw")
    with xr.open_dataset(small_study / "results/grids/jason3.nc") as grid:
        place = [
            xr.DataArray(explained.index.get_level_values(k).to_numpy() * 2 + 1) for k in (0, 1)
        ]
        assert_allclose(
            grid.dvar_raw.sel(latitude=place[0], longitude=place[1]), explained, atol=1e-3
        )
        assert grid.dvar_raw.count() == len(explained)
        assert "simulated" in grid.title
        paired = by_cell(records[records.ocean].dropna(subset="raw"), "reference")[0] - explained
        assert_allclose(
            grid.dvar_difference.sel(latitude=place[0], longitude=place[1]), paired, atol=1e-3
        )


def test_the_editing_table_equals_pandas(tables, records):
    sea = records[records.ocean].dropna(subset="sla_uncorrected")
    rows = tables["sea_level_editing"].set_index("test")
    assert rows.loc["range_rms"].tolist()[2:5] == [
        "at least 0, at most 0.2",
        len(sea),
        sea.rough.sum(),
    ]
    assert rows.n_removed_alone["range_count"] == (sea.few & ~sea.rough & sea.echo).sum() > 0
    assert rows.n_removed["all"] == sea.h.isna().sum()


def test_day_and_night_are_the_notes_hours(tables, records):
    hour = (
        (records.time - records.time.dt.floor("D")).dt.total_seconds() / 3600
        + records.longitude / 15
    ) % 24
    rows = tables["correction_by_day_and_night"].query("component == 'raw'")
    for period, hours in (("day", (10, 14)), ("night", (2, 6))):
        raw = records.raw[records.ocean & hour.between(*hours, inclusive="left")].groupby(
            records.cycle
        )
        assert_allclose(rows.mean_cm[rows.period == period], 100 * raw.mean(), rtol=1e-6)
    assert len(rows)


def test_the_withheld_gain_is_in_every_split(tables):
    own = f"set == '{UNFILLED}'"
    (whole,) = tables["comparison"].query(own).itertuples()
    assert whole.withheld_gain_low_mm2 < whole.withheld_gain_mm2 < whole.withheld_gain_high_mm2
    splits = [rows for _, rows in tables["by_class"].query(own).groupby("split")]
    for rows in (tables["by_cycle"].query(own), *splits):
        assert rows.n_withheld.sum() == whole.n_withheld
        total = (rows.withheld_gain_mm2 * rows.n_withheld).sum()
        assert total / whole.n_withheld == pytest.approx(whole.withheld_gain_mm2, rel=1e-6)
        assert (rows.withheld_gain_low_mm2 < rows.withheld_gain_mm2).any()
    response = tables["response"].query(
        "score == 'withheld_gain_mm2' and parameter == 'lanczos_cutoff'"
    )
    row = response.set_index("value").loc["75", ["low", "high"]]
    assert_allclose(
        row.astype(float), [whole.withheld_gain_low_mm2, whole.withheld_gain_high_mm2], rtol=1e-6
    )


def test_repeats_of_a_ground_track_do_not_narrow_an_interval(tmp_path):
    """The same passes, given again as another cycle, add no knowledge of sea level."""
    for number in thinned_passes("jason1", 12):
        path = simulate_pass(tmp_path / "in", "jason1", 5, number, 1)
        with netCDF4.Dataset(shutil.copy(path, str(path).replace("P005", "P006")), "a") as file:
            file.cycle_number = 6
            file["time"][:] += 9.9156 * 86400
    missions = {
        name: {"extends": "jason1", "products": "in", "cycles": c}
        for name, c in (("once", 5), ("twice", "5-6"))
    }
    comparison = study_tables(tmp_path, {"missions": missions})["comparison"]
    once, twice = comparison.query("set == 'gim'").itertuples()
    assert twice.n_common == 2 * once.n_common
    assert twice.gain_low_cm2 == pytest.approx(once.gain_low_cm2, rel=1e-4)


def test_crossovers_equal_a_search_of_every_pair_of_passes(tables, records):
    """Independently: where the tracks' longitudes, as functions of latitude, meet."""
    sla = records.h - records.reference
    passes = [
        rows.assign(sla=sla).sort_values("latitude")
        for _, rows in records.groupby(["cycle", "track"])
    ]
    latitude, differences = np.arange(-65.9, 65.9, 0.01), []

    def along(rows, values, at):
        return np.interp(at, rows.latitude, values)

    for up in (rows for rows in passes if rows.track.iloc[0] % 2):
        for down in (rows for rows in passes if not rows.track.iloc[0] % 2):
            east = [along(r, np.unwrap(r.longitude, period=360), latitude) for r in (up, down)]
            apart = (east[0] - east[1] + 180) % 360 - 180
            for k in np.flatnonzero((apart[1:] * apart[:-1] < 0) & (np.abs(apart[1:]) < 5)):
                at = latitude[k] + 0.01 * apart[k] / (apart[k] - apart[k + 1])
                days = [
                    along(r, (r.time - records.time[0]).dt.total_seconds(), at) / 86400
                    for r in (up, down)
                ]
                neutral = [along(r, r.h - r.gim, at) for r in (up, down)]
                if abs(days[0] - days[1]) <= 10 and abs(at) <= 50 and abs(np.diff(neutral)) <= 0.3:
                    differences.append(along(up, up.sla, at) - along(down, down.sla, at))
    (row,) = tables["crossovers"].query("set == 'reference'").itertuples()
    assert row.n_common == np.isfinite(differences).sum() > 10
    assert row.var_difference_cm2 == pytest.approx(np.nanvar(differences) * 1e4, rel=1e-3)


@pytest.mark.parametrize(("limit", "share"), [(0, 100), (None, 0)])
def test_a_least_depth_of_zero_is_a_limit(tmp_path, limit, share):
    for number in thinned_passes("jason1", 4):
        with netCDF4.Dataset(simulate_pass(tmp_path / "in", "jason1", 5, number, 1), "a") as file:
            file.createVariable("bathymetry", "f4", ["time"])[:] = 10  # above the sea
    config = {"missions": {"jason1": {"products": "in"}}}
    found = study_tables(
        tmp_path, config | {"scoring": {"crossover_min_depth_m": limit}}, "details"
    )
    assert found["crossover_editing"].set_index("test").removed_percent["depth"] == share


def test_effects_are_large_where_they_should_be_and_zero_for_an_unread_parameter(tables):
    effect = tables["sensitivity"].set_index(["score", "parameter"]).total_effect
    assert effect["n_edited", "spline_distance_km"] > 0.95
    unread = tables["sensitivity"].query("parameter == 'adaptive_smoothing'")
    assert unread[["main_effect", "total_effect"]].values.tolist() == [[0, 0]] * 7
    response = tables["response"].query("score == 'n_edited' and parameter == 'lanczos_cutoff'")
    sets = tables["comparison"].query("kind == 'grid' and spline_rule == 'note'")
    sets = sets[sets.lanczos_cutoff != 50]
    assert response.n_sets.tolist() == [2, 2]
    assert_allclose(response["mean"], sets.groupby("lanczos_cutoff").n_edited.mean())


def test_exported_series_equal_the_api(small_study, records):
    rows = records.query("cycle == 20 and track == 1")
    for folder, name in (("reference", "reference"), ("_b_1_1-*", "<b>=1+1")):
        with xr.open_dataset(
            one(small_study, f"results/filtered/jason3/{folder}/c020/*p001*")
        ) as ds:
            assert_allclose(ds.iono_filtered, rows[name], 0, 1e-9)  # the API rounds time to 1 µs
            assert_array_equal(ds.iono_raw, rows.iono_raw)
            assert (ds.attrs["set"], ds.mission_name) == (name, "Jason-3 (simulated)")


def test_names_stay_text_in_the_csv(small_study, tables):
    with open(small_study / "results/tables/comparison.csv", newline="") as file:
        assert {"<b>=1+1", "'=2 <script>alert(1)</script> $x^$"} <= {
            row["set"] for row in csv.DictReader(file)
        }
    assert {"<b>=1+1", "=2 <script>alert(1)</script> $x^$"} <= set(tables["comparison"]["set"])


def test_every_table_says_simulated_and_every_column_is_documented(tables):
    documented = set(re.findall(r"`(\w+)(?:\.csv)?`", (ROOT / "docs/outputs.md").read_text()))
    assert set(tables) == set(TABLES) <= documented
    for name, table in tables.items():
        assert set(table["data"]) <= {"simulated"}, name
        assert set(table.columns) - set(ionofilter.FilterParameters.model_fields) <= documented, (
            name
        )


def test_provenance_names_config_versions_and_checksums(small_study, tables):
    provenance = json.loads((small_study / "results/provenance.json").read_text())
    assert provenance["versions"]["numpy"] == np.__version__
    assert provenance["config"]["missions"]["jason3"]["cycles"] == [20, 21]
    assert len(tables["inputs"]) == 24
    for row in tables["inputs"].itertuples():
        assert (
            hashlib.sha256((small_study / "results" / row.file).read_bytes()).hexdigest()
            == row.sha256
        )


def test_the_recommendation_is_a_parameter_file(small_study, tables):
    (name,) = tables["recommendation"].recommended
    row = tables["comparison"].set_index("set").loc[name]
    parameters = ionofilter.load_parameters(small_study / "results/recommended/jason3.yaml")
    assert parameters.scheme == row.scheme


def test_the_answers_maps_equal_pandas(small_study, tables, records):
    (name,) = tables["answer"].query("role == 'best'").set
    sea = records[records.ocean]
    gain = by_cell(sea, name)[0] - by_cell(sea.dropna(subset=name), "reference")[0]
    errors = {k: (sea[k].fillna(sea.gim) - sea.y) ** 2 * 1e6 for k in ("reference", name)}
    cells = [sea.latitude // 2, sea.longitude // 2]
    expected = {
        "gain": gain,
        "total_gain": (errors["reference"] - errors[name]).groupby(cells).mean(),
        "kept_gain": (errors["reference"] - errors[name])
        .where(sea.h.notna())
        .groupby(cells)
        .mean(),
        "newly_edited": (sea[name].isna() & sea.reference.notna()).groupby(cells).sum(),
        "no_longer_edited": (sea[name].notna() & sea.reference.isna()).groupby(cells).sum(),
    }
    assert expected["no_longer_edited"].sum() > 0
    with xr.open_dataset(small_study / "results/grids/jason3.nc") as grid:
        for key, values in expected.items():
            y, x = (xr.DataArray(values.index.get_level_values(k).values * 2 + 1) for k in (0, 1))
            assert_allclose(grid[f"{key}_best"].sel(latitude=y, longitude=x), values, atol=2e-3)


def test_a_cycles_date_is_the_mean_of_its_records(tables, records):
    dates = tables["by_cycle"].groupby("cycle").date.first()
    assert dates.tolist() == records.groupby("cycle").time.mean().dt.strftime("%F").tolist()
