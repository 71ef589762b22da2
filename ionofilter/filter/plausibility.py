"""Whether a correction gives values, and whether they could be this ionosphere's.

The bounds are wide on purpose: they catch a mistake of sign, unit or fill value, and leave a poor
filter to be scored.
"""

import numpy as np

from ionofilter.errors import InputError
from ionofilter.filter.tracks import Tracks
from ionofilter.support.arrays import Bools, Floats

#: The strongest storms stay above the first, and the bias of ice below the second.
_POSSIBLE_M = (-0.8, 0.25)
_ENOUGH, _SAMPLE = 100, 5000  # records: the fewest that tell a unit or a sign, and the most needed
_FACTOR = 8  # models miss the raw correction by less, and units by more
_SMALLEST_M = 0.01  # a raw correction below this is mostly the instrument's bias
_LEAST_SHARE = 0.01


def gives_values(n_values: int, n_records: int) -> bool:
    return n_records < _ENOUGH or n_values >= _LEAST_SHARE * n_records


def require_values(n_values: int, n_records: int, where: str) -> None:
    """Count over all the passes at hand, since a correction may fail on a few."""
    if not gives_values(n_values, n_records):
        raise InputError(
            f"{where}: it gave no value to speak of, {n_values:,} for {n_records:,} records. Mend "
            "what makes it: the raw correction has NaN in its holes, which most filters spread."
        )


def _fill_value(values: Floats, impossible: Bools, tracks: Tracks) -> float | None:
    """An impossible value that no filter could make of its pass's raw ones: it lies beyond them
    all, and is a whole number, or a hundred times their size, or the same in three places."""
    at = np.flatnonzero(impossible)
    passes, wild = np.searchsorted(tracks.start, at, "right") - 1, values[at]
    low, high = (end.reduceat(tracks.raw, tracks.start[:-1])[passes] for end in (np.fmin, np.fmax))
    beyond = ~((wild >= low - 1e-6) & (wild <= high + 1e-6))
    far = np.abs(wild) > 100 * np.fmax(np.fmax(-low, high), 1)
    starts = beyond & ((at == 0) | (values[at - 1] != wild))
    distinct, places = np.unique(wild[starts], return_counts=True)
    marks = [*distinct[places >= 3], *wild[beyond & (far | (wild % 1 == 0))][:1]]
    return max(marks, key=abs, default=None)


def _unit_or_sign(values: Floats, tracks: Tracks) -> str:
    both = np.flatnonzero(np.isfinite(values + tracks.raw))
    both = both[:: 1 + len(both) // _SAMPLE]
    values, raw, gim = values[both], tracks.raw[both], tracks.gim[both]
    if len(both) < _ENOUGH or not values.any():  # zeros stand for no correction at all
        return ""
    median, usual, size, spread = np.median([values, raw, np.abs(values), np.abs(raw)], axis=1)
    model = np.nanmedian(gim) if np.isfinite(gim).any() else usual
    small, large = sorted(np.abs([usual, model]))
    least = small / _FACTOR if small > _SMALLEST_M else min(spread, large) / 100
    said = f"its values are typically {median:+.3g} m, and the raw ones {usual:+.3g} m."
    if not least <= size <= _FACTOR * max(spread, large, _SMALLEST_M):
        return (
            f"{said} Its unit is likely another. Give metres; a baseline's `scale` is 0.01 for "
            "centimetres, and -0.0022 for TEC units"
        )
    mirrored = np.median(np.abs(values + raw)) < np.median(np.abs(values - raw))
    if mirrored and median > max(0, usual + _SMALLEST_M):
        return (
            f"{said} It has the wrong sign, that of the delay. Turn it round; for a baseline, give "
            "`scale: -1`"
        )
    return ""


def check_correction(values: Floats, tracks: Tracks, where: str) -> str:
    """Refuse values that are no correction in metres for these tracks. Returns a warning that
    counts those that are merely impossible, or else no text."""
    low, high = _POSSIBLE_M
    impossible = (values < low) | (values > high)
    if cause := _unit_or_sign(values, tracks):
        raise InputError(f"{where}: {cause}.")
    if not impossible.any():
        return ""
    if fill := _fill_value(values, impossible, tracks):
        raise InputError(
            f"{where}: it holds {fill:g}, which no ionosphere gives. If that stands for no value, "
            "write NaN, or declare it as the file's `_FillValue`."
        )
    wild = values[impossible]
    return (
        f"{len(wild):,} of the filtered values lie outside {low:g} to +{high:g} m, as far as "
        f"{max(wild, key=abs):+.2f} m, which no ionosphere gives. They are kept. Reject more "
        "outliers, raise the minimum counts, or fill only shorter gaps"
    )
