"""pymoo's DTLZ and WFG problems with the right number of variables and fronts in closed form."""

from typing import Any

import numpy as np
import pymoo.gradient.toolbox as anp
from numpy.typing import ArrayLike, NDArray
from pymoo.core.problem import Problem
from pymoo.problems.many import dtlz as stock_dtlz
from pymoo.problems.many import wfg as stock_wfg

from .. import checks
from ..core.directions import checked_directions, directions_for
from . import fronts
from .fronts import Front


class KnownFront:
    """Answers pymoo's questions from `front_of`. Nothing is cached, so each call gets its own answer."""

    def pareto_front(self, ref_dirs: ArrayLike | None = None, **kwargs: Any) -> NDArray | None:
        """A fixed sample of the front, or the points where `ref_dirs` meet it (scaled to the unit cube)."""
        front = front_of(self)
        if front is None:
            return None
        if ref_dirs is None:
            return front.from_unit(front.sample())
        if front.radius is None:
            raise ValueError("not every direction meets this front: call pareto_front() without ref_dirs")
        directions = directions_for(checked_directions(ref_dirs), len(front.ideal), 0)
        return front.from_unit(directions / front.radius(directions)[:, None])

    def ideal_point(self, **kwargs: Any) -> NDArray | None:
        return front.ideal.copy() if (front := front_of(self)) else None

    def nadir_point(self, **kwargs: Any) -> NDArray | None:
        return front.nadir.copy() if (front := front_of(self)) else None

    def _front(self) -> Front | None:
        return _stock_front(self)


class Spherical(KnownFront):
    """pymoo's objectives at a cost of m per point instead of m²."""

    def obj_func(self, X_: Any, g: Any, alpha: int = 1) -> Any:
        angles = (X_ if alpha == 1 else X_**alpha) * np.pi / 2
        return fronts.products(anp.cos(angles), anp.sin(angles)) * (1 + g)[:, None]


class DTLZ1(KnownFront, stock_dtlz.DTLZ1):
    def obj_func(self, X_: Any, g: Any) -> Any:
        return fronts.products(X_, 1 - X_) * (0.5 * (1 + g))[:, None]


# fmt: off
class DTLZ2(Spherical, stock_dtlz.DTLZ2): ...
class DTLZ3(Spherical, stock_dtlz.DTLZ3): ...
class DTLZ4(Spherical, stock_dtlz.DTLZ4): ...
class DTLZ5(Spherical, stock_dtlz.DTLZ5): ...
class DTLZ6(Spherical, stock_dtlz.DTLZ6): ...
class DTLZ7(KnownFront, stock_dtlz.DTLZ7): ...
class WFG1(KnownFront, stock_wfg.WFG1): ...
class WFG2(KnownFront, stock_wfg.WFG2): ...
class WFG3(KnownFront, stock_wfg.WFG3): ...
class WFG4(KnownFront, stock_wfg.WFG4): ...
class WFG5(KnownFront, stock_wfg.WFG5): ...
class WFG6(KnownFront, stock_wfg.WFG6): ...
class WFG7(KnownFront, stock_wfg.WFG7): ...
class WFG8(KnownFront, stock_wfg.WFG8): ...
class WFG9(KnownFront, stock_wfg.WFG9): ...
# fmt: on


DTLZ = (DTLZ1, DTLZ2, DTLZ3, DTLZ4, DTLZ5, DTLZ6, DTLZ7)
WFG = (WFG1, WFG2, WFG3, WFG4, WFG5, WFG6, WFG7, WFG8, WFG9)
STOCK = tuple(kind.__bases__[1] for kind in DTLZ + WFG)


def dtlz(number: int, n_obj: int = 3, *, n_distance: int | None = None) -> Problem:
    """DTLZ 1 to 7 with n_obj − 1 + `n_distance` variables. Its k defaults to 5 for DTLZ1, 20 for 7, else 10.

    From four objectives on, DTLZ5 and 6 have non-dominated points beside the curve that is given as front.

    >>> dtlz(3, n_obj=10).n_var
    19
    """
    number, n_obj = checks.whole("number", number, 1, 7), _n_obj(n_obj)
    k = {1: 5, 7: 20}.get(number, 10) if n_distance is None else checks.whole("n_distance", n_distance, 1)
    return DTLZ[number - 1](n_var=n_obj - 1 + k, n_obj=n_obj)


def wfg(number: int, n_obj: int = 3, *, n_distance: int = 20) -> Problem:
    """WFG 1 to 9 with 2(n_obj − 1) position variables, at least 4, and `n_distance` more.

    From three objectives on, WFG3 has non-dominated points beside the line that is given as front.
    """
    number, n_obj = checks.whole("number", number, 1, 9), _n_obj(n_obj)
    n_var = max(4, 2 * (n_obj - 1)) + checks.whole("n_distance", n_distance, 1)
    return WFG[number - 1](n_var=n_var, n_obj=n_obj)


def front_of(problem: Any) -> Front | None:
    """The front of one of our problems or of pymoo's own DTLZ and WFG, but not of their variants."""
    if isinstance(problem, KnownFront):
        return problem._front()
    return _stock_front(problem) if type(problem) in STOCK else None


def _stock_front(problem: Any) -> Front:
    number, m = next(i for i, kind in enumerate(STOCK, 1) if isinstance(problem, kind)), problem.n_obj
    if number > len(DTLZ):
        return fronts.wfg_front(number - len(DTLZ), m)
    if number == 1:
        return fronts.simplex(np.full(m, 0.5))
    if number <= 4:
        return fronts.sphere(np.ones(m))
    return fronts.patches(m) if number == 7 else fronts.arc(m)


def _n_obj(n_obj: int) -> int:
    return checks.whole("n_obj", n_obj, 2, checks.MOST_OBJECTIVES)
