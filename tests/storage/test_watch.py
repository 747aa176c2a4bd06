"""A problem that changes is refused, so that the results of two problems are never mixed."""

import copy
import pickle

import numpy as np
import pytest
from pymoo.core.problem import ElementwiseProblem
from pymoo.optimize import minimize

from pymoo_manyobj import MOPSOGD, AdaptiveMOEA, Scaled, read_journal

pytestmark = pytest.mark.filterwarnings("error")


class Beam(ElementwiseProblem):
    """It writes into its deck and counts its calls, as simulators do."""

    gravity = 9.8
    n_calls_of_all = 0

    def __init__(self):
        super().__init__(n_var=2, n_obj=2, xl=0.0, xu=1.0)
        self.load = 1.0
        self.deck = {"beam": {"span": 2.0, "width": None}, "cases": [{"wind": 3.0, "last": None}]}
        self.log = []

    def _evaluate(self, x, out, *args, **kwargs):
        Beam.n_calls_of_all += 1
        self.deck["beam"]["width"] = self.deck["cases"][0]["last"] = x[0]
        self.log.append(x)
        out["F"] = [self.load * self.gravity * x[0], self.deck["beam"]["span"] - x[0] + x[1]]


CHANGES = {
    "load": lambda problem: setattr(problem, "load", 2.0),
    "gravity": lambda problem: setattr(Beam, "gravity", 1.6),
    "span": lambda problem: problem.deck["beam"].update(span=3.0),
    "wind": lambda problem: problem.deck["cases"][0].update(wind=4.0),
    "bounds|xu": lambda problem: problem.xu.fill(0.5),
}
every_change = pytest.mark.parametrize(("named", "change"), CHANGES.items(), ids=CHANGES)


@pytest.fixture(autouse=True)
def on_earth_in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Beam, "gravity", 9.8)


def finished(problem=None, **options):
    return minimize(problem or Beam(), MOPSOGD(5, **options), ("n_eval", 10), seed=1).algorithm


@every_change
@pytest.mark.parametrize("kept", [lambda a: a, copy.deepcopy, lambda a: pickle.loads(pickle.dumps(a))])
def test_between_two_runs_of_one_algorithm(named, change, kept):
    algorithm = kept(finished())
    algorithm.termination = ("n_eval", 20)
    change(algorithm.problem)
    with pytest.raises(ValueError, match=named):
        minimize(None, algorithm)
    assert len(algorithm.problem.log) == 10


@every_change
def test_between_two_starts_of_a_journal(named, change):
    finished(journal="run.db")
    problem = Beam()
    change(problem)
    with pytest.raises(ValueError, match=named):
        finished(problem, journal="run.db")


@every_change
@pytest.mark.parametrize("n", [None, 3])
def test_between_tell_and_ask_and_undoing_it_loses_nothing(named, change, n):
    algorithm = AdaptiveMOEA(5).setup(Beam(), termination=("n_eval", 20), seed=1)
    algorithm.tell(algorithm.evaluator.eval(algorithm.problem, algorithm.ask(n)))
    as_it_was = copy.deepcopy(algorithm.problem)
    change(algorithm.problem)
    for _ in range(2):
        with pytest.raises(ValueError, match=named):
            algorithm.ask(n)
    algorithm.problem, Beam.gravity = as_it_was, 9.8
    algorithm.run()
    assert len(as_it_was.log) == 20


@every_change
def test_in_a_callback(named, change):
    with pytest.raises(ValueError, match=named):
        finished(callback=lambda algorithm: change(algorithm.problem))


def test_inside_a_wrapper():
    algorithm = finished(Scaled(Beam(), [1, 2]))
    algorithm.termination = ("n_eval", 20)
    Beam.gravity = 1.6
    with pytest.raises(ValueError, match="gravity"):
        algorithm.run()


def test_a_change_while_designs_are_out_is_named_and_leaves_the_journal_its_problem():
    algorithm = AdaptiveMOEA(5, journal="run.db").setup(Beam(), termination=("n_eval", 4), seed=1)
    asked = algorithm.evaluator.eval(algorithm.problem, algorithm.ask(4))
    algorithm.tell(asked[:2])
    algorithm.problem.load = 2.0
    with pytest.warns(UserWarning, match="load has changed"):
        algorithm.tell(asked[2:])
    problem = Beam()
    problem.load = 2.0
    with pytest.raises(ValueError, match="load"):
        finished(problem, journal="run.db")


def test_what_evaluations_change_is_no_change():
    algorithm = finished(journal="run.db", save_history=True)
    algorithm.problem.evaluate(np.zeros(2))
    algorithm.problem.log.clear()
    algorithm.problem.note = "a new attribute"
    algorithm.termination = ("n_eval", 20)
    algorithm.run()
    minimize(None, algorithm.history[0])
    minimize(Beam(), MOPSOGD(5, journal="run.db"), ("n_eval", 25), seed=1)
    assert len(read_journal("run.db")) == 25


def test_a_change_before_the_first_evaluation_is_followed():
    algorithm = MOPSOGD(5).setup(Beam(), termination=("n_eval", 10), seed=1)
    algorithm.problem.load = 0.0
    assert not algorithm.run().F[:, 0].any()
