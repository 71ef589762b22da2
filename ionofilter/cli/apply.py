"""`ionofilter apply`: filter many products."""

import os
import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ionofilter.cli.options import Filtering, gather_products, stem
from ionofilter.errors import InputError, cannot_write
from ionofilter.filter.parameters import FilterParameters, call_of, user_scheme
from ionofilter.filter.plausibility import gives_values, require_values, runaways, without_runaways
from ionofilter.filter.result import NO_GIM, filled_with_gim
from ionofilter.products.files.sources import (
    COPY_SUFFIX,
    OUTPUT_SUFFIX,
    Source,
    keeping_containers_open,
)
from ionofilter.products.product import Product
from ionofilter.products.series import Series, cycles_and_passes
from ionofilter.products.writing.copies import write_copy
from ionofilter.products.writing.output import result_series, sea_level_series, write_series
from ionofilter.support.arrays import Arrays
from ionofilter.support.storage.files import digest

_FILES_PER_PROCESS = 8  # starting a process costs as much as filtering tens of files
_TRIED = 8  # products on which a user's function is checked first


class _Outcome(NamedTuple):
    failed: bool
    messages: list[str]


class _Writing(NamedTuple):
    fill: str | None
    copy: bool
    replace: bool


def _series(product: Product, parameters: FilterParameters, fill: str | None) -> Arrays:
    """The variables to write. What the user should know of them goes into the product's notes."""
    try:
        records = Series.of(product)
        records.check(result := records.filter(parameters), parameters, product.ocean)
    except InputError as error:
        raise InputError(f"{product.source}: {error}") from None
    if not np.isfinite(result.filtered).any():
        called = user_scheme(parameters) and np.isfinite(records.tracks.raw).any()
        unedited = "too few records pass the editing, so the filter gives no value"
        product.notes.append(f"{call_of(parameters)} gave no value" if called else unedited)
    if doubt := runaways(result):
        product.notes.append(doubt)
        result = without_runaways(result)
    if fill:
        result = filled_with_gim(result, product.get("gim"))
        if not np.isfinite(product.get("gim")).any():
            product.notes.append(NO_GIM)
    series, sea_level = result_series(result, slice(None)), product.sea_level
    if sea_level.note:
        product.notes.append(sea_level.note)
    if sea_level.values is not None:
        usable = product.ocean & product.sla_usable
        series |= sea_level_series(sea_level.values, usable, result.filtered)
    return series


def _try_the_function(filtering: Filtering, sources: list[Source]) -> None:
    """Check a user's function on a few products, before any is written. A product that cannot be
    read or filtered is told of in its turn, also if that holds for all the few."""
    counts, where, stride = np.zeros(2, int), "", 1 + len(sources) // _TRIED
    for k, source in enumerate(
        source for first in range(stride) for source in sources[first::stride]
    ):
        if k >= _TRIED and (not where or (counts.any() and gives_values(*counts))):
            return
        try:
            product, parameters = filtering.read(source)
            result = (records := Series.of(product)).filter(parameters)
        except InputError:
            continue
        records.check(result, parameters, product.ocean)
        counts += [np.isfinite(values).sum() for values in (result.filtered, records.tracks.raw)]
        where = call_of(parameters)
    require_values(counts[0], counts[1], where)


def _apply(filtering: Filtering, writing: _Writing, source: Source, target: Path) -> _Outcome:
    try:
        product, parameters = filtering.read(source)
        series = _series(product, parameters, writing.fill)
        if writing.copy:
            write_copy(target, product, series, parameters, writing.replace)
        else:
            series |= {name: product.get(name) for name in ("time", "latitude", "longitude")}
            series |= {"iono_raw": product.get("raw"), **cycles_and_passes(product)}
            series |= {"iono_agency": product.get("agency"), "ocean": product.ocean.astype("i1")}
            write_series(target, series, parameters, stem(source), product.about)
    except InputError as error:
        return _Outcome(True, [f"Error: {error}"])
    except OSError as error:
        return _Outcome(True, [f"Error: {cannot_write(error)}"])
    return _Outcome(False, [f"Warning: {source}: {note}." for note in product.notes])


def _targets(sources: list[Source], folder: Path, copy: bool) -> list[Path]:
    """Return each input's output path. Inputs with the same name get a digest of their path too."""
    taken = Counter(stem(source).lower() for source in sources)
    paths = Counter(map(str, sources))
    inputs = {os.path.realpath(source.path) for source in sources}
    targets = []
    for source in sources:
        name = stem(source)
        if taken[name.lower()] > 1:
            places = source.places if paths[str(source)] > 1 else ()  # a zip can repeat a name
            name += "_" + digest(os.path.abspath(str(source)), *places)[:8]
        target = folder / (name + (COPY_SUFFIX if copy else OUTPUT_SUFFIX))
        if os.path.realpath(target) in inputs:
            raise InputError(f"{target}: an output would replace this input. Choose another -o.")
        targets.append(target)
    return targets


_FOR_THE_PROCESS = ExitStack()


def _start_process() -> None:
    _FOR_THE_PROCESS.enter_context(keeping_containers_open())


def _outcomes(
    work: "partial[_Outcome]", sources: list[Source], targets: list[Path], jobs: int
) -> Iterator[_Outcome]:
    """Run `work` on each product, and yield the outcomes in order. Several `jobs` run as processes,
    because the NetCDF library is not safe in threads."""
    if jobs == 1:
        with keeping_containers_open():
            yield from map(work, sources, targets)
        return
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
    from multiprocessing import get_context

    pool = ProcessPoolExecutor(jobs, get_context("spawn"), _start_process)
    try:
        yield from pool.map(work, sources, targets)
    except BrokenProcessPool:
        raise InputError(
            "a process died, from lack of memory or a badly damaged file. Run again with -j 1."
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def run(arguments: Namespace) -> int:
    if arguments.replace and not arguments.copy:
        raise InputError("--replace: it changes a copy, and never the product. Add --copy.")
    filtering = Filtering.of(arguments)
    sources, errors = gather_products(arguments.files)
    targets = _targets(sources, arguments.output, arguments.copy)
    for error in errors:
        print(f"Error: {error}", file=sys.stderr)
    if filtering.schemes:
        with keeping_containers_open():
            _try_the_function(filtering, sources)
    if sources:
        arguments.output.mkdir(parents=True, exist_ok=True)

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    jobs = arguments.jobs or min(cores or 1, len(sources) // _FILES_PER_PROCESS)
    outcomes = _outcomes(
        partial(_apply, filtering, _Writing(arguments.fill, arguments.copy, arguments.replace)),
        sources,
        targets,
        max(1, min(jobs, len(sources))),
    )
    written, say = 0, partial(print, file=sys.stderr)
    if len(sources) > 1:
        from tqdm import tqdm

        outcomes = tqdm(outcomes, total=len(sources), unit="file", disable=None)
        say = partial(tqdm.write, file=sys.stderr)
    for outcome in outcomes:
        written += not outcome.failed
        for message in outcome.messages:
            say(message)
    failed = len(errors) + len(sources) - written
    print(
        f"Wrote {written} file(s) to {arguments.output}"
        + (f"; {failed} failed." if failed else ".")
    )
    return 1 if failed else 0
