"""The names of the note's table 1 do wherever ours do."""

import pytest
import xarray as xr

import ionofilter
from ionofilter.cli.main import main
from ionofilter.study.config.loading import load_config
from ionofilter.study.plan.making import make_plan

THEIRS = {
    "INIT_SIGMA": 6,
    "DATA_GAP_MAX": 2,
    "MEDIAN_NB_PTS": 30,
    "MEDIAN_NB_PTS_MIN": 7,
    "MEDIAN_NB_PTS_MEAN": 3,
    "LANCZOS_NB_PTS": 60,
    "LANCZOS_NB_PTS_CUTOFF": 90,
    "LANCZOS_NB_PTS_MIN": 8,
    "CONVERGENCE_THRESHOLD": 0.5,
    "NB_PTS_INTERP_SPLINE": 9,
    "DISTANCE": 333,
}
OURS = {
    "init_sigma": 6,
    "data_gap_max": 2,
    "median_half_width": 30,
    "median_min_count": 7,
    "median_mean_count": 3,
    "lanczos_half_width": 60,
    "lanczos_cutoff": 90,
    "lanczos_min_count": 8,
    "convergence_percent": 0.5,
    "spline_points": 9,
    "spline_distance_km": 333,
}
MISSION = {"simulate": True, "cycles": 114}


def in_a_file(values, folder):
    (folder / "p.yaml").write_text("".join(f"{k}: {v}\n" for k, v in values.items()))
    return ionofilter.load_parameters(folder / "p.yaml", "sentinel6a")


def rows(entry=(), **config):
    missions = {"sentinel6a": MISSION | dict(entry)}
    return make_plan(load_config({"missions": missions, **config}), 1).missions["sentinel6a"].rows


PLACES = {
    "class": lambda values, _: ionofilter.FilterParameters(**values),
    "replace": lambda values, _: ionofilter.preset("sentinel6a").replace(**values),
    "file": in_a_file,
    "mission": lambda values, _: ionofilter.preset({"extends": "sentinel6a", "reference": values}),
    "reference": lambda values, _: rows({"reference": values}),
    "preset": lambda values, _: rows({"preset": values}),
    "grid": lambda values, _: rows(grid={"parameters": values}),
    "sets": lambda values, _: rows(sets={"mine": values}),
}


@pytest.mark.parametrize("place", PLACES)
def test_either_name_gives_the_same_set_and_both_are_refused(place, tmp_path):
    read = PLACES[place]
    assert read(THEIRS, tmp_path) == read(OURS, tmp_path) != read({"outlier_sigma": 3}, tmp_path)
    with pytest.raises(ionofilter.InputError, match="DISTANCE and spline_distance_km are one"):
        read({"DISTANCE": 1, "spline_distance_km": 2}, tmp_path)


def test_set_takes_the_notes_name_over_a_files_value(tmp_path):
    (path,) = ionofilter.simulate_products(tmp_path / "in", passes=1)
    (tmp_path / "p.yaml").write_text("lanczos_cutoff: 70")
    flags = "--parameters", str(tmp_path / "p.yaml"), "--set", "LANCZOS_NB_PTS_CUTOFF=90"
    assert main(["apply", str(path), "-o", str(tmp_path / "out"), *flags]) == 0
    with xr.open_dataset(next((tmp_path / "out").iterdir())) as written:
        assert written.filter_lanczos_cutoff == 90
