"""The passes that gain and lose: their table, their figure, and the command that draws others."""

import html
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ionofilter
from ionofilter.cli.main import main
from ionofilter.study.report import style
from ionofilter.study.report.passes import draw_passes, passes
from tests.helpers import assert_passes_add_up, one


@pytest.fixture(scope="module")
def real(real_results):
    return ionofilter.load_results(real_results)


@pytest.fixture
def figures(monkeypatch):
    """Those that are drawn. They are not saved."""
    drawn = []
    monkeypatch.setattr(style, "_save", lambda figure, *_: drawn.append(figure))
    return drawn


def curves(axes):
    """The lines of one pass's values and of its difference, by label."""
    lines = (line for own in (axes[0], axes[2]) for line in own.lines)
    return {line.get_label().strip(): np.asarray(line.get_ydata(), float) for line in lines}


def test_the_passes_of_several_cycles_add_up(small_study):
    tables = ionofilter.load_results(small_study / "results")
    assert tables["by_pass"].cycle.nunique() == 2
    assert_passes_add_up(tables)


def test_named_sets_are_scored_by_pass_and_cross_checked(real):
    assert_passes_add_up(real)
    named = set(real["comparison"].query("kind == 'named'").set)
    own = {
        name: set(table.query("mission == 'sentinel6a'").get("set", []))
        for name, table in real.items()
    }
    assert len(named) == 5
    assert own["by_pass"] == named | {"reference", "lanczos_cutoff=70"}
    assert named <= own["crossovers"] & own["false_coast"]


def test_the_examples_are_the_extremes_of_the_set_in_the_answer(real):
    examples = real["example_pass"].drop_duplicates(["mission", "example"]).set_index("mission")
    assert examples.set.to_dict() == real["recommendation"].set_index("mission").candidate.to_dict()
    shown = examples.loc["sentinel6a"].set_index("example")["pass"]
    own = real["by_pass"].query("mission == 'sentinel6a' and set == 'lanczos_cutoff=70'")
    own = own.set_index("pass")
    added = own.n_kept * own.kept_gain_mm2
    assert (shown.best, shown.worst) == (added.idxmax(), added.idxmin())
    assert 8 <= own.kept_gain_mm2.rank()[shown.typical] <= 13
    assert examples.example["jason1"] == "typical"  # it has no other


@pytest.mark.parametrize(("mission", "which"), [("sentinel6a", 0), ("sentinel3a_plrm", 2)])
def test_the_pages_command_draws_the_pass_that_the_page_shows(
    real, real_results, figures, monkeypatch, tmp_path, mission, which
):
    tables = {name: table[table.mission == mission] for name, table in real.items()}
    with style.drawing(tmp_path / "page.png", "") as figure:
        passes(figure, style.View(tables.get, None, "kept_error", 6))
    number = int(re.search(r"pass (\d+)", figure.axes[0].get_title("left"))[1])
    product = tables["inputs"].query(f"status == 'used' and passes == '{number}'").file.item()
    command = re.findall("ionofilter (plot [^<]+)", (real_results / "report.html").read_text())[
        which
    ]
    monkeypatch.chdir(real_results.parent)
    words = [product if word == "PRODUCT" else word for word in shlex.split(html.unescape(command))]
    assert main([*words, "-o", str(tmp_path / "own.png")]) == 0

    page, own = (curves(drawn.axes) for drawn in figures)
    assert len(page) == len(own)
    assert tables["recommendation"].candidate.item() in list(page)[2]
    for ours, theirs in zip(page.values(), own.values(), strict=True):
        assert_allclose(ours[np.isfinite(ours)], theirs[np.isfinite(theirs)], atol=1e-4)
    assert np.nanmax(np.abs(page["Set less reference"])) > 1


def test_the_row_of_a_pass_equals_the_filtered_series(real, data):
    product = ionofilter.open_product(one(data, "sentinel6a/*_114_114_*"))
    ours, theirs = (
        ionofilter.filter_dataset(product, ionofilter.preset("sentinel6a").replace(**changes))
        for changes in ({"lanczos_cutoff": 70}, {})
    )
    difference = 1e3 * (ours.iono_filtered - theirs.iono_filtered).where(ours.ocean)
    at = abs(difference).argmax("time")
    row = real["by_pass"].query("`pass` == 114 and set == 'lanczos_cutoff=70'").iloc[0]
    assert row.n_edited == (ours.iono_filtered.isnull() & ours.ocean).sum()
    assert_allclose(
        [row.largest_difference_mm, row.latitude, row.longitude],
        [difference[at], ours.latitude[at], ours.longitude[at]],
        atol=1e-4,
    )


def test_only_scored_records_are_marked_and_no_line_crosses_a_gap(figures, tmp_path):
    nan = np.nan
    records = pd.DataFrame(
        {
            "latitude": [5.1, 5.05, 5.0, 0.15, 0.1, 0.05, 0.0],
            "longitude": 10.0,
            "ocean": [True, True, True, True, True, True, False],
            "raw_m": -0.05,
            "filtered_m": [nan, nan, -0.05, -0.05, -0.05, -0.05, nan],
            "set_m": [-0.05, -0.05, -0.048, -0.051, nan, -0.05, -0.05],
        }
    )
    with style.drawing(tmp_path / "pass.png", "") as figure:
        draw_passes(figure, {"": records}, "Set")
    lines = curves(figure.axes)
    assert_allclose(lines["Set less reference"], [nan, 0, nan, -1, nan, 2, nan, nan])
    assert (len(lines["Edited only by the reference"]), len(lines["Edited only by the set"])) == (
        2,
        1,
    )
