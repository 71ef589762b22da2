"""The map cells and the classes by which scores are split."""

from itertools import pairwise

import numpy as np

from ionofilter.support.arrays import Floats, Ints

#: For each split, its unit and the edges of its classes. A class includes its lower edge.
SPLITS: dict[str, tuple[str, tuple[float, ...]]] = {
    "latitude": ("degrees", (-90, -50, -25, 0, 25, 50, 90)),
    "local_time": ("h", (2, 6, 10, 14, 18, 22, 2)),  # the note's night and day are classes
    "wave_height": ("m", (0, 1.5, 2.5, 4, np.inf)),
    "coast_distance": ("km", (0, 10, 25, 50, 100, 250, np.inf)),
    "correction_size": ("cm", (0, 2, 5, 10, np.inf)),
}

#: Each split has one more class, last, for the records where its variable is missing.
SHAPE = tuple(len(edges) for _, edges in SPLITS.values())


def class_labels() -> list[tuple[str, str]]:
    """The split and the name of every class, in the order of the rows of class sums."""
    labels = []
    for split, (unit, edges) in SPLITS.items():
        for low, high in pairwise(edges):
            name = f"{low:g} {unit} and over" if high == np.inf else f"{low:g} to {high:g} {unit}"
            labels.append((split, name if low >= 0 else f"from {name}"))
        labels.append((split, "unknown"))
    return labels


def joint_class(variables: dict[str, Floats]) -> Ints:
    """One index for each record's classes in all the splits at once."""
    joint = np.zeros(len(variables["latitude"]), np.int64)
    for split, (_, edges) in SPLITS.items():
        values = variables[split]
        if edges[0] == edges[-1]:  # the last class runs through midnight
            values = np.where(values < edges[0], np.inf, values)
        joint *= len(edges)
        joint += np.where(np.isnan(values), len(edges) - 1, np.digitize(values, edges[1:-1]))
    return joint


def class_rows(joint: Ints) -> Ints:
    """The index into `class_labels` of each joint class, with the axes (split, record)."""
    return np.array(np.unravel_index(joint, SHAPE)) + np.cumsum([0, *SHAPE[:-1]])[:, None]


def map_shape(degrees: float) -> tuple[int, int]:
    return round(180 / degrees), round(360 / degrees)


def cell_index(latitude: Floats, longitude: Floats, degrees: float) -> Ints:
    """Each position's map cell, counted east from 0° E, then north from 90° S. Positions must not
    be missing."""
    rows, columns = map_shape(degrees)
    row = np.clip(np.floor((latitude + 90) / degrees), 0, rows - 1)
    return np.asarray(row * columns + np.floor(longitude / degrees) % columns, np.int64)
