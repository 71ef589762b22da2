"""How often the adaptive scheme's 95 % band holds what the cross-checks have withheld."""

import numpy as np

from ionofilter.filter.result import NORMAL_95
from ionofilter.filter.tracks import Tracks
from ionofilter.scores.classes import SPLITS, class_labels
from ionofilter.scores.corrections import Correction
from ionofilter.scores.cross_checks.trials import OFFSETS_KM, RUN_LENGTHS, Trials
from ionofilter.scores.withheld import predictable
from ionofilter.support.arrays import Floats
from ionofilter.support.named_sums import Sums, add_up, declare, group, tally

#: The series `held` is 1 inside the band and 0 outside; `half_width` is the band's, in metres.
BAND_SUMS = declare(band=group("held", "half_width"))

_EDGES = SPLITS["latitude"][1][1:-1]
_CLASSES = [name for split, name in class_labels() if split == "latitude"]
_TRIALS = {"withheld": "withheld_run", "false_coast": "false_coast"}
_NOISE_WINDOW = 121  # records

#: The trial and the latitude class of each row of the sums that `band_trials` returns.
BAND_ROWS = [{"trial": t, "class": c} for t in _TRIALS.values() for c in (*_CLASSES, "all")]


def _raw_variance(trials: Trials) -> Floats:
    """The raw noise variance around each record, in m². It is taken about the two-sided estimate,
    so it does not depend on the set that is tried."""
    residual = trials.tracks.raw - trials.two_sided
    known = predictable(trials.tracks, trials.cycle.sla_usable) & np.isfinite(residual)
    centred = slice(_NOISE_WINDOW // 2, _NOISE_WINDOW // 2 + len(known))
    squares, counts = (
        np.convolve(np.append(values, 0), np.ones(_NOISE_WINDOW))[centred]
        for values in (np.where(known, residual**2, 0), known)
    )
    return np.asarray(squares / np.where(counts > 0, counts, np.nan))


def band_trials(trials: Trials, correction: Correction) -> tuple[dict[str, Floats], Sums]:
    """The set's errors, as `Trials.errors` gives them, and its `BAND_SUMS` by pass and row.

    A withheld value is noisy, so there the band is widened by the raw noise. At a false coast it is
    taken as it is, at the edge and past it.
    """

    def with_uncertainty(tracks: Tracks) -> Floats:
        result = correction(tracks)
        assert result.uncertainty is not None
        return np.stack([result.filtered, result.uncertainty])

    errors, parts, passes = {}, [], len(trials.cycle.passes)
    for kind, (values, sigma) in trials.answers(with_uncertainty).items():
        records, row = trials.each(kind, "records"), trials.each(kind, "row")
        errors[kind] = values - trials.each(kind, "target")
        if kind == "withheld":
            counted = np.array(list(RUN_LENGTHS.values()))[row] > 1
            sigma = np.sqrt(sigma**2 + _raw_variance(trials)[records])
        else:
            counted = np.array(OFFSETS_KM)[row] >= 0
        half_width = np.where(counted, NORMAL_95 * sigma, np.nan)
        latitude = trials.tracks.latitude[records]
        zone = np.where(np.isnan(latitude), len(_CLASSES) - 1, np.digitize(latitude, _EDGES))
        sums = tally(
            trials.cycle.pass_index[records] * len(_CLASSES) + zone,
            passes * len(_CLASSES),
            held=(np.abs(errors[kind]) <= half_width) * 1.0,
            half_width=half_width,
        ).reshape(passes, len(_CLASSES))
        parts += [sums, add_up(sums, axis=1)[:, None]]
    return errors, np.hstack(parts).view(BAND_SUMS)
