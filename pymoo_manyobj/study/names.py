"""Algorithms and problems by name: ours, pymoo's, and a user's `module:name` or `file.py:name`."""

import difflib
import importlib
import inspect
import pkgutil
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from pymoo.problems import get_problem

from ..kernels.variation import integers
from ..problem.directions import reference_directions
from ..problems.engineering import Carside, Water
from ..problems.maf import maf
from ..problems.suites import dtlz, wfg
from ..problems.wrappers import Inverted, Scaled, Shifted
from . import user_code

HERE = "pymoo_manyobj.study.names"
OURS = {  # name: (label, where it is)
    "adaptive": ("AdaptiveMOEA", "pymoo_manyobj:AdaptiveMOEA"),
    "surrogate": ("SurrogateMOEA", "pymoo_manyobj:SurrogateMOEA"),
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
}
STOCK = {
    "nsga2": ("NSGA-II", "pymoo.algorithms.moo.nsga2:NSGA2"),
    "nsga3": ("NSGA-III", f"{HERE}:nsga3"),
    "moead": ("MOEA/D", "pymoo.algorithms.moo.moead:MOEAD"),
    "rvea": ("RVEA", "pymoo.algorithms.moo.rvea:RVEA"),
    "spea2": ("SPEA2", "pymoo.algorithms.moo.spea2:SPEA2"),
    "age-moea": ("AGE-MOEA", "pymoo.algorithms.moo.age:AGEMOEA"),
    "age-moea2": ("AGE-MOEA-II", "pymoo.algorithms.moo.age2:AGEMOEA2"),
    "sms-emoa": ("SMS-EMOA", "pymoo.algorithms.moo.sms:SMSEMOA"),
    "c-taea": ("C-TAEA", "pymoo.algorithms.moo.ctaea:CTAEA"),
    "u-nsga3": ("U-NSGA-III", "pymoo.algorithms.moo.unsga3:UNSGA3"),
    "gde3": ("GDE3", "pymoo.algorithms.moo.gde3:GDE3"),
    "nsde": ("NSDE", "pymoo.algorithms.moo.nsde:NSDE"),
    "nsde-r": ("NSDE-R", "pymoo.algorithms.moo.nsder:NSDER"),
    "omni": ("Omni-Optimizer", "pymoo.algorithms.moo.omni:OmniOptimizer"),
    "cmopso": ("CMOPSO", "pymoo.algorithms.moo.cmopso:CMOPSO"),
    "mopso-cd": ("MOPSO-CD", "pymoo.algorithms.moo.mopso_cd:MOPSO_CD"),
}
ALGORITHMS = OURS | STOCK

# The numbers of distance variables that the suites' authors propose.
CONSTRAINED_DTLZ = {
    **{"c1-dtlz1": 5, "c1-dtlz3": 10, "c2-dtlz2": 10, "c3-dtlz1": 5, "c3-dtlz4": 5},
    **{"dc1-dtlz1": 5, "dc1-dtlz3": 10, "dc2-dtlz1": 5, "dc2-dtlz3": 10, "dc3-dtlz1": 5, "dc3-dtlz3": 10},
}
DASCMOP_DIFFICULTY = 8  # pymoo's number for (0.5, 0.5, 0.5), the middle of all three kinds


def _constrained_dtlz(name: str, n_obj: int) -> Any:
    return get_problem(plain(name), n_var=n_obj - 1 + CONSTRAINED_DTLZ[name], n_obj=n_obj)


def _mw(number: int, n_obj: int) -> Any:
    """MW4, 8 and 14 take the number of objectives, and the others have two."""
    return get_problem(f"mw{number}", n_obj=n_obj)


PROBLEMS: dict[str, Callable[..., Any]] = {
    **{f"dtlz{number}": partial(dtlz, number) for number in range(1, 8)},
    **{f"wfg{number}": partial(wfg, number) for number in range(1, 10)},
    **{f"maf{number}": partial(maf, number) for number in range(1, 16)},
    **{f"zdt{number}": partial(get_problem, f"zdt{number}") for number in (1, 2, 3, 4, 6)},
    **{name: partial(_constrained_dtlz, name) for name in CONSTRAINED_DTLZ},
    **{f"mw{number}": partial(_mw, number) for number in range(1, 15)},
    **{f"dascmop{n}": partial(get_problem, f"dascmop{n}", DASCMOP_DIFFICULTY) for n in range(1, 10)},
    "water": Water,
    "wrm": Water,
    "carside": Carside,
}
SCALED_DECADES = 4  # the factors of the objectives run from 1 to 10,000
VARIANTS: dict[str, Callable[[Any], Any]] = {
    "shifted": Shifted,
    "inverted": Inverted,
    "scaled": lambda problem: Scaled(problem, np.logspace(0, SCALED_DECADES, problem.n_obj)),
}


def find_algorithm(name: str, files: user_code.Files | None = None) -> tuple[str, Any]:
    """The name as it is stored, and an algorithm or something that builds one."""
    if ":" in name:
        return name.rpartition(":")[2], user_code.load(name, files)
    known = {plain(alias): key for key, (label, _) in ALGORITHMS.items() for alias in (key, label)}
    if plain(name) not in known:
        raise _unknown("algorithm", name, plain(name), known)
    key = known[plain(name)]
    label, place = ALGORITHMS[key]
    try:
        return key, pkgutil.resolve_name(place)
    except ModuleNotFoundError as error:
        raise ValueError(f"{label} needs {error.name}, which is not installed: upgrade pymoo") from error


def find_problem(name: str, files: user_code.Files | None = None) -> tuple[str, Any]:
    """The name as it is stored, and a problem or something that builds one."""
    if ":" in name:
        return name.rpartition(":")[2], user_code.load(name, files)
    base = plain(name)
    variants = [variant for variant in VARIANTS if variant in base]
    for variant in variants:
        base = base.replace(variant, "", 1)
    known = {plain(key): key for key in PROBLEMS}
    if base not in known:
        raise _unknown("problem", name, base, known)
    base = known[base]

    def build(n_obj: int) -> Any:
        problem = build_problem(PROBLEMS[base], n_obj)
        for variant in reversed(variants):
            problem = VARIANTS[variant](problem)
        return problem

    return "-".join([*variants, base]), build


def build_problem(source: Any, n_obj: int) -> Any:
    """`source` is a problem, its name or something that builds one."""
    if isinstance(source, str):
        _, source = find_problem(source)
    return call_with_known(source, {"n_obj": lambda: n_obj})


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
    bound = getattr(source, "keywords", {})  # by `functools.partial`
    wanted = [name for name in offers if name in parameters and name not in bound]
    return source(**{name: offers[name]() for name in wanted})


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
    """The winner of each pair, as a column."""
    first, second = pop.get("CV")[pairs.T, 0]
    coin = integers(random_state, 2, len(pairs))
    second_wins = np.where(first == second, coin, second < first)
    return np.where(second_wins, pairs[:, 1], pairs[:, 0])[:, None]


def plain(name: str) -> str:
    """Without case, signs and Roman numerals."""
    return re.sub("[^a-z0-9]", "", name.lower()).replace("nsgaiii", "nsga3").replace("nsgaii", "nsga2")


def _unknown(what: str, name: str, bare: str, known: dict[str, str]) -> ValueError:
    """`known` maps plain spellings to the names that `list` shows."""
    [nearest] = difflib.get_close_matches(bare, known, n=1, cutoff=0)
    return ValueError(
        f"unknown {what} {name!r}. Did you mean {known[nearest]!r}? "
        "See `pymoo-manyobj list`, or give file.py:name"
    )
