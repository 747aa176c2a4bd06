"""Algorithms and problems by name: ours, pymoo's, and a user's `module:name` or `file.py:name`."""

import importlib
import importlib.util
import inspect
import pkgutil
import re
import sys
from collections.abc import Callable
from functools import partial, reduce
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.problems import get_problem

from .. import checks
from ..core.directions import reference_directions
from ..kernels.variation import integers
from ..problems.engineering import Carside, Water
from ..problems.suites import dtlz, wfg
from ..problems.wrappers import Inverted, Scaled, Shifted

HERE = "pymoo_manyobj.study.names"
ALGORITHMS = {  # name: (label, where it is)
    "adaptive": ("AdaptiveMOEA", "pymoo_manyobj:AdaptiveMOEA"),
    "mopso-gd": ("MOPSO-GD", "pymoo_manyobj:MOPSOGD"),
    "mopso-gd-spread": ("MOPSO-GD spread", f"{HERE}:mopso_gd_spread"),
    "smpso": ("SMPSO", "pymoo_manyobj:SMPSO"),
    "mopso-cdr": ("MOPSO-CDR", "pymoo_manyobj:MOPSOCDR"),
    "mopso": ("MOPSO", "pymoo_manyobj:MOPSO"),
    "cega": ("CEGA", "pymoo_manyobj:CEGA"),
    "mdfa": ("MDFA", "pymoo_manyobj:MDFA"),
    "nsga3-eda": ("NSGA-III EDA", "pymoo_manyobj:NSGA3EDA"),
    "nsga3-hybrid": ("NSGA-III hybrid", f"{HERE}:nsga3_hybrid"),
    "moead-t": ("MOEA/D-T", "pymoo_manyobj:MOEADT"),
    "nsga2": ("NSGA-II", "pymoo.algorithms.moo.nsga2:NSGA2"),
    "nsga3": ("NSGA-III", f"{HERE}:nsga3"),
    "moead": ("MOEA/D", "pymoo.algorithms.moo.moead:MOEAD"),
    "rvea": ("RVEA", "pymoo.algorithms.moo.rvea:RVEA"),
    "spea2": ("SPEA2", "pymoo.algorithms.moo.spea2:SPEA2"),
    "age-moea": ("AGE-MOEA", "pymoo.algorithms.moo.age:AGEMOEA"),
}
STOCK = ("nsga2", "nsga3", "moead", "rvea", "spea2", "age-moea")
PROBLEMS: dict[str, Callable[..., Any]] = {
    **{f"dtlz{number}": partial(dtlz, number) for number in range(1, 8)},
    **{f"wfg{number}": partial(wfg, number) for number in range(1, 10)},
    **{f"zdt{number}": partial(get_problem, f"zdt{number}") for number in (1, 2, 3, 4, 6)},
    "water": Water,
    "wrm": Water,
    "carside": Carside,
}
VARIANTS: dict[str, Callable[[Any], Any]] = {
    "shifted": Shifted,
    "inverted": Inverted,
    "scaled": lambda problem: Scaled(problem, np.logspace(0, 4, problem.n_obj)),
}


def find_algorithm(name: str) -> tuple[str, Any]:
    """The name as it is stored, and an algorithm or something that builds one."""
    if ":" in name:
        return name.rpartition(":")[2], _load(name)
    known = {_plain(alias): key for key, (label, _) in ALGORITHMS.items() for alias in (key, label)}
    if _plain(name) not in known:
        raise _unknown("algorithm", name, known)
    return known[_plain(name)], pkgutil.resolve_name(ALGORITHMS[known[_plain(name)]][1])


def find_problem(name: str) -> tuple[str, Any]:
    """The name as it is stored, and a problem or something that builds one."""
    if ":" in name:
        return name.rpartition(":")[2], _load(name)
    variants = [variant for variant in VARIANTS if variant in _plain(name)]
    base = reduce(lambda rest, variant: rest.replace(variant, "", 1), variants, _plain(name))
    if base not in PROBLEMS:
        raise _unknown("problem", name, {key: key for key in PROBLEMS}, base)

    def variant_of(n_obj: int) -> Any:
        problem = call_with_known(PROBLEMS[base], {"n_obj": lambda: n_obj})
        return reduce(lambda inner, variant: VARIANTS[variant](inner), reversed(variants), problem)

    return "-".join([*variants, base]), variant_of


def build_algorithm(source: Any, n_obj: int, pop_size: int) -> Any:
    offers = {
        "n_obj": lambda: n_obj,
        "pop_size": lambda: pop_size,
        "ref_dirs": lambda: reference_directions(n_obj, pop_size),
    }
    return call_with_known(source, offers)


def call_with_known(source: Any, offers: dict[str, Callable[[], Any]]) -> Any:
    """`source` itself, or what it returns for those of the offered arguments that it names."""
    if not callable(source):
        return source
    parameters = inspect.signature(source).parameters
    bound = getattr(source, "keywords", {})
    return source(
        **{name: offer() for name, offer in offers.items() if name in parameters and name not in bound}
    )


def mopso_gd_spread(pop_size: int) -> Any:
    return pkgutil.resolve_name("pymoo_manyobj:MOPSOGD")(pop_size, spread=True)


def nsga3_hybrid(ref_dirs: Any) -> Any:
    mating = pkgutil.resolve_name("pymoo_manyobj:HybridMating")()
    return pkgutil.resolve_name("pymoo_manyobj:NSGA3EDA")(ref_dirs, mating=mating)


def nsga3(ref_dirs: Any) -> Any:
    """pymoo's NSGA-III with its own tournament rule, but seeded: pymoo's breaks ties unseeded."""
    stock = importlib.import_module("pymoo.algorithms.moo.nsga3")
    return stock.NSGA3(ref_dirs, selection=stock.TournamentSelection(func_comp=_less_violation))


def _less_violation(pop: Any, pairs: Any, random_state: Any, **kwargs: Any) -> Any:
    first, second = pop.get("CV")[pairs.T, 0]
    side = np.where(first == second, integers(random_state, 2, len(pairs)), second < first)
    return pairs[np.arange(len(pairs)), side][:, None]


def _plain(name: str) -> str:
    return re.sub("[^a-z0-9]", "", name.lower()).replace("nsgaiii", "nsga3").replace("nsgaii", "nsga2")


def _unknown(what: str, name: str, known: dict[str, str], plain: str | None = None) -> ValueError:
    hint = checks.suggestion(plain or _plain(name), known, cutoff=0)
    hint = re.sub("'(.*)'", lambda match: repr(known[match[1]]), hint)
    return ValueError(f"unknown {what} {name!r}.{hint} See `pymoo-manyobj list`, or give file.py:name")


def _load(name: str) -> Any:
    source, _, attribute = name.rpartition(":")
    if source.endswith(".py") and not Path(source).is_file():
        raise ValueError(f"cannot load {name!r}: there is no file {source}")
    try:
        module = _run_file(Path(source)) if source.endswith(".py") else _import(source)
    except Exception as error:
        raise ValueError(f"cannot load {name!r}: {type(error).__name__}: {error}") from error
    if not hasattr(module, attribute):
        raise ValueError(f"{source} has no {attribute!r}.{checks.suggestion(attribute, dir(module))}")
    return getattr(module, attribute)


def _import(module: str) -> Any:
    _search(Path())
    return importlib.import_module(module)


def _run_file(path: Path) -> Any:
    """The module stays out of `sys.modules`, so that its classes travel to workers by value."""
    _search(path.parent)
    spec: Any = importlib.util.spec_from_file_location(f"user_{path.stem}", path)
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    finally:
        del sys.modules[spec.name]
    return module


def _search(folder: Path) -> None:
    if str(folder.resolve()) not in sys.path:
        sys.path.append(str(folder.resolve()))
