"""What is wanted of a measurement that is an objective."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import checks


class Goal:
    sign: float

    def __init__(self, *, log: bool = False) -> None:
        self.log = checks.flag("log", log)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({'log=True' if self.log else ''})"

    def settings(self) -> dict[str, Any]:
        """As a TOML file states it."""
        return {"goal": "maximize" if self.sign < 0 else "minimize", "log": self.log}

    def cost(self, measured: Any) -> NDArray:
        """The objective as pymoo takes it, to be minimised. NaN where a logarithm is wanted and has none."""
        measured = np.asarray(measured, dtype=float)
        return self.sign * (np.log10(np.where(measured > 0, measured, np.nan)) if self.log else measured)

    def measured(self, cost: Any) -> NDArray:
        """The other way round."""
        signed = self.sign * np.asarray(cost, dtype=float)
        return 10.0**signed if self.log else signed


class Minimize(Goal):
    """Less of this measurement is better.

    Parameters
    ----------
    log
        True judges it by its logarithm, so that halving it is worth as much at any size.
    """

    sign = 1.0


class Maximize(Goal):
    """More of this measurement is better.

    Parameters
    ----------
    log
        True judges it by its logarithm, so that doubling it is worth as much at any size.
    """

    sign = -1.0
