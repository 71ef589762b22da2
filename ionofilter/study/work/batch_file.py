"""The file in which a sweep job leaves the sums of its batch of sets.

Sums are stored flat, since NumPy takes longer to parse a long list of names than to read them. Sets
that share a first part differ in few of their sums. They lie one after the other in one array,
where compression finds the repeats.
"""

from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from typing import Any, NamedTuple

import numpy as np

from ionofilter.scores.batch import Batch
from ionofilter.scores.corrections import Correction
from ionofilter.scores.sums import BARE, CELL, RESAMPLED, SUMS, SetSums
from ionofilter.study.plan.paths import batches_with
from ionofilter.study.plan.plan import Plan
from ionofilter.support.arrays import Arrays, Ints
from ionofilter.support.named_sums import PAIR, Sums, flat, named
from ionofilter.support.storage.npz import open_arrays, write_arrays

_PARTS = ("passes", "classes", "cells", "lost", "by_pass_and_class")
_SIDE_BY_SIDE = 16  # the most sets in one array


class Stored(NamedTuple):
    """One set's sums over one cycle, as they are read back."""

    passes: Sums
    classes: Sums
    cells: Sums  # `CELL` sums
    cell_ids: Ints
    by_pass_and_class: Sums  # `RESAMPLED` sums


def _like_the_references(sums: SetSums) -> Arrays:
    """The sums of which only the difference from the reference's is stored."""
    return {"cells": flat(sums.cells), "by_pass_and_class": flat(sums.by_pass_and_class)}


def _stored(of_a_set: bool, sums: SetSums, reference: Arrays) -> Arrays:
    """One set's sums as the arrays to store. Small differences from the reference need only 32
    bits; not a baseline's."""
    small = {key: own - reference[key] for key, own in _like_the_references(sums).items()}
    small["lost"] = flat(sums.lost)
    whole = {"passes": flat(sums.passes), "classes": flat(sums.classes)}
    precision = "f4" if of_a_set else "f8"
    return whole | {key: values.astype(precision) for key, values in small.items()}


def write_batch(
    path: str,
    tracks: Ints,
    batch: Batch,
    sets: Iterable[tuple[str, SetSums]],
    corrections: Iterable[Correction],
) -> None:
    """Write a batch's sums to one file, with each pass's ground track. Sets that share a first part
    are written together."""
    scorer, by_id = batch.scorer, {correction.id: correction for correction in corrections}
    reference = _like_the_references(batch.of_reference)

    def arrays() -> Iterator[tuple[str, Any]]:
        yield from {"tracks": tracks, "scored": batch.scored, "lengths": batch.lengths}.items()
        yield from {"cell_ids": scorer.cell_ids, "bare": flat(scorer.bare)}.items()
        yield from reference.items()
        index: list[tuple[str, str]] = []
        for _, of_part in groupby(sets, lambda scored: by_id[scored[0]].first_part_id):
            while some := list(islice(of_part, _SIDE_BY_SIDE)):
                ids = [set_id for set_id, *_ in some]
                index += [(set_id, ids[0]) for set_id in ids]
                stored = [_stored(by_id[i].choosable, sums, reference) for i, sums in some]
                for key in stored[0]:
                    yield f"{ids[0]}/{key}", np.stack([one[key] for one in stored])
        yield "index", np.array(index, str).reshape(-1, 2)

    write_arrays(path, arrays())


def _read_set(stored: Arrays, shared: Arrays) -> Stored:
    kept, cells = named(shared["bare"] - stored["lost"], BARE), np.zeros(len(stored["lost"]), CELL)
    cells["n"], cells["bare"] = kept["n"], kept["bare"]
    cells["set"] = named(shared["cells"] + stored["cells"], PAIR)
    flat(cells)[cells["n"] == 0] = 0  # the rounding to 32 bits must not linger
    both = shared["by_pass_and_class"] + stored["by_pass_and_class"]
    passes, classes = (named(stored[key], SUMS) for key in ("passes", "classes"))
    return Stored(passes, classes, cells, shared["cell_ids"], named(both, RESAMPLED))


def _read_batch(path: str, wanted: set[str]) -> Iterator[tuple[str, Stored]]:
    with open_arrays(path) as file:
        shared = {key: file[key] for key in ("cell_ids", "bare", "cells", "by_pass_and_class")}
        for first, rows in groupby(file["index"].tolist(), lambda row: row[1]):
            places = {set_id: k for k, (set_id, _) in enumerate(rows) if set_id in wanted}
            arrays = {key: file[f"{first}/{key}"] for key in _PARTS} if places else {}
            for set_id, k in places.items():
                yield set_id, _read_set({key: v[k] for key, v in arrays.items()}, shared)


def stored_sums(
    plan: Plan, name: str, cycle: int, ids: Iterable[str]
) -> Iterator[tuple[str, Stored]]:
    wanted = set(ids)
    for path, held in batches_with(plan, name, cycle, wanted).items():
        yield from _read_batch(path, wanted.intersection(held))
