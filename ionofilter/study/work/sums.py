"""The file in which a sweep job leaves the sums of its batch of sets.

Sums are stored flat: NumPy takes longer to parse a long list of names than to read the numbers.
"""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ionofilter.scores.batch import Batch
from ionofilter.scores.sums import BARE, CELL, SUMS, SetSums
from ionofilter.study.plan.paths import MissionPlan
from ionofilter.support.arrays import Floats, Ints
from ionofilter.support.named_sums import PAIR, Sums, flat, named
from ionofilter.support.npz import open_arrays, write_arrays


class Stored(NamedTuple):
    """One set's sums over one cycle, as they are read back."""

    passes: Sums
    classes: Sums
    cells: Sums  # `CELL` sums
    cell_ids: Ints
    gains: dict[str, Floats]  # the squared error that each judge finds saved, by pass and class


def write_batch(
    path: Path, passes: Ints, batch: Batch, sets: Iterable[tuple[str, SetSums, Floats]]
) -> None:
    """Each set is written as it comes."""

    def arrays() -> Iterator[tuple[str, Any]]:
        yield from {"passes": passes, "scored": batch.scored, **batch.counts}.items()
        yield from {"cell_ids": batch.scorer.cell_ids, "bare": flat(batch.scorer.bare)}.items()
        for set_id, sums, gains in sets:
            yield f"{set_id}/withheld_gains", gains.astype("f4")
            for key, values in sums._asdict().items():
                numbers = values if key == "gains" else flat(values)
                yield f"{set_id}/{key}", numbers.astype("f4" if key in ("lost", "gains") else "f8")

    write_arrays(path, arrays())


def _read_set(file: Any, set_id: str, bare: Floats, cell_ids: Ints) -> Stored:
    kept, cells = named(bare - file[f"{set_id}/lost"], BARE), np.zeros(len(bare), CELL)
    cells["n"], cells["bare"] = kept["n"], kept["bare"]
    cells["set"] = named(file[f"{set_id}/cells"], PAIR)
    flat(cells)[cells["n"] == 0] = 0  # the rounding of `lost` must not linger
    passes, classes = (named(file[f"{set_id}/{key}"], SUMS) for key in ("passes", "classes"))
    gains = {"total_error": file[f"{set_id}/gains"], "withheld": file[f"{set_id}/withheld_gains"]}
    return Stored(passes, classes, cells, cell_ids, {k: v.astype("f8") for k, v in gains.items()})


def stored_sums(
    mission: MissionPlan, cycle: int, ids: Iterable[str]
) -> Iterator[tuple[str, Stored]]:
    wanted = set(ids)
    batches = zip(mission.batch_files(cycle), mission.cycles[cycle].batches.values(), strict=True)
    for path, held in batches:
        if wanted.isdisjoint(held):
            continue
        with open_arrays(path) as file:
            cell_ids, bare = file["cell_ids"], file["bare"]
            for set_id in sorted(wanted.intersection(held)):
                yield set_id, _read_set(file, set_id, bare, cell_ids)
