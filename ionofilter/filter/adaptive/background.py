"""What the adaptive scheme falls back on, away from trusted data: GIM, fitted to the pass."""

import numpy as np

from ionofilter.support.arrays import Floats, Ints
from ionofilter.support.jit import helper

_USUAL_SCALE = 0.85
_SCALE_PULL = 1e-3  # m²; it weighs as much as a pass in which GIM is 3 cm
_OFFSET_PULL = 2.0  # times the weight of the data
_GIM_STEP = 0.001  # metres; the maps jump by more at midnight, and the ionosphere does not


@helper
def steady_gim(place: Ints, gim: Floats) -> Floats:
    """GIM with its holes bridged and its jumps taken out; zero if there is none."""
    out, last, shift, slope = np.zeros(len(gim)), -1, 0.0, np.nan
    for i in range(len(gim)):
        if gim[i] != gim[i]:
            continue
        if last >= 0 and place[i] - place[last] == 1 and abs(gim[i] - gim[last]) > _GIM_STEP:
            ahead = gim[i + 1] - gim[i] if i + 1 < len(gim) else np.nan
            expected = 0.5 * (slope + ahead)
            if abs(gim[i] - gim[last] - expected) > _GIM_STEP + abs(slope - ahead):
                shift += gim[i] - gim[last] - expected
        out[i] = gim[i] - shift
        for k in range(last + 1, i):
            share = (place[k] - place[last]) / (place[i] - place[last])
            out[k] = out[i] if last < 0 else out[last] + share * (out[i] - out[last])
        slope = (gim[i] - gim[last]) / (place[i] - place[last]) if last >= 0 else np.nan
        last = i
    for k in range(last + 1, len(gim) if last >= 0 else 0):
        out[k] = out[last]
    return out


@helper
def fit_gim(values: Floats, gim: Floats, weight: Floats) -> tuple[float, float]:
    """The scale and the offset that take GIM to the values.

    GIM holds the electrons above the satellite too, so its excess is mostly a factor. So the
    offset is drawn toward zero, unless there is no GIM, and the scale toward its usual value.
    """
    total, x, y, xx, xy = 1e-9, 0.0, 0.0, 0.0, 0.0
    for i in range(len(values)):
        if weight[i] > 0:
            total += weight[i]
            x += weight[i] * gim[i]
            y += weight[i] * values[i]
            xx += weight[i] * gim[i] ** 2
            xy += weight[i] * gim[i] * values[i]
    if xx == 0:
        return 0.0, y / total
    x, y, pull = x / total, y / total, 1 + _OFFSET_PULL
    xx, xy = xx / total + _SCALE_PULL, xy / total + _SCALE_PULL * _USUAL_SCALE
    scale = (xy * pull - x * y) / (xx * pull - x * x)
    return scale, (y - scale * x) / pull
