"""A checkpoint holds no private class, and goes on under other code."""

import io
import pickle

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

from pymoo_manyobj import MOPSOGD, AdaptiveMating, AdaptiveMOEA, AdaptiveSurvival, dtlz
from pymoo_manyobj.algorithms.base import ArrayAlgorithm
from pymoo_manyobj.storage import checkpoint
from tests.helpers import ALGORITHMS, Simulator

pytestmark = pytest.mark.filterwarnings("error")
every_algorithm = pytest.mark.parametrize("kind", ALGORITHMS, ids=lambda kind: kind.__name__)


def halfway(algorithm, problem=None):
    algorithm.setup(problem or dtlz(2, 3), termination=("n_eval", 40), seed=1)
    algorithm.next()
    algorithm.next()
    return algorithm


@pytest.fixture
def under_other_code(monkeypatch):
    def opened(thing):
        saved = pickle.dumps(thing)
        with monkeypatch.context() as patch:
            patch.setattr(checkpoint, "_digest_of_code", lambda: "another")
            return pickle.loads(saved)

    return opened


@every_algorithm
def test_it_names_only_classes_that_derive_from_pymoos(kind):
    class Noting(pickle.Unpickler):
        def find_class(self, module, name):
            found = super().find_class(module, name)
            if module.startswith("pymoo_manyobj") and isinstance(found, type):
                assert any(base.__module__.startswith("pymoo.") for base in found.__mro__), name
            return found

    assert type(Noting(io.BytesIO(pickle.dumps(halfway(kind(pop_size=10))))).load()) is kind


@every_algorithm
def test_other_code_goes_on_from_its_state(kind, under_other_code):
    original = halfway(kind(pop_size=10), Simulator())
    asked = original.ask().get("X")
    algorithm = under_other_code(original)
    assert sorted(algorithm.pop.get("F").tolist()) == sorted(original.pop.get("F").tolist())
    assert np.array_equal(algorithm.pending.get("X"), asked)
    algorithm.run()
    assert len(np.unique(algorithm.problem.seen, axis=0)) >= 35  # but for the checks for noise
    assert len(algorithm.problem.seen) == algorithm.evaluator.n_eval == 40


def test_a_swarm_flies_on(under_other_code):
    original = halfway(MOPSOGD(10))
    algorithm = under_other_code(original)
    assert np.array_equal(algorithm.velocity, original.velocity)
    assert np.array_equal(algorithm.bests.X, original.bests.X)


def test_a_finished_run_keeps_the_result_that_it_chose(under_other_code):
    res = under_other_code(minimize(dtlz(2, 4), AdaptiveMOEA(10), ("n_eval", 300), seed=1))
    assert not set(map(tuple, res.F)) <= set(map(tuple, res.pop.get("F")))
    assert np.array_equal(res.algorithm.opt.get("F"), res.F)


def test_our_operators_in_a_stock_algorithm_start_afresh(under_other_code):
    algorithm = under_other_code(halfway(NSGA2(10, mating=AdaptiveMating(), survival=AdaptiveSurvival())))
    assert algorithm.run().F.shape[1] == 3


class Counting(ArrayAlgorithm):
    def _start(self, first):
        self.members, self._generations = first, [first]

    def _propose(self):
        return self.context.variables.sample(self.context.rng, self.pop_size)

    def _absorb(self, children, slots):
        self._generations.append(children)


def test_the_state_of_a_strategy_of_the_users_own_is_kept(under_other_code):
    algorithm = under_other_code(halfway(Counting(10)))
    algorithm.run()
    assert [len(each.X) for each in algorithm._generations] == [10] * 4


def test_a_later_format_asks_for_an_upgrade(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(checkpoint, "FORMAT", checkpoint.FORMAT + 1)
        saved = pickle.dumps(MOPSOGD())
    with pytest.raises(ValueError, match="upgrade"):
        pickle.loads(saved)
