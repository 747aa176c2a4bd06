"""The keywords that every algorithm takes, and the errors for those that it does not."""

import inspect
import os
from collections.abc import Callable, Iterable
from typing import Any, TypedDict

from numpy.typing import ArrayLike
from pymoo.core.algorithm import Algorithm
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.evaluator import Evaluator
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling
from pymoo.core.termination import Termination
from pymoo.operators.mutation.nom import NoMutation

from .. import checks
from ..engine.budget import checked_termination

# pymoo's own steps. We work on arrays and call none of them, so overriding one would have no effect.
UNUSED_STEPS = ("_initialize", "_initialize_infill", "_initialize_advance", "_infill", "_advance")
METHODS_NEEDED = {"callback": "__call__", "evaluator": "eval", "archive": "add"}
NEAR_MISS = 0.7  # difflib's likeness from which a keyword of `minimize` counts as misspelt
OWN_OPERATOR = "AdaptiveMOEA takes one, also for permutations and for variables that are no numbers."
# Keywords that scripts written for pymoo's algorithms bring along, and that are not misspelt.
STOCK_KEYWORDS = {
    "selection": "Leave it out, or use AdaptiveMOEA(mating=Mating(selection, crossover, mutation)).",
    "ref_dirs": "It needs no reference directions, so leave them out.",
    "crossover": OWN_OPERATOR,
    "mutation": OWN_OPERATOR,
    "mating": OWN_OPERATOR,
}


class Options(TypedDict, total=False):
    """See `ArrayAlgorithm`."""

    sampling: Sampling | ArrayLike | None
    repair: Repair | None
    n_offsprings: int | None
    eliminate_duplicates: DuplicateElimination | bool | None
    horizon: int | None
    journal: str | os.PathLike | None
    termination: Termination | tuple | None
    callback: Callable[[Any], Any] | None
    evaluator: Evaluator | None
    archive: Any
    output: Any
    display: Any
    return_least_infeasible: bool
    save_history: bool
    verbose: bool
    seed: int | None


def keywords_of(kind: type) -> list[str]:
    """The keywords that a class passes along to `Algorithm` or takes itself."""
    own = []
    for base in kind.__mro__[: kind.__mro__.index(Algorithm)]:
        if "__init__" in vars(base):
            _self, *parameters = inspect.signature(vars(base)["__init__"]).parameters.values()
            own += [each.name for each in parameters if each.kind is not each.VAR_KEYWORD]
    return list(dict.fromkeys([*own, *Options.__annotations__]))


def check_values(options: dict[str, Any]) -> None:
    """pymoo would notice most of these only after the first population has been evaluated."""
    given = {name: value for name, value in options.items() if value is not None}
    checks.optional("repair", given.get("repair"), Repair)
    if "horizon" in given:
        checks.whole("horizon", given["horizon"], 1)
    if "n_offsprings" in given:
        checks.whole("n_offsprings", given["n_offsprings"], 1, checks.MOST_INDIVIDUALS)
    if not isinstance(given.get("eliminate_duplicates"), bool):
        checks.optional("eliminate_duplicates", given.get("eliminate_duplicates"), DuplicateElimination)
    if isinstance(given.get("seed"), int | float | str):  # NumPy takes generators and sequences too
        checks.whole("seed", given["seed"], 0)
    for name, method in METHODS_NEEDED.items():
        if name in given and (isinstance(given[name], type) or not hasattr(given[name], method)):
            raise TypeError(f"{name} must be an instance with a method {method}, not {given[name]!r}")
    if "journal" in given and not (isinstance(given["journal"], str | os.PathLike) and given["journal"]):
        raise TypeError(f"journal must be the name of a file, such as 'run.db', not {given['journal']!r}")
    if "termination" in given:
        checked_termination(given["termination"])


def check_problem(problem: Any, takes_one_objective: bool) -> None:
    checks.pymoo_problem(problem)
    if problem.n_obj == 1 and not takes_one_objective:
        raise ValueError(
            "the problem's n_obj is 1: set n_obj, or use AdaptiveMOEA, "
            "SurrogateMOEA or pymoo's GA for a single "
            "objective"
        )
    checks.whole("the problem's n_obj", problem.n_obj, 1, checks.MOST_OBJECTIVES)


def refuse_vector_operators(algorithm: Any, problem: Any) -> None:
    """pymoo's own crossovers and mutations cannot read the dicts of a problem with `vars=`."""
    if getattr(problem, "vars", None) is None:
        return
    for holder in (algorithm, getattr(algorithm, "mating", None)):
        for name in ("crossover", "mutation"):
            kind = type(getattr(holder, name, None))
            if kind.__module__.startswith("pymoo.") and kind is not NoMutation:
                raise ValueError(
                    f"{name}={kind.__name__}() cannot read mixed variables: leave it out, or pass "
                    "mating=MixedVariableMating(...) to AdaptiveMOEA"
                )


def refuse_wrappers(algorithm: Any) -> None:
    for step in UNUSED_STEPS:
        if step in vars(algorithm) or getattr(type(algorithm), step) is not getattr(Algorithm, step):
            raise TypeError(
                f"{type(algorithm).__name__} overrides {step}, which this algorithm never calls, so it "
                "would have no effect. Use a callback, or a pymoo algorithm with our survival and mating. "
                "AdaptiveMOEA needs no wrapper for constraints"
            )


def refuse_unknown(kind: type, given: Iterable[str]) -> None:
    for name in given:
        if name not in Options.__annotations__:
            known = keywords_of(kind)
            hint = f" {STOCK_KEYWORDS[name]}" if name in STOCK_KEYWORDS else checks.suggestion(name, known)
            raise TypeError(f"{kind.__name__} has no keyword {name!r}.{hint} It takes: {', '.join(known)}")


def refuse_misplaced(kind: type, given: Iterable[str]) -> None:
    """Scripts hand `minimize` extras such as `pf=`, so only near misses and settings are refused."""
    allowed = [*Options.__annotations__, "progress", "copy_algorithm", "copy_termination"]
    for name in set(given).difference(allowed):
        if name in keywords_of(kind):
            raise TypeError(f"{name} is a setting of the algorithm: write {kind.__name__}({name}=...)")
        if hint := checks.suggestion(name, [*allowed, *keywords_of(kind)], cutoff=NEAR_MISS):
            raise TypeError(f"minimize and setup have no keyword {name!r}.{hint}")
