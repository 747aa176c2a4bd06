"""Holding any algorithm to its budget, however and in whatever batches it evaluates."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from pymoo.core.population import Population
from pymoo.problems.static import StaticProblem

from ...patching import replaced
from ...problem.outputs import OUTPUTS


class BudgetSpent(BaseException):
    """No `Exception`, or an algorithm that tolerates failing evaluations would catch it and go on."""


class Budget:
    """Counts the points that reach the problem. Of a batch that does not fit, the part that does is kept."""

    def __init__(self, problem: Any, budget: int) -> None:
        self.budget = budget
        self.spent = 0
        self.last_points = Population.empty()  # evaluated, but never seen by the algorithm
        self._kind = type(problem)
        self._evaluating = False

    @contextlib.contextmanager
    def enforced(self) -> Iterator[None]:
        """Ends the block, without an error, where the algorithm asks for more than is left.

        The method is replaced on its class. A wrapper around the problem would hide its type and
        attributes, and an attribute of the problem would be copied into pymoo's wrappers and into pools.
        """
        owner = next(kind for kind in self._kind.__mro__ if "evaluate" in vars(kind))
        original = owner.evaluate  # type: ignore[attr-defined]

        def evaluate(problem: Any, X: Any, *args: Any, **kwargs: Any) -> Any:
            # pymoo's wrappers are subclasses of what they wrap. A static one only hands out given values.
            is_paid = isinstance(problem, self._kind) and not isinstance(problem, StaticProblem)
            if self._evaluating or not is_paid:
                return original(problem, X, *args, **kwargs)
            self._evaluating = True
            try:
                return self._pay(original, problem, X, args, kwargs)
            finally:
                self._evaluating = False

        with replaced(owner, "evaluate", evaluate), contextlib.suppress(BudgetSpent):
            yield

    def _pay(self, evaluate: Callable, problem: Any, X: Any, args: tuple, kwargs: dict[str, Any]) -> Any:
        n_asked, n_left = _count_points(X), self.budget - self.spent
        # Under scenarios, one of pymoo's algorithms hands in whole designs.
        n_each = problem.n_simulations(X) // n_asked if hasattr(problem, "n_simulations") and n_asked else 1
        n_left //= n_each
        self.spent += n_each * min(n_asked, n_left)
        if n_asked <= n_left:
            return evaluate(problem, X, *args, **kwargs)
        if n_left:
            everything = {"return_values_of": OUTPUTS, "return_as_dictionary": True}
            outputs = evaluate(problem, X[:n_left], *args, **kwargs | everything)
            self.last_points = Population.new(X=X[:n_left])
            for name, values in outputs.items():
                self.last_points.set(name, values)
        raise BudgetSpent


def _count_points(X: Any) -> int:
    """As pymoo's `evaluate` tells one point from a batch."""
    if isinstance(X, np.ndarray) and X.dtype != object:
        return len(X) if X.ndim > 1 else 1
    return len(X) if isinstance(X, list | np.ndarray) else 1
