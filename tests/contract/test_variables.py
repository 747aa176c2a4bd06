"""Integers, bits, mixed variables, and objects that only the user's operators understand."""

import itertools
import pickle

import numpy as np
import pytest
from pymoo.core.crossover import Crossover
from pymoo.core.mixed import MixedVariableDuplicateElimination, MixedVariableMating, MixedVariableSampling
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.sampling import Sampling
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import BinaryRandomSampling, PermutationRandomSampling

from pymoo_manyobj import CEGA, MDFA, MOEADT, MOPSOGD, AdaptiveMOEA
from tests.helpers import dominates, solve

TABLE = np.random.default_rng(1).random((16, 3))
WITH_OPERATORS = [AdaptiveMOEA, CEGA, MDFA, MOEADT]
GRADES = ["soft", ("hard", 2), None, 0.5]


class Lattice(Problem):
    """The squared distances to three points of the box."""

    def __init__(self, n_var=6, xl=-3, xu=9, vtype=int):
        super().__init__(n_var=n_var, n_obj=3, xl=xl, xu=xu, vtype=vtype)
        self.batches = []

    def _evaluate(self, x, out, *args, **kwargs):
        self.batches.append(x.copy())
        targets = self.xl[:, None] + TABLE[: self.n_var] * (self.xu - self.xl)[:, None]
        out["F"] = ((x[:, :, None] - targets) ** 2).sum(axis=1)

    @property
    def seen(self):
        return np.vstack(self.batches)


class Spring(ElementwiseProblem):
    def __init__(self):
        kinds = {
            "grade": Choice(options=GRADES),
            "wire": Real(bounds=(0.5, 2.0)),
            "coils": Integer(bounds=(3, 15)),
            "ground": Binary(),
        }
        super().__init__(vars=kinds, n_obj=3)
        self.seen = []

    def _evaluate(self, x, out, *args, **kwargs):
        self.seen.append(x)
        prices = TABLE[GRADES.index(x["grade"])]
        mass = x["wire"] * x["coils"]
        out["F"] = np.add(prices, [mass, 1 / x["wire"] + x["ground"], 9 / x["coils"] - x["ground"]])


class Tour(Problem):
    def __init__(self, n=10):
        super().__init__(n_var=n, n_obj=3, xl=0, xu=n - 1, vtype=int)
        self.seen = []

    def _evaluate(self, x, out, *args, **kwargs):
        self.seen += x.tolist()
        out["F"] = np.abs(np.diff(TABLE[x], axis=1)).sum(axis=1)


class Word(ElementwiseProblem):
    def __init__(self):
        super().__init__(n_var=1, n_obj=3)

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = [-x[0].count(letter) for letter in "abc"]


class RandomWords(Sampling):
    def _do(self, problem, n_samples, *args, random_state=None, **kwargs):
        letters = random_state.choice(list("abcdefgh"), (n_samples, 8))
        return np.array([["".join(row)] for row in letters], dtype=object)


class SwapHalves(Crossover):
    def __init__(self):
        super().__init__(2, 2)

    def _do(self, problem, X, *args, **kwargs):
        pairs = list(zip(X[0, :, 0], X[1, :, 0], strict=True))
        return np.array(
            [[[a[:4] + b[4:]] for a, b in pairs], [[b[:4] + a[4:]] for a, b in pairs]], dtype=object
        )


class NewLetter(Mutation):
    def _do(self, problem, X, *args, random_state=None, **kwargs):
        for row in X:
            place = random_state.integers(8)
            row[0] = row[0][:place] + random_state.choice(list("abcdefgh")) + row[0][place + 1 :]
        return X


def tour_operators():
    return {
        "sampling": PermutationRandomSampling(),
        "crossover": OrderCrossover(),
        "mutation": InversionMutation(),
    }


def n_distinct(X):
    return len(np.unique(X, axis=0))


@pytest.mark.parametrize(
    ("box", "letter"), [({}, "i"), ({"n_var": 14, "xl": 0, "xu": 1, "vtype": bool}, "b")]
)
def test_declared_kinds_need_no_operator_and_no_point_is_paid_for_twice(make, box, letter):
    problem = Lattice(**box)
    res = solve(problem, make(), 12)
    assert problem.seen.dtype.kind == res.X.dtype.kind == res.pop.get("X").dtype.kind == letter
    assert n_distinct(problem.seen) == len(problem.seen) == res.algorithm.evaluator.n_eval == 240
    assert ((problem.xl <= problem.seen) & (problem.seen <= problem.xu)).all()
    assert res.F.sum(axis=1).min() < problem.evaluate(problem.batches[0]).sum(axis=1).min()


def test_duplicates_can_be_allowed(make):
    problem = Lattice(n_var=2)
    solve(problem, make(eliminate_duplicates=False), 10)
    assert n_distinct(problem.seen) < len(problem.seen) == 200


@pytest.mark.parametrize("top", [1, 4])
def test_a_small_space_ends_the_run_with_its_exact_front(make, top):
    problem = Lattice(n_var=3, xl=0, xu=top)
    res = solve(problem, make(), 1000)
    assert len(problem.seen) == (top + 1) ** 3
    every = np.array(list(itertools.product(range(top + 1), repeat=3)))
    F = problem.evaluate(every)
    front = {tuple(x) for x, f in zip(every, F, strict=True) if not any(dominates(other, f) for other in F)}
    assert set(map(tuple, res.X)) == front


def test_a_rounding_repair_still_works_on_declared_integers(make):
    problem = Lattice()
    assert solve(problem, make(repair=RoundingRepair())).X.dtype.kind == "i"


def test_mixed_variables_come_as_dicts_of_their_own_types(make):
    problem = Spring()
    res = solve(problem, make())
    for x in [*problem.seen, *res.X]:
        assert x["grade"] in GRADES
        assert (type(x["wire"]), type(x["coils"]), type(x["ground"])) == (float, int, bool)
    assert np.allclose(res.F, problem.evaluate(res.X))


def test_mixed_variables_by_ask_and_tell_with_pickling(make):
    problem = Spring()
    algorithm = make().setup(problem, termination=("n_gen", 4), seed=1)
    while algorithm.has_next():
        X = algorithm.ask().get("X")
        algorithm = pickle.loads(pickle.dumps(algorithm))
        algorithm.tell(infills=Population.new(X=X, F=problem.evaluate(X)))
    assert np.array_equal(algorithm.result().F, solve(Spring(), make(), 4).F)


def test_a_given_dict_must_hold_declared_options(make):
    given = [{"grade": "brittle", "wire": 1.0, "coils": 4, "ground": True}]
    with pytest.raises(ValueError, match="'grade' = 'brittle'"):
        solve(Spring(), make(sampling=given))


@pytest.mark.parametrize("kind", [AdaptiveMOEA, CEGA, MDFA])
def test_pymoos_recipe_for_mixed_variables(kind):
    rule = MixedVariableDuplicateElimination()
    mating = MixedVariableMating(eliminate_duplicates=rule)
    algorithm = kind(20, sampling=MixedVariableSampling(), mating=mating, eliminate_duplicates=rule)
    problem = Spring()
    problem.vars["grade"] = Choice(options=["soft"])  # pymoo's own sampling takes options of one type
    res = solve(problem, algorithm, 4)
    assert np.allclose(res.F, problem.evaluate(res.X))


@pytest.mark.parametrize("kind", WITH_OPERATORS)
def test_operators_for_bits_get_bits(kind):
    operators = {"crossover": TwoPointCrossover(), "mutation": BitflipMutation()}  # `~` refuses floats
    problem = Lattice(n_var=14, xl=0, xu=1, vtype=bool)
    assert solve(problem, kind(pop_size=20, sampling=BinaryRandomSampling(), **operators)).X.dtype == bool


@pytest.mark.parametrize("kind", WITH_OPERATORS)
def test_permutations_stay_permutations(kind):
    problem = Tour()
    solve(problem, kind(pop_size=20, **tour_operators()), 15)
    assert (np.sort(problem.seen) == np.arange(10)).all()
    assert n_distinct(problem.seen) == len(problem.seen) == 300


@pytest.mark.parametrize("kind", WITH_OPERATORS)
def test_a_run_ends_when_the_users_operators_find_nothing_new(kind):
    problem = Tour(4)
    solve(problem, kind(pop_size=10, **tour_operators()), 1000)
    assert len(problem.seen) == 24


@pytest.mark.parametrize("kind", WITH_OPERATORS)
def test_strings(kind):
    res = solve(
        Word(), kind(pop_size=20, sampling=RandomWords(), crossover=SwapHalves(), mutation=NewLetter()), 40
    )
    assert any(set(word) <= set("abc") for word in res.X[:, 0])


@pytest.mark.parametrize(
    ("problem", "sampling"), [(Word(), RandomWords()), (Tour(), PermutationRandomSampling())]
)
def test_an_algorithm_that_needs_numbers_names_one_that_does_not(problem, sampling):
    with pytest.raises(ValueError, match=r"MOPSOGD.*needs numbers.*AdaptiveMOEA"):
        solve(problem, MOPSOGD(sampling=sampling))
