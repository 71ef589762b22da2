"""Everything that can be a row of the comparison: a parameter set, or a baseline."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby

import numpy as np

from ionofilter.filter.baselines import RADS_LANCZOS, as_result, checked_raw, rads_boxcar
from ionofilter.filter.parameters import FilterParameters, stage_identity
from ionofilter.filter.result import FilterResult
from ionofilter.filter.run import FirstStages, last_stage, run_filter
from ionofilter.filter.tracks import Tracks
from ionofilter.support.arrays import Floats

#: A set of parameters, or the name of a baseline.
Method = FilterParameters | str


def correct(method: Method, tracks: Tracks, agency: Floats) -> FilterResult:
    if isinstance(method, FilterParameters):
        return run_filter(tracks, method)
    if method == "rads_lanczos":
        return run_filter(tracks, RADS_LANCZOS)
    if method == "rads_boxcar":
        return as_result(tracks, rads_boxcar(tracks))
    if method == "raw":
        return as_result(tracks, checked_raw(tracks.raw))
    return as_result(tracks, {"agency": agency, "gim": tracks.gim}[method])


def stage_of(method: Method) -> str:
    return method if isinstance(method, str) else stage_identity(method)


def correct_all(
    methods: Mapping[str, Method], tracks: Tracks, agency: Floats
) -> Iterator[tuple[str, FilterResult]]:
    """Yield each method's key and result. A stage runs once for all the sets that share it."""

    def stage(key: str) -> str:
        return stage_of(methods[key])

    groups: Iterable[tuple[str, Iterable[str]]] = groupby(sorted(methods, key=stage), key=stage)
    first_stage = FirstStages(tracks)
    for _, keys in groups:
        first = None
        for key in keys:
            method = methods[key]
            if isinstance(method, str):
                yield key, correct(method, tracks, agency)
            else:
                first = first or first_stage(method)
                yield key, last_stage(tracks, first, method)


def predict(method: Method, tracks: Tracks) -> Floats:
    """The method's values when some raw ones are hidden.

    The agency's variable has seen them all, so it predicts nothing. The two baselines that fill
    no gap get straight lines across short holes, as a user would draw.
    """
    values = correct(method, tracks, np.full(len(tracks.raw), np.nan)).filtered
    if method not in ("raw", "rads_lanczos"):
        return values
    line = FilterParameters(spline_points=1, spline_distance_km=250)
    return last_stage(tracks, as_result(tracks, values), line).filtered
