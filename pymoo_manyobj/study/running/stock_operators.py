"""The operators that pymoo's manual gives for bits, integers and mixed variables.

pymoo's algorithms search reals unless they are told otherwise, and ours need no telling. So that the two
compare fairly, a study replaces those operators of a pymoo algorithm that were left at their defaults.
"""

import inspect
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.core.duplicate import DefaultDuplicateElimination
from pymoo.core.individual import Individual
from pymoo.core.mating import Mating
from pymoo.core.mixed import MixedVariableMating, MixedVariableSampling
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.sampling import Sampling
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import BinaryRandomSampling, IntegerRandomSampling
from pymoo.operators.selection.rnd import RandomSelection

from ...problem.specification import variables_of
from ...space.variables import Variables
from ...storage.inspection.fingerprint import fingerprint

INTEGER_ETA = 3.0  # the manual's: steps are long, as short ones would be rounded away


def equip(algorithm: Any, problem: Any) -> None:
    """Give a pymoo algorithm, in place, the operators for the problem's kind of variables."""
    if not isinstance(algorithm, GeneticAlgorithm):
        return
    try:
        variables = variables_of(problem)
    except (TypeError, ValueError):  # only the user's own operators understand them
        return
    if variables.as_dict:
        _equip_for_dicts(algorithm, variables)
    elif variables.discrete:
        _equip_for_vectors(algorithm, variables)


def _equip_for_vectors(algorithm: Any, variables: Variables) -> None:
    if variables.binary.all():
        sampling, crossover, mutation = BinaryRandomSampling(), TwoPointCrossover(), BitflipMutation()
    else:
        rounded = {"prob": 1.0, "eta": INTEGER_ETA, "vtype": float, "repair": RoundingRepair()}
        sampling, crossover, mutation = IntegerRandomSampling(), SBX(**rounded), PM(**rounded)
    if _is_default(algorithm, "sampling", algorithm.initialization):
        algorithm.initialization.sampling = sampling
    for name, operator in (("crossover", crossover), ("mutation", mutation)):
        if _is_default(algorithm, name, algorithm.mating):
            setattr(algorithm.mating, name, operator)


def _equip_for_dicts(algorithm: Any, variables: Any) -> None:
    coding = _Coding(variables)
    if type(algorithm.eliminate_duplicates) is DefaultDuplicateElimination:  # it measures distances in X
        algorithm.eliminate_duplicates = DefaultDuplicateElimination(func=coding.codes_of)
        algorithm.initialization.eliminate_duplicates = algorithm.eliminate_duplicates
    if _is_default(algorithm, "sampling", algorithm.initialization):
        algorithm.initialization.sampling = _CodedSampling(coding)
    if all(_is_default(algorithm, name, algorithm.mating) for name in ("crossover", "mutation")):
        algorithm.mating = _CodedMating(coding, algorithm.repair, algorithm.eliminate_duplicates)


def _is_default(algorithm: Any, name: str, holder: Any) -> bool:
    """Whether `holder` has the operator that the algorithm's constructor takes when it is given none."""
    for kind in type(algorithm).__mro__:
        parameter = inspect.signature(kind.__init__).parameters.get(name)  # type: ignore[misc]
        if kind.__module__.startswith("pymoo.") and parameter and parameter.default is not None:
            return fingerprint(getattr(holder, name, None)) == fingerprint(parameter.default)
    return False


class _Coding:
    """The same variables with each option replaced by its index.

    pymoo's operators put options into NumPy arrays, which turns `["oak", 3]` into text and splits tuples.
    """

    def __init__(self, variables: Any) -> None:
        self.variables = variables
        self.problem = Problem(vars={j: self._variable(j) for j in range(len(variables.names))})

    def codes_of(self, pop: Any) -> NDArray:
        return self.variables.encode([individual.X for individual in pop])

    def coded(self, pop: Any) -> list[Individual]:
        individuals = []
        for row in self.codes_of(pop):
            values = [self._value(j, code) for j, code in enumerate(row)]
            individuals.append(Individual(X=dict(enumerate(values))))
        return individuals

    def decoded(self, coded: Population) -> NDArray:
        """Legal already, so that designs which a repair would make equal are seen to be duplicates."""
        codes = [[individual.X[j] for j in self.problem.vars] for individual in coded]
        return self.variables.decode(self.variables.snap(None, np.array(codes, dtype=float)))

    def _value(self, j: int, code: float) -> float | int | bool:
        if self.variables.real[j]:
            return code
        return bool(code) if self.variables.binary[j] else int(code)

    def _variable(self, j: int) -> Any:
        variables = self.variables
        low, high = variables.xl[j], variables.xu[j]
        if variables.choice[j]:
            return Choice(options=list(range(int(high) + 1)))
        if variables.binary[j]:
            return Binary()
        return Integer(bounds=(int(low), int(high))) if variables.integer[j] else Real(bounds=(low, high))


class _CodedSampling(Sampling):
    """pymoo's `MixedVariableSampling`, for options of any type."""

    def __init__(self, coding: _Coding) -> None:
        super().__init__()
        self.coding = coding

    def _do(self, problem: Any, n_samples: int, random_state: Any = None, **kwargs: Any) -> NDArray:
        coded = MixedVariableSampling().do(self.coding.problem, n_samples, random_state=random_state)
        return self.coding.decoded(coded)


class _CodedMating(Mating):
    """pymoo's `MixedVariableMating`, for options of any type and for MOEA/D, which picks the parents."""

    def __init__(self, coding: _Coding, repair: Any, eliminate_duplicates: Any) -> None:
        two_parents = UniformCrossover()  # MOEA/D asks it how many to pick
        super().__init__(
            RandomSelection(), two_parents, None, repair=repair, eliminate_duplicates=eliminate_duplicates
        )
        self.coding = coding
        self.stock = MixedVariableMating()

    def _do(
        self,
        problem: Any,
        pop: Population,
        n_offsprings: int,
        parents: Any = None,
        random_state: Any = None,
        **kwargs: Any,
    ) -> Population:
        if parents is None:
            n_pairs = math.ceil(n_offsprings / 2)
            parents = self.selection(problem, pop, n_pairs, 2, random_state=random_state, **kwargs)
        pairs = [self.coding.coded(pair) for pair in parents]
        coded = self.stock._do(self.coding.problem, pairs, n_offsprings, True, random_state=random_state)
        return Population.new(X=self.coding.decoded(coded))
