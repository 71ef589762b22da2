"""Matching a correction of the user's to a cycle's records, and testing its times."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ionofilter.errors import InputError
from ionofilter.filter.tracks import Tracks, time_slots
from ionofilter.geography.sphere import degrees_apart
from ionofilter.products.reading.decode import snap
from ionofilter.support.arrays import Arrays, Bools, Floats, Ints

_NEAR_DEGREES = 0.1  # two steps along the track; another satellite is further away
_SAME_S, _SAME_M = 0.005, 0.00011  # files round their times, and their values to 0.1 mm
_STRAYS = 2  # records at which files may disagree, as at a leap second or at a 20-Hz file's end

#: One file's `ExternalCorrection.samples` in time order, and its name.
Piece = tuple[Floats, str]
_MOST_SHIFT = 120  # steps; atomic, GPS and terrestrial time are all nearer to UTC than this
_BLOCK, _FEWEST_BLOCKS, _MOST_BLOCKS = 256, 20, 100
_CLIP_M = 0.05
_CLEAR_GAIN, _CLEAR_SCORE = 0.005, 4  # a share of the misfit's variance, and standard deviations


class Matched(NamedTuple):
    values: Floats
    found: Bools  # the series has this record, with a value or without


def _nearest(times: Floats, wanted: Floats, within: float) -> tuple[Bools, Ints]:
    """Which of the `wanted` times are among the sorted `times`, and the index of each that is."""
    edges = np.concatenate([[-np.inf], times, [np.inf]])
    after = np.searchsorted(edges, wanted)
    index = after - (wanted - edges[after - 1] <= edges[after] - wanted)
    found = np.abs(edges[index] - wanted) < within
    return found, index[found] - 1


def _without_repeats(pieces: Iterable[Piece]) -> Iterator[Piece]:
    """Where a file holds a time again, those samples are a further piece."""
    for samples, name in pieces:
        while samples.size:
            new = np.diff(samples[0], prepend=-np.inf) > _SAME_S
            yield samples[:, new], name
            samples = samples[:, ~new]


def _at_records(samples: Floats, records: Arrays, spacing: float) -> tuple[Bools, Floats, Floats]:
    """Which records a piece holds, its values there, and the share of each record's second that
    those cover. A faster series is averaged over that second."""
    found, index = _nearest(samples[0], records["time"], spacing / 2)
    _, values, latitude, longitude = samples[:, index]
    north, east = records["latitude"][found], records["longitude"][found]
    here = ~(degrees_apart(latitude, longitude, north, east) > _NEAR_DEGREES)
    found[np.flatnonzero(found)[~here]] = False
    step = np.median(np.diff(samples[0])) if samples.shape[1] > 1 else spacing
    if step > spacing / 1.5:
        return found, np.nan_to_num(values[here]), 1.0 * np.isfinite(values[here])
    ends = np.searchsorted(samples[0], records["time"][found] + [[-spacing / 2], [spacing / 2]])
    total, count = (
        np.diff(np.append(0, np.cumsum(series))[ends], axis=0)[0]
        for series in (np.nan_to_num(samples[1]), np.isfinite(samples[1]))
    )
    return found, total / np.maximum(count, 1), count * step / spacing


def match(pieces: Iterable[Piece], records: Arrays, spacing: float, where: str = "") -> Matched:
    """Give each record the value at its time, unless the series puts that at another place. Of
    pieces that overlap the first counts. With a `where`, they must agree."""
    order = np.argsort(records["time"], kind="stable")
    times, found = records["time"][order], np.zeros(len(order), bool)
    values, covered = np.zeros((2, len(order)))
    holder = np.empty(len(order), object)
    for samples, name in _without_repeats(pieces):
        near = order[slice(*np.searchsorted(times, samples[0, [0, -1]] + [-spacing, spacing]))]
        nearby = {key: column[near] for key, column in records.items()}
        held, offered, share = _at_records(samples, nearby, spacing)
        found[at := near[held]] = True
        both = np.minimum(covered[at], share) > 0.9
        apart = np.abs(values[at] - offered) * both
        if where and (count := np.count_nonzero(apart > _SAME_M)) > _STRAYS:
            raise InputError(
                f"{where}: {holder[at[apart.argmax()]]} and {name} overlap and disagree, at "
                f"{count:,} records and by up to {apart.max() * 1e3:.1f} mm. Give one version in "
                "`files`, with one value for each time."
            )
        adds = (share > 0) & (covered[at] < 0.99)
        at, offered, share = at[adds], offered[adds], share[adds]
        values[at] += (offered - values[at]) * share / (covered[at] + share)
        covered[at], holder[at] = covered[at] + share, name
    return Matched(np.where(covered > 0, snap(values), np.nan), found)


def better_shift(values: Floats, tracks: Tracks, spacing: float) -> float:
    """By how many seconds a series' times are late, if it clearly fits the raw values better when
    it is moved, or else 0. The fit is the variance of the misfit within short blocks, so that a
    model's bias does not count, and a signed-rank test of the blocks tells a gain from luck."""
    steps = np.minimum(np.diff(time_slots(tracks.time, spacing), prepend=0), 2 * _MOST_SHIFT)
    slot = _MOST_SHIFT + np.cumsum(steps)
    series, raw = np.full((2, slot.max(initial=0) + _BLOCK + _MOST_SHIFT), np.nan)
    series[slot], raw[slot] = values, tracks.raw
    blocks = np.arange(_MOST_SHIFT, slot.max(initial=0), _BLOCK)[:, None] + np.arange(_BLOCK)
    blocks = blocks[np.isfinite(series + raw)[blocks].mean(axis=1) > 0.5]
    if len(blocks) < _FEWEST_BLOCKS:
        return 0
    blocks = blocks[:: 1 + len(blocks) // _MOST_BLOCKS]

    def variances(shift: int) -> Floats:
        """By block: as it is, and moved, at the records where both have a value."""
        misfits = series[[blocks, blocks + shift]] - raw[blocks]
        both = np.isfinite(misfits).all(axis=0)
        size = np.maximum(both.sum(axis=1), 1)
        misfits = np.where(both, misfits, 0)
        misfits = np.clip(misfits - (misfits.sum(axis=2) / size)[..., None], -_CLIP_M, _CLIP_M)
        return np.asarray((misfits**2 * both).sum(axis=2) / size)

    def gains(shift: int) -> Floats:
        before, after = variances(shift) + 1e-12
        return np.asarray(np.log(before / after))

    best = max(range(-_MOST_SHIFT, _MOST_SHIFT + 1), key=lambda shift: gains(shift).mean())
    gain = gains(best)
    ranks = 1 + np.abs(gain).argsort().argsort()
    score = ranks @ np.sign(gain) / np.linalg.norm(ranks)
    return best * spacing if gain.mean() > _CLEAR_GAIN and score > _CLEAR_SCORE else 0
