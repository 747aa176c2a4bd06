"""Turning what a user asks for into runs, and refusing bad input before any evaluation."""

import functools
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from pymoo.core.algorithm import Algorithm
from pymoo.operators.sampling.rnd import FloatRandomSampling

from .. import checks
from ..problem.specification import variables_of
from ..problems.reference_front import ReferenceFront, known_reference_front
from ..space.variables import Variables
from . import user_code
from .names import build_algorithm, build_problem, find_algorithm, find_problem
from .objectives import Objectives
from .running.rehearsal import rehearse

MOST_RUNS = 100_000
MOST_EVALUATIONS = 10**10
LARGEST_SEED = 2**32 - 1  # that NumPy's global generator takes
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
    reference_front: ReferenceFront | None
    build_problem: Callable[[], Any] | None = None  # for a worker, where the problem cannot be pickled
    variables: Variables | None = None  # None if only the user's own operators understand them

    @property
    def key(self) -> tuple[str, int]:
        return self.name, int(self.problem.n_obj)

    @property
    def objectives(self) -> Objectives:
        return Objectives.of_problem(self.problem)


@dataclass
class Plan:
    instances: list[Instance]
    seeds: list[int]
    metrics: tuple[str, ...] = METRICS  # the first decides the verdict
    paper: str | None = None  # the one that it reproduces


class _Entrant(NamedTuple):
    """An algorithm or a problem, as the user has listed it."""

    label: str
    source: Any  # the object, or something that builds it
    given: Any  # the same, or the name by which it was found


def make_plan(
    algorithms: Any,
    problems: Any,
    n_obj: Any,
    seeds: Any,
    evaluations: Any,
    pop_size: int,
    files: user_code.Files | None = None,
) -> Plan:
    """`files` gathers the user's files that are run, so that none is run twice."""
    pop_size = checks.whole("pop_size", pop_size, 2, checks.MOST_INDIVIDUALS)
    sizes = [checks.whole("n_obj", m, 2, checks.MOST_OBJECTIVES) for m in _listed("n_obj", n_obj)]
    seeds = read_seeds(seeds)
    files = {} if files is None else files
    if isinstance(evaluations, str) and ":" in evaluations:
        evaluations = user_code.load(evaluations, files)
    rivals = _entrants("algorithm", algorithms, functools.partial(find_algorithm, files=files))
    _refuse_shared_labels(rivals)
    listed_problems = _entrants("problem", problems, functools.partial(find_problem, files=files))

    instances = []
    for entrant, size, problem in _built_problems(listed_problems, sizes, len(rivals) * len(seeds)):
        built = {rival.label: _algorithm(rival, int(problem.n_obj), pop_size) for rival in rivals}
        budget = _budget(evaluations, entrant.label, problem, pop_size)
        instance = Instance(entrant.label, problem, built, budget, pop_size, known_reference_front(problem))
        instance.variables = _declared_variables(problem, built.values())
        if instance.objectives.goals:
            _check_design_problem(instance)
        if entrant.given is not problem:
            instance.build_problem = functools.partial(build_problem, entrant.given, size)
        instances.append(instance)
    return Plan(instances, seeds)


def read_seeds(seeds: Any) -> list[int]:
    """A number n stands for the seeds 1 to n."""
    if not isinstance(seeds, Iterable) or isinstance(seeds, str):
        return list(range(1, checks.whole("seeds", seeds, 1, MOST_RUNS) + 1))
    if isinstance(seeds, range):
        checks.whole("the number of seeds", len(seeds), 1, MOST_RUNS)
    return sorted(
        {checks.whole("each of the seeds", seed, 0, LARGEST_SEED) for seed in _listed("seeds", seeds)}
    )


def _built_problems(
    entrants: list[_Entrant], sizes: list[int], runs_of_each: int
) -> list[tuple[_Entrant, int, Any]]:
    """Each instance once, with the size that was asked for. A problem may have a fixed size of its own."""
    built: dict[tuple[str, int], tuple[_Entrant, int, Any]] = {}
    for entrant in entrants:
        for size in sizes:
            problem = build_problem(entrant.source, size)
            checks.pymoo_problem(problem)
            n_obj = checks.whole(f"n_obj of {entrant.label}", problem.n_obj, 2, checks.MOST_OBJECTIVES)
            first, _, _ = built.setdefault((entrant.label, n_obj), (entrant, size, problem))
            if first is not entrant:
                raise ValueError(f"two problems are called {entrant.label!r}: name them in a dict")
            n_runs = len(built) * runs_of_each
            if n_runs > MOST_RUNS:
                raise ValueError(
                    f"{n_runs:,} runs or more exceed the limit of {MOST_RUNS:,}: split the study"
                )
    return list(built.values())


def _budget(evaluations: Any, label: str, problem: Any, pop_size: int) -> int:
    """`evaluations` is a number, or a function of the problem."""
    name = "evaluations"
    if callable(evaluations):
        name = f"evaluations({label})"
        try:
            evaluations = evaluations(problem)
        except Exception as error:  # a user's function may raise anything
            raise ValueError(f"{name} raised {type(error).__name__}: {error}") from error
    budget = checks.whole(name, evaluations, 1, MOST_EVALUATIONS)
    if budget < pop_size:
        raise ValueError(f"{name}={budget} is less than one population, pop_size={pop_size}")
    return budget


def _algorithm(entrant: _Entrant, n_obj: int, pop_size: int) -> Algorithm:
    label = entrant.label
    algorithm = build_algorithm(entrant.source, n_obj, pop_size)
    if not isinstance(algorithm, Algorithm):
        raise TypeError(f"algorithm {label!r} must be a pymoo Algorithm or build one, not {algorithm!r}")
    if algorithm.problem is not None:
        raise ValueError(f"algorithm {label!r} has been set up already: pass a new one")
    if getattr(algorithm, "journal", None) is not None:
        raise ValueError(
            f"algorithm {label!r} has a journal, which all its runs would share: leave it out, "
            "as a study keeps each finished run itself"
        )
    return algorithm


def _check_design_problem(instance: Instance) -> None:
    if instance.problem.simulate is None:
        raise ValueError(f"problem {instance.name!r} has no simulate function, which a study needs")
    for label, algorithm in instance.algorithms.items():
        try:
            rehearse(algorithm, instance.problem)
        except Exception as error:  # an algorithm may raise anything
            raise ValueError(
                f"algorithm {label!r} cannot run on the DesignProblem {instance.name!r}: leave it out. "
                "pymoo's swarms, differential evolution and operators for vectors take no named variables, "
                f"and its MOEA/D takes no constraints on measurements. This one raised {error!r}"
            ) from error


def _declared_variables(problem: Any, algorithms: Iterable[Algorithm]) -> Variables | None:
    """Raises if they cannot be searched as declared, unless every algorithm brings its own first points."""
    try:
        return variables_of(problem)
    except (TypeError, ValueError):
        if all(map(_has_own_sampling, algorithms)):
            return None
        raise


def _has_own_sampling(algorithm: Algorithm) -> bool:
    holder = getattr(algorithm, "initialization", algorithm)  # where pymoo's algorithms keep it
    sampling = getattr(holder, "sampling", None)
    return sampling is not None and type(sampling) is not FloatRandomSampling


def _listed(name: str, values: Any) -> list[Any]:
    values = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    if not values:
        raise ValueError(f"{name} is empty: give at least one")
    return values


def _entrants(what: str, listed: Any, find: Callable[[str], tuple[str, Any]]) -> list[_Entrant]:
    """From a dict, a list, or one name, object or factory. What is listed twice counts once."""
    entrants: dict[tuple[str, Any], _Entrant] = {}
    for item in _listed(f"{what}s", listed):
        given = listed[item] if isinstance(listed, Mapping) else item
        identity: Any
        if isinstance(given, str):
            label, source = find(given)
            identity = id(source) if ":" in given else label
        else:
            label, source = getattr(given, "__name__", type(given).__name__), given
            identity = id(source)
        if isinstance(listed, Mapping):
            label = item
        if not isinstance(label, str) or not label.strip():
            raise ValueError(f"each {what} needs a name that is text, not {label!r}")
        entrants.setdefault((label, identity), _Entrant(label, source, given))
    return list(entrants.values())


def _refuse_shared_labels(algorithms: list[_Entrant]) -> None:
    labels = [algorithm.label for algorithm in algorithms]
    for label in labels:
        if labels.count(label) > 1:
            raise ValueError(f"two algorithms are called {label!r}: name them in a dict")
