"""Choosing the equalities that SLSQP may be given.

It stops at once if their gradients are linearly dependent. With more of them than variables, SciPy's
formula for the solver's workspace comes out too small, and the solver writes beyond it.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import qr

LEAST_ANGLE = 1e-6  # in radians: a gradient that is nearer than this to the others' span lies in it
LEAST_SLOPE = 1e-9  # over the whole box, far within pymoo's tolerance of 1e-4 for an equality
ERROR_FACTOR = 5  # a part of a gradient that is not this many times its error may be error alone


def independent_rows(jacobian: NDArray, errors: NDArray) -> NDArray:
    """The indices of gradients that span all the others, up to each one's error. At most one per variable.

    >>> independent_rows(np.array([[1.0, 1], [0, 0], [1, 1], [1, 0], [0, 1]]), np.zeros(5)).size
    2
    """
    if jacobian.size == 0:
        return np.empty(0, dtype=int)
    doubt = ERROR_FACTOR * errors + LEAST_ANGLE * np.linalg.norm(jacobian, axis=1) + LEAST_SLOPE
    # Pivoting takes the surest gradient first. R's diagonal is what each adds to those before it.
    R, order = qr((jacobian / doubt[:, None]).T, mode="r", pivoting=True)
    rank = np.count_nonzero(np.abs(np.diag(R)) > 1)
    return np.sort(order[:rank])


def least_residuals(H: NDArray, jacobian: NDArray, kept: NDArray) -> NDArray:
    """What is left of `H` after the best step in the linear model: 0, unless the equalities disagree.

    Equalities that disagree by less than the tolerance can all be met, but only by meeting none exactly.
    """
    normals = jacobian[kept] / np.linalg.norm(jacobian[kept], axis=1, keepdims=True)
    effects = jacobian @ normals.T
    return H - effects @ np.linalg.lstsq(effects, H, rcond=None)[0]
