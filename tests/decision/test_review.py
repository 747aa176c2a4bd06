"""The questions of a design review."""

import numpy as np
import pandas
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

from pymoo_manyobj import (
    AdaptiveMOEA,
    Choice,
    DesignProblem,
    Maximize,
    Minimize,
    Plateau,
    Real,
    SurrogateMOEA,
    Target,
    dtlz,
    explain,
    explore,
    predict,
    suggest,
    to_frame,
)
from pymoo_manyobj.cli.main import main

from ..beam import OBJECTIVES, SCENARIOS, VARIABLES, Counting, beam, measured

RECOMMENDED = [(SurrogateMOEA, 60), (AdaptiveMOEA, 3000)]
TOML = """
constraints = ["stress <= 100"]
[variables]
width = {type = "real", bounds = [1, 5]}
height = {type = "real", bounds = [1, 8]}
[objectives]
mass = {goal = "minimize"}
sag = {goal = "minimize", log = true}
"""


def random_rows(n, seed):
    rng = np.random.default_rng(seed)
    return pandas.DataFrame({"width": rng.uniform(1, 5, n), "height": rng.uniform(2, 8, n)})


def results(n=40, seed=0):
    rows = random_rows(n, seed)
    return rows.assign(**measured(rows))


@pytest.mark.parametrize(("kind", "budget"), RECOMMENDED)
def test_a_run_with_nothing_feasible_says_what_must_give(kind, budget, tmp_path):
    problem = beam(constraints=["mass<=4", "20 <= stress <= 100", "sag <= 1000"])
    with pytest.warns(UserWarning, match="'mass<=4' and '20 <= stress <= 100' conflict"):
        res = minimize(problem, kind(journal=tmp_path / "run.db"), ("n_eval", budget), seed=1)
    assert not res.success
    for source in (res, tmp_path / "run.db"):
        found = explain(source).relaxations
        assert found.keys() == {"mass<=4", "stress <= 100"}
        assert 42**0.5 <= found["mass<=4"] <= 1.1 * 42**0.5
        assert 4200 / 16 <= found["stress <= 100"] <= 1.1 * 4200 / 16


@pytest.mark.parametrize(("kind", "budget"), [(SurrogateMOEA, 25), (AdaptiveMOEA, 500)])
@pytest.mark.parametrize("conditions", [{}, {"scenarios": SCENARIOS}])
def test_the_baseline_is_simulated_first_as_given_and_compared(kind, budget, conditions, tmp_path):
    baseline = {"width": 5.5, "height": 4.0}
    problem = beam(Counting(), baseline=baseline, **conditions)
    res = minimize(problem, kind(journal=tmp_path / "run.db"), ("n_eval", budget), seed=1)
    assert Counting.calls[0].items() >= baseline.items()
    frame = to_frame(res)
    assert frame.width.max() <= 5
    for source in (res, tmp_path / "run.db"):
        found = explain(source).baseline
        better = frame[(frame.mass <= 22) & (frame.sag <= found.values["sag"])]
        assert found.values["mass"] == 22
        assert found.n_better >= len(better) > 0
        assert found.gains["mass"] == pytest.approx(22 - better.mass.min(), rel=0.1)


@pytest.mark.parametrize(("kind", "budget"), [(SurrogateMOEA, 30), (AdaptiveMOEA, 1000)])
def test_a_target_is_searched_by_its_distance_and_shown_as_measured(kind, budget):
    problem = DesignProblem(measured, VARIABLES, {"stress": Target(45, 55), "mass": Minimize()})
    res = minimize(problem, kind(), ("n_eval", budget), seed=1)
    frame = to_frame(res)
    assert 45 <= frame.stress[res.F[:, 0].argmin()] <= 55
    assert np.allclose(res.F[:, 0], np.maximum(np.abs(frame.stress - 50) - 5, 0))
    assert repr(float(frame.stress[0])) in explore(res).html


@pytest.mark.parametrize("noise", [0.0, 0.1])
def test_intervals_cover_most_held_out_rows(noise):
    table, rng = results(360), np.random.default_rng(1)
    table["sag"] *= np.exp(noise * rng.standard_normal(360))
    with pytest.warns(UserWarning, match="outside the data"):
        predict(table[:60], {"width": 9, "height": 4}, beam())
    held_out = table[60:].reset_index(drop=True)
    frame = predict(table[:60], held_out, beam())
    assert np.median(np.abs(frame.sag / held_out.sag - 1)) < 0.01 + noise
    assert 0.8 <= held_out.sag.between(frame.sag_low, frame.sag_high).mean() <= (0.97 if noise else 1)
    assert np.mean((frame.feasible > 0.5) == (held_out.stress <= 100)) > 0.97


def test_a_measurement_that_is_only_noise_is_warned_of_and_a_counter_is_not_modelled():
    table = results().assign(run=range(40), hum=np.random.default_rng(3).standard_normal(40))
    with pytest.warns(UserWarning, match="model of hum has learned nothing"):
        frame = predict(table, table[:2], beam())
    assert "run" not in frame


def test_a_design_is_predicted_in_each_scenario(tmp_path):
    minimize(beam(scenarios=SCENARIOS), AdaptiveMOEA(20, journal=tmp_path / "run.db"), ("n_gen", 2), seed=1)
    frame = predict(tmp_path / "run.db", {"width": 2, "height": 4.4})
    assert frame.scenario.tolist() == list(SCENARIOS)
    assert frame.stress.tolist() == pytest.approx(measured(frame)["stress"].tolist(), rel=0.05)
    assert frame.feasible.round().tolist() == [1, 1, 0]


def test_a_plain_problem_is_predicted_from_its_result():
    res = minimize(dtlz(2, n_obj=3, n_distance=1), SurrogateMOEA(), ("n_eval", 25), seed=1)
    assert predict(res, res.X[:3]).f1.tolist() == pytest.approx(res.F[:3, 0], abs=0.02)


def test_predictions_are_never_read_back_as_results():
    rows = suggest(beam(), results(), 3, seed=1, predictions=True)
    assert rows["predicted mass"].tolist() == pytest.approx((rows.width * rows.height).tolist(), rel=0.05)
    assert set(to_frame(pandas.concat([results(), rows]), beam()).status[40:]) == {"under way"}


def test_held_variables_keep_their_values_and_all_rows_still_teach():
    variables = VARIABLES | {"metal": Choice(options=["steel", "tin"])}
    problem = DesignProblem(None, variables, {"mass": Minimize()}, ["stress <= 100", "width <= height"])
    rows = suggest(
        problem,
        results().assign(metal=["steel", "tin"] * 20).query("width <= height"),
        4,
        seed=1,
        fixed={"width": 1.1, "metal": "tin"},
    )
    assert set(rows.width) == {1.1}
    assert set(rows.metal) == {"tin"}
    assert rows.height[0] == pytest.approx((42 / 1.1) ** 0.5, rel=0.05)
    assert suggest(problem, None, 8, seed=1, fixed={"width": 4.5}).height.min() >= 4.5
    for fixed, cause in [
        ({"widht": 2}, "Did you mean"),
        ({"width": 9}, "cannot take"),
        ({"width": 3, "height": 2}, "with fixed"),
    ]:
        with pytest.raises(ValueError, match=cause):
            suggest(problem, None, fixed=fixed)


def test_the_best_untried_rows_of_a_catalogue_are_picked():
    problem = beam(objectives={"mass": Minimize()})
    catalogue = random_rows(5000, 5).assign(part=[f"B{k:04}" for k in range(5000)])
    true = catalogue.assign(**measured(catalogue)).query("stress <= 100").sort_values("mass")
    rows = suggest(problem, pandas.concat([results(), true[:1]]), 3, seed=1, candidates=catalogue)
    assert len(rows.merge(catalogue)) == len(set(rows.part)) == 3
    assert true.part.iloc[0] not in set(rows.part)
    assert set(rows.part) & set(true.part[:10])


@pytest.mark.parametrize("past", [None, results()])
def test_a_small_catalogue_is_used_up_and_its_illegal_rows_are_named(past):
    catalogue = pandas.DataFrame({"width": [1, 1.1, 1.2, 1.3, 9], "height": [1, 1, 1, 8, 2]})
    with pytest.warns(UserWarning) as caught:
        rows = suggest(beam(), past, 6, seed=1, candidates=catalogue)
    assert sorted(rows.width) == [1, 1.1, 1.2, 1.3]
    assert ["width" in str(caught[0].message), "only 4" in str(caught[1].message)] == [True, True]


def test_the_commands_hold_pick_and_predict(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "beam.toml").write_text(TOML)
    results().to_csv("results.csv", index=False)
    random_rows(50, 2).assign(width=[2, 3] * 25).to_csv("shop.csv", index=False)
    flags = ["--fixed", "width=2", "--candidates", "shop.csv", "--predictions", "--out", "next.csv"]
    assert main(["suggest", "beam.toml", "results.csv", *flags]) == 0
    assert main(["predict", "beam.toml", "results.csv", "next.csv", "--out", "expected.csv"]) == 0
    rows, expected = pandas.read_csv("next.csv"), pandas.read_csv("expected.csv")
    assert set(rows.width) == {2}
    assert np.allclose(rows["predicted mass"], expected.mass)
    assert main(["predict", "beam.toml", "results.csv", "next.csv", "--out", "shop.csv"]) == 2


@pytest.mark.parametrize("kind", [SurrogateMOEA, AdaptiveMOEA])
def test_a_plateau_ends_a_run_when_explain_says_it_has_levelled_off(kind, tmp_path):
    res = minimize(beam(), kind(journal=tmp_path / "run.db"), Plateau(n_max_evals=20_000), seed=1)
    assert 40 <= res.algorithm.evaluator.n_eval < (300 if kind is SurrogateMOEA else 10_000)
    assert explain(tmp_path / "run.db").progress.last_quarter < 0.011


def test_a_plateau_waits_for_a_run_that_still_improves_and_ends_one_that_finds_nothing():
    quick, slow = (
        minimize(dtlz(2, n_obj=2, n_distance=n), NSGA2(), Plateau(), seed=1).algorithm.n_gen for n in (2, 40)
    )
    assert slow > 2 * quick
    with pytest.warns(UserWarning, match="no feasible"):
        res = minimize(beam(constraints=["mass <= 0.5"]), AdaptiveMOEA(20), Plateau(n_max_evals=9000), seed=1)
    assert res.algorithm.evaluator.n_eval < 2000


@pytest.mark.parametrize("seed", range(3))
def test_a_variable_that_only_moves_along_with_a_cause_gets_no_share(seed, tmp_path):
    def simulate(x):
        return measured(x) | {"fit": (x["trim"] - x["height"]) ** 2}

    variables = VARIABLES | {"trim": Real(bounds=(1, 8)), "dummy": Real(bounds=(0, 1))}
    problem = DesignProblem(simulate, variables, OBJECTIVES, ["stress <= 100", "fit <= 0.05"])
    minimize(problem, SurrogateMOEA(journal=tmp_path / "run.db"), ("n_eval", 40), seed=seed)
    shares = explain(tmp_path / "run.db").importance
    assert shares.loc[["mass", "sag"], ["trim", "dummy"]].max(axis=None) == 0
    assert shares.loc["mass", ["width", "height"]].min() > 0.2


def test_text_columns_are_variables_and_a_choice_has_no_bound():
    table = results(60).assign(metal=["steel", "tin"] * 30, holes=[2] * 50 + [4, 8] * 5)
    table["mass"] *= np.where(table.metal == "tin", 3, 1)
    assert explain(table.drop(columns="stress"), objectives=["mass", "sag"]).importance.metal["mass"] > 0.3
    variables = VARIABLES | {"metal": Choice(options=["steel", "tin"]), "holes": Choice(options=[2, 4, 8])}
    assert (
        "holes"
        not in explain(table, DesignProblem(None, variables, OBJECTIVES | {"stress": Maximize()})).at_bounds
    )
