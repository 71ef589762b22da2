"""Each parameter alone, and the short table of the metrics."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import ionofilter
from ionofilter.filter.parameters import changes_from
from ionofilter.study.config.loading import load_config
from ionofilter.study.config.sets import make_rows
from ionofilter.study.plan.making import make_plan
from ionofilter.study.report.one_at_a_time import one_at_a_time
from ionofilter.study.report.style import View
from ionofilter.support.yaml_text import read_yaml
from tests.helpers import BIN, ROOT, mission_tables, run
from tests.jobs import study_tables

#: Worked out apart from this code: the change of explained variance in cm², the edited records,
#: those with a good sea level, and the kept error in mm.
KNOWN = {
    ("lanczos_cutoff", 50): (0, 1557, 61, 3.20),
    ("lanczos_cutoff", 35): (-0.02, 1533, 40, 3.56),
    ("lanczos_cutoff", 70): (0.11, 1489, 42, 3.02),
    ("lanczos_cutoff", 100): (0.14, 1499, 43, 3.23),
    ("lanczos_cutoff", 150): (0.18, 1514, 42, 3.42),
    ("median_min_count", 10): (0.01, 1870, 106, 3.19),
    ("median_min_count", 20): (0.03, 2817, 486, 3.79),
    ("lanczos_min_count", 20): (0, 1708, 102, 3.19),
    ("lanczos_min_count", 40): (0.04, 2654, 549, 3.51),
    ("spline_distance_km", 1000): (0, 1360, 45, 3.19),
}
#: Likewise for both kernels, by cutoff: the half amplitude in km, the gain, the edited records and
#: the kept error. The first has a half-width of 50, and the second is Lanczos-2.
KERNELS = {
    35: [(530, -0.02, 1534, 3.56), (510, 0.00, 1513, 3.39)],
    50: [(600, 0, 1558, 3.20), (600, 0, 1558, 3.20)],
    70: [(830, 0.11, 1490, 3.02), (690, 0.05, 1521, 3.14)],
    100: [(1030, 0.14, 1500, 3.23), (880, 0.08, 1594, 3.04)],
    150: [(1130, 0.18, 1515, 3.42), (1240, 0.11, 1525, 3.45)],
}


@pytest.fixture(scope="module")
def tables(real_results):
    return mission_tables(real_results, "sentinel6a")


@pytest.fixture(scope="module")
def scores(data):
    """Gives the scores of some changes to the preset, from `filter_dataset` and NumPy alone."""
    products = [ionofilter.open_product(path) for path in sorted(data.glob("sentinel6a/*.nc"))]

    def at_sea(name, **changes):
        parameters = ionofilter.preset("sentinel6a").replace(**changes)
        results = (ionofilter.filter_dataset(product, parameters) for product in products)
        return np.concatenate([own[name].values[own.ocean.values] for own in results])

    h, gim, r = map(at_sea, ("sla_uncorrected", "iono_gim", "iono_filtered"))
    good, weight = at_sea("sla_usable") & (abs(h) <= 1), np.cos(np.radians(at_sea("latitude")))
    model = {"scheme": "adaptive", "sea_state_denoising": True, "adaptive_max_uncertainty_mm": 1e9}
    y, u = at_sea("iono_filtered", **model), at_sea("iono_uncertainty", **model)

    def of(**changes):
        c = at_sea("iono_filtered", **changes)
        own, both, near = (
            good & np.isfinite(r),
            good & np.isfinite(r + c),
            good & (abs(c - r) <= 0.06),
        )
        gain = 1e4 * ((h - r)[both].var() - (h - c)[both].var())
        return {
            "explained_cm2": 1e4 * (h[own].var() - (h - r)[own].var()) + gain,
            "gain_cm2": gain,
            "n_edited": np.isnan(c).sum(),
            "n_edited_good_sla": np.isnan(c[good]).sum(),
            "kept_error_mm": 1e3 * ((np.where(c == c, c, gim) - y) ** 2 + u**2)[good].mean() ** 0.5,
            "sea_level_shift_mm": 1e3 * np.average((r - c)[near], weights=weight[near]),
        }

    return of


@pytest.mark.parametrize(("parameter", "value"), KNOWN)
def test_the_real_passes_give_the_known_table(tables, scores, parameter, value):
    row = tables["one_at_a_time"].set_index(["parameter", "value"]).loc[parameter, str(value)]
    gain, edited, good, error = KNOWN[parameter, value]
    assert_allclose([row.explained_cm2, row.gain_cm2], [6.67 + gain, gain], rtol=0, atol=0.01)
    assert_allclose([row.n_edited, row.n_edited_good_sla], [edited, good], rtol=0, atol=3)
    assert row.kept_error_mm == pytest.approx(error, abs=0.03)
    direct = scores(**{parameter: value})
    del direct["sea_level_shift_mm"]
    assert row[list(direct)].to_dict() == pytest.approx(direct, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "changes", "shift"),
    [
        ("lanczos_cutoff=70", {"lanczos_cutoff": 70}, -0.01),
        ("published", {"scheme": "published"}, -0.24),
        ("denoised", {"sea_state_denoising": True}, 0.46),
        ("adaptive", {"scheme": "adaptive"}, 0.34),
        ("adaptive denoised", {"scheme": "adaptive", "sea_state_denoising": True}, 0.54),
    ],
)
def test_the_real_passes_give_the_known_shifts(tables, scores, name, changes, shift):
    row, direct = tables["comparison"].set_index("set").loc[name], scores(**changes)
    assert row.sea_level_shift_mm == pytest.approx(shift, abs=0.05)
    assert row[list(direct)].to_dict() == pytest.approx(direct, abs=1e-3)


@pytest.mark.parametrize("cutoff", KERNELS)
def test_the_real_passes_give_the_known_table_of_both_kernels(tables, cutoff):
    rows = tables["one_at_a_time"].set_index(["parameter", "value"])
    names = "lanczos_cutoff", "lanczos_cutoff_and_half_width"
    for name, (km, gain, edited, error) in zip(names, KERNELS[cutoff], strict=True):
        row = rows.loc[name, str(cutoff)]
        assert row.half_amplitude_km == pytest.approx(km, rel=0.1)
        assert [row.gain_cm2, row.kept_error_mm] == pytest.approx([gain, error], abs=0.01)
        assert row.n_edited == pytest.approx(edited, abs=3)
    assert rows.half_amplitude_km.notna().all()


def test_the_cutoff_sets_the_variance_and_the_counts_the_edited_records(tables):
    effect = tables["sensitivity"].set_index(["score", "parameter"]).main_effect
    assert effect["explained_cm2"].idxmax() == "lanczos_cutoff"
    assert set(effect["n_edited"].nlargest(2).index) == {"median_min_count", "lanczos_min_count"}
    assert effect["explained_cm2", "lanczos_min_count"] < 0.05
    sets = tables["comparison"].query("kind in ('grid', 'reference') and lanczos_half_width == 50")
    scores = sets[["explained_cm2", "n_edited"]]
    of_cutoff = scores.groupby(sets.lanczos_cutoff).mean().var(ddof=0) / scores.var(ddof=0)
    assert of_cutoff.explained_cm2 > 0.8 and of_cutoff.n_edited < 0.05


def test_the_metrics_fit_a_screen_and_the_cycles_need_no_join(tables):
    short, whole, cycles = (
        tables[k].set_index("set") for k in ("metrics", "comparison", "by_cycle")
    )
    assert len(tables["metrics"].columns) <= 22 and {"raw", "agency"} <= set(short.index)
    assert short.equals(whole[short.columns])
    assert "median_half_width" not in [*short, *cycles]
    shared = ["explained_cm2", "lanczos_cutoff", "spline_distance_km"]
    assert_allclose(cycles.loc[whole.index, shared], whole[shared], rtol=1e-7)


def moves(**grid):
    reference = ionofilter.preset("sentinel6a")
    rows, _, alone = make_rows(load_config({"grid": grid, "sets": None}), reference, {})
    values = {row.name: row.values for row in rows}
    return {
        (name, value): row and changes_from(reference, ionofilter.FilterParameters(**values[row]))
        for name, value, row in alone
    }


@pytest.mark.parametrize("mode", ["product", "one_at_a_time", "sample"])
def test_all_else_stays_at_the_references_values_or_the_other_schemes_defaults(mode):
    listed = {"lanczos_cutoff": [70, 35], "spline_rule": "note", "adaptive_smoothing": [2, 3]}
    assert moves(mode=mode, parameters=listed) == {
        ("lanczos_cutoff", 35): {"lanczos_cutoff": 35},
        ("lanczos_cutoff", 50): {},
        ("lanczos_cutoff", 70): {"lanczos_cutoff": 70},
        ("spline_rule", "note"): {"spline_rule": "note"},
        ("spline_rule", "sentinel6"): {},
        ("adaptive_smoothing", 1): {"scheme": "adaptive"},
        ("adaptive_smoothing", 2): {"scheme": "adaptive", "adaptive_smoothing": 2},
        ("adaptive_smoothing", 3): {"scheme": "adaptive", "adaptive_smoothing": 3},
    }


@pytest.mark.parametrize("mode", ["product", "one_at_a_time", "sample"])
@pytest.mark.parametrize("widths", ["cutoff", [50, "Cutoff"]])
def test_with_a_tied_half_width_each_cutoff_is_tried_in_both_ways(mode, widths):
    tied = "lanczos_cutoff_and_half_width"
    assert moves(mode=mode, parameters={"lanczos_cutoff": [50, 70], "LANCZOS_NB_PTS": widths}) == {
        ("lanczos_cutoff", 50): {},
        ("lanczos_cutoff", 70): {"lanczos_cutoff": 70},
        (tied, 50): {},
        (tied, 70): {"lanczos_cutoff": 70, "lanczos_half_width": 70},
    }


def test_a_tied_half_width_gives_the_set_of_the_same_values_written_out(tmp_path):
    reference = ionofilter.preset("sentinel6a")

    def rows(width, **grid):
        grid["parameters"] = {"lanczos_cutoff": [50, 70], "lanczos_half_width": [50, width]}
        config = {"grid": grid, "sets": {"a": {"LANCZOS_NB_PTS": width, "lanczos_cutoff": 70}}}
        return make_rows(load_config(config), reference, {}).rows

    assert all(
        row in rows(70) for row in rows("cutoff") + rows("cutoff", mode="sample", samples=16)
    )
    (tmp_path / "tied.yaml").write_text("lanczos_half_width: cutoff\nlanczos_cutoff: 70.2")
    for tied in (
        reference.replace(lanczos_half_width="cutoff", lanczos_cutoff=70.2),
        ionofilter.load_parameters(tmp_path / "tied.yaml", "sentinel6a"),
    ):
        assert tied == reference.replace(lanczos_half_width=70, lanczos_cutoff=70.2)
    with pytest.raises(ionofilter.InputError, match=r"^lanczos_cutoff: must be a valid number"):
        reference.replace(lanczos_half_width="cutoff", lanczos_cutoff="long")


def test_samples_follow_their_own_cutoff_and_their_counts_fit_its_window():
    spans = {"lanczos_cutoff": {"from": 5, "to": 200}, "lanczos_min_count": {"from": 30, "to": 90}}
    grid = {"mode": "sample", "samples": 32, "parameters": spans | {"lanczos_half_width": "cutoff"}}
    rows, points, _ = make_rows(load_config({"grid": grid}), ionofilter.preset("jason3"), {})
    values = {row.name: row.values for row in rows}
    for point, name in points:
        width = round(point["lanczos_cutoff"])
        assert values[name]["lanczos_half_width"] == width
        assert values[name]["lanczos_min_count"] == min(point["lanczos_min_count"], 2 * width + 1)


def test_a_tied_half_width_counts_as_no_change_of_its_own(tmp_path):
    """The last set is a little better than the first, and both have two new values."""
    sets = {"tied": {"lanczos_cutoff": 150, "lanczos_half_width": "cutoff"}}
    sets["two"] = {"lanczos_cutoff": 150, "lanczos_half_width": 145}
    config = {"missions": {"sentinel3a": {"simulate": True, "cycles": 8}}, "sets": sets}
    config |= {"simulation": {"passes_per_cycle": 6}}
    tables = study_tables(tmp_path, config | {"scoring": {"coverage_slack_percent": 1}})
    errors = tables["comparison"].set_index("set").kept_error_mm
    assert errors["two"] < errors["tied"] < 1.03 * errors["two"]
    assert tables["recommendation"].candidate.item() == "tied"


@pytest.mark.parametrize(
    ("ends", "expected"),
    [
        ((20, 300), [20, 30, 50, 80, 120, 200, 300]),
        ((100, 106), [50, 100, 101, 102, 103, 104, 105, 106]),
    ],
)
def test_a_span_gives_about_seven_round_values(ends, expected):
    span = {"lanczos_cutoff": dict(zip(("from", "to"), ends, strict=True))}
    assert [value for _, value in moves(mode="sample", samples=3, parameters=span)] == expected


def test_a_value_that_is_invalid_alone_keeps_an_empty_row(tmp_path):
    grid = {"parameters": {"median_half_width": [2, 20], "median_min_count": 3}}
    config = {"missions": {"jason3": {"simulate": True, "cycles": 20}}, "grid": grid}
    tables = study_tables(tmp_path, config | {"simulation": {"passes_per_cycle": 2}}, "metrics")
    rows = tables["one_at_a_time"].set_index("value")
    assert rows.set["2"] == "" and rows.explained_cm2.isna().tolist() == [True, False, False, False]
    assert rows.half_amplitude_km.isna().tolist() == [True, False, False, False]
    one_at_a_time(figure := Figure(), View(tables.get, {}, "kept_error", 6.0))
    assert [text.get_text() for text in figure.axes[4].get_xticklabels()] == ["20", "2"]


@pytest.mark.parametrize(
    ("swept", "more"),
    [
        ({"parameters": {"choosy_below": [0.02, 0.04], "sea_state_denoising": False}}, {}),
        (
            {
                "mode": "sample",
                "samples": 96,
                "parameters": {"choosy_below": {"from": 0.01, "to": 0.04}},
            },
            {"select": {"region": {"south": -60, "north": 40}}},
        ),
    ],
    ids=["product", "sampled region"],
)
def test_a_set_that_only_drops_quiet_records_gains_nothing(tmp_path, swept, more):
    entry = {"simulate": True, "cycles": "2-3", "reference": {"scheme": "choosy"}}
    config = {
        "missions": {"jason1": entry},
        "simulation": {"passes_per_cycle": 6},
        "schemes": {"choosy": f"{ROOT}/tests/study/user_filters.py:choosy"},
        "scoring": {"withheld_rounds": 1},
        "grid": swept,
    }
    tables = study_tables(tmp_path, config | more)
    sets = tables["comparison"].query("kind != 'baseline'").set_index("set")
    level = sets.explained_cm2["reference"]
    assert abs(sets.dvar_cm2["choosy_below=0.04"] - level) > 1  # on its own records
    for name in ("comparison", "metrics", "one_at_a_time", "by_cycle", "by_class", "answer"):
        rows = tables[name][tables[name].set.isin(sets.index)]
        assert not (rows.gain_cm2.abs() > 1e-6).any(), name
        if "explained_cm2" in rows:
            cycles = rows.groupby(
                [rows.get(key, rows.mission) for key in ("cycle", "split", "class")]
            ).explained_cm2
            assert (cycles.max() - cycles.min()).max() < 1e-6, name
    assert (sets.kept_gain_mm2 <= 0).all()
    assert tables["recommendation"].candidate.item() == "reference"
    assert "dvar_cm2" not in {*tables["response"].score, *tables["sensitivity"].score}
    assert_allclose(tables["response"].query("score == 'explained_cm2'").maximum, level, atol=1e-6)
    assert not tables["sensitivity"].query("score == 'explained_cm2'").main_effect.any()
    one_at_a_time(figure := Figure(), View(tables.get, {}, "kept_error", 6.0))
    variance, edited, _ = (axes.lines[0].get_ydata() for axes in figure.axes)
    assert_allclose(variance, level, atol=1e-6)
    assert (np.diff(edited) >= 0).all() and edited[-1] > 2 * edited[0]


@pytest.mark.parametrize("path", sorted(ROOT.glob("config/*.yaml")), ids=lambda path: path.name)
def test_no_shipped_grid_changes_the_rule_for_gaps_and_each_fits_the_metrics(path):
    plan = make_plan(load_config(read_yaml(path) | {"without_products": True}), 1)
    assert "spline_rule" not in plan.varied
    assert len(plan.varied) <= 22 - 12


@pytest.mark.slow
def test_the_default_study_ends_in_thirty_lines_without_a_warning(tmp_path):
    output = run([BIN / "ionofilter", "run"], cwd=tmp_path)
    assert len(output.splitlines()) <= 30
    assert "warning" not in output.lower()
