"""Summing one set's scores over a cycle, by pass, by class and by cell."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.recfunctions import require_fields
from numpy.typing import NDArray

from ionofilter.filter.baselines import checked_raw
from ionofilter.filter.result import NORMAL_95, FilterResult, Flag
from ionofilter.geography.sphere import local_hour
from ionofilter.scores.classes import SHAPE, cell_index, class_rows, joint_class
from ionofilter.scores.cycle import Cycle
from ionofilter.scores.yardstick import at_edges, lost_prices, yardstick
from ionofilter.support.arrays import Bools, Bytes, Floats, Ints
from ionofilter.support.jit import helper, kernel
from ionofilter.support.jit import unsigned as u
from ionofilter.support.named_sums import NUMBER, PAIR, Sums, declare, flat, group, named, tally

#: The parts of an error. A record counts to the last of them that fits it.
PARTS = ("open_ocean", "edges", "fills", "lost")

#: Expected squared errors: the set's in its parts, and what it saves on the reference's. `bias` is
#: how much more it saves if withheld values, and not the yardstick, speak wherever they can.
_ERROR = declare(n=NUMBER, **dict.fromkeys(PARTS, NUMBER), saved=NUMBER, bias=NUMBER)

#: All that is summed for a set, over open, ice-free ocean. Heights are at most a few metres, so
#: plain sums in 64 bits lose nothing that matters, and they merge, and resample, by addition.
#: `bare` is the sea level without a correction; another series is sea level with that correction.
SUMS = declare(
    ocean=NUMBER,
    total=_ERROR,
    kept=_ERROR,  # at the records whose sea level passes the editing
    edited_raw_only=NUMBER,
    edited_set_only=NUMBER,
    edited_both=NUMBER,
    edited_good_sla=NUMBER,
    more_edited=declare(n=NUMBER, all=NUMBER, good_sla=NUMBER),  # than by the reference
    missing_raw_only=NUMBER,  # the product has no raw value at all, but the set has a value
    missing_both=NUMBER,
    outliers=NUMBER,
    filled=NUMBER,
    common=group("bare", "set", "reference"),  # the set and the reference both have a value
    lost=NUMBER,  # only the reference has one
    recovered=group("bare", "set"),  # only the set has one
    recovered_with_gim=group("set", "gim"),
    recovered_with_raw=group("set", "raw"),
    shift=declare(n=NUMBER, total=NUMBER),  # of sea level; `n` sums the records' weights
    # Errors in predicting withheld raw values, scaled to ten rounds; and the records withheld.
    withheld=group("set", "reference"),
    withheld_records=NUMBER,
    # Simulated data: these series are errors against the truth.
    truth=group("set"),
    truth_common=group("set", "reference"),
    truth_lost=NUMBER,  # the true squared errors of what stands in for the lost records
    truth_kept=NUMBER,  # those at the kept records, lost or not
    banded=NUMBER,  # records with an uncertainty
    in_band=NUMBER,
    # By pass only.
    iterations=NUMBER,
    passes=NUMBER,
    empty_passes=NUMBER,
    self_assessed=NUMBER,
)

_SAVED, _SQUARES = declare(n=NUMBER, saved=NUMBER), declare(squares=NUMBER)
#: The part of `SUMS` that the intervals in each class need. It is kept by pass and class.
RESAMPLED = declare(
    total=_SAVED,
    kept=_SAVED,
    more_edited=SUMS["more_edited"],
    common=group("set", "reference"),
    shift=SUMS["shift"],
    withheld=declare(n=NUMBER, set=_SQUARES, reference=_SQUARES),
)
_PLACES = flat(require_fields(named(np.arange(SUMS.itemsize / 8), SUMS), RESAMPLED)).astype(int)

#: A map cell's sums where the set and the reference both have a value, and its uncorrected sums
#: where the reference has one, which are the same for all sets.
CELL, BARE = group("bare", "set"), group("bare")

#: For a group of records: its sums, and its expected squared error.
_OF_GROUP = declare(sums=SUMS, cost=NUMBER)

_NO_SET: tuple[Floats, Bytes] = np.empty(0), np.empty(0, np.int8)
_NEAR_M = 0.06  # a value further from the reference's is wild, and stays out of the shift


class SetSums(NamedTuple):
    """One set's sums over one cycle."""

    passes: Sums
    classes: Sums
    cells: Sums  # the `PAIR` of the corrected sea level, in each cell that the cycle crosses
    lost: Sums  # by cell, the part of `Scorer.bare` at the records where the set has no value
    by_pass_and_class: Sums  # `RESAMPLED` sums


class _Grouping(NamedTuple):
    """The ocean records in groups. Group `g` holds `records[start[g] : start[g + 1]]`."""

    records: NDArray[np.uint32]
    start: Ints
    group: NDArray[np.int32]  # of each record of the cycle; one past the last off the ocean

    @classmethod
    def by(cls, label: Ints, ocean: Bools) -> tuple[Ints, "_Grouping"]:
        """The ocean records' distinct labels, in order, and a group for each."""
        order = np.argsort(label, kind="stable")
        records, new = np.flatnonzero(ocean)[order], np.diff(label[order], prepend=-1) > 0
        group = np.full(len(ocean), new.sum(), np.int32)
        group[records] = np.cumsum(new) - 1
        start = np.append(np.flatnonzero(new), len(new))
        return label[order[new]], cls(records.astype(np.uint32), start, group)


class _Series(NamedTuple):
    sla: Floats
    reference: Floats
    raw: Floats
    gim: Floats
    truth: Floats
    measured: Bools
    hideable: Bools
    edge: Bools
    mean: Floats  # the yardstick's
    variance: Floats
    price: Floats  # the squared error charged if the record is lost, by the yardstick
    true_price: Floats
    weight: Floats  # the cosine of latitude


@helper
def _add(pair: Any, value: float) -> None:
    pair.total += value
    pair.squares += value * value


@kernel
def _stale(
    groups: _Grouping,
    cells: _Grouping,
    value: Floats,
    flag: Bytes,
    last_value: Floats,
    last_flag: Bytes,
) -> tuple[Ints, Ints]:
    """The groups and the cells in which a set differs from the last."""
    of_groups, of_cells = (
        np.zeros(len(groups.start), np.bool_),
        np.zeros(len(cells.start), np.bool_),
    )
    bits, last_bits = value.view(np.int64), last_value.view(np.int64)  # so that NaN equals NaN
    for i in range(len(value)):
        if bits[i] != last_bits[i] or flag[i] != last_flag[i]:
            of_groups[u(groups.group[i])] = of_cells[u(cells.group[i])] = True
    return np.flatnonzero(of_groups[:-1]), np.flatnonzero(of_cells[:-1])


@helper
def _add_kept(s: Any, series: _Series, i: int, c: float, expected: float, filled: bool) -> None:
    """Add what counts only at a kept record: one whose sea level passes the editing."""
    r, price = series.reference[i], series.price[i]
    of_reference = (r - series.mean[i]) ** 2 + series.variance[i]
    if expected != expected:
        expected = price
        s.kept.lost += expected
    elif filled:
        s.kept.fills += expected
    elif series.edge[i]:
        s.kept.edges += expected
    else:
        s.kept.open_ocean += expected
    s.kept.n += 1
    s.kept.saved += (of_reference if of_reference == of_reference else price) - expected
    s.truth_kept += (c - series.truth[i]) ** 2 if c == c else series.true_price[i]
    if abs(c - r) <= _NEAR_M:
        s.shift.n += series.weight[i]
        s.shift.total += series.weight[i] * (r - c)


@kernel
def _sum_groups(
    groups: _Grouping,
    stale: Ints,
    series: _Series,
    value: Floats,
    flag: Bytes,
    sigma: Floats,
    of_reference: Floats,
    by_group: Floats,
) -> None:
    """Write a set's `_OF_GROUP` sums for the `stale` groups, given the reference's `cost`."""
    numbers = np.zeros(by_group.shape[1])
    of_group: Any = numbers.view(_OF_GROUP)[0]
    s = of_group.sums
    for g in stale:
        numbers[:] = 0
        for k in range(groups.start[g], groups.start[g + 1]):
            i = groups.records[u(k)]
            h, c, r, raw = series.sla[i], value[i], series.reference[i], series.raw[i]
            s.outliers += flag[i] == Flag.FILLED_OUTLIER or flag[i] == Flag.NONE_OUTLIER
            expected = (c - series.mean[i]) ** 2 + series.variance[i]
            if h == h:
                _add_kept(s, series, i, c, expected, flag[i] != Flag.FILTERED)
            more = int(c != c) - int(r != r)
            s.more_edited.all += more
            s.more_edited.good_sla += more * (h == h)
            if expected != expected:
                s.total.lost += series.price[i]
            elif flag[i] != Flag.FILTERED:
                s.total.fills += expected
            elif series.edge[i]:
                s.total.edges += expected
            else:
                s.total.open_ocean += expected
            if c != c:
                s.truth_lost += series.true_price[i]
                s.edited_set_only += raw == raw
                s.edited_both += raw != raw
                s.edited_good_sla += h == h
                s.missing_both += not series.measured[i]
                s.lost += h == h and r == r
                continue
            saved = (r - series.mean[i]) ** 2 - (c - series.mean[i]) ** 2
            if series.hideable[i] and saved == saved:
                s.total.bias -= saved  # `Batch` adds what the withheld values say
            s.edited_raw_only += raw != raw
            s.missing_raw_only += not series.measured[i]
            s.filled += flag[i] != Flag.FILTERED

            error = c - series.truth[i]
            if error == error:
                s.truth.n += 1
                _add(s.truth.set, error)
                if len(sigma):
                    s.banded += 1
                    s.in_band += abs(error) <= NORMAL_95 * sigma[i]
                if r == r:
                    s.truth_common.n += 1
                    _add(s.truth_common.set, error)
                    _add(s.truth_common.reference, r - series.truth[i])

            if h != h:
                continue
            if r == r:
                s.common.n += 1
                _add(s.common.bare, h)
                _add(s.common.set, h - c)
                _add(s.common.reference, h - r)
                continue
            s.recovered.n += 1
            _add(s.recovered.bare, h)
            _add(s.recovered.set, h - c)
            if series.gim[i] == series.gim[i]:
                s.recovered_with_gim.n += 1
                _add(s.recovered_with_gim.set, h - c)
                _add(s.recovered_with_gim.gim, h - series.gim[i])
            if raw == raw:
                s.recovered_with_raw.n += 1
                _add(s.recovered_with_raw.set, h - c)
                _add(s.recovered_with_raw.raw, h - raw)

        s.ocean = s.total.n = s.more_edited.n = groups.start[g + 1] - groups.start[g]
        of_group.cost = s.total.open_ocean + s.total.edges + s.total.fills + s.total.lost
        s.total.saved = of_reference[g] - of_group.cost
        by_group[g] = numbers


@kernel
def _sum_cells(
    cells: _Grouping, stale: Ints, series: _Series, value: Floats, by_cell: Sums, lost: Sums
) -> None:
    """Write a set's `SetSums.cells` and `SetSums.lost` for the `stale` cells."""
    for g in stale:
        kept, gone = by_cell[g], lost[g]
        kept.total = kept.squares = gone.n = gone.bare.total = gone.bare.squares = 0.0
        for k in range(cells.start[g], cells.start[g + 1]):
            i = cells.records[u(k)]
            h, c, r = series.sla[i], value[i], series.reference[i]
            if h == h and r == r and c == c:
                _add(kept, h - c)
            elif h == h and r == r:
                gone.n += 1
                _add(gone.bare, h)


@kernel
def _gather(
    by_group: Floats,
    passes: Ints,
    joint: Ints,
    rows: Ints,
    by_pass: Floats,
    by_class: Floats,
    both: Floats,
) -> None:
    """Add the groups' sums into those by pass and by class, and the `RESAMPLED` ones into those by
    `both`. `rows` holds each joint class's class in each split. All groups are added, always in
    the same order, so that no sum depends on the sets scored before."""
    some, by_joint = np.empty(len(_PLACES)), np.zeros((len(rows), by_pass.shape[1]))
    for g in range(len(passes)):  # no view of a row is taken, which would double the time
        p, j = u(passes[g]), u(joint[g])
        for k in range(by_pass.shape[1]):
            by_pass[p, k] += by_group[g, k]
        for k in range(by_pass.shape[1]):
            by_joint[j, k] += by_group[g, k]
        for k in range(len(_PLACES)):
            some[k] = by_group[g, _PLACES[k]]
        for split in range(len(SHAPE)):
            row = u(rows[j, split])
            for k in range(len(_PLACES)):
                both[p, row, k] += some[k]
    for j in range(len(rows)):
        for split in range(len(SHAPE)):
            row = u(rows[j, split])
            for k in range(by_pass.shape[1]):
                by_class[row, k] += by_joint[j, k]


class Scorer:
    """Scores any number of sets against one cycle's reference.

    Sums are kept for each cell, and for each group of records that share their pass and classes.
    Only those in which a set differs from the one before are summed again.
    """

    def __init__(
        self,
        cycle: Cycle,
        of_reference: FilterResult,
        cell_degrees: float,
        price_mm: float | None = None,
        hideable: Bools | None = None,
    ) -> None:
        """`price_mm` is the error charged for a lost record; by default it is GIM's. `hideable`
        marks the records that the withheld values speak for."""
        tracks, ocean, reference = cycle.tracks, np.flatnonzero(cycle.ocean), of_reference.filtered
        latitude, longitude = cycle.latitude[ocean], cycle.longitude[ocean]
        size = np.where(np.isnan(reference), tracks.gim, reference)[ocean]
        joint = joint_class(
            {
                "latitude": latitude,
                "local_time": local_hour(tracks.time[ocean], longitude),
                "wave_height": cycle.swh[ocean],
                "coast_distance": cycle.coast_km[ocean],
                "correction_size": np.abs(size) * 100,
            }
        )
        labels = cycle.pass_index[ocean] * math.prod(SHAPE) + joint
        labels, self._groups = _Grouping.by(labels, cycle.ocean)
        passes, of_groups = np.divmod(labels, math.prod(SHAPE))
        joints, of_groups = np.unique(of_groups, return_inverse=True)
        self._labels = passes, of_groups, np.ascontiguousarray(class_rows(joints).T)
        cells = cell_index(latitude, longitude, cell_degrees)
        cells, self._cells = _Grouping.by(cells, cycle.ocean)
        self._ocean, self._joint = ocean, joint
        stand_in = yardstick(tracks)
        if hideable is None:
            hideable = np.zeros(len(reference), bool)
        self._series = _Series(
            *(cycle.sla, reference, checked_raw(tracks.raw), tracks.gim, cycle.truth),
            *(cycle.measured, hideable, at_edges(cycle), *stand_in),
            lost_prices(stand_in.squared_error(tracks.gim), price_mm),
            lost_prices((tracks.gim - cycle.truth) ** 2, price_mm),
            np.cos(np.radians(cycle.latitude)),
        )
        usable = np.bincount(cycle.pass_index, np.isfinite(tracks.raw), len(cycle.passes))
        self._empty = usable == 0

        h = np.where(np.isnan(reference), np.nan, cycle.sla)[ocean]
        #: The cells that the cycle crosses, and their `BARE` sums on the reference's records.
        self.cell_ids = cells
        self.bare = tally(self._cells.group[ocean].astype(int), len(cells), bare=h)
        self._by_group, self._last = np.zeros(len(labels), _OF_GROUP), _NO_SET
        self._by_cell = np.zeros(len(cells), PAIR), np.zeros(len(cells), BARE)
        # The reference is summed like any set, so that one with its values gains exactly nothing.
        self._of_reference = np.zeros(len(labels))
        self._update(of_reference)
        self._of_reference = self._by_group["cost"].copy()
        self._by_group["sums"]["total"]["saved"] = 0

    def classes_of(self, records: Ints) -> Ints:
        """The index into `class_labels` of some ocean records, with the axes (split, record)."""
        return class_rows(self._joint[np.searchsorted(self._ocean, records)])

    def _update(self, result: FilterResult) -> None:
        given, sigma = (result.filtered, result.flag), result.uncertainty
        if sigma is None and self._last is not _NO_SET:  # an uncertainty counts in the sums too
            groups, cells = _stale(self._groups, self._cells, *given, *self._last)
        else:
            groups, cells = np.arange(len(self._by_group)), np.arange(len(self.cell_ids))
        self._last, sigma = (given, np.empty(0)) if sigma is None else (_NO_SET, sigma)
        sums = self._of_reference, flat(self._by_group)
        _sum_groups(self._groups, groups, self._series, *given, sigma, *sums)
        _sum_cells(self._cells, cells, self._series, result.filtered, *self._by_cell)

    def __call__(self, result: FilterResult) -> SetSums:
        self._update(result)
        by_pass, by_class = np.zeros(len(self._empty), SUMS), np.zeros(sum(SHAPE), SUMS)
        both = np.zeros((len(by_pass), len(by_class)), RESAMPLED)
        _gather(flat(self._by_group), *self._labels, flat(by_pass), flat(by_class), flat(both))
        by_pass["iterations"] = result.iterations
        by_pass["self_assessed"] = result.self_assessed
        by_pass["passes"], by_pass["empty_passes"] = 1, self._empty
        return SetSums(by_pass, by_class, self._by_cell[0].copy(), self._by_cell[1].copy(), both)
