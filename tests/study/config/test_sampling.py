import numpy as np
import pytest
from scipy.stats import kstest

from ionofilter import InputError, preset
from ionofilter.study.config.loading import load_config
from ionofilter.study.config.sampling import DEFAULT_SPANS
from ionofilter.study.config.sets import make_rows


def drawn(samples=1280, mode="sample", seed=1, **parameters):
    grid = {"mode": mode, "samples": samples, "seed": seed, "parameters": parameters}
    rows, points, _ = make_rows(load_config({"grid": grid, "sets": None}), preset("jason3"), {})
    names = {name for _, name in points}
    return [row for row in rows if row.name in names and row.kind == "grid"]


def span(low, high):
    return {"from": low, "to": high}


def test_spans_are_even_in_the_logarithm_or_from_zero_and_lists_are_categories():
    rows = drawn(
        lanczos_cutoff=span(20, 300),
        spline_distance_km=span(0, 1000),
        spline_points=span(2, 5),
        spline_rule=["note", "sentinel3"],
        outlier_sigma=4,
    )
    values = {key: np.array([row.values[key] for row in rows]) for key in rows[0].values}
    assert kstest(np.log(values["lanczos_cutoff"] / 20) / np.log(15), "uniform").statistic < 0.03
    assert kstest(values["spline_distance_km"] / 1000, "uniform").statistic < 0.03
    shares = np.bincount(values["spline_points"])[2:] / len(rows)
    assert shares == pytest.approx(np.diff(np.log([2, 3, 4, 5, 6])) / np.log(3), abs=0.04)
    assert (values["spline_rule"] == "note").mean() == pytest.approx(0.5, abs=0.03)
    assert set(values["outlier_sigma"]) == {4}


@pytest.mark.parametrize("scheme", ["operational", ["published", "adaptive"]])
def test_more_samples_only_add_sets_and_never_more_than_asked(scheme):
    before = set()
    for samples in (1, 7, 100, 333, 1280):
        ids = {row.id for row in drawn(samples, scheme=scheme)}
        assert before < ids and 0.5 * samples <= len(ids) <= samples
        before = ids
    assert before.isdisjoint(row.id for row in drawn(scheme=scheme, seed=2))


def test_without_parameters_all_of_the_schemes_are_sampled():
    for scheme, count in (("operational", 8), ("adaptive", 2)):
        rows = drawn(200, scheme=scheme)
        varied = {key for key in rows[0].values if len({row.values[key] for row in rows}) > 1}
        assert len(varied) == count and varied <= set(DEFAULT_SPANS)


def test_a_count_above_its_window_is_lowered_to_fit():
    rows = drawn(200, median_half_width=span(2, 20), median_min_count=span(3, 30))
    room = [
        2 * row.values["median_half_width"] + 1 - row.values["median_min_count"] for row in rows
    ]
    assert min(room) == 0 < max(room)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (
            {"lanczos_cutoff": span(300, 20)},
            "lanczos_cutoff: the span from 300 to 20 does not rise",
        ),
        ({"lanczos_cutoff": span(1, 20)}, "lanczos_cutoff: must be greater than or equal to 2"),
        ({"lanczos_cutoff": {"from": 20}}, "lanczos_cutoff: write one span with both its ends"),
        ({"lanczos_cutoff": [span(20, 30), 50]}, "write one span"),
        ({"spline_points": span(2.5, 9)}, "spline_points: must be a valid integer"),
        ({"scheme": span("published", "adaptive")}, "scheme: only numbers make a span"),
        ({"init_sigma": span("off", 3)}, "init_sigma: only numbers make a span"),
        ({"lanczos_cutof": span(20, 30)}, "Did you mean 'lanczos_cutoff'"),
        ({"median_min_count": span(50, 90)}, "no draw can be valid.*raise median_half_width"),
        (
            {"lanczos_cutoff": span(20, 30), "mode": "product", "samples": None},
            "a span needs `mode",
        ),
        ({"lanczos_cutoff": [20, 30], "mode": "product"}, "`samples` and `seed` need `mode"),
        ({"samples": 0}, "grid.samples"),
    ],
)
def test_an_impossible_span_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        drawn(**given)
