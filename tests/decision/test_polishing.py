import numpy as np
import pymoo.gradient
import pymoo.gradient.toolbox as anp
import pytest
from pymoo.constraints.as_obj import ConstraintsAsObjective
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.constraints.from_bounds import ConstraintsFromBounds
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.decomposition.asf import ASF
from pymoo.gradient.automatic import AutomaticDifferentiation
from pymoo.gradient.grad_complex import ComplexNumberGradient
from pymoo.problems.multi_to_single import MultiToSingleObjective

from pymoo_manyobj import (
    AdaptiveMOEA,
    Carside,
    FrontDistance,
    Scaled,
    Water,
    corners,
    dtlz,
    knee,
    polish,
    select_by_hypervolume,
)
from tests.helpers import Simulator, solve

DIFFERENCES = "finite differences"
SPHERE = dtlz(2, 3, n_distance=4)
START = np.random.default_rng(0).uniform(0.1, 0.9, (4, 6))
OPTIMAL = np.hstack([START[:, :2], np.full((4, 4), 0.5)])


class Formula(Problem):
    def __init__(self, outputs, **options):
        super().__init__(n_var=6, n_obj=3, xl=0, xu=1, **options)
        self.outputs = outputs

    def _evaluate(self, x, out, *args, **kwargs):
        out.update(self.outputs(x))


def median_distance(X):
    """From the true front, whatever the problem made of its outputs."""
    return np.median(np.linalg.norm(SPHERE.evaluate(X), axis=1) - 1)


def test_it_reaches_the_front_and_worsens_nothing():
    problem = dtlz(2, 6)
    res = solve(problem, AdaptiveMOEA(pop_size=30), 30)
    polished, distance = polish(problem, res.X), FrontDistance(problem)
    assert np.median([distance(f) for f in res.F]) > 1e-2
    assert np.quantile([distance(f) for f in polished.F], 0.8) < 1e-6
    assert (polished.F <= res.F).all()
    assert np.array_equal(polished.F, problem.evaluate(polished.X))
    assert polished.gradient == "autograd"


def test_it_ends_at_the_optimum_and_not_at_a_lower_sum_on_the_way():
    assert np.linalg.norm(polish(SPHERE, START).F, axis=1).max() < 1 + 1e-9


def test_finite_differences_stay_in_the_box_and_are_counted():
    X, problem = START.copy(), Simulator(xl=np.r_[0, 0, 0, 0, 0, 0.0], xu=np.r_[1, 1, 1, 1, 1, 1.0])
    X[0, 2:] = 1
    before = X.copy()
    polished = polish(problem, X, gradient=DIFFERENCES)
    assert np.array_equal(X, before)
    assert polished.n_eval == len(problem.seen)
    assert 0 <= problem.seen.min() <= problem.seen.max() <= 1
    assert polished.improved.all()
    assert FrontDistance(problem.inner)(polished.F) < 1e-6


def test_units_do_not_matter():
    problem = Scaled(dtlz(2, 3, n_distance=4), [1e-8, 1, 1e8], offsets=[0, -100, 1e9])
    assert FrontDistance(problem)(polish(problem, START).F) < 1e-4


class Disc(ElementwiseProblem):
    """Written with plain NumPy and floats, which autograd cannot follow. The last variable is fixed."""

    def __init__(self):
        super().__init__(n_var=4, n_obj=2, n_ieq_constr=1, n_eq_constr=1, xl=[-2, -2, -2, 5], xu=[2, 2, 2, 5])

    def _evaluate(self, x, out, *args, **kwargs):
        a, b, c, _ = map(float, x)
        out.update(F=[a, b], G=a * a + b * b - 1, H=c - a)


@pytest.mark.parametrize("backend", ["numpy", "autograd"])
def test_constraints_hold_and_the_backend_is_left_as_found(backend, monkeypatch):
    monkeypatch.setattr(pymoo.gradient, "active_backend", backend)
    polished = polish(Disc(), [[0.1, -0.5, 0.1, 5], [-2, -2, -2, 5]])
    assert pymoo.gradient.active_backend == backend
    assert polished.gradient == "finite differences"
    assert polished.improved.tolist() == [True, False]
    _, G, H = Disc().evaluate(polished.X[0])
    assert -1e-6 < G[0] <= 0
    assert abs(H[0]) <= 1e-4


def test_water_stays_feasible():
    X = np.array([[0.2, 0.05, 0.05], [0.4, 0.02, 0.09]])
    polished = polish(Water(), X)
    assert (Water().evaluate(polished.X)[1] <= 0).all()
    assert (Water().evaluate(X)[0] >= polished.F).all()
    assert polished.improved.all()


def test_a_row_whose_gradient_fails_comes_back_unchanged():
    problem, X = dtlz(6, 3, n_distance=4), START.copy()
    X[0, -1] = 0  # x^0.1 has no slope there
    polished = polish(problem, X)
    assert polished.failed.tolist() == [True, False, False, False]
    assert np.array_equal(polished.X[0], X[0])


@pytest.mark.parametrize("value", [np.nan, np.inf, 1e30, 9999, RuntimeError("mesh error")], ids=str)
@pytest.mark.filterwarnings("ignore:The problem raised")
def test_scattered_failures_are_stepped_around(value):
    rng = np.random.default_rng(0)

    def fail_now_and_then(x, out):
        is_start = (x[:, None] == START).all(axis=2).any(axis=1)
        fails = (rng.random(len(x)) < 0.15) & ~is_start
        if not isinstance(value, Exception):
            out["F"][fails] = value
        elif fails.any():
            raise value

    problem = Simulator(fail_now_and_then)
    polished = polish(problem, START, gradient=DIFFERENCES)
    assert median_distance(polished.X) < 1e-4
    assert np.array_equal(polished.F, SPHERE.evaluate(polished.X))
    assert polished.n_eval == len(problem.seen)


def test_it_goes_up_to_a_region_that_fails():
    def fail_below(x, out):
        out["F"][x[:, -1] < 0.6] = np.nan

    polished = polish(Simulator(fail_below), [0.5, 0.5, 0.5, 0.5, 0.5, 0.9], gradient=DIFFERENCES)
    assert 0.6 <= polished.X[0, -1] < 0.61


def test_rows_that_fail_cost_only_themselves():
    def alter(x, out):
        out["F"][(x == START[0]).all(axis=1)] = np.nan
        out["F"][np.abs(x - START[2]).max(axis=1) < 0.35] = 1e30
        if (x == START[1]).all(axis=1).any():
            raise RuntimeError("mesh error")

    with pytest.warns(RuntimeWarning, match="mesh error"):
        polished = polish(Simulator(alter), START, gradient=DIFFERENCES)
    assert polished.status.tolist() == ["failed", "failed", "failed", "improved"]
    assert polished.failed.tolist() == (~polished.improved).tolist()
    assert np.array_equal(polished.X[:3], START[:3])


def test_an_error_at_every_row_is_raised():
    with pytest.raises(KeyError, match="typo"):
        polish(Simulator(lambda x, out: out["typo"]), START)


def printing(convert):
    return Simulator(lambda x, out: out.update(F=convert(out["F"])))


@pytest.mark.parametrize(
    ("convert", "reached"),
    [
        (np.float32, 1e-5),
        (lambda F: np.float32(F * [1e-8, 1, 1e8]), 1e-5),
        (lambda F: np.float32(F + 1000), 1e-3),
        (lambda F: F.round(6), 1e-5),
        (lambda F: F.round(2), 1e-2),
        (lambda F: np.column_stack([F[:, 0].round(3), F[:, 1:]]), 1e-3),
    ],
    ids=["float32", "unlike scales", "large offset", "six digits", "two digits", "one rounded"],
)
def test_rounded_outputs(convert, reached):
    problem = printing(convert)
    polished = polish(problem, START, gradient=DIFFERENCES)
    assert median_distance(polished.X) < reached
    assert 0 <= problem.seen.min() <= problem.seen.max() <= 1
    assert (problem.evaluate(START) >= polished.F).all()


def test_autograd_is_dropped_where_it_sees_no_slope():
    def rounded(x):
        return {"F": anp.round(SPHERE.do(x, ["F"])["F"] * 1e6) / 1e6}

    polished = polish(Formula(rounded), START)
    assert polished.gradient == DIFFERENCES
    assert median_distance(polished.X) < 1e-5


def test_random_noise_is_seen_through_and_luck_is_no_gain():
    rng = np.random.default_rng(0)
    problem = printing(lambda F: F + rng.normal(scale=1e-3, size=F.shape))
    assert median_distance(polish(problem, START, gradient=DIFFERENCES).X) < 3e-3
    nothing_but_noise = printing(lambda F: rng.normal(size=F.shape))
    with pytest.warns(RuntimeWarning, match="no progress.*noise"):
        polished = polish(nothing_but_noise, START, gradient=DIFFERENCES)
    assert np.array_equal(polished.X, START)


def test_it_says_so_when_rounding_hides_every_slope():
    with pytest.warns(RuntimeWarning, match="no progress on any row: for 4 of 4.*rounding"):
        polished = polish(printing(lambda F: F.round(-1)), START, gradient=DIFFERENCES)
    assert set(polished.status) == {"no slope"}


@pytest.mark.filterwarnings("error")
def test_an_optimal_row_is_no_cause_for_a_warning():
    polished = polish(SPHERE, OPTIMAL)
    np.testing.assert_allclose(polished.X, OPTIMAL, atol=1e-7)


def ties(x):
    return np.column_stack([x[:, 2] - x[:, 3], 2 * x[:, 4] ** 2 - x[:, 5]])


@pytest.mark.parametrize("digits", [15, 6])
@pytest.mark.parametrize(
    "equalities",
    [
        lambda x: np.tile(ties(x), 2),
        lambda x: ties(x) @ np.random.default_rng(0).normal(size=(2, 40)),
        lambda x: np.hstack([0 * x[:, :1], ties(x) ** 2, np.sin(ties(x)), ties(x)]),
    ],
    ids=["repeated", "more than variables", "nonlinear"],
)
def test_redundant_equalities(equalities, digits):
    X = np.array([[0.3, 0.6, 0.8, 0.8, 0.6, 0.72], [0.7, 0.4, 0.2, 0.2, 0.3, 0.18]])

    def outputs(x):
        return {"F": SPHERE.evaluate(x).round(digits), "H": equalities(x).round(digits)}

    problem = Formula(outputs, n_eq_constr=equalities(X).shape[1])
    polished = polish(problem, X, gradient=DIFFERENCES)
    assert median_distance(polished.X) < 1e-3
    assert np.abs(equalities(polished.X)).max() <= 1e-4


def test_equalities_that_contradict_each_other():
    problem = Formula(lambda x: {"F": SPHERE.evaluate(x), "H": x[:, :1] - np.arange(20)}, n_eq_constr=20)
    with pytest.warns(RuntimeWarning, match="feasible"):
        polished = polish(problem, START[0], gradient=DIFFERENCES)
    assert polished.status.tolist() == ["infeasible"]


@pytest.mark.parametrize("vtype", [int, bool])
def test_integers_and_bits_stay(vtype):
    problem, X = Simulator(vtype=vtype), np.eye(2, 6, dtype=vtype)
    with pytest.warns(RuntimeWarning, match="only real variables"):
        polished = polish(problem, X)
    assert polished.X.dtype == X.dtype
    assert np.array_equal(polished.X, X)
    assert np.array_equal(problem.seen, X)


class Beam(ElementwiseProblem):
    """The best thickness depends on the other variables."""

    def __init__(self):
        variables = {
            "material": Choice(options=["steel", "wood"]),
            "thickness": Real(bounds=(0, 10)),
            "ribs": Integer(bounds=(0, 5)),
            "coated": Binary(),
        }
        super().__init__(vars=variables, n_obj=2, n_ieq_constr=1)

    def _evaluate(self, x, out, *args, **kwargs):
        best = {"steel": 1, "wood": 4}[x["material"]] + len(range(x["ribs"])) + x["coated"]
        miss = (x["thickness"] - best) ** 2
        out.update(F=[miss + x["ribs"], miss - x["ribs"]], G=x["thickness"] - 6)


BEAMS = [
    {"material": "steel", "thickness": 5.0, "ribs": 2, "coated": True},
    {"material": "wood", "thickness": 1.0, "ribs": 3, "coated": False},
]


@pytest.mark.parametrize("problem", [Beam(), Scaled(Beam(), [1, 100])], ids=["plain", "scaled"])
def test_only_the_reals_of_mixed_variables_move(problem):
    polished = polish(problem, BEAMS)
    assert [beam["thickness"] for beam in polished.X] == pytest.approx([4, 6], abs=1e-4)
    for before, after in zip(BEAMS, polished.X, strict=True):
        assert after | {"thickness": before["thickness"]} == before
    assert np.array_equal(polish(problem, BEAMS[0]).X, polished.X[:1])


def test_a_mixed_result_goes_through_every_step():
    res = solve(Beam(), AdaptiveMOEA(pop_size=20), 2)
    chosen = [knee(res.F), *corners(res.F), *select_by_hypervolume(res.F, 2)]
    polished = polish(Beam(), res.X[chosen])
    assert polished.improved.any()
    assert (res.F[chosen] >= polished.F).all()


@pytest.mark.parametrize(
    "wrap",
    [
        AutomaticDifferentiation,
        ComplexNumberGradient,
        ConstraintsAsObjective,
        ConstraintsFromBounds,
        lambda problem: ConstraintsFromBounds(AutomaticDifferentiation(problem)),
        lambda problem: Scaled(ConstraintsAsObjective(problem), 2),
        lambda problem: ConstraintsAsPenalty(MultiToSingleObjective(problem, ASF(), {"weights": np.ones(3)})),
    ],
)
def test_problems_inside_pymoos_wrappers(wrap):
    problem, X = wrap(Carside()), Carside().xu[None] - 0.05
    polished = polish(problem, X, max_iterations=5)
    assert polished.improved.all()
    names = ["F", "G", "H", "dF", "dG", "dH"] if wrap is ComplexNumberGradient else ["F", "G", "H"]
    before, after = (
        problem.evaluate(x, return_values_of=names, return_as_dictionary=True) for x in (X, polished.X)
    )
    np.testing.assert_allclose(polished.F.ravel(), after["F"].ravel())
    assert (after["F"] <= before["F"] + 1e-12).all()
    assert (Carside().evaluate(polished.X)[1] <= 0).all() or problem.n_obj == 1  # a penalty may be paid


@pytest.mark.parametrize(
    ("X", "cause"),
    [
        (START * np.nan, "NaN"),
        ([], "empty"),
        (START.T, "6 columns"),
        (START + 1, "outside"),
        (np.array([["a word"]], dtype=object), "not str objects"),
    ],
)
def test_bad_input_costs_no_evaluation(X, cause):
    problem = Simulator()
    with pytest.raises(ValueError, match=cause):
        polish(problem, X)
    assert not problem.batches
