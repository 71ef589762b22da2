"""Whether a correction gives values, and whether they could be this ionosphere's.

The bounds are wide on purpose: they catch a mistake of sign, unit or fill value, and leave a poor
filter to be scored.
"""

import numpy as np

from ionofilter.errors import InputError
from ionofilter.filter.result import FilterResult, Flag, changed_at
from ionofilter.filter.tracks import Tracks
from ionofilter.support.arrays import Bools, Floats

#: The strongest storms stay above the first, and the bias of ice below the second.
_POSSIBLE_M = (-0.8, 0.25)
_ENOUGH, _SAMPLE = 100, 5000  # records: the fewest that tell a unit or a sign, and the most needed
_FACTOR = 8  # models miss the raw correction by less, and units by more
_SMALLEST_M = 0.01  # a raw correction below this is mostly the instrument's bias
_LEAST_SHARE = 0.01
#: A function's values are held to this size, so that their sums cannot overflow.
LARGEST_M = 1e6


def gives_values(n_values: int, n_records: int) -> bool:
    return n_records < _ENOUGH or n_values >= _LEAST_SHARE * n_records


def require_values(n_values: int, n_records: int, where: str) -> None:
    """Count over all the passes at hand, since a correction may fail on a few."""
    if not gives_values(n_values, n_records):
        raise InputError(
            f"{where}: it gave no value to speak of, {n_values:,} for {n_records:,} records. Mend "
            "what makes it: the raw correction has NaN in its holes, which most filters spread."
        )


def _impossible(values: Floats) -> Bools:
    return (values < _POSSIBLE_M[0]) | (values > _POSSIBLE_M[1])


def _fill_value(values: Floats, tracks: Tracks) -> float | None:
    """An impossible value that not even a filter that runs away could give. It lies beyond its
    pass's raw values, and is a whole number, or the same in three places, or the same twice and a
    hundred times their size."""
    at = np.flatnonzero(_impossible(values) & (np.abs(values) != LARGEST_M))
    if not len(at):
        return None
    passes, wild = np.searchsorted(tracks.start, at, "right") - 1, values[at]
    low, high = (end.reduceat(tracks.raw, tracks.start[:-1])[passes] for end in (np.fmin, np.fmax))
    beyond = ~((wild >= low - 1e-6) & (wild <= high + 1e-6))
    again = (at > 0) & (values[at - 1] == wild)
    far = again & (np.abs(wild) > 100 * np.fmax(np.fmax(-low, high), 1))
    distinct, places = np.unique(wild[beyond & ~again], return_counts=True)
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


def check_correction(values: Floats, tracks: Tracks, ocean: Bools, where: str) -> None:
    """Refuse values that, over the ocean, are no correction in metres for these tracks."""
    values = np.where(ocean, values, np.nan)
    if len(endless := np.flatnonzero(np.abs(values) == LARGEST_M)) > _LEAST_SHARE * ocean.sum():
        first = tracks.name(int(np.searchsorted(tracks.start, endless[0], "right")) - 1)
        raise InputError(
            f"{where} on {first}: it is infinite, or over {LARGEST_M:g} m, there and at "
            f"{len(endless):,} ocean records in all. Return metres, and NaN for no value."
        )
    if cause := _unit_or_sign(values, tracks):
        raise InputError(f"{where}: {cause}.")
    if fill := _fill_value(values, tracks):
        raise InputError(
            f"{where}: it holds {fill:g}, which no ionosphere gives. If that stands for no value, "
            "write NaN, or declare it as the file's `_FillValue`."
        )


def runaways(result: FilterResult, fate: str = "Those records get no value") -> str:
    """A warning that counts the impossible values, or else no text."""
    if not len(wild := result.filtered[_impossible(result.filtered)]):
        return ""
    return (
        f"{len(wild):,} of the filtered values lie outside {_POSSIBLE_M[0]:g} to "
        f"+{_POSSIBLE_M[1]:g} m, as far as {max(wild, key=abs):+.2f} m, which no ionosphere gives. "
        f"{fate}. To avoid it, reject more outliers or fill only shorter gaps"
    )


def without_runaways(result: FilterResult) -> FilterResult:
    return changed_at(result, _impossible(result.filtered), np.nan, Flag.NONE_IMPOSSIBLE)
