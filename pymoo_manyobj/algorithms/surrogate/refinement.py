"""Following the gradient of the acquisition from one point, within the predicted constraints."""

import functools
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...kernels.compiled import deferred
from ...models.features import Features
from .acquisition import Acquisition
from .settings import Settings

DIFFERENCE = 1e-4  # of a range: the step of a forward difference, well above the rounding of a prediction
PRECISION = 1e-5  # where SLSQP stops
FIRST_STEP = 0.1  # of a range. SLSQP's first step is as long as the gradient, so the gain is scaled to this
MARGIN = 1e-5  # of a range, inside each inequality, since SLSQP ends a little outside


def refined(
    acquisition: Acquisition,
    features: Features,
    settings: Settings,
    start: NDArray,
    columns: NDArray,
    longest_move: float,
    seeks_gain: bool = True,
) -> NDArray:
    """The codes where SLSQP ends, having moved only these `columns` of `start`. They may be no better.

    Each inequality is kept about as safe as it is at the start, since a probability that falls from 1 to 0
    within a hair would stall the solver. Unless it `seeks_gain`, it takes the short way to the constraints.
    """
    shares = features.shares(start[None])[0]
    caution = acquisition.forecast(start[None]).safety[0].clip(0.0, settings.most_caution)

    def codes_at(moved: NDArray) -> NDArray:
        points = np.tile(shares, (len(moved), 1))
        points[:, columns] = moved
        codes = np.tile(start, (len(moved), 1))
        codes[:, columns] = features.codes(points)[:, columns]
        return codes

    @functools.lru_cache(maxsize=2)
    def linearised(moved: tuple[float, ...]) -> tuple[NDArray, NDArray]:
        """The gain, the inequalities and the equalities, and a row of derivatives for each."""
        steps = np.where(np.array(moved) + DIFFERENCE > 1, -DIFFERENCE, DIFFERENCE)
        forecast = acquisition.forecast(codes_at(np.vstack([moved, moved + np.diag(steps)])))
        table = np.column_stack(
            [acquisition.log_gains(forecast.F), forecast.G + caution * forecast.deviations, forecast.H]
        )
        return table[0], (table[1:] - table[0]).T / steps

    first = shares[columns].clip(0.0, 1.0)
    steepness = np.linalg.norm(linearised(tuple(first))[1], axis=1)
    rows = np.flatnonzero(steepness > 0)  # what these columns do not change is no business of the solver's
    inequalities, equalities = rows[(rows > 0) & (rows <= len(caution))], rows[rows > len(caution)]
    gain_scale = -FIRST_STEP / steepness[0] if seeks_gain and steepness[0] > 0 else 0.0

    def condition(kind: str, rows: NDArray, margin: float) -> dict[str, Any]:
        """SciPy wants inequalities to be positive."""
        return {
            "type": kind,
            "fun": lambda moved: -linearised(tuple(moved))[0][rows] / steepness[rows] - margin,
            "jac": lambda moved: -linearised(tuple(moved))[1][rows] / steepness[rows, None],
        }

    def loss(moved: NDArray) -> tuple[float, NDArray]:
        values, slopes = linearised(tuple(moved))
        return gain_scale * values[0], gain_scale * slopes[0]

    kinds = ("ineq", inequalities, MARGIN), ("eq", equalities, 0.0)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        found = deferred("scipy.optimize").minimize(
            loss,
            first,
            jac=True,
            method="SLSQP",
            bounds=np.clip(first[:, None] + [-longest_move, longest_move], 0.0, 1.0),
            constraints=[condition(*kind) for kind in kinds if len(kind[1])],
            options={"maxiter": settings.n_gradient_steps, "ftol": PRECISION},
        )
    return codes_at(found.x[None])[0] if np.isfinite(found.x).all() else start
