"""Where a set gains: the classes, their intervals, and what the answer says of them."""

import re
from contextlib import chdir

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import t

import ionofilter
from ionofilter.scores.classes import class_labels
from ionofilter.scores.sums import SUMS
from ionofilter.statistics.bootstrap import Bootstrap
from ionofilter.statistics.scores import CLASS_INTERVALS
from ionofilter.statistics.worst_classes import worst_classes
from ionofilter.support.named_sums import add_up
from tests.helpers import ROOT, mission_tables

SET = "lanczos_cutoff=70"


@pytest.fixture(scope="module")
def tables(real_results):
    return mission_tables(real_results, "sentinel6a")


@pytest.fixture(scope="module")
def classes(tables):
    return tables["by_class"][tables["by_class"].set == SET].set_index("class")


@pytest.mark.parametrize(
    ("name", "gain", "shift"),
    [
        ("0 to 25 degrees", -1.3, -0.10),
        ("10 cm and over", -2.2, -1.18),
        ("0 to 2 cm", 3.3, 0.35),
        ("0 to 10 km", 6.4, -0.61),
    ],
)
def test_the_real_passes_give_the_known_classes(classes, name, gain, shift):
    """They were worked out apart from this code."""
    assert classes.kept_gain_mm2[name] == pytest.approx(gain, abs=0.06)
    assert classes.sea_level_shift_mm[name] == pytest.approx(shift, abs=0.006)


def test_the_classes_add_up_to_the_comparison(tables):
    whole = tables["comparison"].set_index("set").sort_index()
    table = tables["by_class"].eval("kept = n_common + n_recovered + n_edited_good_sla")
    table = table.eval("saved = kept * kept_gain_mm2").eval("total = n_ocean * total_gain_mm2")
    for _, rows in table.groupby("split"):
        sums = rows.groupby("set").sum(numeric_only=True)
        for count in ("n_ocean", "n_edited", "n_edited_good_sla", "n_common"):
            assert sums[count].tolist() == whole[count].tolist()
        assert_allclose(sums.saved / sums.kept, whole.kept_gain_mm2, rtol=1e-6, atol=1e-6)
        assert_allclose(sums.total / sums.n_ocean, whole.total_gain_mm2, rtol=1e-6, atol=1e-6)


def test_the_table_starts_as_the_metrics_do_and_has_the_notes_day_and_night(tables, classes):
    first = list(tables["metrics"].columns.drop("self_assessed"))
    assert list(tables["by_class"].columns.drop(["split", "class"]))[: len(first)] == first
    assert {"2 to 6 h", "10 to 14 h", "22 to 2 h"} <= set(classes.index)
    of_reference = tables["by_class"].query("set == 'reference'").set_index("class").dvar_cm2
    assert_allclose(classes.explained_cm2, of_reference + classes.gain_cm2, atol=1e-6)


def test_the_intervals_are_those_of_students_t_over_the_passes(data, tables, classes):
    """From `filter_dataset`, with each ratio's deviation by its first-order expansion."""
    preset, frames = ionofilter.preset("sentinel6a"), []
    for product in map(ionofilter.open_product, data.glob("sentinel6a/*.nc")):
        r, c = (
            ionofilter.filter_dataset(product, own).iono_filtered
            for own in (preset, preset.replace(lanczos_cutoff=70))
        )
        h = product.sla_uncorrected.where(product.sla_usable & (abs(product.sla_uncorrected) <= 1))
        columns = {"r": r, "c": c, "h": h, "north": product.latitude, "track": product.pass_number}
        frames.append(pd.DataFrame(columns)[product.ocean.values])
    records = pd.concat(frames, ignore_index=True)
    south = records.query("north < -50")
    row, whole = (
        classes.loc["from -90 to -50 degrees"],
        tables["comparison"].set_index("set").loc[SET],
    )

    def half_width(parts):
        by_track = parts.groupby(records.track).sum()
        return t.ppf(0.975, len(by_track) - 1) * by_track.std() * len(by_track) ** 0.5

    for some, found in ((records, whole), (south, row)):
        more = some.c.isna().astype(int) - some.r.isna()
        for count, own in (("n_edited", more), ("n_edited_good_sla", more * some.h.notna())):
            assert found[f"{count}_high"] - found[count] == pytest.approx(half_width(own), rel=0.1)
    both = south.dropna()
    before, after = ((both.h - both[own]).pipe(lambda x: (x - x.mean()) ** 2) for own in "rc")
    gain = 1e4 * (before - after)
    expected = half_width(gain - gain.mean()) / len(gain)
    assert row.gain_high_cm2 - row.gain_cm2 == pytest.approx(expected, rel=0.1)
    near = both[abs(both.r - both.c) <= 0.06]
    weight, shift = np.cos(np.radians(near.north)), 1e3 * (near.r - near.c)
    expected = half_width(weight * (shift - row.sea_level_shift_mm)) / weight.sum()
    assert row.sea_level_shift_high_mm - row.sea_level_shift_mm == pytest.approx(expected, rel=0.1)


def test_the_real_answer_tells_of_the_strong_ionosphere_and_of_counts_within_their_interval(
    real_results,
):
    text = " ".join((real_results / "summary.txt").read_text().split())
    assert "It may lower sea level by 1.2 mm where the correction size is 10 cm and over." in text
    assert "edited records 2,445! 1,558 1,490~" in text


def named_classes(seed, **harms):
    """What is said of a set whose changes on 80 tracks are noise, but for some in one class."""
    rng, sums = np.random.default_rng(seed), np.zeros((80, len(class_labels())), SUMS)
    sums["ocean"] = n = 100

    def change(name, noise):
        return rng.normal(0, noise, sums.shape) + harms.get(name, 0) * (
            np.arange(sums.shape[1]) == 3
        )

    for part in ("kept", "shift", "more_edited", "common"):
        sums[part]["n"] = n
    sums["kept"]["saved"], sums["shift"]["total"] = (
        n * change("kept", 5) / 1e6,
        n * change("shift", 1) / 1e3,
    )
    sums["more_edited"]["all"] = np.rint(change("edited", 3))
    sums["common"]["set"]["squares"] = n * 100 / 1e4
    sums["common"]["reference"]["squares"] = n * (100 + change("variance", 1)) / 1e4
    bootstrap, whole = Bootstrap(np.ones(80, bool), 200, seed), add_up(sums)
    margins = {k: bootstrap.margins(score, sums, whole) for k, score in CLASS_INTERVALS.items()}
    tracks = dict.fromkeys(margins, np.full(sums.shape[1], 80))
    return worst_classes(whole, margins, tracks, "kept_error", 0.25)


def test_noise_alone_seldom_gets_a_class_named():
    assert sum(bool(named_classes(seed)) for seed in range(100)) <= 10


@pytest.mark.parametrize(
    ("harm", "words"),
    [
        ({"kept": -5}, r"has [45]\.\d\d mm² more squared error"),
        ({"variance": -1}, r"explains [01]\.\d\d cm² less variance"),
        ({"edited": 3}, r"edits 2\d\d more records"),
        ({"shift": 1}, r"raises sea level by [01]\.\d mm"),
        ({"shift": -1}, r"lowers sea level by [01]\.\d mm"),
    ],
)
def test_a_harm_in_one_class_is_named_with_its_size(harm, words):
    assert re.fullmatch(f"{words} where the latitude is 0 to 25 degrees", named_classes(1, **harm))


def test_a_gain_is_no_harm():
    assert not named_classes(1, kept=5, variance=1, edited=-3)


def test_the_guides_ten_lines_give_the_table_by_latitude(real_results, classes):
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/guides/paper.md").read_text(), re.S)
    assert len(code.splitlines()) <= 10
    with chdir(real_results.parent):
        exec(code.replace('"results/', f'"{real_results.name}/'), names := {})
    found = names["table"].loc[SET]
    assert len(found) == 6
    assert found.gain_cm2.tolist() == classes.gain_cm2[found.index].tolist()
