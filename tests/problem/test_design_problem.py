"""A problem that is stated by names: what reaches the simulator, and what comes back."""

import math
import pickle

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import RankAndCrowding
from pymoo.core import variable as stock
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.problem import ElementwiseProblem
from pymoo.optimize import minimize

from pymoo_manyobj import (
    AdaptiveMOEA,
    Binary,
    Choice,
    DesignProblem,
    Integer,
    Maximize,
    Minimize,
    Ordinal,
    Real,
    SurrogateMOEA,
    corners,
    dtlz,
    knee,
    select_by_hypervolume,
    select_evenly,
    to_frame,
)
from tests.designs import VARIABLES, Bench, all_differ, amplifier, is_legal, measure
from tests.helpers import ALGORITHMS

DESIGN = {"width": 1e-5, "oven": 120, "turns": 10, "resistor": 100, "cooling": "air"} | {
    "resin": 0.75,
    "filler": 0.25,
}


def solved(problem, n_eval=200, **options):
    return minimize(problem, AdaptiveMOEA(pop_size=20, **options), ("n_eval", n_eval), seed=1)


def test_outputs_follow_pymoo():
    F, G = amplifier().evaluate(DESIGN)
    np.testing.assert_allclose(F, [-60.75, -2])
    np.testing.assert_allclose(G, [(60 - 65) / 60])


@pytest.mark.parametrize("kind", ALGORITHMS, ids=lambda kind: kind.__name__)
def test_every_algorithm_sends_legal_designs_and_goes_on_from_a_pickle(kind):
    bench, n_eval = Bench(), 24 if kind is SurrogateMOEA else 100
    res = minimize(amplifier(bench), kind(pop_size=20), ("n_eval", n_eval), seed=1)
    assert len(bench.designs) == n_eval
    assert all(map(is_legal, bench.designs))
    assert all_differ(bench.designs)
    assert all(measure(x)["phase_margin"] >= 60 for x in res.X)
    assert all(map(is_legal, pickle.loads(pickle.dumps(res.algorithm)).ask().get("X")))


def test_pymoos_own_algorithm_sends_legal_designs_and_is_told_which():
    bench = Bench()
    res = minimize(amplifier(bench), MixedVariableGA(20, survival=RankAndCrowding()), ("n_gen", 5), seed=1)
    assert all(map(is_legal, bench.designs))
    for row in to_frame(res).to_dict("records"):
        assert row["gain"] == measure(row)["gain"]


def test_the_variables_serve_a_plain_problem_too():
    class Plain(ElementwiseProblem):
        def _evaluate(self, x, out):
            out["F"] = [bench(x)["power"], -x["width"]]

    bench = Bench()
    solved(Plain(vars=VARIABLES, n_obj=2), n_eval=100)
    assert all(is_legal(x | {"resin": 0.5, "filler": 0.5}) for x in bench.designs)
    kinds = {Real: stock.Real, Integer: stock.Integer, Ordinal: stock.Choice, Binary: stock.Binary}
    assert all(issubclass(ours, theirs) for ours, theirs in kinds.items())


def test_every_decade_of_a_logarithmic_range_is_searched_alike():
    first = AdaptiveMOEA(pop_size=600, seed=1).setup(amplifier(width=Real(bounds=(1e-6, 1), log=True))).ask()
    counts, _ = np.histogram(np.log10([x["width"] for x in first.get("X")]), bins=6, range=(-6, 0))
    np.testing.assert_allclose(counts, 100, atol=30)


def test_a_variable_that_does_not_apply_makes_no_two_designs_different():
    variables = {
        "kind": Choice(options=["plain", "ribbed"]),
        "ribs": Integer(bounds=(1, 3), when={"kind": ["ribbed"]}),
        "braced": Binary(when={"ribs": [3]}),
    }
    bench = Bench(lambda x: {"a": len(x), "b": -x.get("ribs", 0)})
    solved(DesignProblem(bench, variables, {"a": Minimize(), "b": Minimize()}))
    assert sorted(map(len, bench.designs)) == [1, 2, 2, 3, 3]


def test_a_frame_has_real_units_and_every_measurement():
    res = solved(amplifier())
    frame = to_frame(res)
    assert list(frame) == [*VARIABLES, "gain", "power", "phase_margin", "mass", "feasible"]
    for x, row in zip(res.X, frame.to_dict("records"), strict=True):
        assert (x | measure(x)).items() <= row.items()
        assert math.isnan(row["flow"]) == (x["cooling"] == "air")
    assert frame["feasible"].all()


def test_choices_among_a_result_or_a_journal_are_rows_of_its_frame(tmp_path):
    res = solved(amplifier(), journal=tmp_path / "run.db")
    assert knee(res) == knee(res.F)
    for source in (res, tmp_path / "run.db"):
        frame = to_frame(source)
        best = frame[frame["feasible"]]
        ends = frame.iloc[corners(source)]
        assert ends["gain"].max() == pytest.approx(best["gain"].max(), rel=0.02)
        for rows in ([knee(source)], select_evenly(source, 4), select_by_hypervolume(source, 4)):
            assert frame.iloc[rows]["feasible"].all()


def test_a_plain_problem_has_a_frame_too():
    res = solved(dtlz(2, 3, n_distance=1), n_eval=40)
    frame = to_frame(res)
    assert list(frame) == ["x1", "x2", "x3", "f1", "f2", "f3", "feasible"]
    np.testing.assert_array_equal(frame.iloc[:, :6], np.hstack([res.X, res.F]))


def test_a_focus_is_in_real_units_and_natural_signs():
    frame = to_frame(solved(amplifier(), n_eval=400, focus={"gain": 70, "power": 0.5}))
    assert len(frame) > 5
    assert frame["gain"].min() >= 70
    assert frame["power"].max() <= 0.5


def test_an_unmet_focus_is_told_in_real_units():
    with pytest.warns(UserWarning, match=r"gain is 1\d\d\.\d+ against a limit of 500"):
        solved(amplifier(), focus={"gain": 500})


def test_a_focus_that_restricts_nothing_gets_a_warning():
    with pytest.warns(UserWarning, match="restricts nothing"):
        solved(dtlz(2, 3), focus=[70, None, None])


def test_a_missing_measurement_leaves_the_others(tmp_path):
    def simulate(x):
        if x["oven"] > 140:
            raise RuntimeError("too hot")
        gap = {100: {"gain": math.nan}, 120: {"mass": None}}.get(x["resistor"], {})
        return {name: value for name, value in (measure(x) | gap).items() if value is not None}

    with pytest.warns(RuntimeWarning, match="evaluations in generation 1 failed"):
        res = solved(amplifier(simulate), n_eval=100, journal=tmp_path / "run.db")
    frame = to_frame(tmp_path / "run.db")
    crashed, ran = frame[frame["oven"] > 140], frame[frame["oven"] <= 140]
    assert len(crashed) and crashed["failed"].all() and crashed["error"].str.contains("too hot").all()
    assert ran["power"].notna().all()
    assert (ran["gain"].isna() == (ran["resistor"] == 100)).all()
    assert not ran[ran["resistor"] == 120]["failed"].any()
    assert to_frame(res)["gain"].notna().all()


def test_a_value_without_a_logarithm_is_named():
    with pytest.warns(RuntimeWarning, match="power was measured as 0 or less"):
        amplifier(lambda x: measure(x) | {"power": 0.0}).evaluate(DESIGN)


def test_a_function_may_constrain_a_measurement():
    frame = to_frame(solved(amplifier(constraints=[lambda x: x["mass"] * x["resin"] <= 0.3])))
    assert (frame["mass"] * frame["resin"]).max() <= 0.3


def test_a_simulator_that_always_fails_ends_the_run_with_its_error():
    bench = Bench(lambda x: x["widht"])
    with pytest.raises(RuntimeError, match="KeyError: 'widht'"), pytest.warns(RuntimeWarning):
        solved(amplifier(bench), n_eval=1000)
    assert len(bench.designs) <= 40


@pytest.mark.parametrize(
    ("statement", "meant"),
    [
        ({"constraints": ["phase_margn >= 60"]}, "phase_margin"),
        ({"constraints": ["resin + filer == 1"]}, "filler"),
        ({"objectives": {"Gain": Maximize(), "power": Minimize()}}, "gain"),
    ],
)
def test_a_misspelt_name_costs_at_most_one_simulation(statement, meant):
    bench = Bench()
    with pytest.raises(ValueError, match=f"Did you mean '{meant}'"):
        solved(amplifier(bench, **statement))
    assert len(bench.designs) <= 1


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Real(bounds=(0, 1), log=True), "above 0"),
        (lambda: Real(bounds=(2, 1)), "two finite numbers"),
        (lambda: Real(bounds=(0, 1), step=5), "longer than the range"),
        (lambda: Ordinal(options=[1, 2, 1]), "listed twice"),
        (lambda: Choice(["air", "water"]), "options="),
        (lambda: amplifier(flow=Real(bounds=(1, 9), when={"coolng": ["water"]})), "Did you mean 'cooling'"),
        (lambda: amplifier(flow=Real(bounds=(1, 9), when={"cooling": ["watr"]})), "watr"),
        (lambda: amplifier(cooling=Choice(options=["air", "water"], when={"cooling": ["air"]})), "cooling"),
        (lambda: amplifier(objectives={"gain": "max"}), r"Minimize\(\), Maximize\(\) or Target"),
        (lambda: amplifier(constraints="gain >= 1"), "must be a list"),
        (lambda: amplifier(constraints=["cooling <= 1"]), "no numbers"),
        (lambda: amplifier().evaluate(DESIGN | {"resin": 0.5}), r"resin \+ filler == 1 does not hold"),
        (lambda: solved(amplifier(), focus={"gian": 70}), "Did you mean 'gain'"),
        (lambda: solved(amplifier(), focus={"power": 0}), "must be above 0"),
        (lambda: solved(amplifier(None)), "no simulate function"),
    ],
)
def test_a_wrong_statement_is_refused_with_its_cause(make, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        make()
