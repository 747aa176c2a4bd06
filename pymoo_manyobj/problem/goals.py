"""What is wanted of a measurement that is an objective."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import checks

WORST, MEAN = "worst", "mean"


class Goal:
    sign: float
    log = False
    of: str | None = None  # the goals that 0.3.0 pickled have neither of these two
    over: str | None = None

    def __init__(self, *, log: bool = False, of: str | None = None, over: str | None = None) -> None:
        self.log = checks.flag("log", log)
        for name, value in (("of", of), ("over", over)):
            if not isinstance(value, str | None):
                raise ValueError(f"{name} must be a text, not {value!r}")
            if value is not None:  # so that a study's fingerprint of a plain goal stays as it was
                setattr(self, name, value)

    def __repr__(self) -> str:
        given = [
            f"{name}={value!r}"
            for name, value in self.settings().items()
            if name != "goal" and value is not False
        ]
        return f"{type(self).__name__}({', '.join(given)})"

    def settings(self) -> dict[str, Any]:
        """As a TOML file states it."""
        given = {name: value for name in ("of", "over") if (value := getattr(self, name)) is not None}
        return {"goal": "maximize" if self.sign < 0 else "minimize", "log": self.log} | given

    def cost(self, measured: Any) -> NDArray:
        """The objective as pymoo takes it, to be minimised. NaN where a logarithm is wanted and has none."""
        return self.scaled(measured)

    def scaled(self, measured: Any) -> NDArray:
        """With the objective's sign and logarithm."""
        measured = np.asarray(measured, dtype=float)
        return self.sign * (np.log10(np.where(measured > 0, measured, np.nan)) if self.log else measured)

    def measured(self, scaled: Any) -> NDArray:
        """The other way round."""
        signed = self.sign * np.asarray(scaled, dtype=float)
        return 10.0**signed if self.log else signed


class Minimize(Goal):
    """Less of this measurement is better.

    Parameters
    ----------
    log
        True judges it by its logarithm, so that halving it is worth as much at any size.
    of
        The measurement, or a formula of measurements such as "drag / lift", where that is not the objective's
        own name.
    over
        With scenarios, an objective is its worst case, unless this is "mean" or a scenario's name. With
        scatter, it is its nominal value, unless this is "mean".
    """

    sign = 1.0


class Maximize(Goal):
    """More of this measurement is better.

    Parameters
    ----------
    log
        True judges it by its logarithm, so that doubling it is worth as much at any size.
    of, over
        As for `Minimize`.
    """

    sign = -1.0


class Target(Goal):
    """This measurement should have a certain value, or lie within a range.

    The search minimises its distance from there, which is what `res.F` and a focus hold. Tables and plots
    show the measurement itself.

    Parameters
    ----------
    low
        The value, or the lower end of the range.
    high
        The upper end of the range.
    of, over
        As for `Minimize`.
    """

    sign = 1.0

    def __init__(
        self, low: float, high: float | None = None, *, of: str | None = None, over: str | None = None
    ) -> None:
        super().__init__(of=of, over=over)
        self.low = checks.number("a Target's value", low, -math.inf)
        self.high = self.low if high is None else checks.number("the upper end of a Target", high, self.low)

    def settings(self) -> dict[str, Any]:
        own = {"goal": "target", "low": self.low, "high": self.high}
        return own | {name: value for name, value in super().settings().items() if name in ("of", "over")}

    def cost(self, measured: Any) -> NDArray:
        measured = np.asarray(measured, dtype=float)
        return np.maximum(np.maximum(self.low - measured, measured - self.high), 0.0)
