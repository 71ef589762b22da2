"""What a user gives either counts, or gets a warning."""

import numpy as np
import pytest

import ionofilter
from ionofilter import FilterParameters, InputWarning
from ionofilter.cli.main import main
from ionofilter.simulate.products import simulate_pass

TIME = np.arange(500.0)
RAW = np.random.default_rng(0).normal(-0.02, 0.015, 500)


@pytest.fixture
def product(tmp_path):
    return simulate_pass(tmp_path / "in", "jason3", 3, 1, 1)


def applied(product, capsys, *words):
    assert (
        main(["apply", str(product), "-o", str(product.parents[1] / "out"), *map(str, words)]) == 0
    )
    return capsys.readouterr().err


def test_a_parameter_that_the_scheme_ignores(product, capsys):
    said = applied(product, capsys, "--set", "scheme=adaptive", "--set", "lanczos_cutoff=200")
    assert "the adaptive scheme ignores lanczos_cutoff" in said
    assert applied(product, capsys, "--set", "scheme=adaptive") == ""
    with pytest.warns(InputWarning, match="the operational scheme ignores adaptive_smoothing"):
        ionofilter.filter_arrays(TIME, RAW, FilterParameters(adaptive_smoothing=2))
    with pytest.warns(InputWarning, match="sets.mine: the adaptive scheme ignores spline_points"):
        ionofilter.compare(product, {"mine": {"scheme": "adaptive", "spline_points": 3}})


def test_a_preset_with_another_scheme_is_no_mistake(recwarn):
    ionofilter.filter_arrays(TIME, RAW, ionofilter.preset("sentinel6a").replace(scheme="adaptive"))
    # The garbage collector may warn at any moment of what an earlier test left open.
    assert [w.message for w in recwarn if w.category is not ResourceWarning] == []


def test_a_set_that_equals_another(product):
    with pytest.warns(InputWarning) as caught:
        ionofilter.compare(
            product, [{"lanczos_cutoff": 50}, {"spline_points": 3}, {"spline_points": 3.0}]
        )
    first, second = (str(warning.message) for warning in caught)
    assert first.startswith("sets[0]") and "'reference'" in first
    assert second.startswith("sets[2]") and "'spline_points=3'" in second


def test_a_recommendation_for_another_mission(product, tmp_path, capsys):
    ours, theirs = tmp_path / "ours", tmp_path / "theirs"
    ours.write_text("missions: {mine: {extends: Jason-3, reference: {spline_points: 4}}}")
    theirs.write_text("missions: {sentinel6a: {reference: {outlier_sigma: 4}}}")
    assert applied(product, capsys, "--parameters", ours) == ""
    said = applied(product, capsys, "--parameters", theirs, "--parameters", ours)
    assert "was recommended for sentinel6a, and is used for Jason-3" in said
    with pytest.warns(InputWarning, match="was recommended for jason3"):
        ionofilter.load_parameters(ours, "sentinel3a")


@pytest.mark.parametrize("factor", [100, 1000])
def test_lengths_that_are_not_in_metres(factor):
    with pytest.warns(InputWarning, match="^raw: .* too large for metres"):
        ionofilter.filter_arrays(TIME, factor * RAW)
    with pytest.warns(InputWarning, match="^gim: .* too large for metres"):
        ionofilter.filter_arrays(TIME, RAW, gim=np.full(500, -0.02 * factor))
