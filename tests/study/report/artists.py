"""Taking the numbers back from a Matplotlib figure."""

import numpy as np
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import to_hex
from matplotlib.patches import StepPatch
from numpy.testing import assert_allclose

ANY = ...  # in the place of a coordinate that the table does not hold


def _look(line):
    return to_hex(line.get_color()), line.get_marker()


def _label(artist):
    """Its own, or that of the legend's line with the same colour and marker."""
    if not artist.get_label().startswith("_"):
        return artist.get_label().strip()
    lines = (line for axes in artist.figure.axes for line in axes.lines)
    labels = {_look(line): line.get_label() for line in lines if line.get_label()[0] != "_"}
    return labels.get(_look(artist), "").strip() if artist in artist.axes.lines else ""


def _cells(image):
    """The x and y of each cell's centre, and its value."""
    values, (left, right, bottom, top) = image.get_array(), image.get_extent()
    assert values.ndim == 2 and image.origin == "lower"
    y, x = np.indices(values.shape) + 0.5
    x, y = left + x * (right - left) / x.shape[1], bottom + y * (top - bottom) / y.shape[0]
    return np.column_stack([x.ravel(), y.ravel(), values.filled(np.nan).ravel()])


def marks(axes):
    """Each artist's label and its rows of numbers. Rules across the axes, and land, are no data."""
    found = [
        (line, line.get_xydata())
        for line in axes.lines
        if line.get_transform() == axes.transData or line.get_label()[0] != "_"
    ]
    for own in axes.collections:
        if isinstance(own, PathCollection):
            found.append((own, np.asarray(own.get_offsets())))
        else:  # a row for each bar: the x and y of its two ends
            assert isinstance(own, LineCollection)
            found.append((own, np.reshape([s for s in own.get_segments() if len(s) == 2], (-1, 4))))
    for own in axes.patches:
        if isinstance(own, StepPatch):
            values, edges, _ = own.get_data()
            found.append((own, np.column_stack([edges[:-1], values, edges[1:], 0 * values])))
    for bars in axes.containers:
        found.append((bars, np.array([(bar.get_width(), bar.get_center()[1]) for bar in bars])))
    found += [(image, _cells(image)) for image in axes.images]
    return [(artist, rows[np.isfinite(rows).all(axis=1)]) for artist, rows in found]


def is_map(axes):
    return axes.get_aspect() == 1


def _in_order(rows):
    return rows[np.lexsort(np.round(rows, 5).T[::-1])]


def assert_shows(axes, words, *expected):
    """The axes carry these words, and hold these marks and no others. A mark is a part of its
    label, and then its columns."""
    texts = [axes.get_title(), axes.get_title("left"), axes.get_xlabel(), axes.get_ylabel()]
    assert words in " ".join(texts + [own.get_ylabel() for own in axes.child_axes])
    for (artist, rows), (label, *columns) in zip(marks(axes), expected, strict=True):
        assert label in _label(artist)
        known = [k for k, column in enumerate(columns) if column is not ANY]
        wanted = np.column_stack([np.asarray(columns[k], float).ravel() for k in known])
        wanted, rows = wanted[np.isfinite(wanted).all(axis=1)], rows[:, known]
        if is_map(axes):
            rows[:, 0], wanted[:, 0] = rows[:, 0] % 360, wanted[:, 0] % 360
            rows, wanted = _in_order(rows), _in_order(wanted)
        assert_allclose(rows, wanted, rtol=1e-6, atol=1e-9, err_msg=f"{words}: {label}")
    axes.compared = True


def ticks(axis):
    """The tick labels, by their places."""
    labels = (text.get_text() for text in axis.get_majorticklabels())
    return dict(zip(axis.get_majorticklocs(), labels, strict=True))


def _coordinates(axes, k):
    """All that is drawn along the x axis (0) or the y axis (1), rules included."""
    for line in axes.lines:
        if line.get_transform().contains_branch_seperately(axes.transData)[k]:
            rows = line.get_xydata()
            yield rows[np.isfinite(rows).all(axis=1), k]
    for artist, rows in marks(axes):
        if artist in axes.containers:
            yield rows[:, k] if k else np.append(rows[:, k], 0)
        elif artist in axes.images:
            yield artist.get_extent()[2 * k : 2 * k + 2]
        elif artist in axes.patches:
            yield rows[rows[:, 1] > 0, k::2].ravel()
        elif artist not in axes.lines:
            yield rows[:, k::2].ravel()


def assert_axes_fit(axes, shown=1.0):
    """Each axis holds that share of its data, which fill most of it. It may start at zero, and one
    of shares may end at one."""
    for k, (axis, shared) in enumerate(
        [(axes.xaxis, axes.get_shared_x_axes()), (axes.yaxis, axes.get_shared_y_axes())]
    ):
        parts = [part for own in shared.get_siblings(axes) for part in _coordinates(own, k)]
        values, (low, high) = np.concatenate([[], *parts]), sorted(axis.get_view_interval())
        if not len(values):
            continue
        inside = values[(values >= low - 1e-9) & (values <= high + 1e-9)]
        assert len(inside) >= shown * len(values), axis.get_label_text()
        inside = [*inside, *([0] if abs(low) < 0.05 * high else []), *([1] if high == 1 else [])]
        scaled = axis.get_transform().transform
        filled = np.ptp(scaled(np.array(inside))) / np.ptp(scaled(np.array([low, high])))
        assert filled >= 0.6 or np.ptp(inside) < 1e-6, axis.get_label_text()


def assert_colours_fit(image, values):
    """The scale holds nearly all the values, and reaches no further, but for being centred."""
    values, (low, high) = values[np.isfinite(values)], image.get_clim()
    assert np.mean((values >= low) & (values <= high)) >= 0.9
    if not values.any():
        return
    if low == -high:
        assert high <= np.abs(values).max()
    else:
        assert values.min() <= low < high <= values.max()
