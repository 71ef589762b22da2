"""The distance to the land mask's coast."""

from functools import cache
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from ionofilter.geography.land import CELLS_PER_DEGREE, land_mask
from ionofilter.geography.sphere import arc_km, unit_vectors
from ionofilter.support.arrays import Floats


@cache
def _shore() -> Any:
    land = land_mask()
    edge = (land != np.roll(land, 1, 1))[1:] | (land[1:] != land[:-1])
    row, column = np.divmod(np.flatnonzero(edge), land.shape[1])
    return KDTree(
        unit_vectors(90 - (row + 1) / CELLS_PER_DEGREE, column / CELLS_PER_DEGREE - 180),
        balanced_tree=False,
    )


def coast_distance_km(latitude: Floats, longitude: Floats) -> Floats:
    """The distance to the nearest coast, good to a mask cell (5 km) or 5 %, whichever is more."""
    chord, _ = _shore().query(unit_vectors(latitude, longitude), eps=0.05)
    return arc_km(chord)
