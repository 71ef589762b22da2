"""Checking the yardstick against withheld raw values, which rest on no model.

A fixed panel of test sets is judged both ways at the same records. The panel runs from too
little smoothing to too much, so the check means the same whichever sets a study sweeps.
"""

from itertools import pairwise

import numpy as np

from ionofilter.filter.parameters import FilterParameters
from ionofilter.filter.run import LastParts, first_part, run_filter
from ionofilter.scores.corrections import Filtered
from ionofilter.scores.cycle import Cycle
from ionofilter.scores.withheld import WORST_M, Withheld, predictable
from ionofilter.scores.yardstick import yardstick
from ionofilter.support.arrays import Arrays, Bools, Floats, Ints
from ionofilter.support.named_sums import Sums, add_up, group, tally

#: Each test set's errors at the same records: against the yardstick and against withheld values.
CHECK_SUMS = group("yardstick", "withheld")

_IN_OPEN_OCEAN = [
    FilterParameters(
        scheme=scheme, lanczos_cutoff=cutoff, median_half_width=width, median_min_count=3
    )
    for scheme, cutoff, width in (
        ("published", 25, 10),
        ("published", 35, 15),
        ("published", 50, 20),
        ("operational", 25, 10),
        ("operational", 35, 15),
        ("operational", 50, 20),
        ("operational", 100, 40),
        ("operational", 200, 80),
    )
]
_COUNTS, _DISTANCES_KM = (3, 20), (0, 50, 100, 250, 500, 1000)
_SHIFTS = (0.23, 0.41, 0.67)  # how far the gaps are moved, as shares of a pass


def _tally(passes: Ints, size: int, by_yardstick: Floats, by_withheld: Floats) -> Sums:
    modelled, withheld = np.clip([by_yardstick, by_withheld], -WORST_M, WORST_M)
    return tally(passes, size, yardstick=modelled, withheld=withheld)


def _open_ocean(cycle: Cycle, seed: int, rounds: int | None) -> Sums:
    """The `CHECK_SUMS` at the withheld records, by pass and test set. A test set runs on all
    records to meet the yardstick, and without the withheld values to predict them."""
    withheld, tracks = Withheld(cycle, seed, rounds), cycle.tracks
    at, sums = withheld.records, []
    mean = yardstick(tracks).mean[at]
    for test_set in _IN_OPEN_OCEAN:
        off = run_filter(tracks, test_set).filtered[at] - mean
        misses = np.nan_to_num(off), withheld.errors(Filtered("test_set", test_set))
        sums.append(_tally(cycle.pass_index[at], len(cycle.passes), *misses))
    return np.stack(sums, axis=1)


def _shifted_gaps(cycle: Cycle, share: float) -> Bools:
    """The records on which a pass's own gaps fall when they are moved along it."""
    tracks = cycle.tracks
    withheld = np.zeros(len(tracks.raw), bool)
    for a, b in pairwise(tracks.start):
        slot = np.minimum(tracks.slot[a:b] - tracks.slot[a:b][:1], 100_000)
        gaps = np.ones(slot.max(initial=0) + 1, bool)
        gaps[slot] = np.isnan(tracks.raw[a:b])
        withheld[a:b] = np.roll(gaps, int(share * len(gaps)))[slot]
    return withheld


def _in_gaps(cycle: Cycle, share: float, scored: Bools) -> Sums:
    """The `CHECK_SUMS` by pass and test set, in a pass's own gaps moved along it by `share`.
    Neither the test sets nor the yardstick see the withheld values, as in a real gap."""
    withheld = _shifted_gaps(cycle, share)
    tracks = cycle.tracks.without(withheld)
    mean = yardstick(tracks).mean
    at = np.flatnonzero(withheld & scored & np.isfinite(mean))
    raw, gim, sums = cycle.tracks.raw[at], tracks.gim[at], []
    stand_in = np.where(np.isnan(gim), np.median(mean[at]) if len(at) else np.nan, gim)
    for count in _COUNTS:
        test_set = FilterParameters(median_min_count=count, lanczos_min_count=count)
        last = LastParts(tracks, first_part(tracks, test_set))
        for km in _DISTANCES_KM:
            values = last(test_set.replace(spline_distance_km=km)).filtered[at]
            values = np.where(np.isnan(values), stand_in, values)
            sums.append(
                _tally(cycle.pass_index[at], len(cycle.passes), values - mean[at], values - raw)
            )
    return np.stack(sums, axis=1)


def check_sums(cycle: Cycle, seed: int, rounds: int | None) -> Arrays:
    """For each check, its `CHECK_SUMS` by pass and test set."""
    scored = predictable(cycle.tracks, cycle.sla_usable)
    gaps = [_in_gaps(cycle, share, scored) for share in _SHIFTS]
    return {"open_ocean": _open_ocean(cycle, seed, rounds), "gaps": add_up(np.stack(gaps))}
