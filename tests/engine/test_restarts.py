"""No result is lost or misreported: told twice or rounded, brought along, or cut off by a crash."""

import _thread
import errno
import threading
from multiprocessing.pool import ThreadPool

import numpy as np
import pytest
from pymoo.core.population import Population
from pymoo.core.problem import ElementwiseProblem
from pymoo.optimize import minimize
from pymoo.parallelization import StarmapParallelization

from pymoo_manyobj import MOEADT, MOPSOGD, NSGA3EDA, AdaptiveMOEA, Scaled, SurrogateMOEA, read_journal
from pymoo_manyobj.algorithms.base import ArrayAlgorithm
from pymoo_manyobj.storage.journal import file
from tests.helpers import ALGORITHMS

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*evaluations in generation")
CHEAP = [kind for kind in ALGORITHMS if kind is not SurrogateMOEA]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def bowls(X):
    return np.column_stack([((X - centre) ** 2).sum(axis=1) for centre in (0.1, 0.9)])


class Bowls(ElementwiseProblem):
    def __init__(self, before=lambda problem: None, extras=None, **options):
        super().__init__(**{"n_var": 3, "n_obj": 2, "xl": 0.0, "xu": 1.0, **options})
        self._before, self._extras, self._paid = before, extras or {}, []

    def _evaluate(self, x, out, *args, **kwargs):
        self._before(self)
        out.update(self._extras, F=bowls(x[None])[0], G=[0.5 - x[0]][: self.n_ieq_constr])
        self._paid.append(x.copy())


def measured(X, F=None):
    X = np.atleast_2d(X)
    return Population.new(X=X, F=bowls(X) if F is None else np.atleast_2d(F))


def laboratory(journal=None, pop_size=10, budget=300, kind=AdaptiveMOEA, **options):
    algorithm = kind(pop_size=pop_size, journal=journal, **options)
    return algorithm.setup(Bowls(), termination=("n_eval", budget), seed=1)


def table(n, seed=0):
    return np.random.default_rng(seed).random((n, 3))


# What is told


@pytest.mark.parametrize("n", [None, 10])
@pytest.mark.parametrize("journal", [None, "lab.db"])
def test_the_same_outputs_are_the_same_evaluation_and_others_a_new_one(journal, n):
    algorithm = laboratory(journal)
    X = algorithm.ask(n).get("X")
    algorithm.tell(measured(X))
    asked = algorithm.ask(n).get("X")
    algorithm.tell(measured(X))
    assert algorithm.evaluator.n_eval == 10
    assert np.array_equal(algorithm.pending.get("X"), asked)
    algorithm.tell(measured(X[0], [-1, -1]))
    assert algorithm.evaluator.n_eval == 11
    assert algorithm.result().F.tolist() == [[-1, -1]]
    assert journal is None or len(read_journal(journal)) == 11


def test_a_failed_design_is_measured_again_after_a_restart():
    algorithm = laboratory("lab.db")
    x = algorithm.ask(1).get("X")
    algorithm.tell(measured(x, [np.nan, np.nan]))
    del algorithm
    algorithm = laboratory("lab.db")
    algorithm.tell(measured(x, [0.1, 0.2]))
    assert read_journal("lab.db").failed.tolist() == [True, False]
    assert algorithm.result().F.tolist() == [[0.1, 0.2]]
    assert not algorithm.is_initialized  # one result is no generation


@pytest.mark.parametrize("written", [lambda X: X, lambda X: X.round(3), lambda X: X.astype(np.float32)])
def test_telling_one_design_never_cancels_another(written):
    algorithm = laboratory(pop_size=200)
    X = algorithm.ask(200).get("X")
    for x in [*X[:20], *X[:20], *table(20, seed=7)]:
        algorithm.tell(measured(written(x)))
    assert np.array_equal(algorithm.pending.get("X"), X[20:])


@pytest.mark.parametrize("step", [0.05, 0.02, 0.001])
def test_a_value_that_is_rounded_to_a_step_finds_its_design(step):
    algorithm = laboratory(pop_size=50)
    X = algorithm.ask(50).get("X")
    algorithm.tell(measured(np.rint(X[::-1] / step) * step))
    assert len(algorithm.pending) == 0


@pytest.mark.parametrize("kind", [AdaptiveMOEA, MOPSOGD, MOEADT])
@pytest.mark.parametrize(
    ("pop_size", "budget"), [(4, ("n_gen", 2)), (7, ("n_eval", 5)), (60, ("n_eval", 17))]
)
def test_every_stored_row_counts_at_any_size(kind, pop_size, budget):
    algorithm = laboratory("lab.db")
    for number in range(17):
        algorithm.tell(measured(algorithm.ask(1).get("X"), [-1, -1] if number == 16 else None))
    del algorithm
    problem = Bowls()
    res = minimize(problem, kind(pop_size=pop_size, journal="lab.db"), budget, seed=1)
    assert res.F.tolist() == [[-1, -1]]
    assert not problem._paid


# Earlier results


@pytest.mark.parametrize("kind", [AdaptiveMOEA, MOPSOGD])
def test_earlier_results_are_stored_once_and_cost_nothing(kind):
    earlier = measured(np.vstack([table(12), table(12)]))
    for sampling, budget, n_paid in [(earlier, 10, 10), (earlier, 15, 5), (None, 18, 3)]:
        problem = Bowls()
        minimize(problem, kind(10, sampling=sampling, journal="run.db"), ("n_eval", budget), seed=1)
        assert len(problem._paid) == n_paid
        assert np.isnan(read_journal("run.db").seconds).tolist() == [True] * 12 + [False] * budget


def test_earlier_results_without_their_constraint_get_a_message():
    with pytest.warns(UserWarning, match="12 rows of sampling have F but no G"):
        AdaptiveMOEA(sampling=measured(table(12))).setup(Bowls(n_ieq_constr=1))


@pytest.mark.parametrize("kind", ALGORITHMS, ids=lambda kind: kind.__name__)
def test_earlier_results_outside_the_bounds_are_neither_returned_nor_clipped(kind):
    problem = Bowls(xl=0.4)
    with pytest.warns(UserWarning, match="40 rows: 11 used, 29 outside the bounds"):
        res = minimize(problem, kind(pop_size=20, sampling=measured(table(40))), ("n_eval", 25), seed=1)
    assert np.min(problem._paid) >= 0.4
    assert res.X.min() >= 0.4
    for pop in (res.opt, res.pop):
        assert np.allclose(pop.get("F"), bowls(pop.get("X")))


def test_not_even_the_least_infeasible_design_lies_outside_the_bounds():
    earlier = measured([[0.31, 0.5, 0.5]]).set("G", np.array([[-1.0]]))
    problem = Bowls(xu=np.array([0.3, 1, 1]), n_ieq_constr=1)
    with pytest.warns(UserWarning, match=r"1 outside the bounds \(row 0, x1\)"):
        res = minimize(
            problem, AdaptiveMOEA(10, sampling=earlier), ("n_eval", 30), return_least_infeasible=True
        )
    assert res.X[0, 0] <= 0.3


@pytest.mark.parametrize("decimals", [1, 3])
def test_a_script_that_starts_anew_is_never_offered_a_row_of_its_table(decimals):
    X = np.empty((0, 3))
    for _ in range(25):
        algorithm = laboratory(sampling=measured(X) if len(X) else None)
        asked = algorithm.ask(4).get("X").round(decimals)
        assert not (asked[:, None] == X).all(axis=2).any()
        X = np.vstack([X, asked])


# Paying once


@pytest.mark.parametrize("kind", CHEAP, ids=lambda kind: kind.__name__)
def test_no_real_design_is_paid_for_twice(kind):
    """The optimum lies outside this box, so children gather on its faces and corners."""
    n_repeats = []
    for setting in (None, False):
        problem = Bowls(xl=0.3, xu=0.7)
        minimize(problem, kind(pop_size=30, eliminate_duplicates=setting), ("n_eval", 900), seed=1)
        n_repeats.append(900 - len(np.unique(problem._paid, axis=0)))
    assert n_repeats[0] <= (5 if kind is AdaptiveMOEA else 0)
    assert n_repeats[1] > n_repeats[0] or kind is NSGA3EDA  # whose children are hardly ever copies


def test_the_memory_of_real_designs_is_bounded(monkeypatch):
    monkeypatch.setattr("pymoo_manyobj.engine.history.MOST_REAL", 100)
    algorithm = minimize(Bowls(), MOPSOGD(10), ("n_eval", 1000), seed=1).algorithm
    assert 50 <= len(algorithm._engine.history.seen.as_array()) <= 110


@pytest.mark.parametrize("name", ["feasible", "cv", "x", "f", "data", "evaluated"])
def test_an_extra_output_may_have_any_name(name):
    res = minimize(Bowls(extras={name: 7.0}), AdaptiveMOEA(10), ("n_eval", 30), seed=1)
    assert [individual.data[name] for individual in res.opt] == [7.0] * len(res.F)
    assert np.allclose(res.F, bowls(res.X))


# Crashes


def test_a_full_disk_stops_the_run_at_once(monkeypatch):
    def fill_the_disk(problem):
        def append(*args):
            raise OSError(errno.ENOSPC, "disk is full")

        if len(problem._paid) == 13:
            monkeypatch.setattr(file, "append", append)

    problem = Bowls(fill_the_disk)
    with pytest.raises(OSError, match="full"):
        minimize(problem, AdaptiveMOEA(50, journal="run.db"), ("n_eval", 100), seed=1)
    assert (len(problem._paid), len(read_journal("run.db"))) == (14, 13)


def press_ctrl_c_after(n):
    def press(problem):
        if len(problem._paid) == n:
            problem._before = lambda problem: None
            raise KeyboardInterrupt

    return press


@pytest.mark.parametrize("journal", [None, "run.db"])
@pytest.mark.parametrize("n", [4, 24])
@pytest.mark.parametrize("wrap", [lambda problem: problem, lambda problem: Scaled(problem, [1, 2])])
def test_ctrl_c_gives_the_result_of_every_finished_evaluation(journal, n, wrap):
    problem = Bowls(press_ctrl_c_after(n))
    with pytest.warns(UserWarning, match=f"interrupted: this is the result of {n} "):
        res = minimize(wrap(problem), AdaptiveMOEA(10, journal=journal), ("n_eval", 50), seed=1)
    assert res.message == "interrupted"
    paid = wrap(Bowls()).evaluate(np.array(problem._paid))
    assert res.algorithm.opt.get("F").min(axis=0).tolist() == paid.min(axis=0).tolist()
    assert not (paid[:, None] < res.F).all(axis=2).any()
    finished = res.algorithm.run()
    assert len(problem._paid) == 50
    assert finished.message is None
    assert np.array_equal(finished.F, minimize(wrap(Bowls()), AdaptiveMOEA(10), ("n_eval", 50), seed=1).F)


def test_ctrl_c_before_any_result_is_raised():
    with pytest.raises(KeyboardInterrupt):
        minimize(Bowls(press_ctrl_c_after(0)), AdaptiveMOEA(10), ("n_eval", 50))


@pytest.mark.parametrize("journal", [None, "run.db"])
def test_ctrl_c_stops_a_pool_of_threads_and_keeps_what_it_has_finished(journal):
    has_returned = threading.Event()

    def press(problem):
        if len(problem._paid) == 7:
            _thread.interrupt_main()
            has_returned.wait(60)

    def starmap(function, arguments):
        job = pool.starmap_async(function, arguments, chunksize=1)
        while not job.ready():  # a plain wait would not see `interrupt_main`
            job.wait(0.01)
        return job.get()

    pool = ThreadPool(1)
    problem = Bowls(press, elementwise_runner=StarmapParallelization(starmap))
    with pytest.warns(UserWarning, match="result of 7 "):
        minimize(problem, AdaptiveMOEA(50, journal=journal), ("n_eval", 100), seed=1)
    has_returned.set()
    pool.close()
    pool.join()
    assert len(problem._paid) == 8
    assert journal is None or len(read_journal(journal)) == 8


def test_a_strategy_of_the_users_own_gets_the_slots_of_its_proposal_in_a_replay():
    class Walkers(ArrayAlgorithm):
        def _start(self, first):
            self.members = first

        def _propose(self):
            self.steps = self.context.rng.normal(0, 0.1, self.members.X.shape)
            return self.members.X + self.steps

        def _absorb(self, children, slots):
            assert self.steps[slots].shape == children.X.shape

    minimize(Bowls(), AdaptiveMOEA(10, journal="run.db"), ("n_eval", 35), seed=1)
    minimize(Bowls(), Walkers(6, journal="run.db"), ("n_eval", 40), seed=2)
    assert len(read_journal("run.db")) == 40
