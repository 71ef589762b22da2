"""A baseline's value belongs to its record."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import ionofilter
from ionofilter import InputError
from ionofilter.filter.run import run_filter
from ionofilter.study.metrics.matching import better_shift, match
from tests.helpers import simulated_cycle

SPACING, STEPS = 1.02, np.arange(200)
RECORDS = {"time": 7e8 + SPACING * STEPS, "latitude": 0.05 * STEPS, "longitude": 0 * STEPS}
TRUTH = np.where(STEPS % 50 < 45, np.round(-0.05 + 0.02 * np.sin(STEPS), 4), np.nan)
SPANS = st.lists(st.tuples(st.integers(0, 190), st.integers(5, 200)), max_size=3)


def series(rate, values=TRUTH, east=0.0):
    """Samples whose mean over each record's second is that record's value."""
    within = np.tile(np.arange(rate) - (rate - 1) / 2, len(STEPS)) / rate
    time, latitude = (RECORDS[name].repeat(rate) for name in ("time", "latitude"))
    return np.array(
        [time + SPACING * within, values.repeat(rate) + within / 10, latitude, 0 * time + east]
    )


@given(st.sampled_from([1, 5, 20]), st.sets(st.floats(0.1, 0.9), max_size=4), SPANS, st.randoms())
def test_however_it_is_cut_each_record_gets_its_own_value(rate, cuts, again, random):
    samples = series(rate)
    edges = sorted({3 * rate * int(cut * len(STEPS) / 3) + rate // 2 for cut in cuts})
    pieces = np.split(samples, edges, axis=1)
    pieces += [series(1)[:, first : first + size] for first, size in again if not cuts]
    pieces.append(series(rate, TRUTH + 0.1, east=40))  # another satellite's
    random.shuffle(pieces)
    values, found = match([(piece, "file") for piece in pieces], RECORDS, SPACING, "here")
    assert found.all()
    assert_allclose(values, TRUTH, atol=2e-6)


@given(st.sampled_from([1, 20]), st.sampled_from([1, 20]), st.integers(0, 190), st.booleans())
def test_two_versions_are_refused_where_they_overlap(rate, other, first, joined):
    old, new = series(rate), series(rate if joined else other, TRUTH - 0.001)
    new = new[:, new[0] > RECORDS["time"][first] - SPACING / 2]
    both = np.hstack([old, new])
    pieces = (
        [(both[:, both[0].argsort(kind="stable")], "both")]
        if joined
        else [(old, "old"), (new, "new")]
    )
    with pytest.raises(InputError, match="here: (old and new|both and both) overlap and disagree"):
        match(pieces, RECORDS, SPACING, "here")


@pytest.mark.parametrize(
    ("mission", "number", "seed"), [("jason3", 40, 11), ("sentinel3a", 95, 12)]
)
def test_a_shift_is_found_and_none_is_made_up(mission, number, seed):
    cycle = simulated_cycle(mission, number, range(2, 250, 25), seed)
    tracks = cycle.tracks.without(~cycle.ocean)
    values = run_filter(cycle.tracks, ionofilter.preset(mission)).filtered
    for own in (values, values + 0.02, cycle.agency, cycle.truth, tracks.gim, tracks.raw):
        assert better_shift(own, tracks, 1) == 0
    for late in (37, -69):
        assert better_shift(np.roll(values, late), tracks, 1) == pytest.approx(late, abs=6)
