"""How a dimension, a part or a load scatters."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..kernels.compiled import deferred


class Distribution:
    """A value is its centre plus a *deviation*, which is counted in standard deviations."""

    mean: float | None = None  # None for a variable, whose centre is its nominal value
    relative = False
    sd: float

    def values(self, centres: Any, deviations: NDArray) -> NDArray:
        return centres + deviations * self.sd * (np.abs(centres) if self.relative else 1.0)

    def deviations(self, scores: NDArray) -> NDArray:
        """Those that are as rare as these values of a standard normal distribution."""
        raise NotImplementedError

    def settings(self) -> dict[str, Any]:
        """As a TOML file states it."""
        raise NotImplementedError

    def __repr__(self) -> str:
        given = [f"{name}={value!r}" for name, value in self.settings().items() if name != "distribution"]
        return f"{type(self).__name__}({', '.join(given)})"

    def _set_centre(self, mean: float | None, relative: bool) -> None:
        self.mean = None if mean is None else _finite("mean", mean)
        self.relative = checks.flag("relative", relative)
        if self.relative and self.mean == 0:
            raise ValueError("relative=True needs a mean other than 0")

    def _centre_settings(self) -> dict[str, Any]:
        return ({} if self.mean is None else {"mean": self.mean}) | (
            {"relative": True} if self.relative else {}
        )


class Normal(Distribution):
    """Scatter that follows a normal distribution.

    Parameters
    ----------
    sd
        The standard deviation.
    mean
        The mean of a name that is no variable, such as a load. A variable scatters around its nominal value.
    relative
        True makes `sd` a share of the nominal value or the mean.
    """

    def __init__(self, *, sd: float, mean: float | None = None, relative: bool = False) -> None:
        self.sd = checks.positive("sd", sd)
        self._set_centre(mean, relative)

    def deviations(self, scores: NDArray) -> NDArray:
        return scores

    def settings(self) -> dict[str, Any]:
        return {"distribution": "normal", "sd": self.sd} | self._centre_settings()


class Uniform(Distribution):
    """Scatter in which every value within a tolerance is as likely.

    Parameters
    ----------
    half_width
        The greatest deviation to either side: 0.05 with `relative=True` is a part of ±5 %.
    mean, relative
        As for `Normal`.
    """

    def __init__(self, *, half_width: float, mean: float | None = None, relative: bool = False) -> None:
        self.half_width = checks.positive("half_width", half_width)
        self.sd = self.half_width / math.sqrt(3)
        self._set_centre(mean, relative)

    def deviations(self, scores: NDArray) -> NDArray:
        return math.sqrt(3) * (2 * deferred("scipy.special").ndtr(scores) - 1)

    def settings(self) -> dict[str, Any]:
        return {"distribution": "uniform", "half_width": self.half_width} | self._centre_settings()


class Frozen(Distribution):
    """One of SciPy's continuous distributions, with its parameters."""

    def __init__(self, frozen: Any) -> None:
        if not hasattr(frozen, "pdf"):
            raise ValueError("a SciPy distribution must be continuous: state separate cases as scenarios")
        self._frozen = frozen
        self.mean, self.sd = float(frozen.mean()), float(frozen.std())
        if not (math.isfinite(self.mean) and 0 < self.sd < math.inf):
            raise ValueError(
                "a SciPy distribution needs a finite mean and a finite standard deviation above 0"
            )

    def deviations(self, scores: NDArray) -> NDArray:
        tails = deferred("scipy.special").ndtr(-np.abs(scores))  # a share near 1 has too few digits
        return (np.where(scores < 0, self._frozen.ppf(tails), self._frozen.isf(tails)) - self.mean) / self.sd

    def settings(self) -> dict[str, Any]:
        family: Any = self._frozen.dist
        if (
            type(getattr(deferred("scipy.stats"), family.name, None)).__name__ != type(family).__name__
        ):  # their own
            return {"distribution": "normal", "sd": self.sd, "mean": self.mean}
        names = [*(family.shapes or "").replace(",", " ").split(), "loc", "scale"]
        parameters = dict(zip(names, self._frozen.args, strict=False)) | self._frozen.kwds
        return {"distribution": f"scipy.{family.name}"} | {
            name: float(each) for name, each in parameters.items()
        }


def as_distribution(name: str, given: Any, is_variable: bool) -> Distribution:
    if hasattr(given, "dist") and hasattr(given, "ppf"):
        if is_variable:
            raise ValueError(
                f"the variable {name!r} scatters around its nominal value: give Normal or Uniform"
            )
        try:
            return Frozen(given)
        except ValueError as error:
            raise ValueError(f"in the scatter of {name!r}, {error}") from None
    if not isinstance(given, Distribution):
        raise ValueError(
            f"the scatter of {name!r} must be Normal(...), Uniform(...) or a frozen SciPy distribution, "
            f"not {given!r}"
        )
    if is_variable and given.mean is not None:
        raise ValueError(f"the variable {name!r} scatters around its nominal value: leave out its mean")
    return given


def _finite(name: str, value: Any) -> float:
    return checks.number(name, value, -math.inf)
