import numpy as np
from numpy.testing import assert_allclose

from ionofilter.filter.tracks import make_tracks
from ionofilter.scores.corrections import baselines
from ionofilter.scores.cross_checks.trials import OFFSETS_KM, Trials
from ionofilter.scores.description import stretches, summed_power
from ionofilter.statistics.moments import rms
from tests.helpers import open_ocean

TIME = np.arange(3000.0)


def trials_on(raw):
    cycle = open_ocean(make_tracks(TIME, raw, 1.0, speed=5.0), 2, [3])
    return Trials(cycle, 1, 10, ["withheld", "false_coast"])


def test_every_record_is_withheld_once_and_no_method_sees_it():
    trials = trials_on(np.random.default_rng(0).normal(0, 0.01, 3000))
    assert np.isnan(trials.errors(lambda tracks: tracks.raw)["withheld"]).all()
    for kind in (trials.trials["withheld"][:10], trials.trials["withheld"][10:]):
        assert (sum(trial.withheld.astype(int) for trial in kind) == 1).all()


def test_withheld_errors_follow_from_the_noise():
    trials = trials_on(np.random.default_rng(0).normal(0, 0.01, 3000))
    perfect = trials.errors(lambda tracks: TIME * 0)
    single = trials.sums(trials.errors(baselines(None)["raw"].in_trial), perfect)["withheld"][0, 0]
    # A line between two neighbours adds half of the noise variance.
    found = [rms(single["common"], series) for series in ("set", "reference")]
    assert_allclose(found, [10 * 1.5**0.5, 10], rtol=0.05)


def test_holding_the_edge_value_errs_by_the_slope_past_a_false_coast():
    def hold(tracks):
        seen = np.flatnonzero(np.isfinite(tracks.raw))
        return 4e-5 * seen[np.abs(TIME[:, None] - seen).argmin(axis=1)]

    trials = trials_on(4e-5 * TIME + np.random.default_rng(0).normal(0, 5e-4, 3000))
    errors = trials.errors(hold)
    error = np.nanmedian(np.abs(errors["false_coast"].reshape(-1, len(OFFSETS_KM))), axis=0)
    assert_allclose(error, np.maximum(OFFSETS_KM, 0) / 5 * 4e-5, atol=1e-4)


def test_white_noise_has_its_flat_spectrum():
    values = np.random.default_rng(0).normal(0, 0.01, 60_000)
    tracks = make_tracks(np.arange(60_000.0), values, 1.0)
    ranges = stretches(tracks, np.isfinite(values))
    assert_allclose(summed_power(tracks, values, ranges).mean() / len(ranges), 2e-4, rtol=0.03)
