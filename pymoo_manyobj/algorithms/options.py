"""The keywords that every algorithm takes, and the errors for those that it does not."""

import inspect
from collections.abc import Callable, Iterable
from typing import Any, TypedDict

from numpy.typing import ArrayLike
from pymoo.core.algorithm import Algorithm
from pymoo.core.evaluator import Evaluator
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling
from pymoo.core.termination import Termination

from .. import checks
from ..core.budget import checked_termination


class Options(TypedDict, total=False):
    sampling: Sampling | ArrayLike | None
    repair: Repair | None
    horizon: int | None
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
    own = [
        name
        for base in kind.__mro__[: kind.__mro__.index(Algorithm)]
        if "__init__" in vars(base)
        for name, parameter in inspect.signature(vars(base)["__init__"]).parameters.items()
        if name != "self" and parameter.kind is not parameter.VAR_KEYWORD
    ]
    return list(dict.fromkeys([*own, *Options.__annotations__]))


def check_values(options: dict[str, Any]) -> None:
    """pymoo would notice most of these only after the first population has been evaluated."""
    given = {name: value for name, value in options.items() if value is not None}
    checks.optional("repair", given.get("repair"), Repair)
    checks.whole("horizon", given.get("horizon", 1), 1)
    if isinstance(given.get("seed", 0), int | float | str):
        checks.whole("seed", given.get("seed", 0), 0)
    for name, method in {"callback": "__call__", "evaluator": "eval", "archive": "add"}.items():
        if name in given and (isinstance(given[name], type) or not hasattr(given[name], method)):
            raise TypeError(f"{name} must be an instance with a method {method}, not {given[name]!r}")
    if "termination" in given:
        checked_termination(given["termination"])


def refuse_unknown(kind: type, given: Iterable[str]) -> None:
    for name in given:
        if name not in Options.__annotations__:
            known = keywords_of(kind)
            hint = checks.suggestion(name, known)
            raise TypeError(f"{kind.__name__} has no keyword {name!r}.{hint} It takes: {', '.join(known)}")


def refuse_misplaced(kind: type, given: Iterable[str]) -> None:
    """Scripts hand `minimize` extras such as `pf=`, so only near misses and settings are refused."""
    allowed = [*Options.__annotations__, "progress", "copy_algorithm", "copy_termination"]
    for name in set(given).difference(allowed):
        if name in keywords_of(kind):
            raise TypeError(f"{name} is a setting of the algorithm: write {kind.__name__}({name}=...)")
        if hint := checks.suggestion(name, [*allowed, *keywords_of(kind)], cutoff=0.7):
            raise TypeError(f"minimize and setup have no keyword {name!r}.{hint}")
