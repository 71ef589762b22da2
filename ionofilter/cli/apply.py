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
from ionofilter.products.output import result_series, write_copy, write_series
from ionofilter.products.series import Series
from ionofilter.products.sources import OUTPUT_SUFFIX, Source, keeping_containers_open
from ionofilter.support.files import digest

_FILES_PER_PROCESS = 8  # starting a process costs as much as filtering tens of files


class _Outcome(NamedTuple):
    failed: bool
    messages: list[str]


def _apply(filtering: Filtering, copy: bool, source: Source, target: Path) -> _Outcome:
    try:
        product, parameters = filtering.read(source)
        result = Series.of(product).filter(parameters)
        series = result_series(result, slice(None))
        if copy:
            write_copy(target, source.read(), product.names["raw"], series, parameters)
        else:
            series |= {name: product.get(name) for name in ("time", "latitude", "longitude")}
            series["iono_raw"] = product.get("raw")
            write_series(target, series, parameters, stem(source), product.about)
    except InputError as error:
        return _Outcome(True, [f"Error: {error}"])
    except OSError as error:
        return _Outcome(True, [f"Error: {cannot_write(error)}"])
    if not np.isfinite(result.filtered).any():
        product.notes.append("too few records pass the editing, so no record has a value")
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
        target = folder / (name + ("_copy" if copy else "") + OUTPUT_SUFFIX)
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
    filtering = Filtering.of(arguments)
    sources, errors = gather_products(arguments.files)
    targets = _targets(sources, arguments.output, arguments.copy)
    for error in errors:
        print(f"Error: {error}", file=sys.stderr)
    if sources:
        arguments.output.mkdir(parents=True, exist_ok=True)

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    jobs = arguments.jobs or min(cores or 1, len(sources) // _FILES_PER_PROCESS)
    outcomes = _outcomes(
        partial(_apply, filtering, arguments.copy),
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
