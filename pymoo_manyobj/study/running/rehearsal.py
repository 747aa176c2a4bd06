"""Finding out whether an algorithm of pymoo can run on a `DesignProblem`, before anything is simulated.

Which of them can depends on the operators that each was given, so it is tried on made-up results.
"""

import copy
import warnings
from typing import Any

import numpy as np
from pymoo.core.callback import Callback
from pymoo.optimize import minimize

from ...problem.design_problem import DesignProblem
from ...trials.measurements import output_key
from .stock_operators import equip

N_GENERATIONS = 2  # the first is only sampled


def rehearse(algorithm: Any, problem: DesignProblem) -> None:
    """Raises what the algorithm would raise. A user's own class is not tried, as it may do anything."""
    if not type(algorithm).__module__.startswith("pymoo."):
        return
    algorithm = copy.deepcopy(algorithm)
    algorithm.callback = Callback()  # the user's must not see made-up results
    equip(algorithm, problem)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        minimize(_stand_in(problem), algorithm, ("n_gen", N_GENERATIONS), seed=0, verbose=False)


def _stand_in(problem: DesignProblem) -> DesignProblem:
    rng = np.random.default_rng(0)

    def make_up(X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out.update({output_key(name): rng.random(len(X)) for name in problem.specification.needed})
        out["F"] = rng.random((len(X), problem.n_obj))
        out["G"] = np.zeros((len(X), problem.n_ieq_constr))
        out["H"] = np.zeros((len(X), problem.n_eq_constr))

    stand_in = copy.copy(problem)
    stand_in.simulate = None
    stand_in._evaluate_elementwise = make_up  # type: ignore[method-assign]
    return stand_in
