"""Single steps of the filter, for showing how it works."""

from dataclasses import replace

import numpy as np

from ionofilter.filter.parameters import FilterParameters, reads
from ionofilter.filter.run import first_part, run_filter
from ionofilter.filter.tracks import Tracks
from ionofilter.support.arrays import Arrays, Floats

_ONCE = {"scheme": "published", "convergence_percent": 100}

#: The note's split between low and high frequencies (section 2.4): Lanczos alone, at 40 records.
_LOW_PASS = FilterParameters(
    **_ONCE,
    median_half_width=0,
    median_min_count=1,
    lanczos_half_width=40,
    lanczos_cutoff=40,
    lanczos_min_weight=0.5,
)


def low_pass(tracks: Tracks, values: Floats) -> Floats:
    return first_part(replace(tracks, raw=values), _LOW_PASS).filtered


def median_alone(parameters: FilterParameters) -> FilterParameters:
    """The set changed so that its first part is a single running median. This works because a
    Lanczos window of half-width 1 has all its weight at the centre."""
    return parameters.replace(**_ONCE, lanczos_half_width=1, lanczos_min_count=1)


def step_series(tracks: Tracks, parameters: FilterParameters) -> Arrays:
    """The edited input, the first iteration's median, and the result."""
    result = run_filter(tracks, parameters)
    has_median = reads(type(parameters), parameters.scheme, "median_half_width")
    nothing = np.full(len(tracks.raw), np.nan)
    median = first_part(tracks, median_alone(parameters)).filtered if has_median else nothing
    return {
        "raw_m": tracks.raw,
        "first_median_m": median,
        "filtered_m": result.filtered,
        "uncertainty_m": nothing if result.uncertainty is None else result.uncertainty,
        "flag": result.flag,
    }
