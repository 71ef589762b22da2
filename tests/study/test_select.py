"""`select`: a region, a season or the ice edge."""

import json
import tarfile
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import ionofilter
from ionofilter import InputError
from ionofilter.cli.main import main
from ionofilter.study.config.loading import load_config, read_config
from ionofilter.study.plan.making import make_plan
from ionofilter.study.report.maps import world
from ionofilter.study.report.style import View, drawing
from ionofilter.study.work.cycles import load_cycle
from ionofilter.support.yaml_text import parse_yaml, read_yaml
from tests.helpers import ROOT, assert_passes_add_up, snakemake
from tests.jobs import study_tables

TRIANGLE = [[-60, -60], [60, -60], [-60, 60], [-60, -60]]
HOLE = [[-40, -50], [0, -50], [0, -30], [-40, -30], [-40, -50]]
GEOJSON = {
    "type": "FeatureCollection",
    "features": [
        {"type": "Feature", "geometry": None},
        {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [TRIANGLE, HOLE]}},
    ],
}
IN_TRIANGLE = "x >= -60 and latitude >= -60 and x + latitude <= 0"
#: Each selection as a user writes it, and as a pandas query. `x` is the longitude from −180.
CASES = {
    "across_0": ("region: {west: -60, east: 10, south: -50}", "-60 <= x <= 10 and latitude >= -50"),
    "across_0_again": ("region: {west: 300, east: 10}", "-60 <= x <= 10"),
    "across_180": ("region: {west: 150, east: -120}", "150 <= longitude <= 240"),
    "polygon": (
        "region: sea.geojson",
        f"{IN_TRIANGLE} and not (-40 < x < 0 and -50 < latitude < -30)",
    ),
    "dates": ("dates: {from: 2023-12-01, to: 2023-12-16}", "time < '2023-12-17'"),
    "months": ("{months: [12, 1], dates: {from: 2023-12-17}}", "time >= '2023-12-17'"),
    "evening": ("local_time_h: {from: 22, to: 2}", "hour >= 22 or hour < 2"),
    "to_midnight": ("local_time_h: {from: 12, to: 0}", "hour >= 12"),
    "coast": ("coast_km: {from: 10, to: 50}", "10e3 <= distance_to_coast <= 50e3"),
    "ice": ("ice_km: {to: 100}", "ice_km <= 100"),
    "rain": ("rain: true", "rain_flag == 1"),
    "dry": (
        "{rain: false, region: {south: -25, north: 25}}",
        "rain_flag == 0 and abs(latitude) <= 25",
    ),
}
PASSES = "sentinel6a/*_114_[01][09][0-39]_*"


@pytest.fixture(scope="module")
def records(data):
    frames = []
    for path in sorted(data.glob(PASSES)):
        frame = (
            ionofilter.filter_dataset(ionofilter.open_product(path)).to_dataframe().reset_index()
        )
        lat, lon = np.radians(frame[["latitude", "longitude"]].to_numpy().T)
        ice = frame.ice.to_numpy()
        cosine = np.outer(np.sin(lat), np.sin(lat[ice]))
        cosine += np.outer(np.cos(lat), np.cos(lat[ice])) * np.cos(lon[:, None] - lon[ice])
        nearest = np.arccos(cosine.max(axis=1, initial=-1).clip(max=1))
        frames.append(frame.assign(ice_km=6371 * nearest, track=path.name))
    frame = pd.concat(frames).query("ocean")
    hour = (frame.time - frame.time.dt.normalize()).dt.total_seconds() / 3600 + frame.longitude / 15
    return frame.assign(x=(frame.longitude + 180) % 360 - 180, hour=hour % 24)


@pytest.fixture(scope="module")
def study(data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("select")
    (folder / "sea.geojson").write_text(json.dumps(GEOJSON), "utf-16")
    entry = {"extends": "sentinel6a", "products": PASSES}
    missions = {
        name: entry | {"select": parse_yaml(text, name)} for name, (text, _) in CASES.items()
    }
    missions["limits"] = entry | {"ocean": {"longitude": {"at_least": -60, "at_most": 10}}}
    config = {
        "data_dir": str(data),
        "missions": missions,
        "scoring": {"withheld_rounds": 1, "judge_rounds": 1},
    }
    return folder, config, study_tables(folder, config, "details")


@pytest.mark.parametrize("name", [*CASES, "limits"])
def test_counts_and_variances_equal_pandas(study, records, name):
    sea = records.query(CASES.get(name, CASES["across_0_again"])[1])
    scored = sea.query("sla_usable and abs(sla_uncorrected) <= 1").dropna(subset="iono_filtered")
    row = study[2]["comparison"].set_index(["mission", "set"]).loc[name, "reference"]
    assert 20 < len(sea) < len(records)
    assert (row.n_ocean, row.n_selected, row.n_common) == (len(sea), len(sea), len(scored))
    assert row.n_edited == sea.iono_filtered.isna().sum()
    assert row.n_passes == (records if name == "limits" else sea).track.nunique()
    expected = 1e4 * scored[["sla_uncorrected", "sla_corrected"]].var(ddof=0)
    assert_allclose([row.var_without_cm2, row.var_with_cm2], expected, rtol=1e-5)


def test_every_table_and_file_says_what_was_selected(study):
    folder, _, tables = study
    for name, table in tables.items():
        assert list(table.columns[-2:]) == ["selection", "n_selected"], name
    said = tables["answer"].set_index("mission").selection
    assert set(said["evening"]) == {"local time 22 to 2 h"} and set(said["limits"]) == {
        "the whole ocean"
    }
    count = tables["answer"].query("mission == 'ice'").n_selected.iloc[0]
    for path in ("recommended/ice.yaml", "recommended/best/ice.yaml", "summary.txt"):
        assert (
            f"up to 100 km off the ice: {count:,} records"
            in (folder / "results" / path).read_text()
        )
    with xr.open_dataset(folder / "results/grids/ice.nc") as maps:
        assert maps.selection == "up to 100 km off the ice"


def test_a_selection_keeps_the_global_studys_errors(study, monkeypatch):
    """Two parts of the ocean add up to the whole, in each part of the total error."""
    folder, config, _ = study
    parts = {"all": {}, "near": {"coast_km": {"to": 80}}, "far": {"coast_km": {"from": 80.0001}}}
    entry = config["missions"]["ice"]
    config = config | {"missions": {k: entry | {"select": v} for k, v in parts.items()}}
    table = (
        study_tables(folder / "parts", config)["comparison"]
        .query("set == 'reference'")
        .set_index("mission")
    )
    sums = table.filter(regex="^error_").mul(table.n_ocean, axis=0)
    assert_allclose(sums.loc["near"] + sums.loc["far"], sums.loc["all"], rtol=1e-6)


def test_the_polygons_come_back_from_the_results_alone(study, tmp_path, monkeypatch):
    folder, config, _ = study
    assert main(["init", str(tmp_path), "--from", str(folder / "results")]) == 0
    monkeypatch.chdir(tmp_path)
    again = make_plan(read_config([tmp_path / "config/config.yaml"]), 1)
    monkeypatch.chdir(folder)
    first = make_plan(load_config(config), 1)
    assert [m.selection for m in again.missions.values()] == [
        m.selection for m in first.missions.values()
    ]
    assert len(load_cycle(first, "dates", 114).passes) == 1


def test_an_entry_that_selects_still_describes_a_mission():
    entry = {"extends": "jason3", "select": {"rain": True}, "baselines": {}}
    assert ionofilter.preset(entry) == ionofilter.preset("jason3")


def test_compare_takes_it(data, records):
    with warnings.catch_warnings(action="ignore"):
        table = ionofilter.compare(data / PASSES, [], select={"rain": True})
    assert set(table.n_ocean) == {(records.rain_flag == 1).sum()}


SIMULATED = {
    "missions": {"jason3": {"simulate": True, "cycles": 20}},
    "simulation": {"passes_per_cycle": 2},
}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("region: {west: 3}", "only one of `west` and `east`"),
        ("region: {south: 40, north: 30}", "has no area"),
        ("region: {west: -30, east: 350}", "may mean a box or the whole globe"),
        ("region: {west: 350, east: -30}", "may mean a box or the whole globe"),
        ("local_time_h: {to: 0}", "no time or the whole day"),
        ("local_time_h: {from: 24}", "no time or the whole day"),
        ("local_time_h: {from: 24, to: 0}", "no time or the whole day"),
        ("region: {left: 3}", "unknown key 'left'"),
        ("region: none.geojson", "none.geojson: No such file"),
        ("region: {type: Point, coordinates: [1, 2]}", "holds no polygon"),
        ("region: {type: Polygon, coordinates: [[[0, 0], [500000, 0], [0, 9], [0, 0]]]}", "WGS 84"),
        ("dates: {from: 16/12/2023}", "is not a day"),
        ("dates: {from: 2024-01-01, to: 2023-01-01}", "holds nothing"),
        ("months: 13", "select.months"),
        ("coast_km: 50", "50 is not a range"),
        ("region: [1, 2, 3, 4]", "give a GeoJSON file"),
        ("coast_km: {}", "has no end"),
        ("rain: true", "no `rain` variable"),
        ("months: 2", r"no ocean record is selected \(in Feb\)"),
    ],
)
def test_a_mistake_is_told(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        study_tables(tmp_path, SIMULATED | {"select": parse_yaml(text, "")})


def test_a_product_that_cannot_make_a_test_is_named(data):
    with pytest.raises(InputError, match=r"select.coast_km: .*H2B_.* has no `coast`"):
        ionofilter.compare(data / "hy2b/*_0042_*", [], select={"coast_km": {"to": 50}})


def test_cycles_outside_the_dates_are_not_opened_and_an_entry_overrides(tmp_path):
    ionofilter.simulate_products(tmp_path, "jason3", cycle=20, passes=1)
    (tmp_path / "JA3_GPN_2PfP030_001_20161201_000000_20161201_005600.nc").write_text("broken")
    missions = {"jason3": {"products": str(tmp_path), "select": {"months": None}}}
    config = {"missions": missions, "select": {"dates": {"to": "2016-11-30"}, "months": 3}}
    assert list(make_plan(load_config(config), 1).missions["jason3"].cycles) == [20]


@pytest.mark.long
def test_few_tracks_are_resampled_by_pass_in_a_report_of_two_regions(tmp_path):
    entry = {"extends": "jason3", "simulate": True, "cycles": "20-39"}
    config = SIMULATED | {
        "missions": {
            "tropics": entry | {"select": {"region": {"south": -25, "north": 25}}},
            "part": entry | {"select": {"dates": {"to": "2016-09-20"}}},
        },
        "scoring": {"withheld_rounds": 1, "negligible_gain_mm2": 0},
        "sets": {"smooth": {"lanczos_cutoff": 70}},
        "write_filtered": ["smooth"],
    }
    said = snakemake(tmp_path, config)
    assert "that holds for these 2 ground tracks alone" in " ".join(said.split())
    tables = ionofilter.load_results(tmp_path / "results")
    choice, answer = tables["recommendation"].set_index("mission"), tables["answer"]
    assert choice.n_ground_tracks.tolist() == [2, 2] and choice.outcome["part"] == "too_little_data"
    assert "these 2 ground tracks alone" in choice.reason["tropics"]
    best = answer.query("mission == 'tropics' and role == 'best'")
    assert (best.n_tracks_better + best.n_tracks_worse).item() == 40
    assert_passes_add_up(tables)
    assert tables["by_pass"].query("set == 'smooth'").kept_gain_mm2.abs().min() > 0
    assert "latitudes -25 to 25°" in (tmp_path / "results/report.html").read_text()


def test_files_cut_too_short_are_told_so(data, tmp_path):
    if not (path := data.parent / "excerpts/jason3_regional.tar.xz").exists():
        pytest.skip("needs ../shared/excerpts")
    with tarfile.open(path) as archive:
        archive.extractall(tmp_path / "in", filter="data")
    config = {
        "missions": {"jason3": {"products": "in", "cycles": "1-4"}},
        "sets": {"s": {"lanczos_cutoff": 100}},
    }
    (choice,) = study_tables(tmp_path, config)["recommendation"].itertuples()
    assert (choice.outcome, choice.recommended) == ("too_little_data", "reference")
    assert "cut too short to prove a gain" in choice.reason
    assert (
        "too short to judge windows of up to 101" in (tmp_path / "results/summary.txt").read_text()
    )


def test_noise_at_equal_wave_height_against_pandas(study, records):
    """The table's high frequencies are about another smoother, so the two are only close."""
    sea = records.query(
        f"{CASES['dry'][1]} and usable and 1.5 <= swh < 3 and -0.4 <= iono_raw <= 0.04"
    )
    noise = (sea.iono_raw - sea.iono_filtered).groupby(sea.swh // 0.5).var().mean() ** 0.5 * 1e3
    row = study[2]["noise"].query("mission == 'dry'").iloc[0]
    assert row.wave_height == "1.5 to 3 m" and row.n == pytest.approx(len(sea), rel=0.01)
    assert row.noise_mm == pytest.approx(noise, rel=0.05)
    assert row.noise_low_mm < row.noise_mm < row.noise_high_mm


@pytest.mark.slow
def test_the_page_of_open_questions_gives_its_configs_figures(data, tmp_path):
    config = read_yaml(ROOT / "config/open-questions.yaml") | {"data_dir": str(data)}
    tables, page = study_tables(tmp_path, config), (ROOT / "docs/open-questions.md").read_text()
    for row in tables["answer"].query("mission in ['coast', 'ice'] and role != 'raw'").itertuples():
        assert f"| {row.n_edited} | {row.total_error_mm:.2f}" in page
    for row in (
        tables["noise"].query("mission != 'coast' and wave_height == '1.5 to 3 m'").itertuples()
    ):
        assert f"| {row.noise_mm:.1f} | {row.noise_low_mm:.1f} to {row.noise_high_mm:.1f} |" in page


@pytest.mark.parametrize(
    ("box", "shown"), [((-150, -145, 5, 8), (-150.8, -144.2)), ((-180, 180, -25, 25), (0, 360))]
)
def test_a_map_frames_its_region_though_it_holds_no_land(tmp_path, box, shown):
    with drawing(tmp_path / "map.png", "") as figure:
        world(axes := figure.subplots(), View(None, {}, "kept_error", 6.0, box))
    assert_allclose(axes.get_xlim(), shown)
