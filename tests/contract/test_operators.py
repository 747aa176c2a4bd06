"""Our operators in pymoo's algorithms, and pymoo's in ours."""

import inspect
import pickle
import warnings

import numpy as np
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2, binary_tournament
from pymoo.algorithms.moo.nsga3 import NSGA3, ReferenceDirectionSurvival
from pymoo.core.decomposition import Decomposition
from pymoo.core.evaluator import Evaluator
from pymoo.core.mating import Mating
from pymoo.core.population import Population
from pymoo.core.survival import Survival
from pymoo.decomposition.pbi import PBI
from pymoo.decomposition.tchebicheff import Tchebicheff
from pymoo.decomposition.weighted_sum import WeightedSum
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.crossover.ux import UX
from pymoo.operators.mutation.nom import NoMutation
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.selection.tournament import TournamentSelection
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding

from pymoo_manyobj import CEGA, NSGA3EDA, RankingSurvival, rankings, reference_directions
from tests.helpers import ALGORITHMS, Simulator, exported, mutually_non_dominated, solve

DIRECTIONS = reference_directions(3, 21)
SURVIVALS = {kind.__name__: kind for kind in exported(Survival) if kind is not RankingSurvival} | {
    name: lambda name=name: RankingSurvival(name) for name in rankings.__all__
}
STOCK = {
    "mutation": [PM(), NoMutation()],
    "crossover": [SBX(), UX()],
    "survival": [RankAndCrowding(), ReferenceDirectionSurvival(DIRECTIONS)],
    "mating": [Mating(TournamentSelection(func_comp=binary_tournament), SBX(), PM())],
    "decomposition": [PBI(), Tchebicheff(), WeightedSum()],
}
every_survival = pytest.mark.parametrize("survival", SURVIVALS.values(), ids=SURVIVALS)
every_mating = pytest.mark.parametrize("mating", exported(Mating))


def hostile():
    def alter(x, out):
        out["G"] = 0.5 - x[:, 0]
        out["F"][x[:, -1] > 0.9] = np.nan

    return Simulator(alter, n_ieq_constr=1)


@every_survival
def test_our_survivals_in_nsga2_and_nsga3(survival):
    for algorithm in (NSGA2(20, survival=survival()), NSGA3(DIRECTIONS, survival=survival())):
        res = solve(hostile(), algorithm)
        assert np.isfinite(res.F).all()
        assert (res.G <= 0).all()
        assert mutually_non_dominated(res.F)


@every_survival
def test_our_survivals_put_violation_then_failure_last(survival):
    F = np.array([[np.nan, 0], [0, 0], [0, 0], [1, 2], [2, 1], [1e30, 0]])
    G = np.array([[-1.0], [2], [1], [-1], [0], [0]])
    pop = Population.new(X=np.eye(6), F=F, G=G)
    order = survival().do(Simulator(n_ieq_constr=1), pop, return_indices=True)
    assert [set(order[:2]), order[2:4], set(order[4:])] == [{3, 4}, [2, 1], {0, 5}]
    assert pop[order].get("rank").tolist() == [0, 0, 1, 2, 3, 4]
    assert (np.diff(pop[order].get("crowding")) < 0).all()


@every_mating
def test_our_matings_in_stock_algorithms(mating):
    for algorithm in (NSGA2(20, mating=mating()), NSGA3(DIRECTIONS, mating=mating())):
        problem = Simulator()
        res = solve(problem, algorithm, 40)
        assert np.median(np.linalg.norm(res.F, axis=1)) < 1.08
        assert 0 <= problem.seen.min() <= problem.seen.max() <= 1


@every_mating
def test_our_matings_inherit_repair_and_duplicate_elimination(mating):
    problem = Simulator(xu=3.0)
    solve(problem, NSGA2(20, mating=mating(), repair=RoundingRepair()), 4)
    assert (problem.seen % 1 == 0).all()
    assert all(len(np.unique(batch, axis=0)) == len(batch) for batch in problem.batches)


@every_mating
def test_our_matings_keep_a_repair_of_their_own(mating):
    problem = Simulator(xu=9.0)
    solve(problem, NSGA3EDA(pop_size=20, mating=mating(repair=RoundingRepair(), eliminate_duplicates=True)))
    assert (np.vstack(problem.batches[1:]) % 1 == 0).all()


@every_mating
def test_our_matings_called_by_hand(mating):
    problem = Simulator()
    pop = Evaluator().eval(problem, Population.new(X=np.random.default_rng(0).random((9, 6))))
    assert mating().do(problem, pop, 13).get("X").shape == (13, 6)


@pytest.mark.parametrize("decomposition", exported(Decomposition))
def test_our_decomposition_in_stock_moead(decomposition):
    res = solve(Simulator(), MOEAD(DIRECTIONS, n_neighbors=8, decomposition=decomposition()), 30)
    assert np.median(np.linalg.norm(res.F, axis=1)) < 1.05


@pytest.mark.parametrize(
    ("keyword", "build"),
    [("survival", each) for each in SURVIVALS.values()] + [("mating", each) for each in exported(Mating)],
)
@pytest.mark.parametrize("host", [NSGA2, CEGA])
def test_a_reused_operator_carries_nothing_over(host, keyword, build):
    operator = build()
    huge = Simulator(lambda x, out: out.update(F=out["F"] * [1e3, 1, 1] - 5))
    for earlier in (Simulator(n_obj=4), huge):
        solve(earlier, host(20, **{keyword: operator}), 3, copy_algorithm=False)
    reused = solve(Simulator(), host(20, **{keyword: pickle.loads(pickle.dumps(build()))}), 4)
    assert np.array_equal(
        solve(Simulator(), host(20, **{keyword: operator}), 4, copy_algorithm=False).X, reused.X
    )


@pytest.mark.filterwarnings("ignore:.*evaluations in generation")
@pytest.mark.parametrize(
    ("kind", "keyword", "operator"),
    [
        (kind, keyword, operator)
        for kind in ALGORITHMS
        for keyword, operators in STOCK.items()
        for operator in operators
        if keyword in inspect.signature(kind).parameters
    ],
)
def test_stock_operators_in_ours(kind, keyword, operator):
    filters = list(warnings.filters)
    first, again = (solve(hostile(), kind(pop_size=21, **{keyword: operator})) for _ in range(2))
    assert np.array_equal(first.X, again.X)
    assert (first.G <= 0).all()
    assert not np.array_equal(first.X, solve(hostile(), kind(pop_size=21)).X)
    assert warnings.filters == filters
