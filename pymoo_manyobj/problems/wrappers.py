"""Variants of a problem that expose what an algorithm takes for granted."""

from copy import copy
from typing import Any

import numpy as np
import pymoo.gradient.toolbox as anp
from numpy.typing import ArrayLike, NDArray
from pymoo.core.problem import Problem
from pymoo.problems.many.dtlz import DTLZ, DTLZ1, DTLZ2, DTLZ3, DTLZ4, DTLZ5
from pymoo.problems.many.wfg import WFG

from .. import checks
from .fronts import Front
from .suites import KnownFront, front_of

DEFINED_BEYOND_THEIR_BOX = (DTLZ1, DTLZ2, DTLZ3, DTLZ4, DTLZ5)
MOST_SHIFT = 0.49  # at a half, the centre would reach a bound


class Wrapper(KnownFront, Problem):
    """A problem that passes everything on to `problem`, constraints and extra outputs included.

    A subclass overrides `_variables` to change what goes in, or `_objectives` and `_front` to change what
    comes out.
    """

    def __init__(self, problem: Problem) -> None:
        checks.pymoo_problem(problem)
        super().__init__(
            n_var=problem.n_var,
            n_obj=problem.n_obj,
            n_ieq_constr=problem.n_ieq_constr,
            n_eq_constr=problem.n_eq_constr,
            vtype=problem.vtype,
            requires_kwargs=problem.requires_kwargs,
            replace_nan_values_by=problem.replace_nan_values_by,
        )
        self.xl, self.xu = copy(problem.xl), copy(problem.xu)
        if getattr(problem, "vars", None) is not None:
            self.vars = problem.vars
        self.problem = problem
        self.objective_names = getattr(problem, "objective_names", None)

    def name(self) -> str:
        return f"{type(self).__name__}{self.problem.name()}"

    def pareto_front(self, ref_dirs: ArrayLike | None = None, **kwargs: Any) -> NDArray | None:
        if front_of(self):
            return super().pareto_front(ref_dirs)
        if ref_dirs is None:  # a user's problem may take no such argument
            points = self.problem.pareto_front(**kwargs)
        else:
            points = self.problem.pareto_front(ref_dirs, **kwargs)
        return None if points is None else self._objectives(points)

    def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        # pymoo's wrappers read all three whatever the problem has, so all three are asked for.
        out.update(self.problem.do(self._variables(x), ["F", "G", "H"], *args, **kwargs))
        out["F"] = self._objectives(out["F"])

    def _variables(self, x: Any) -> Any:
        return x

    def _objectives(self, F: Any) -> Any:
        return F

    def _front(self) -> Front | None:
        return front_of(self.problem)


class Shifted(Wrapper):
    """A problem with the centre of its box moved, to expose an algorithm that is drawn to the centre.

    The front stays as it is. DTLZ and WFG problems keep their position variables. DTLZ1 to 5 are defined
    beyond their box, so they are translated. Any other problem is stretched on both sides of the centre,
    so it never sees a point outside its box, and an optimum on a bound stays there.

    Parameters
    ----------
    problem
        Any problem with real variables and finite bounds.
    amount
        The most that the centre moves in each variable, as a share of its range, from 0 to 0.49.
    seed
        Decides how far and which way it moves in each variable.

    Attributes
    ----------
    shift
        How far the centre has moved in each variable, as a share of its range.
    """

    def __init__(self, problem: Problem, *, amount: float = 0.3, seed: int = 0) -> None:
        super().__init__(problem)
        self.xl, self.xu = checks.box(problem)
        amount = checks.number("amount", amount, 0, MOST_SHIFT)
        rng = np.random.default_rng(checks.whole("seed", seed, 0))
        original = _without_objective_wrappers(problem)
        self.shift = rng.uniform(-amount, amount, len(self.xl))
        self.shift[: _n_position_variables(original)] = 0
        self._translated = isinstance(original, DEFINED_BEYOND_THEIR_BOX)

    def _variables(self, x: Any) -> Any:
        if self._translated:
            return x - self.shift
        # The part of the range on each side of the new centre maps onto one half of the range.
        new_centre = self.xl + (0.5 + self.shift) * (self.xu - self.xl)
        in_lower_half = self.xl + (x - self.xl) / (1 + 2 * self.shift)
        in_upper_half = self.xu - (self.xu - x) / (1 - 2 * self.shift)
        return anp.where(x < new_centre, in_lower_half, in_upper_half)


class Scaled(Wrapper):
    """A problem with the objectives F·`factors` + `offsets`, to expose an algorithm that depends on units.

    Parameters
    ----------
    problem
        Any problem, with any kind of variables.
    factors
        A positive number, or one for each objective.
    offsets
        A number, or one for each objective.
    """

    def __init__(self, problem: Problem, factors: ArrayLike, offsets: ArrayLike = 0.0) -> None:
        super().__init__(problem)
        self.factors = self._per_objective("factors", factors)
        self.offsets = self._per_objective("offsets", offsets)
        if self.factors.min() <= 0:
            raise ValueError(f"factors must be above 0, not {factors!r}")

    def _per_objective(self, name: str, values: Any) -> NDArray:
        if np.ndim(values) == 0:
            values = np.full(self.n_obj, values)
        return checks.matrix(name, [values], self.n_obj)[0]

    def _objectives(self, F: Any) -> Any:
        return F * self.factors + self.offsets

    def _front(self) -> Front | None:
        front = front_of(self.problem)
        return None if front is None else front.transformed(self.factors, self.offsets)


class Inverted(Wrapper):
    """A problem with its front turned upside down, to expose an algorithm that expects a triangle.

    The optimal variables stay the same. With the front scaled to the unit cube, f becomes r − f, where r is
    1 on the front and grows along each ray. For DTLZ1 this is the inverted DTLZ1 of Jain and Deb (2014).

    Parameters
    ----------
    problem
        A problem whose front is a simplex or a sphere: DTLZ1 to 4, WFG4 to 9 or MaF5, 12 or 14, also
        shifted or scaled.
    """

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        front = front_of(problem)
        if front is None or front.radius is None:
            raise ValueError(
                f"cannot invert {problem.name()}: that needs a simplex or a sphere as front "
                "(DTLZ1-4, WFG4-9, MaF5, 12 and 14)"
            )
        self._upright = front
        self._radius = front.radius

    def _objectives(self, F: Any) -> Any:
        U = self._upright.to_unit(F)
        return self._upright.from_unit(self._radius(U)[:, None] - U)

    def _front(self) -> Front:
        return self._upright.inverted()


def _without_objective_wrappers(problem: Problem) -> Problem:
    """The problem inside any wrappers that leave the meaning of its variables as it is."""
    while isinstance(problem, Scaled | Inverted):
        problem = problem.problem
    return problem


def _n_position_variables(problem: Problem) -> int:
    """How many of the first variables are known to move a point along the front and not toward it."""
    if isinstance(problem, DTLZ):
        return problem.n_obj - 1
    if isinstance(problem, WFG):
        return problem.k
    return 0
