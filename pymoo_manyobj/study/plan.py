"""Turning what a user asks for into runs, and refusing bad input before any evaluation."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from pymoo.core.algorithm import Algorithm

from .. import checks
from ..problems.yardstick import Yardstick, known_yardstick
from .names import build_algorithm, call_with_known, find_algorithm, find_problem

MOST_RUNS = 100_000
MOST_EVALUATIONS = 10**10
DEFAULT_N_OBJ = 5
METRICS = ("igd_plus", "igd", "hv", "distance", "seconds")


@dataclass
class Instance:
    """One problem, with the algorithms that run on it and what they all get."""

    name: str
    problem: Any
    algorithms: dict[str, Algorithm]
    evaluations: int
    pop_size: int
    yardstick: Yardstick | None

    @property
    def key(self) -> tuple[str, int]:
        return self.name, int(self.problem.n_obj)


@dataclass
class Plan:
    instances: list[Instance]
    seeds: list[int]
    metrics: tuple[str, ...] = METRICS  # the first decides the verdict
    paper: str | None = None  # the one that it reproduces


def make_plan(
    algorithms: Any, problems: Any, n_obj: Any, seeds: Any, evaluations: int, pop_size: int
) -> Plan:
    pop_size = checks.whole("pop_size", pop_size, 2, checks.MOST_INDIVIDUALS)
    evaluations = checks.whole("evaluations", evaluations, 1, MOST_EVALUATIONS)
    if evaluations < pop_size:
        raise ValueError(f"evaluations={evaluations} is less than one population, pop_size={pop_size}")
    sizes = [checks.whole("n_obj", m, 2, checks.MOST_OBJECTIVES) for m in _listed("n_obj", n_obj)]
    seeds = read_seeds(seeds)
    entrants = _labelled("algorithm", algorithms, find_algorithm)
    chosen: dict[tuple[str, int], Any] = {}
    for name, source in _labelled("problem", problems, find_problem, unique=False):
        for m in sizes:
            problem = call_with_known(source, {"n_obj": lambda m=m: m})  # type: ignore[misc]
            checks.box(problem)
            key = name, checks.whole(f"n_obj of {name}", problem.n_obj, 2, checks.MOST_OBJECTIVES)
            if chosen.setdefault(key, (source, problem))[0] is not source:
                raise ValueError(f"two problems are called {name!r}: name them in a dict")
            if (n_runs := len(chosen) * len(entrants) * len(seeds)) > MOST_RUNS:
                raise ValueError(
                    f"{n_runs:,} runs or more exceed the limit of {MOST_RUNS:,}: split the study"
                )
    instances = []
    for (name, m), (_, problem) in chosen.items():
        built = {label: _algorithm(label, source, m, pop_size) for label, source in entrants}
        instances.append(Instance(name, problem, built, evaluations, pop_size, known_yardstick(problem)))
    return Plan(instances, seeds)


def read_seeds(seeds: Any) -> list[int]:
    """A number n stands for the seeds 1 to n."""
    if not isinstance(seeds, Iterable) or isinstance(seeds, str):
        return list(range(1, checks.whole("seeds", seeds, 1, MOST_RUNS) + 1))
    if isinstance(seeds, range):
        checks.whole("the number of seeds", len(seeds), 1, MOST_RUNS)
    return sorted({checks.whole("each of the seeds", seed, 0, 2**32 - 1) for seed in _listed("seeds", seeds)})


def _algorithm(label: str, source: Any, n_obj: int, pop_size: int) -> Algorithm:
    algorithm = build_algorithm(source, n_obj, pop_size)
    if not isinstance(algorithm, Algorithm):
        raise TypeError(f"algorithm {label!r} must be a pymoo Algorithm or build one, not {algorithm!r}")
    if algorithm.problem is not None:
        raise ValueError(f"algorithm {label!r} has been set up already: pass a new one")
    return algorithm


def _listed(name: str, values: Any) -> list[Any]:
    values = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    if not values:
        raise ValueError(f"{name} is empty: give at least one")
    return values


def _labelled(what: str, given: Any, find: Any, unique: bool = True) -> list[tuple[str, Any]]:
    """(label, source) pairs from a dict, a list, or one name, object or factory."""
    pairs: list[tuple[str, Any]] = []
    named: dict[Any, Any] = {}
    for entry in _listed(f"{what}s", given):
        source = given[entry] if isinstance(given, Mapping) else entry
        label, origin = getattr(source, "__name__", type(source).__name__), None
        if isinstance(source, str):
            origin = source if ":" in source else None
            label, source = find(source)
            source = named.setdefault((label, origin), source)
        label = entry if isinstance(given, Mapping) else label
        if not isinstance(label, str) or not label.strip():
            raise ValueError(f"each {what} needs a name that is text, not {label!r}")
        if any(label == other and source is same for other, same in pairs):
            continue
        if unique and any(label == other for other, _ in pairs):
            raise ValueError(f"two {what}s are called {label!r}: name them in a dict")
        pairs.append((label, source))
    return pairs
