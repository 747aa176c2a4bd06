"""Scenarios and scatter, from the statement to the result."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.mixed import MixedVariableDuplicateElimination, MixedVariableMating, MixedVariableSampling
from pymoo.optimize import minimize
from scipy import stats

from pymoo_manyobj import (
    MOPSOGD,
    AdaptiveMOEA,
    DesignProblem,
    Maximize,
    Minimize,
    Normal,
    Real,
    SurrogateMOEA,
    Uniform,
    explain,
    explore,
    knee,
    minimize_async,
    polish,
    suggest,
    to_frame,
)

from ..beam import SCATTER, SCENARIOS, SLIM, Counting, beam, measured, true_yield

TOML = """
constraints = ["stress <= allowed"]
reliability = 0.95
[variables]
width = {type = "real", bounds = [1, 5]}
height = {type = "real", bounds = [1, 8]}
[objectives]
mass = {goal = "minimize"}
idle_sag = {goal = "minimize", of = "sag", over = "idle"}
[scenarios]
idle = {load = 200, allowed = 200}
hot = {load = 700, allowed = 100}
[scatter]
height = {sd = 0.15}
"""


def stock():
    duplicates = MixedVariableDuplicateElimination()
    mating = MixedVariableMating(eliminate_duplicates=duplicates)
    return NSGA2(10, sampling=MixedVariableSampling(), mating=mating, eliminate_duplicates=duplicates)


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ({"scenarios": {"a": {"load": 1}, "b": {"lod": 2}}}, "'lod'"),
        ({"scenarios": {"a": {"width": 1}}}, "'width', which is a variable"),
        ({"scenarios": {str(k): {"load": k} for k in range(1001)}}, "number of scenarios"),
        ({"scatter": {"widht": Normal(sd=1)}}, "Did you mean 'width'"),
        ({"scatter": {"width": Normal(sd=1, mean=2)}}, "leave out its mean"),
        ({"scatter": {"load": stats.poisson(3)}}, "continuous"),
        ({"scatter": SCATTER, "reliability": 99}, "share"),
        ({"scatter": SCATTER, "reliability": {"stres <= 100": 0.9}}, "none of the constraints"),
        ({"reliability": 0.9}, "needs scatter"),
        ({"scenarios": SCENARIOS, "objectives": {"sag": Minimize(over="hott")}}, "Did you mean 'hot'"),
    ],
)
def test_a_slip_is_named(statement, cause):
    with pytest.raises(ValueError, match=cause):
        beam(**statement)


def test_an_objective_is_its_worst_case_its_mean_or_one_scenarios():
    objectives = {
        "sag": Minimize(),
        "stiffness": Maximize(of="1 / sag"),
        "usual": Minimize(of="sag", over="mean"),
        "idle": Minimize(of="sag", over="idle"),
    }
    F, G = beam(objectives=objectives, scenarios=SCENARIOS).evaluate({"width": 1, "height": 5})
    assert pytest.approx([8, -1 / 8, 1900 / 375, 1.6]) == F
    assert pytest.approx([68]) == G


@pytest.mark.parametrize("make", [stock, lambda: MOPSOGD(10), lambda: AdaptiveMOEA(10), SurrogateMOEA])
def test_each_returned_design_has_been_in_all_scenarios_within_the_budget(make):
    res = minimize(beam(Counting(), scenarios=SCENARIOS), make(), ("n_eval", 60), seed=1)
    assert len(Counting.calls) == res.algorithm.evaluator.n_eval <= 60
    frame = to_frame(res)
    for design in frame.itertuples():
        loads = {
            x["load"] for x in Counting.calls if (x["width"], x["height"]) == (design.width, design.height)
        }
        assert loads == {200, 700, 1000}
    assert set(frame["scenario of sag"]) == {"heavy"}
    assert set(frame["scenario of stress <= allowed"]) == {"hot"}


def test_a_design_that_fails_in_one_scenario_has_failed():
    def simulate(x):
        if x["load"] == 1000 and x["width"] < 3:
            raise RuntimeError("no convergence")
        return measured(x)

    with pytest.warns(RuntimeWarning, match="no convergence"):
        res = minimize(beam(simulate, scenarios=SCENARIOS), AdaptiveMOEA(10), ("n_eval", 150), seed=1)
    assert to_frame(res).width.min() >= 3


@pytest.mark.parametrize(("make", "budget"), [(SurrogateMOEA, 50), (lambda: AdaptiveMOEA(20), 1500)])
def test_returned_designs_survive_the_scatter_and_lie_near_its_edge(make, budget):
    frame = to_frame(minimize(beam(objectives=SLIM, scatter=SCATTER), make(), ("n_eval", budget), seed=1))
    yields = np.array([true_yield(design) for _, design in frame.iterrows()])
    assert 0.985 < yields.min() <= np.median(yields) < 0.999
    assert np.abs(frame.reliability - yields).max() < 0.01


@pytest.mark.parametrize("make", [stock, MOPSOGD])
def test_other_algorithms_refuse_scatter_before_any_simulation(make):
    with pytest.raises(ValueError, match="AdaptiveMOEA or SurrogateMOEA"):
        minimize(beam(Counting(), scatter=SCATTER), make(), ("n_eval", 60))
    assert not Counting.calls


def test_polish_refuses_conditions():
    with pytest.raises(ValueError, match="scenarios or scatter"):
        polish(beam(scatter=SCATTER), [{"width": 2, "height": 6}])


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_conditions_can_be_added_to_a_journal_and_nothing_is_paid_for_twice(tmp_path):
    journal, simulate = tmp_path / "beam.db", Counting()
    stages = [{}, {"scenarios": SCENARIOS}, {"scenarios": SCENARIOS, "scatter": SCATTER}]
    for budget, conditions in zip([15, 45, 80], stages, strict=True):
        res = minimize(
            beam(simulate, **conditions), SurrogateMOEA(journal=journal), ("n_eval", budget), seed=1
        )
        assert len(to_frame(journal)) == len(Counting.calls) == budget
    again = minimize(beam(simulate, **conditions), SurrogateMOEA(journal=journal), ("n_eval", 80), seed=1)
    assert len({repr(x) for x in Counting.calls}) == len(Counting.calls) == 80
    assert len(again.X) == len(res.X) > 2

    found = explain(journal)
    assert found.governing["stress <= allowed"] == {"hot": 1.0}
    assert next(iter(found.tolerances)) == "height"
    assert "never govern: idle" in str(found)
    assert true_yield(to_frame(journal).iloc[knee(journal)]) > 0.985
    assert "scenario of sag" in explore(journal).html
    for source in (res, to_frame(res)):
        assert explain(source, res.problem).governing["sag"] == {"heavy": 1.0}


def test_a_nominal_run_is_warned_that_its_designs_will_fail():
    res = minimize(beam(), AdaptiveMOEA(20), ("n_gen", 30), seed=1)
    assert "about half the time" in str(explain(res))


@pytest.mark.parametrize("kind", [SurrogateMOEA, AdaptiveMOEA])
def test_workers_and_checkpoints_take_conditions(kind):
    problem = beam(Counting(), scenarios=SCENARIOS, scatter=SCATTER)
    budget = 60 if kind is SurrogateMOEA else 900
    with ThreadPoolExecutor(3) as pool:
        res = minimize_async(problem, kind(10), ("n_eval", budget), executor=pool, seed=1)
    assert len(Counting.calls) <= budget
    assert min(map(true_yield, res.X)) > 0.98

    algorithm = kind(10).setup(
        beam(scenarios=SCENARIOS, scatter=SCATTER), termination=("n_eval", budget), seed=1
    )
    for _ in range(4):
        algorithm.next()
    copy = pickle.loads(pickle.dumps(algorithm))
    assert np.array_equal(algorithm.run().F, copy.run().F)


def test_a_hundred_scenarios_and_fifty_scattered_names_work():
    def simulate(x):
        return measured(x | {"load": x["load"] + sum(x[f"gust{k}"] for k in range(49))})

    scenarios = {f"case {k}": {"load": 300 + 4 * k, "allowed": 100} for k in range(100)}
    scatter = {f"gust{k}": Uniform(mean=1, half_width=3) for k in range(49)} | {"height": Normal(sd=0.1)}
    problem = beam(simulate, scenarios=scenarios, scatter=scatter)
    frame = to_frame(minimize(problem, AdaptiveMOEA(10), ("n_eval", 12_000), seed=1))
    assert set(frame["scenario of sag"]) == {"case 99"}
    assert frame.reliability.min() >= 0.99


def test_a_laboratory_is_told_the_scenario_and_the_values_to_try(tmp_path):
    (toml := tmp_path / "beam.toml").write_text(TOML)
    table = None
    for seed in range(5):
        rows = suggest(toml, table, 8, seed)
        rows = rows.assign(**measured(rows))
        table = pandas.concat([table, rows], ignore_index=True)
    assert set(table.scenario) == {"idle", "hot"}
    assert (table.height != table["height (nominal)"]).any()
    table.to_csv(file := tmp_path / "results.csv", index=False)
    assert set(to_frame(file, toml).status) == {"used"}
    assert explain(file, toml).governing["idle_sag"] == {"idle": 1.0}


@pytest.mark.parametrize(("kind", "budget"), [(SurrogateMOEA, 30), (AdaptiveMOEA, 2000)])
def test_one_objective_gives_one_design(kind, budget, tmp_path):
    problem = DesignProblem(
        measured,
        {"width": Real(bounds=(1, 5)), "height": Real(bounds=(1, 8))},
        {"mass": Minimize()},
        ["stress <= 100"],
    )
    res = minimize(problem, kind(journal=tmp_path / "one.db"), ("n_eval", budget), seed=1)
    assert pytest.approx([42**0.5], rel=0.02) == res.F
    assert res.X.keys() == {"width", "height"}
    for source in (res, tmp_path / "one.db"):
        assert "stress <= 100" in explain(source).binding
        assert "Designs: 1" in repr(explore(source))
        assert to_frame(source).mass[knee(source)] == res.F[0]
    assert len(suggest(problem, tmp_path / "one.db", 2, seed=1)) == 2
