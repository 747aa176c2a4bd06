import numpy as np
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.constraints.eps import AdaptiveEpsilonConstraintHandling
from pymoo.core.problem import Problem

from pymoo_manyobj import SMPSO, AdaptiveMOEA, reference_directions
from pymoo_manyobj.study.running.packing import RunInputs
from pymoo_manyobj.study.running.trial import Task, perform
from pymoo_manyobj.study.storage.record import RunKey
from tests.helpers import Simulator


class Shared(Simulator):
    def __deepcopy__(self, memo):
        return self


class Peeking(NSGA2):
    """Tries out points behind its evaluator's back."""

    def _advance(self, infills=None, **kwargs):
        for x in infills.get("X")[:7]:
            self.problem.evaluate(x / 2)
        super()._advance(infills, **kwargs)


class Growing(NSGA2):
    def _infill(self):
        self.n_offsprings *= 3
        return super()._infill()


@pytest.mark.parametrize(
    "algorithm",
    [
        NSGA2(10, n_offsprings=300),
        NSGA2(150),
        NSGA2(30),
        Growing(5),
        Peeking(10),
        RVEA(reference_directions(3, 10), n_offsprings=40),
        MOEAD(reference_directions(3, 15)),
        AdaptiveMOEA(10, n_offsprings=70),
        SMPSO(150),
    ],
    ids=lambda algorithm: type(algorithm).__name__,
)
def test_the_budget_is_used_up_and_never_exceeded(algorithm):
    problem, evaluate = Shared(), Problem.evaluate
    record = perform(Task(RunKey("p", 3, "a", 1), RunInputs(problem, algorithm), 105, 10, None))
    assert record.error is None, record.error
    assert len(problem.seen) == record.evaluations[-1] == 100
    assert len(record.F) == 10
    np.testing.assert_allclose(problem.evaluate(record.X), record.F)
    assert Problem.evaluate is evaluate


def test_a_batch_that_was_cut_counts_for_the_score():
    problem = Shared()
    record = perform(
        Task(RunKey("p", 3, "a", 1), RunInputs(problem, NSGA2(2, n_offsprings=300)), 100, 100, None)
    )
    assert len(record.F) > 2


def test_a_wrapped_algorithm_is_held_to_the_budget_too():
    calls = []
    problem = Simulator(lambda x, out: (calls.append(len(x)), out.update(G=x[:, 0] - 0.8)), n_ieq_constr=1)
    algorithm = AdaptiveEpsilonConstraintHandling(NSGA2(30))
    record = perform(Task(RunKey("p", 3, "a", 1), RunInputs(problem, algorithm), 100, 10, None))
    assert record.error is None, record.error
    assert sum(calls) == 100
