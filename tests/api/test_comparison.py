import numpy as np
import pandas as pd
import pytest
import xarray as xr

import ionofilter
from ionofilter.simulate.products import simulate_pass
from ionofilter.study.results.csv_files import read_table
from tests.jobs import study_tables


def test_it_equals_the_studys_table_on_the_sentinel6_passes(data, real_results):
    chosen = ionofilter.load_parameters(real_results / "recommended/candidate/sentinel6a.yaml")
    grid = {"spline_distance_km": 500, "lanczos_min_count": 20}
    sets = [chosen, grid, grid | {"median_min_count": 10}]
    ours = ionofilter.compare(data / "sentinel6a", sets).replace({"kind": {"named": "grid"}})
    study = read_table(real_results / "tables/comparison.csv", "sentinel6a")
    study = study[study.set.isin(ours.set)].reset_index(drop=True)
    assert len(ours) == 9  # with the reference and five baselines
    pd.testing.assert_frame_equal(ours, study, check_exact=True, check_dtype=False)


def test_named_sets_a_reference_and_a_mission_of_ones_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    paths = [simulate_pass(tmp_path, "jason3", 3, number, 1) for number in (1, 2)]
    mission = {"extends": "jason3", "reference": {"lanczos_cutoff": 35}}
    table = ionofilter.compare(
        paths, {"=mine": {"outlier_sigma": 4}}, mission=mission, reference={"spline_points": 3}
    )
    row = table.set_index("set").loc["=mine"]
    assert (row.data, row.n_passes, row.lanczos_cutoff, row.spline_points) == (
        "simulated",
        2,
        35,
        3,
    )
    assert set(tmp_path.iterdir()) == set(paths)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"products": 3}, "products: a int"),
        ({"products": []}, "products: the list is empty"),
        ({"sets": "adaptive"}, "sets: a str"),
        ({"sets": {"lanczos_cutoff": 35}}, "a dict of those that change"),
        ({"sets": [{"lanczos_cutof": 35}]}, "Did you mean 'lanczos_cutoff'"),
        ({"scoring": {"sed": 1}}, "Did you mean 'seed'"),
    ],
)
def test_bad_arguments(tmp_path, arguments, message):
    good = {"products": simulate_pass(tmp_path, "jason3", 3, 1, 1), "sets": []}
    with pytest.raises(ionofilter.InputError, match=message):
        ionofilter.compare(**good | arguments)


def test_it_gives_the_warnings_of_a_study_of_the_same_passes(tmp_path):
    """Passes cut to 60 records get warnings of both stages, and of their files."""
    (folder := tmp_path / "cut").mkdir()
    for number in (1, 2):
        path = simulate_pass(tmp_path / "whole", "jason1", 3, number, 1)
        with xr.open_dataset(path, decode_cf=False) as product:
            middle = int(np.flatnonzero(product.surface_type == 0)[300])
            product.isel(time=slice(middle, middle + 60)).to_netcdf(folder / path.name)
    sets = {"idle": {"adaptive_smoothing": 2}}
    with pytest.warns(ionofilter.InputWarning) as given:
        ionofilter.compare(folder, sets)
    config = {"missions": {"jason1": {"products": str(folder)}}, "sets": sets}
    of_the_study = study_tables(tmp_path / "study", config)["warnings"]["warning"]
    assert [str(warning.message) for warning in given] == [f"{text}." for text in of_the_study]
    for words in ("too short to judge windows", "ignores adaptive_smoothing"):
        assert of_the_study.str.contains(words).any()
