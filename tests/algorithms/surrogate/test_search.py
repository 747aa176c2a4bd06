"""What SurrogateMOEA promises beyond the contract.

A test of what the search achieves also runs it `BLIND`, or without some other mechanism, and sees it fail.
"""

import moocore
import numpy as np
import pytest
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.optimize import minimize
from pymoo.termination.default import DefaultMultiObjectiveTermination

from pymoo_manyobj import SurrogateMOEA
from pymoo_manyobj.algorithms.surrogate.reference_box import ReferenceBox
from pymoo_manyobj.algorithms.surrogate.settings import Settings
from tests.algorithms.surrogate.problems import off_centre, spend, suggested
from tests.helpers import HURRIED, Simulator
from tests.models.helpers import cube

pytestmark = pytest.mark.filterwarnings("error")

BLIND = Settings(least_first=100, most_first=100, most_first_share=1.0)  # the first design takes the budget


def test_it_beats_a_design_without_models_and_spends_its_budget_exactly():
    problem = off_centre()
    res = spend(problem, 53)
    assert [len(batch) for batch in problem.batches] == [10] + [1] * 20 + [2] * 8 + [3, 3, 1]
    assert len(np.unique(problem.seen, axis=0)) == 53
    assert {x.tobytes() for x in res.X} <= {x.tobytes() for x in problem.seen}
    blind = spend(off_centre(), 100, settings=BLIND)
    assert moocore.hypervolume(res.F, ref=1.1) > 1.5 * moocore.hypervolume(blind.F, ref=1.1)


def test_it_finds_a_feasible_region_that_a_first_design_misses():
    def small_ball(x, out):
        out["G"] = np.square(x[:, 2:] - [0.8, 0.2, 0.7, 0.3]).sum(axis=1) - 0.12**2  # a thousandth of the box

    assert len(spend(off_centre(small_ball, n_ieq_constr=1), 40).F) >= 3
    assert spend(off_centre(small_ball, n_ieq_constr=1), 40, settings=BLIND).F is None


def test_gradient_steps_reach_the_boundary_of_a_constraint():
    def room(**settings):
        X = cube(30, 5)
        F = np.c_[X[:, 0], 1 - X[:, 0]] + np.square(X[:, 1:]).sum(axis=1, keepdims=True)
        new, _ = suggested(
            5, X, F=F, G=1 - X[:, 1:].sum(axis=1, keepdims=True), settings=Settings(**settings)
        )
        return np.median(np.linalg.norm(new[:, 1:] - 0.25, axis=1))

    assert room() < 0.5 * room(n_gradient_steps=0)


def test_it_learns_a_violation_that_the_problem_works_out_itself():
    problem = off_centre(lambda x, out: out.update(CV=np.maximum(0.6 - x[:, [2]], 0)))
    spend(problem, 40)
    assert np.median(problem.seen[20:, 2]) > 0.5  # the objectives alone lead to 0.3


def test_it_meets_a_curved_equality_and_an_active_inequality():
    def constrain(x, out):
        out.update(G=0.6 - x[:, 2], H=x[:, 3] - 0.5 - 0.3 * np.sin(2 * x[:, 0]))

    res = spend(off_centre(constrain, n_ieq_constr=1, n_eq_constr=1), 70)
    assert len(res.X) >= 10
    assert np.median(res.X[:, 2]) == pytest.approx(0.6, abs=0.01)


def test_it_learns_each_kind_of_variable():
    class Part(ElementwiseProblem):
        def _evaluate(self, x, out, *args, **kwargs):
            waste = "dbfaec".index(x["alloy"]) / 3 + (x["ribs"] - 4) ** 2 / 40 + x["painted"] / 2
            out["F"] = [x["share"] + waste, 1 - x["share"] + waste]

    kinds = {"alloy": Choice(options=list("abcdef")), "ribs": Integer(bounds=(0, 15)), "painted": Binary()}
    problem = Part(vars=kinds | {"share": Real(bounds=(0, 1))}, n_obj=2)

    def n_best(res):
        return sum((x["alloy"], x["ribs"], x["painted"]) == ("d", 4, False) for x in res.X)

    assert n_best(spend(problem, 60)) >= 15 > n_best(spend(problem, 60, settings=BLIND))


def test_points_that_are_out_are_not_proposed_again():
    class Line(Problem):
        def _evaluate(self, x, out, *args, **kwargs):
            out["F"] = np.c_[x, 1 - x]

    algorithm = SurrogateMOEA(sampling=np.array([[0], [0.05], [0.1], [0.9], [0.95], [1]]), pop_size=6)
    algorithm.setup(Line(n_var=1, n_obj=2, xl=0, xu=1), seed=1).next()
    asked = np.sort([algorithm.ask(1)[0].X[0] for _ in range(3)])
    assert asked == pytest.approx([0.3, 0.5, 0.7], abs=0.03)


def test_much_earlier_data_is_used_in_bounded_memory():
    X = np.random.default_rng(0).random((2500, 6))
    X[1234] = [0, 0, 0.5, 0.5, 0.5, 0.5]
    problem = Simulator()
    res = spend(problem, 10, sampling=Evaluator().eval(Simulator(), Population.new(X=X)), settings=HURRIED)
    assert len(problem.seen) == 10
    assert (X[1234] == res.X).all(axis=1).any()
    assert len(res.algorithm._evaluated()) == 100 + 60


@pytest.mark.parametrize("termination", [None, DefaultMultiObjectiveTermination()])
def test_the_default_budget_is_small(termination):
    problem = Simulator()
    minimize(problem, SurrogateMOEA(n_offsprings=70, settings=HURRIED), termination, seed=1)
    assert [len(batch) for batch in problem.batches] == [70, 70, 70, 70, 20]


def test_a_small_budget_is_not_all_spent_on_the_first_design():
    problem = Simulator()
    spend(problem, 18, n_offsprings=5, settings=HURRIED)
    assert [len(batch) for batch in problem.batches] == [6, 5, 5, 2]


@pytest.mark.parametrize(
    ("sizes", "cause"),
    [
        ({"n_obj": 21}, "20 objectives"),
        ({"n_var": 101}, "100 variables"),
        ({"n_var": 50_000}, "100 variables"),
        ({"n_ieq_constr": 99, "n_eq_constr": 2}, "100 constraints"),
        ({"vars": {"part": Choice(options=list(range(101)))}, "n_var": 1}, "option"),
    ],
)
def test_large_problems_are_refused(sizes, cause):
    with pytest.raises(ValueError, match=rf"{cause}.*AdaptiveMOEA"):
        spend(Problem(**{"n_var": 3, "n_obj": 2, "xl": 0, "xu": 1} | sizes), 50)


def test_a_finished_run_goes_on_within_new_limits():
    algorithm = spend(off_centre(), 45).algorithm
    algorithm.focus, algorithm.termination = [0.3, None, 0.45], ("n_eval", 75)
    res = minimize(algorithm.problem, algorithm)
    assert len(res.F) >= 15
    assert (res.F[:, [0, 2]] <= [0.3, 0.45]).all()


def test_limits_that_nothing_meets_give_the_nearest_points():
    with pytest.warns(UserWarning, match="objective 0") as caught:
        res = spend(off_centre(), 70, focus=[0.4, 0.4, 0.4])
    assert len(caught) == 1
    assert res.F[0] == pytest.approx(np.full(3, 3**-0.5), abs=0.15)


def test_the_knee_and_the_corners_ignore_units():
    units, offsets = np.array([1e-3, 1, 1e4]), np.array([5, -7, 1e5])

    def found(focus):
        problem = off_centre(lambda x, out: out.update(F=out["F"] * units + offsets))
        return (spend(problem, 80, focus=focus).F - offsets) / units

    assert np.linalg.norm(found("knee") - 3**-0.5, axis=1).min() < 0.05
    assert np.linalg.norm(found("corners")[:, None] - np.eye(3), axis=2).min(axis=0).max() < 0.05


def test_a_focus_of_the_wrong_length_costs_no_evaluation():
    problem = Simulator()
    with pytest.raises(ValueError, match="3 objectives"):
        spend(problem, 50, focus=[1, 1])
    assert not problem.batches


def test_earlier_results_shorten_the_first_design():
    problem = Simulator()
    spend(problem, 30, sampling=Evaluator().eval(Simulator(), Population.new(X=cube(7, 6))), n_offsprings=9)
    assert len(problem.batches[0]) == 3


def test_a_scikit_learn_regressor_takes_the_place_of_the_gaussian_process():
    linear_model = pytest.importorskip("sklearn.linear_model")
    problem = off_centre(
        lambda x, out: out.update(F=np.c_[x[:, 0], 1 - x[:, 0]] + x[:, [1]] - x[:, [2]]), n_obj=3
    )
    problem.n_obj = 2
    res = spend(problem, 18, model=linear_model.BayesianRidge())
    assert np.median(res.F.sum(axis=1)) < -0.9  # the least is -1, in a corner of the box


def test_a_wrong_model_or_settings_cost_no_evaluation():
    with pytest.raises(TypeError, match="return_std"):
        SurrogateMOEA(model="forest")
    with pytest.raises(TypeError, match="settings must be"):
        SurrogateMOEA(settings={"exploration": 1})


def test_the_progress_table(capsys):
    def crash(x, out):
        out["G"] = 0.3 - x[:, 1]
        out["F"][(x[:, 0] > 0.7) | (len(problem.batches) == 1)] = np.nan

    problem = Simulator(crash, n_ieq_constr=1)
    with pytest.warns(RuntimeWarning, match="failed"):
        minimize(problem, SurrogateMOEA(settings=HURRIED), ("n_eval", 35), seed=1, verbose=True)
    lines = capsys.readouterr().out.splitlines()
    header, *rows = [[cell.strip() for cell in line.split("|")] for line in lines if "|" in line]
    first, second, *_, last = [dict(zip(header, row, strict=True)) for row in rows]
    assert (first["failed"], first["feasible"], first["hypervolume"]) == ("12", "0", "-")
    later = problem.seen[12:]
    assert int(last["failed"]) == 12 + (later[:, 0] > 0.7).sum()
    assert int(last["feasible"]) == ((later[:, 0] <= 0.7) & (later[:, 1] >= 0.3)).sum()
    assert float(last["hypervolume"]) > float(second["hypervolume"]) > 0
    assert last["time left"] == "0:00:00"


def test_probes_find_what_happens_only_at_the_end_of_a_range():
    """The third variable only costs, except in the last thousandth of its range."""

    class Threshold(Problem):
        def _evaluate(self, x, out, *args, **kwargs):
            cost = x[:, 2] - 2.0 * (x[:, 2] > 0.999) + np.square(x[:, 1] - 0.4)
            out["F"] = np.c_[x[:, 0] + cost, 1 - x[:, 0] + cost]

    def n_found(**settings):
        algorithm = SurrogateMOEA(settings=Settings(first_probe=20, **settings))
        problem = Threshold(n_var=3, n_obj=2, xl=0.0, xu=1.0)
        return sum(
            minimize(problem, algorithm, ("n_eval", 30), seed=seed).F.min() < -0.5 for seed in range(4)
        )

    assert n_found() == 4
    assert n_found(most_probes=0) <= 2


def test_a_wide_round_opens_the_objective_of_which_the_front_has_kept_a_sliver():
    front = np.array([[0.0, 0, 1], [0, 1, 0], [0.01, 0.7, 0.7]])
    evaluated = np.vstack([front, [0.3, 1.5, 1.5]])
    frame = ReferenceBox.around(front, evaluated)
    slivers = frame.slivers(evaluated, Settings().sliver_share)
    assert slivers.tolist() == [True, False, False]
    assert frame.sides(np.array([0.2, 0.6, 0.6])).min() < 0
    assert frame.opened(slivers).sides(np.array([0.2, 0.6, 0.6])).min() > 0
