"""The posterior of a second-order Markov process seen through noise.

This is a Kalman smoother in information form: one symmetric system with five diagonals. In that
form the prior may change from record to record, and time may run either way.
"""

import numpy as np

from ionofilter.support.arrays import Floats
from ionofilter.support.jit import helper


@helper
def smooth(
    y: Floats,
    weight: Floats,
    stiffness: Floats,
    slope: float,
    level: float,
    mean: Floats,
    variance: Floats,
) -> None:
    """Minimise `Σ weight (y − z)² + stiffness [(Δ²z)² + slope (Δz)² + level z²]`.

    The minimiser goes to `mean`, and the diagonal of the system's inverse to `variance`.
    """
    n = len(y)
    # Element i + 1 is the stiffness of the difference that is centred on i, or ends at i.
    bend, tilt = np.zeros(n + 3), np.zeros(n + 3)
    for i in range(1, n):
        tilt[i + 1] = slope * 0.5 * (stiffness[i - 1] + stiffness[i])
        bend[i + 1] = stiffness[i] if i < n - 1 else 0.0

    # Factor as L D Lᵀ, with the two subdiagonals of L in `near` and `far`, and substitute forward.
    near, far = np.empty(n), np.empty(n)
    carry_diagonal, carry_next, carry_off, carry_y, carry_next_y = 0.0, 0.0, 0.0, 0.0, 0.0
    for i in range(n):
        before, here, after = bend[i], bend[i + 1], bend[i + 2]
        alone = (
            weight[i] + level * stiffness[i] + before + 4 * here + after + tilt[i + 1] + tilt[i + 2]
        )
        inverse = 1 / (alone - carry_diagonal)
        off = -2 * (here + after) - tilt[i + 2] - carry_off
        forced = weight[i] * y[i] - carry_y
        near[i], far[i] = off * inverse, after * inverse
        mean[i], variance[i] = forced * inverse, inverse
        carry_diagonal, carry_next = carry_next + off * off * inverse, after * far[i]
        carry_off = after * off * inverse
        carry_y, carry_next_y = carry_next_y + near[i] * forced, far[i] * forced

    # Substitute backward, and get the inverse's central band by Takahashi's recursion.
    z1, z2, v11, v12, v22 = 0.0, 0.0, 0.0, 0.0, 0.0
    for i in range(n - 1, -1, -1):
        a, b = near[i], far[i]
        mean[i] -= a * z1 + b * z2
        v01, v02 = -a * v11 - b * v12, -a * v12 - b * v22
        variance[i] -= a * v01 + b * v02
        z1, z2, v11, v12, v22 = mean[i], z1, variance[i], v01, v11
