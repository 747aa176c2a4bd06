"""The first points of a run, from the user's `sampling`, and what they show of the variables."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.population import Population
from pymoo.core.sampling import Sampling

from .. import checks
from ..problem.specification import variables_fitting, variables_of
from ..problem.verdicts import Verdicts
from ..space.solutions import Solutions
from ..space.variables import Variables, as_array
from .run import Run

# Five rows of four integers or more are hardly all orderings of the same values by chance.
LEAST_ORDERINGS, LEAST_ORDERED_ITEMS = 5, 4
FOR_ANY_OBJECTS = (
    "For permutations, strings or other objects, use AdaptiveMOEA with your own sampling, crossover and "
    "mutation"
)


class FirstDesigns:
    """`given` holds the codes of the user's first designs that are still to be evaluated."""

    def __init__(self, run: Run, given: NDArray) -> None:
        self.run = run
        self.given = given
        run.n_chosen = 0 if isinstance(run.algorithm.sampling, Sampling) else len(given)
        self.are_orderings = are_permutations(given, least_rows=1)

    def generation(self, is_retry: bool) -> NDArray:
        """A retry follows a generation in which every evaluation has failed."""
        codes = self.given[:0] if is_retry else self.given
        n_missing = self.run.algorithm._first_size() - (0 if is_retry else len(codes) + self.run.n_earlier)
        more = self.more(n_missing) if n_missing > 0 else None
        return codes if more is None else np.concatenate([codes, more])

    def more(self, n: int) -> NDArray | None:
        """None if only the user's operators could make a valid design, and they need parents."""
        strategy = self.run.algorithm
        is_box_valid = self.run.variables.numeric and not (
            self.are_orderings and strategy._runs_on_own_operators()
        )
        # Where everything has failed, the user's sampling is no guide, unless it is the only one.
        has_failed = strategy.is_initialized
        if isinstance(strategy.sampling, Sampling) and not (has_failed and is_box_valid):
            return sample(self.run, strategy.sampling, n)
        if is_box_valid:
            return strategy._more_first_points(n)
        return strategy._propose()[:n] if has_failed else None


def given_points(sampling: Any, problem: Any, n: int, keywords: dict[str, Any]) -> Any:
    """What `sampling` holds or makes, as the problem takes it; None without a sampling."""
    if isinstance(sampling, Sampling):
        sampling = sampling(problem, n, **keywords)
    elif callable(sampling) or np.isscalar(sampling):
        checks.optional("sampling", sampling, Sampling)
    if isinstance(sampling, Population):
        return as_array([individual.X for individual in sampling])
    return sampling


def variables_for(problem: Any, X: Any, algorithm: Any, own_operators: bool) -> Variables:
    """The variables of a run that starts from `X`. With `own_operators`, ours never touch a point."""
    if X is not None and own_operators and np.size(as_array(X)):
        return variables_fitting(problem, np.atleast_1d(as_array(X)))
    needs_numbers = f"{type(algorithm).__name__} with these operators needs numbers between bounds"
    try:
        variables = variables_of(problem)
    except ValueError as error:
        if X is None and not own_operators:
            raise
        raise ValueError(f"{error}. {needs_numbers}. {FOR_ANY_OBJECTS}") from None
    if X is not None and (kind := _other_than_numbers(as_array(X), algorithm.repair is not None)):
        raise ValueError(f"sampling gives {kind}, but {needs_numbers}. {FOR_ANY_OBJECTS}")
    return variables


def split_given(run: Run, X: Any, verdicts: Verdicts | None) -> tuple[NDArray, Solutions | None]:
    """The codes of the given points that are still to be evaluated, and those that have been."""
    variables, earlier = run.variables, None
    if verdicts is not None and getattr(run.algorithm.evaluator, "skip_already_evaluated", True):
        _warn_of_lost_objectives(verdicts)
        earlier = verdicts.solutions(run.trial_variables) if verdicts.has_result.any() else None
        if not verdicts.is_open.any():
            return (
                earlier.X[:0] if earlier and not variables.numeric else np.empty((0, len(run.xl)))
            ), earlier
        X = verdicts.trials.X[verdicts.is_open]
        if run.conditions is not None:
            X = [run.conditions.design_in(trial) for trial in X]
    if X is None:
        return np.empty((0, len(run.xl))), None
    codes = variables.encode(X, "sampling")
    if variables.numeric and not isinstance(run.algorithm.sampling, Sampling):
        codes = checks.inside_box("sampling", codes, run.xl, run.xu)
        for row in np.flatnonzero(
            (run.specification.legal(codes) != codes).any(axis=1) & (variables.excess(codes) > 0)
        )[:1]:
            warnings.warn(
                f"a design of sampling is illegal ({variables.culprit(codes[row])}), so the nearest "
                f"legal one is simulated in its place: {variables.decode(codes[[row]])[0]}",
                stacklevel=2,
            )
    return codes, earlier


def _warn_of_lost_objectives(verdicts: Verdicts) -> None:
    has_objectives = verdicts.is_open & np.isfinite(verdicts.trials.outputs["F"]).any(axis=1)
    if has_objectives.any():
        names = " and ".join(key for key in "GH" if verdicts.specification.widths[key])
        warnings.warn(
            f"{has_objectives.sum()} rows of sampling have F but no {names}, so they will be evaluated "
            f"again, out of the budget. If you have their {names}, give it too",
            stacklevel=2,
        )


def sample(run: Run, sampling: Sampling, n: int) -> NDArray:
    """The codes of `n` new points from the user's operator."""
    return run.codes_of(sampling(run.problem, n, **run.keywords), "what sampling returned")


def are_permutations(X: NDArray, least_rows: int = LEAST_ORDERINGS) -> bool:
    """Whether every row holds the same different whole numbers."""
    if X.ndim != 2 or X.dtype.kind not in "iuf" or len(X) < least_rows or X.shape[1] < LEAST_ORDERED_ITEMS:
        return False
    ascending = np.sort(X, axis=1)
    return bool((ascending == ascending[0]).all() and (np.diff(ascending[0]) == 1).all())


def _other_than_numbers(X: NDArray, is_repaired: bool) -> str | None:
    """A word for points that arithmetic would spoil."""
    if X.size == 0 or X.ndim == 0 or isinstance(X.flat[0], dict):
        return None
    if X.dtype.kind in "OSU":
        try:
            X.astype(float)
        except (TypeError, ValueError):
            return "objects that are no numbers"
    if are_permutations(X) and not is_repaired and len(np.unique(X, axis=0)) > 1:
        return "permutations"
    return None
