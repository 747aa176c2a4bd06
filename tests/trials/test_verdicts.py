"""Every command reads the same rows alike, and uses each as it was meant or accounts for it."""

import warnings

import numpy as np
import pandas
import pytest
from pymoo.core.population import Population
from pymoo.optimize import minimize

from pymoo_manyobj import (
    AdaptiveMOEA,
    Choice,
    DesignProblem,
    Maximize,
    Minimize,
    Real,
    SurrogateMOEA,
    explain,
    explore,
    suggest,
    to_frame,
)
from pymoo_manyobj.algorithms.surrogate import proposer
from pymoo_manyobj.cli.main import main
from tests.plots.explorer.pages import objectives_in

pytestmark = pytest.mark.filterwarnings("ignore")

OBJECTIVES = {"cost": Minimize(), "yield": Maximize()}
TOML = """
[variables]
heat = {type = "real", bounds = [10, 90]}
hours = {type = "real", bounds = [1, 9]}
[objectives]
cost = {goal = "minimize"}
yield = {goal = "maximize"}
"""
# By the heat. Each would lead the front if it were taken for an ordinary result.
AWKWARD = {11.0: "failed", 12.0: "failed", 13.0: "incomplete", 99.0: "outside the bounds"}


def measure(x):
    if x["heat"] == 11:
        raise RuntimeError("it boiled over")
    measured = {
        "cost": x["heat"] * x["hours"],
        "yield": 100 - (x["heat"] - 70) ** 2 / 40 - (x["hours"] - 6) ** 2,
    }
    odd = {12: {"cost": 1e10, "yield": 500}, 99: {"cost": 2, "yield": 400}}
    return {"cost": 1} if x["heat"] == 13 else measured | odd.get(x["heat"], {})


def oven(hottest=90, constraints=(), **more):
    variables = {"heat": Real(bounds=(10, hottest)), "hours": Real(bounds=(1, 9)), **more}
    return DesignProblem(measure, variables, OBJECTIVES, constraints)


def results(n=16):
    designs = np.random.default_rng(1).uniform([15, 1], [90, 9], (n, 2)).round(1)
    rows = pandas.DataFrame(designs, columns=["heat", "hours"]).to_dict("records")
    return pandas.DataFrame([row | measure(row) for row in rows])


@pytest.fixture(params=["journal", "frame", "file"])
def awkward(request, tmp_path):
    odd = pandas.DataFrame({"heat": list(AWKWARD), "hours": 2.0})
    designs = pandas.concat([results()[["heat", "hours"]], odd], ignore_index=True)
    algorithm = AdaptiveMOEA(len(designs), sampling=designs, journal=tmp_path / "run.db")
    earlier = DesignProblem(measure, oven(hottest=100).specification.declared, {"cost": Minimize()})
    minimize(earlier, algorithm, ("n_gen", 1), seed=1)  # it did not need the yield
    if request.param == "journal":
        return tmp_path / "run.db"
    rows = [
        row | ({"cost": "failed"} if row["heat"] == 11 else measure(row))
        for row in designs.to_dict("records")
    ]
    frame = pandas.DataFrame([*rows, {"heat": 14.0, "hours": 2.0}])
    frame.to_csv(tmp_path / "rows.csv", index=False)
    return frame if request.param == "frame" else tmp_path / "rows.csv"


def test_all_commands_agree_on_awkward_rows(awkward):
    frame = to_frame(awkward, oven())
    statuses = dict(zip(frame.heat[16:], frame.status[16:], strict=True))
    assert statuses == AWKWARD | ({14.0: "under way"} if len(frame) > 20 else {})
    assert frame.feasible.tolist() == [True] * 16 + [False] * (len(frame) - 16)

    good = results()
    is_beaten = [
        ((good.cost < cost) & (good["yield"] > gain)).any()
        for cost, gain in good[list(OBJECTIVES)].to_numpy()
    ]
    front = sorted(good.cost[~np.array(is_beaten)])
    assert f"16 feasible and {len(front)} on the front" in explain(awkward, oven()).sentences[0]
    page = explore(awkward, problem=oven())
    assert "16 used" in page.accounts[0] and "2 failed" in page.accounts[0]
    assert (
        set(front) <= set(objectives_in(page.html)["cost"]) and 1e10 not in objectives_in(page.html)["cost"]
    )
    with pytest.warns(UserWarning, match="16 used.*1 outside the bounds"):
        assert not set(suggest(oven(), awkward, n=2, seed=1).heat) & set(frame.heat)

    res = minimize(oven(), AdaptiveMOEA(16, sampling=awkward), ("n_gen", 1), seed=1)
    assert res.algorithm.evaluator.n_eval == sum(frame.status == "under way")
    assert sorted(to_frame(res).query("heat != 14").cost) == pytest.approx(front)


def test_single_suggestions_explore_and_probe_as_a_live_run_does(monkeypatch):
    rounds, probes = [], []
    choose, probe = proposer.Proposer._box_and_utility, proposer.probe
    monkeypatch.setattr(
        proposer.Proposer, "_box_and_utility", lambda *given: rounds.append(given[4]) or choose(*given)
    )
    monkeypatch.setattr(
        proposer, "probe", lambda run, *given: probes.append(run.n_trials) or probe(run, *given)
    )
    for n_rows in range(55, 75):
        suggest(oven(), results(n_rows), n=1, seed=1)
    assert probes == [60, 70]
    assert 5 <= sum(rounds) <= 7


def test_a_plate_larger_than_the_table_still_learns_from_it():
    table = results().astype(object)
    table.loc[0, "cost"] = "failed"
    plate = suggest(oven(), table, n=24, seed=1)
    assert np.mean((plate.heat < 75) & (plate.hours < 6.5)) > 0.85  # by chance, 0.56 lie there


def test_no_command_replaces_a_file_that_is_not_its_own_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "oven.toml").write_text(TOML)
    command = ["suggest", "oven.toml", "--seed", "1", "--out", "next.csv"]
    assert main(command) == main(command) == 0
    pandas.read_csv("next.csv").assign(cost=3).to_csv("next.csv", index=False)
    filled = (tmp_path / "next.csv").read_bytes()
    assert main(command) == 2
    assert main(["explore", "next.csv", "--out", "next.csv"]) == 2
    assert (tmp_path / "next.csv").read_bytes() == filled


def test_only_the_problems_own_columns_decide(tmp_path):
    notes = ["running", "failure mode: cohesive", "average", "total"]
    results(4).assign(note=notes).to_csv(tmp_path / "rows.csv", index=False)
    frame = to_frame(tmp_path / "rows.csv", oven())
    assert frame.status.tolist() == ["used"] * 4 and frame.note.tolist() == notes


def test_near_misses_are_taken_as_meant_or_named(tmp_path):
    problem = DesignProblem(None, {"heat": Real(bounds=(10, 90), step=10)}, OBJECTIVES)
    (tmp_path / "rows.csv").write_text("heat,cost,yield\n59.8,1,1\n90.01,2,2\n40%,3,3\n30,PENDING,\n")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        frame = to_frame(tmp_path / "rows.csv", problem)
    assert frame.heat.tolist() == [60, 90, 40, 30]
    assert frame.status.tolist() == ["used"] * 3 + ["under way"]
    assert "line 2" in " ".join(str(each.message) for each in caught)
    with pytest.raises(ValueError, match="haet"):
        to_frame(results().rename(columns={"heat": "haet"}), oven())


def test_a_laboratory_that_rounds_is_not_sent_to_a_setting_twice():
    algorithm, had = SurrogateMOEA().setup(oven(), termination=("n_eval", 40), seed=1), []
    while algorithm.has_next():
        [asked] = algorithm.ask(1)
        made = {"heat": 5.0 * round(asked.X["heat"] / 5), "hours": round(2 * asked.X["hours"]) / 2}
        had.append(tuple(made.values()))
        algorithm.tell(Population.new(X=[made], F=[algorithm.problem.evaluate(made)]))
    assert len(set(had)) >= len(had) - 2


@pytest.mark.parametrize(
    ("constraint", "is_met"),
    [
        ("yield >= 90", lambda frame: frame["yield"] >= 90),
        ("solvent == 'water' or heat <= 30", lambda frame: (frame.solvent == "water") | (frame.heat <= 30)),
        (lambda x: "cost" not in x or x["cost"] <= 100, lambda frame: frame.cost <= 100),
    ],
)
def test_constraints_hold_as_they_are_written(constraint, is_met):
    problem = oven(constraints=[constraint], solvent=Choice(options=["water", "oil"]))
    frame = to_frame(minimize(problem, AdaptiveMOEA(), ("n_eval", 200), seed=1))
    assert len(frame) > 5 and is_met(frame).all()


def test_a_limit_holds_for_each_element_of_an_array():
    def simulate(x):
        return measure(x) | {"stresses": np.array([10, x["heat"]])}

    problem = DesignProblem(
        simulate,
        {"heat": Real(bounds=(15, 90)), "hours": Real(bounds=(1, 9))},
        OBJECTIVES,
        ["stresses <= 40"],
    )
    assert 35 < to_frame(minimize(problem, AdaptiveMOEA(), ("n_eval", 200), seed=1)).heat.max() <= 40


def test_an_option_is_found_however_its_accent_was_saved():
    table = results(2).assign(flour=["ble\u0301", "BLÉ"])
    assert to_frame(table, oven(flour=Choice(options=["rye", "blé"]))).flour.tolist() == ["blé"] * 2
