import numpy as np
import pandas as pd
import pytest

from ionofilter import FilterParameters
from ionofilter.filter.result import FilterResult
from ionofilter.filter.tracks import make_tracks
from ionofilter.scores.cross_checks import band
from ionofilter.scores.cross_checks.trials import Trials
from ionofilter.study.config.sets import derived_row
from ionofilter.study.work.chosen_sets import banded_rows
from tests.helpers import open_ocean

N = 60_000


def coverage(error, sigma):
    """Of a filter with a known error, on white noise of 1 cm about zero."""
    raw = np.random.default_rng(1).normal(0, 0.01, N)
    latitude = np.where(np.arange(N) < N / 2, -30.0, 10.0)
    tracks = make_tracks(np.arange(N) * 1.0, raw, 1.0, latitude=latitude)
    known = FilterResult(np.where(latitude < 0, 0, error), None, None, None, np.full(N, sigma))
    trials = Trials(open_ocean(tracks), 1, 4, ["withheld", "false_coast"])
    (sums,) = band.band_trials(trials, lambda _: known)[1]["band"]
    table = pd.DataFrame(band.BAND_ROWS).assign(n=sums["n"], held=sums["held"]["total"])
    table = table[table.n > 0].set_index(["trial", "class"])
    return 100 * table.held / table.n


def test_coverage_follows_the_normal_law_in_each_class():
    held = coverage(0.02, 0.005)
    assert held["false_coast"].to_dict() == pytest.approx(
        {"from -50 to -25 degrees": 100, "0 to 25 degrees": 0, "all": 50}, abs=2
    )
    # The half-width is 1.96 × √(1 + 0.25) = 2.19 cm: 2Φ(2.19) − 1, and Φ(0.19) − Φ(−4.19).
    assert held["withheld_run"].tolist()[:2] == pytest.approx([97.1, 57.5], abs=1.5)


def test_a_study_without_an_adaptive_set_tries_one_all_the_same():
    (row,) = banded_rows([derived_row(FilterParameters())], FilterParameters())
    assert (row.name, row.values["scheme"]) == ("scheme=adaptive", "adaptive")
