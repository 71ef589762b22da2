"""Summing one set's scores over a cycle, by pass, by class and by cell."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.recfunctions import require_fields

from ionofilter.filter.baselines import checked_raw
from ionofilter.filter.result import FilterResult, Flag
from ionofilter.geography.sphere import local_hour
from ionofilter.scores.classes import SHAPE, cell_index, class_rows, joint_class, margins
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

#: For one of `_Runs`: its sums, its lost records' `BARE` sums, and its expected squared error.
_OF_RUN = declare(sums=SUMS, lost=BARE, cost=NUMBER)

_NO_SET: tuple[Floats, Bytes] = np.empty(0), np.empty(0, np.int8)
_NEAR_M = 0.06  # a value further from the reference's is wild, and stays out of the shift
_BAND = 1.959964  # standard deviations that hold 95 %


class SetSums(NamedTuple):
    """One set's sums over one cycle."""

    passes: Sums
    classes: Sums
    cells: Sums  # the `PAIR` of the corrected sea level, in each cell that the cycle crosses
    lost: Sums  # by cell, the part of `Scorer.bare` at the records where the set has no value
    by_pass_and_class: Sums  # `RESAMPLED` sums


class _Runs(NamedTuple):
    """Runs of consecutive ocean records that share their pass, classes and cell, and all lie at an
    edge or all away from one."""

    first: Ints
    end: Ints
    pass_index: Ints
    joint: Ints
    cell: Ints
    edge: Ints
    rows: Ints  # the class in each split
    reference: Floats  # the sum of the reference's expected squared errors


class _Series(NamedTuple):
    sla: Floats
    reference: Floats
    raw: Floats
    gim: Floats
    truth: Floats
    measured: Bools
    hideable: Bools
    mean: Floats  # the yardstick's
    variance: Floats
    price: Floats  # the squared error charged if the record is lost, by the yardstick
    true_price: Floats
    weight: Floats  # the cosine of latitude


@helper
def _add(pair: Any, value: float) -> None:
    pair.total += value
    pair.squares += value * value


@helper
def _same(value: Floats, flag: Bytes, other_value: Floats, other_flag: Bytes) -> bool:
    differences = 0
    for i in range(len(value)):
        a, b = value[i], other_value[i]
        differences += ((a != b) & ((a == a) | (b == b))) | (flag[i] != other_flag[i])
    return differences == 0


@helper
def _add_kept(
    s: Any, series: _Series, i: int, c: float, expected: float, filled: bool, edge: bool
) -> None:
    """Add what counts only at a kept record: one whose sea level passes the editing."""
    r, price = series.reference[i], series.price[i]
    of_reference = (r - series.mean[i]) ** 2 + series.variance[i]
    if expected != expected:
        expected = price
        s.kept.lost += expected
    elif filled:
        s.kept.fills += expected
    elif edge:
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
def _accumulate(
    runs: _Runs,
    series: _Series,
    value: Floats,
    flag: Bytes,
    sigma: Floats,
    last_value: Floats,
    last_flag: Bytes,
    by_run: Floats,
) -> None:
    """Write a set's `_OF_RUN` sums to `by_run`, which comes in holding those of the set before.
    Runs whose values and flags equal `last_value` and `last_flag` are not summed again."""
    numbers = np.zeros(by_run.shape[1])
    of_run: Any = numbers.view(_OF_RUN)[0]
    s, lost = of_run.sums, of_run.lost
    for run in range(len(runs.first)):
        a, b = runs.first[run], runs.end[run]
        if len(last_value) and _same(value[a:b], flag[a:b], last_value[a:b], last_flag[a:b]):
            continue
        numbers[:] = 0
        filtered = 0.0
        for i in range(a, b):
            h, c, r, raw = series.sla[i], value[i], series.reference[i], series.raw[i]
            s.outliers += flag[i] == Flag.FILLED_OUTLIER or flag[i] == Flag.NONE_OUTLIER
            expected = (c - series.mean[i]) ** 2 + series.variance[i]
            if h == h:
                _add_kept(s, series, i, c, expected, flag[i] != Flag.FILTERED, runs.edge[run] > 0)
            more = int(c != c) - int(r != r)
            s.more_edited.all += more
            s.more_edited.good_sla += more * (h == h)
            if expected != expected:
                s.total.lost += series.price[i]
            elif flag[i] == Flag.FILTERED:
                filtered += expected
            else:
                s.total.fills += expected
            if c != c:
                s.truth_lost += series.true_price[i]
                s.edited_set_only += raw == raw
                s.edited_both += raw != raw
                s.edited_good_sla += h == h
                s.missing_both += not series.measured[i]
                if h == h and r == r:
                    s.lost += 1
                    lost.n += 1
                    _add(lost.bare, h)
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
                    s.in_band += abs(error) <= _BAND * sigma[i]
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

        s.ocean = s.total.n = s.more_edited.n = b - a
        s.total.edges, s.total.open_ocean = (filtered, 0.0) if runs.edge[run] else (0.0, filtered)
        of_run.cost = filtered + s.total.fills + s.total.lost
        s.total.saved = runs.reference[run] - of_run.cost
        by_run[run] = numbers


@kernel
def _gather(
    runs: _Runs,
    by_run: Floats,
    by_pass: Floats,
    by_joint: Floats,
    by_cell: Sums,
    lost_by_cell: Sums,
    by_pass_and_class: Floats,
) -> None:
    """Add the runs' sums into those by pass, joint class and cell, and the `RESAMPLED` ones also
    by pass and class. All runs are added, always in the same order, so that no sum depends on the
    sets scored before."""
    some = np.empty(len(_PLACES))
    with_names: Any = by_run.reshape(-1).view(_OF_RUN)
    for run in range(len(runs.first)):
        numbers, of_run = by_run[run], with_names[run]
        of_pass, of_joint = by_pass[runs.pass_index[run]], by_joint[runs.joint[run]]
        for k in range(len(of_pass)):
            of_pass[k] += numbers[k]
            of_joint[k] += numbers[k]
        for k in range(len(_PLACES)):
            some[k] = numbers[_PLACES[k]]
        for split in range(len(SHAPE)):  # no view of a row is taken, which would double the time
            track, row = u(runs.pass_index[run]), u(runs.rows[run, split])
            for k in range(len(_PLACES)):
                by_pass_and_class[track, row, k] += some[k]
        cell, lost = by_cell[runs.cell[run]], lost_by_cell[runs.cell[run]]
        cell.total += of_run.sums.common.set.total
        cell.squares += of_run.sums.common.set.squares
        lost.n += of_run.lost.n
        lost.bare.total += of_run.lost.bare.total
        lost.bare.squares += of_run.lost.bare.squares


class Scorer:
    """Scores any number of sets against one cycle's reference."""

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
        cells, cell = np.unique(cell_index(latitude, longitude, cell_degrees), return_inverse=True)
        passes, edge = cycle.pass_index[ocean], at_edges(cycle)[ocean].astype(np.int64)
        new = np.diff(ocean, prepend=-2) > 1
        for label in (passes, joint, cell, edge):
            new |= np.diff(label, prepend=-1) != 0
        first = np.flatnonzero(new)
        end = ocean[first] + np.diff(first, append=len(ocean))
        rows = np.ascontiguousarray(class_rows(joint[first]).T)
        labels = passes[first], joint[first], cell[first], edge[first]
        self._runs = _Runs(ocean[first], end, *labels, rows, np.zeros(len(end)))
        self._ocean, self._joint = ocean, joint
        stand_in = yardstick(tracks)
        if hideable is None:
            hideable = np.zeros(len(reference), bool)
        self._series = _Series(
            *(cycle.sla, reference, checked_raw(tracks.raw), tracks.gim, cycle.truth),
            *(cycle.measured, hideable, *stand_in),
            lost_prices(stand_in.squared_error(tracks.gim), price_mm),
            lost_prices((tracks.gim - cycle.truth) ** 2, price_mm),
            np.cos(np.radians(cycle.latitude)),
        )
        usable = np.bincount(cycle.pass_index, np.isfinite(tracks.raw), len(cycle.passes))
        self._empty = usable == 0

        h = np.where(np.isnan(reference), np.nan, cycle.sla)[ocean]
        #: The cells that the cycle crosses, and their `BARE` sums on the reference's records.
        self.cell_ids, self.bare = cells, tally(cell, len(cells), bare=h)
        # The reference is summed like any set, so that one with its values gains exactly nothing.
        self._by_run, self._last = np.zeros(len(end), _OF_RUN), _NO_SET
        self(of_reference)
        self._runs, self._last = self._runs._replace(reference=self._by_run["cost"].copy()), _NO_SET

    def classes_of(self, records: Ints) -> Ints:
        """The index into `class_labels` of some ocean records, with the axes (split, record)."""
        return class_rows(self._joint[np.searchsorted(self._ocean, records)])

    def __call__(self, result: FilterResult) -> SetSums:
        given, sigma = (result.filtered, result.flag), result.uncertainty
        by_run = flat(self._by_run)
        if sigma is None:
            _accumulate(self._runs, self._series, *given, np.empty(0), *self._last, by_run)
        else:  # its sums depend on more than the values and flags
            _accumulate(self._runs, self._series, *given, sigma, *_NO_SET, by_run)
        self._last = given if sigma is None else _NO_SET

        by_pass, by_joint = np.zeros(len(self._empty), SUMS), np.zeros(math.prod(SHAPE), SUMS)
        by_cell, lost = np.zeros(len(self.bare), PAIR), np.zeros(len(self.bare), BARE)
        both = np.zeros((len(by_pass), sum(SHAPE)), RESAMPLED)
        sums = flat(by_pass), flat(by_joint), by_cell, lost
        _gather(self._runs, by_run, *sums, flat(both))
        by_pass["iterations"] = result.iterations
        by_pass["self_assessed"] = result.self_assessed
        by_pass["passes"], by_pass["empty_passes"] = 1, self._empty
        return SetSums(by_pass, named(margins(flat(by_joint)), SUMS), by_cell, lost, both)
