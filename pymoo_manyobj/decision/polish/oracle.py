"""Calling a problem for `polish`: every evaluation is counted, and one that fails costs only itself."""

import contextlib
import warnings
from collections.abc import Iterator
from typing import Any

import autograd.numpy as anp
import numpy as np
import pymoo.gradient
from autograd import grad
from autograd.tracer import isbox
from numpy.typing import NDArray
from pymoo.core.meta import Meta
from pymoo.gradient.automatic import AutomaticDifferentiation, ElementwiseAutomaticDifferentiation
from pymoo.gradient.grad_complex import ComplexNumberGradient

from ...execution.elementwise import is_elementwise, is_serial
from ...execution.evaluator import Ended, LocalEvaluator
from ...kernels.failures import FailureScreen
from ...problem.specification import specification_of
from ...space.variables import Variables
from ...storage.journal.cache import EvaluationCache
from ...trials.measurements import ERROR
from .budget import Budget

GRADIENT_WRAPPERS = (AutomaticDifferentiation, ElementwiseAutomaticDifferentiation, ComplexNumberGradient)
ON_BOUND = 1e-12  # of a variable's range: a solver that stops this near a bound means the bound


class GradientFailure(Exception):
    """There is no gradient at this point."""


class Oracle:
    """A problem as a function from codes to *values*: its F, G and H side by side."""

    def __init__(
        self, problem: Any, variables: Variables, budget: Budget, cache: EvaluationCache | None
    ) -> None:
        self.budget = budget
        self.cache = cache
        self._specification = specification_of(problem)
        is_pointwise = is_elementwise(problem) or self._specification.is_named
        self._is_one_by_one = is_pointwise and is_serial(problem)  # so each is stored as it ends
        self.problem = _without_gradient_wrappers(problem)
        self._evaluator = LocalEvaluator(self.problem, variables, cache.writer if cache else None)
        self.variables = variables
        self.movable = variables.continuous & (variables.xu > variables.xl)
        self.n_obj, self.n_ieq, self.n_eq = problem.n_obj, problem.n_ieq_constr, problem.n_eq_constr
        self.n_outputs = self.n_obj + self.n_ieq + self.n_eq
        self.n_eval = 0
        self.first_error: Exception | None = None
        self.has_answered = False
        self._widths = {"F": self.n_obj, "G": self.n_ieq, "H": self.n_eq}
        # pymoo's wrappers read all three whatever the problem has, so all three are asked for.
        self._asked = list(self._widths)
        self._present = [name for name, width in self._widths.items() if width]

    def values(self, codes: NDArray) -> NDArray:
        """One row for each point, with NaN where the problem raised. It may raise `OutOfEvaluations`."""
        self.budget.charge(len(codes))  # for stored points too, so that a second call takes the same way
        if self.cache is None:
            return self._new_values(codes)
        values = np.empty((len(codes), self.n_outputs))
        stored = self.cache.stored_values(codes)
        for row, stored_values in stored.items():
            values[row] = stored_values
        self.has_answered |= bool(stored)
        rows = np.delete(np.arange(len(codes)), list(stored))
        for batch in rows[:, None] if self._is_one_by_one else [rows]:
            if len(batch):
                values[batch] = self._new_values(codes[batch])
        return values

    def legal(self, codes: NDArray) -> NDArray:
        """The nearest designs that meet the known constraints, since no others may be simulated."""
        return self._specification.legal(codes)

    def autograd_jacobian(self, x: NDArray) -> NDArray:
        """One copy of x for each output gives all gradients in one backward pass.

        pymoo's AutomaticDifferentiation is far slower, and reports gradient 0 for what it cannot follow.
        """

        def sum_of_own_outputs(copies: Any) -> Any:
            out = self.problem.do(copies, self._asked)
            outputs = [out[name] for name in self._present]
            if not all(isbox(output) for output in outputs):
                raise GradientFailure
            return anp.sum(anp.concatenate(outputs, axis=1) * np.eye(self.n_outputs))

        self.budget.charge(self.n_outputs)
        self.n_eval += self.n_outputs
        try:
            with _backend("autograd"), self.budget.timing(), warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return grad(sum_of_own_outputs)(np.tile(x, (self.n_outputs, 1)))
        except Exception as error:
            raise GradientFailure from error

    def _new_values(self, codes: NDArray) -> NDArray:
        self.n_eval += len(codes)
        ended: list[Ended] = []
        try:
            with _backend(pymoo.gradient.active_backend), self.budget.timing():
                self._evaluator.run(codes, ended.append)
            blocks = [np.reshape(ended[0].out[name], (len(codes), -1)) for name in self._present]
            values = np.hstack(blocks).astype(float)
        except Exception as error:
            if (
                self.cache is not None
                and isinstance(error, OSError)
                and str(self.cache.writer.path) in str(error)
            ):
                raise  # a full disk is no fault of the design
            return self._after_error(codes, error)
        self.has_answered = True
        if self.cache is not None:
            self.cache.note_stored(ended[0].entry_ids)
        return values

    def _after_error(self, codes: NDArray, error: Exception) -> NDArray:
        if len(codes) > 1 and self.budget.has_room_for(len(codes)):
            return np.vstack([self.values(point[None]) for point in codes])  # any one may be the cause
        self.first_error = self.first_error or error
        is_designs_fault = self.has_answered and len(codes) == 1  # else it may be the script's
        if self.cache is not None and is_designs_fault:
            missing = {name: np.full((1, width), np.nan) for name, width in self._widths.items()}
            failure = missing | {ERROR: np.array([repr(error)], dtype=object)}
            self.cache.note_stored([self.cache.writer.write(codes, failure)])
        return np.full((len(codes), self.n_outputs), np.nan)


class RowFunction:
    """One row's values as a function of u: its movable variables, as shares of their ranges."""

    def __init__(self, oracle: Oracle, codes: NDArray, values: NDArray) -> None:
        self.oracle = oracle
        self._codes = codes
        self._movable = oracle.movable & oracle.variables.applies(codes[None])[0]
        self._low = oracle.variables.xl[self._movable]
        self._high = oracle.variables.xu[self._movable]
        self._width = self._high - self._low
        self.start_u = (codes[self._movable] - self._low) / self._width
        self.start_values = values
        # A penalty such as 1e30 is told from a true value by the size of this row's own objectives.
        self._screen = FailureScreen(oracle.n_obj)
        self._screen.magnitude[:] = np.abs(values[: oracle.n_obj])

    def codes(self, U: NDArray) -> NDArray:
        """The whole points. A variable that has not moved keeps its value to the last bit."""
        moved = self._low + U * self._width
        moved = np.where(U < ON_BOUND, self._low, moved)
        moved = np.where(U > 1 - ON_BOUND, self._high, moved)
        codes = np.tile(self._codes, (len(U), 1))
        codes[:, self._movable] = np.where(self.start_u == U, self._codes[self._movable], moved)
        return self.oracle.legal(codes)

    def values(self, U: NDArray) -> NDArray:
        """One row for each row of `U`. That of a failed evaluation is all NaN."""
        values = self.oracle.values(self.codes(U))
        F = values[:, : self.oracle.n_obj]
        failed = ~np.isfinite(values).all(axis=1) | self._screen.failed(F) | self._is_error_code(F)
        values[failed] = np.nan
        return values

    def autograd_jacobian(self, u: NDArray) -> NDArray:
        jacobian = self.oracle.autograd_jacobian(self.codes(u[None])[0])[:, self._movable]
        if not np.isfinite(jacobian).all():
            raise GradientFailure
        return jacobian * self._width

    def _is_error_code(self, F: NDArray) -> NDArray:
        """Rows with one number, such as 9999, for every objective. It is too small to count as a penalty.

        If such a row is a true value after all, nothing is lost, as it is worse than the start everywhere.
        """
        start = self.start_values[: self.oracle.n_obj]
        if start.min() == start.max():  # the objectives may be equal by their nature
            return np.zeros(len(F), dtype=bool)
        return (F.min(axis=1) == F.max(axis=1)) & (F[:, 0] > start.max())


def succeeded(values: NDArray) -> NDArray:
    """Which rows of `RowFunction.values` did not fail."""
    return ~np.isnan(values[..., 0])


def _without_gradient_wrappers(problem: Any) -> Any:
    """These wrappers leave the values as they are, and would compute gradients at every call."""
    while _outermost_wrapper(problem) in GRADIENT_WRAPPERS:
        problem = problem.__object__
    return problem


def _outermost_wrapper(problem: Any) -> type | None:
    """pymoo makes a class for each wrapped problem: its bases are the wrapper and then all that is inside."""
    if not isinstance(problem, Meta):
        return None
    wrapper, *_ = type(problem).__bases__
    return wrapper


@contextlib.contextmanager
def _backend(name: str) -> Iterator[None]:
    """pymoo's toolbox follows a global switch, which its wrappers reset. It is left as it was found."""
    before = pymoo.gradient.active_backend
    pymoo.gradient.activate(name)
    try:
        yield
    finally:
        pymoo.gradient.activate(before)
