"""pymoo's DTLZ and WFG problems with the right number of variables and fronts in closed form."""

from typing import Any

import numpy as np
import pymoo.gradient.toolbox as anp
from numpy.typing import ArrayLike, NDArray
from pymoo.core.problem import Problem
from pymoo.problems.many import dtlz as stock_dtlz
from pymoo.problems.many import wfg as stock_wfg

from .. import checks
from ..problem.directions import checked_directions, directions_for
from . import constrained, fronts
from .fronts import Front

# The numbers of distance variables that the suites' authors propose.
DTLZ_N_DISTANCE = {1: 5, 2: 10, 3: 10, 4: 10, 5: 10, 6: 10, 7: 20}
WFG_N_DISTANCE = 20
WFG_LEAST_POSITIONS = 4  # pymoo refuses fewer position variables


class KnownFront:
    """Answers pymoo's questions from `front_of`. Nothing is cached, so each call gets its own answer."""

    def pareto_front(self, ref_dirs: ArrayLike | None = None, **kwargs: Any) -> NDArray | None:
        """Points of the Pareto front, one in each row.

        Parameters
        ----------
        ref_dirs
            Directions, one in each row. The result is then the points where they meet the front, once
            that is scaled to the unit cube. Without them it is a fixed sample of the front.
        **kwargs
            pymoo's arguments for its cache, which is not used here.
        """
        front = front_of(self)
        if front is None:
            return None
        if ref_dirs is None:
            return front.from_unit(front.sample())
        if front.radius is None:
            raise ValueError("not every direction meets this front: call pareto_front() without ref_dirs")
        directions = directions_for(checked_directions(ref_dirs), n_obj=len(front.ideal), n_points=0)
        return front.from_unit(directions / front.radius(directions)[:, None])

    def ideal_point(self, **kwargs: Any) -> NDArray | None:
        """The least value of each objective on the front."""
        front = front_of(self)
        return None if front is None else front.ideal.copy()

    def nadir_point(self, **kwargs: Any) -> NDArray | None:
        """The greatest value of each objective on the front."""
        front = front_of(self)
        return None if front is None else front.nadir.copy()

    def _front(self) -> Front | None:
        return _stock_front(self)


class Spherical(KnownFront):
    """pymoo's objectives at a cost of m per point instead of m²."""

    def obj_func(self, X_: Any, g: Any, alpha: int = 1) -> Any:
        positions = X_ if alpha == 1 else X_**alpha  # the power is slow, and only DTLZ4 needs it
        angles = positions * np.pi / 2
        return fronts.products(anp.cos(angles), anp.sin(angles)) * (1 + g)[:, None]


class DTLZ1(KnownFront, stock_dtlz.DTLZ1):
    """pymoo's objectives at a cost of m per point instead of m²."""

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

# pymoo's own classes, in the same order.
STOCK_DTLZ = tuple(getattr(stock_dtlz, kind.__name__) for kind in DTLZ)
STOCK_WFG = tuple(getattr(stock_wfg, kind.__name__) for kind in WFG)
STOCK = STOCK_DTLZ + STOCK_WFG


def dtlz(number: int, n_obj: int = 3, *, n_distance: int | None = None) -> Problem:
    """A problem of the DTLZ suite, with a front that needs no download.

    Parameters
    ----------
    number
        Which problem, from 1 to 7.
    n_obj
        The number of objectives, at least 2.
    n_distance
        The number of variables that set the distance from the front, which the suite's authors call k.
        By default it is 5 for DTLZ1, 20 for DTLZ7 and 10 for the others.

    Returns
    -------
    Problem
        A subclass of pymoo's problem, with `n_obj` − 1 + `n_distance` variables.

    Notes
    -----
    | number | front | what makes it hard |
    |---|---|---|
    | 1 | a simplex | many local fronts |
    | 2 | a sphere | only the number of objectives |
    | 3 | a sphere | many local fronts |
    | 4 | a sphere | points crowd at one corner |
    | 5 | a curve | most directions miss the front |
    | 6 | a curve | the same, and the front is hard to approach |
    | 7 | separate pieces | every piece has to be found and kept |

    The values are pymoo's, at a cost per point that grows with `n_obj` and not with its square.

    From four objectives on, DTLZ5 and 6 have non-dominated points beside the curve that is given as front.

    Examples
    --------
    >>> dtlz(3, n_obj=10).n_var
    19
    """
    number = checks.whole("number", number, 1, len(DTLZ))
    n_obj = checked_n_obj(n_obj)
    if n_distance is None:
        n_distance = DTLZ_N_DISTANCE[number]
    n_distance = checks.whole("n_distance", n_distance, 1)
    return DTLZ[number - 1](n_var=n_obj - 1 + n_distance, n_obj=n_obj)


def wfg(number: int, n_obj: int = 3, *, n_distance: int = WFG_N_DISTANCE) -> Problem:
    """A problem of the WFG suite, with a front that is quick to compute for any number of objectives.

    Parameters
    ----------
    number
        Which problem, from 1 to 9.
    n_obj
        The number of objectives, at least 2.
    n_distance
        The number of variables that set the distance from the front, which the suite's authors call l.
        WFG2 and 3 need an even number.

    Returns
    -------
    Problem
        A subclass of pymoo's problem, with 2(`n_obj` − 1) position variables, but at least 4, and
        `n_distance` more.

    Notes
    -----
    On the front, objective k reaches from 0 to 2k.

    | number | front | what makes it hard |
    |---|---|---|
    | 1 | convex and concave parts | flat regions, and points that crowd in a small part |
    | 2 | convex pieces | coupled variables |
    | 3 | a line | coupled variables |
    | 4 | a sphere | many local fronts |
    | 5 | a sphere | slopes that lead away from the optimum |
    | 6 | a sphere | coupled variables |
    | 7 | a sphere | the distance variables distort the positions |
    | 8 | a sphere | the best distance variables differ along the front |
    | 9 | a sphere | coupling, local fronts and misleading slopes together |

    From three objectives on, WFG3 has non-dominated points beside the line that is given as front.

    Examples
    --------
    >>> wfg(4, n_obj=10).n_var
    38
    """
    number = checks.whole("number", number, 1, len(WFG))
    n_obj = checked_n_obj(n_obj)
    n_position = max(WFG_LEAST_POSITIONS, 2 * (n_obj - 1))
    n_distance = checks.whole("n_distance", n_distance, 1)
    return WFG[number - 1](n_var=n_position + n_distance, n_obj=n_obj)


def checked_n_obj(n_obj: int) -> int:
    return checks.whole("n_obj", n_obj, 2, checks.MOST_OBJECTIVES)


def front_of(problem: Any) -> Front | None:
    """The front of one of our problems or of pymoo's DTLZ, constrained DTLZ and WFG."""
    if isinstance(problem, KnownFront):
        return problem._front()
    if type(problem) in STOCK:  # not isinstance: a subclass, such as the inverted DTLZ1, has another front
        return _stock_front(problem)
    if type(problem) in constrained.FRONTS:
        return constrained.FRONTS[type(problem)](problem)
    return None


def _stock_front(problem: Any) -> Front:
    m = problem.n_obj
    for number, kind in enumerate(STOCK_WFG, start=1):
        if isinstance(problem, kind):
            return fronts.wfg_front(number, m)
    if isinstance(problem, stock_dtlz.DTLZ1):
        return fronts.simplex(np.full(m, 0.5))
    if isinstance(problem, stock_dtlz.DTLZ5 | stock_dtlz.DTLZ6):
        return fronts.arc(m)
    if isinstance(problem, stock_dtlz.DTLZ7):
        return fronts.patches(m)
    return fronts.sphere(np.ones(m))
