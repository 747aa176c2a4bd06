import moocore
import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.indicators.igd import IGD
from pymoo.problems import get_problem

from pymoo_manyobj import SMPSO, Water, dtlz, reference_directions
from pymoo_manyobj.problems.reference_front import known_reference_front, pooled_reference_front
from pymoo_manyobj.study import names
from tests.helpers import ALGORITHMS, Simulator, on_sphere, solve
from tests.study.small import HAS_GDE3, read_csv, scores, small


def test_every_named_algorithm_gets_the_same_budget_and_size():
    missing = () if HAS_GDE3 else ("gde3", "nsde", "nsde-r", "omni")  # pymoo added them together
    installed = [name for name in names.ALGORITHMS if name not in missing]
    study = small(installed, seeds=1, evaluations=130, pop_size=20)
    assert [run["algorithm"] for run in study.runs] == installed
    assert {(run["status"], run["evaluations"]) for run in study.runs} == {("ok", 120)}
    assert max(run["n_points"] for run in study.runs) == 20
    assert set(ALGORITHMS) <= {names.find_algorithm(name)[1] for name in installed}


def test_an_algorithm_that_makes_unseeded_generators_follows_the_runs_seed():
    make_generator = np.random.default_rng
    assert scores(small("cmopso", seeds=1)) == scores(small("cmopso", seeds=1))
    assert np.random.default_rng is make_generator


def test_each_problem_may_have_its_own_budget(tmp_path):
    study = small(
        "nsga2", n_obj=[2, 4], seeds=1, evaluations=lambda problem: 25 * problem.n_obj, out=tmp_path
    )
    assert [run["evaluations"] for run in study.runs] == [50, 100]
    study = small("nsga2", "zdt1", seeds=1, evaluations=30, out=tmp_path)
    assert [run["evaluations"] for run in study.runs] == [50, 100, 30]
    assert "zdt1 (2 objectives, 30 variables) with 30 evaluations" in study.methods()


def test_scores_are_those_of_minimize_and_moocore():
    problem = dtlz(1, 3, n_distance=1)
    study = small({"mine": SMPSO(10)}, [problem], seeds=[7], evaluations=600)
    [run], F, front = study.runs, solve(problem, SMPSO(10), 60, seed=7).F, problem.pareto_front()
    assert sorted(study.solutions("DTLZ1", 3, "mine", 7)[1].tolist()) == sorted(F.tolist())
    assert run["igd"] == pytest.approx(IGD(front, zero_to_one=True)(F))
    assert run["igd_plus"] == pytest.approx(moocore.igd_plus(2 * F, ref=2 * front))
    assert run["hv"] == pytest.approx(moocore.hypervolume(2 * F, ref=1.1) / 1.1**3)
    assert run["hv"] > 0


def test_nsga3_is_scored_on_its_whole_front_and_nobody_on_more_points():
    stock = NSGA3(reference_directions(5, 30))
    study = small({"stock": stock, "large": NSGA2(60)}, [dtlz(7, 5)], seeds=1, evaluations=600, pop_size=30)
    assert len(solve(dtlz(7, 5), stock, 20).F) < 25
    assert [run["n_points"] for run in study.runs] == [30, 30]
    assert "large has 60 individuals where the study has 30" in str(study)


def test_hypervolume_is_labelled_as_an_estimate_with_many_objectives():
    study = small("adaptive", n_obj=[3, 40], seeds=1, evaluations=400)
    assert [(run["hv_exact"], run["hv"] > 0) for run in study.runs] == [(True, True), (False, True)]
    assert "40 (estimate)" in study.table("hv")


def test_an_unknown_front_is_built_from_all_runs():
    study = small(problems=[Water(), get_problem("carside")])
    assert "reference is built from all runs" in str(study)
    assert all(0 < run["igd_plus"] < 2 and run["distance"] is None for run in study.runs)
    assert known_reference_front(get_problem("zdt1")) is not None
    assert known_reference_front(dtlz(5, 5)) is None


def test_the_pooled_front_is_bounded_and_undominated():
    sets = [on_sphere(900, 3, seed) for seed in range(4)]
    sets += [1.001 * F for F in sets]
    front = pooled_reference_front(lambda: sets).front
    assert 1000 < len(front) <= 2000
    np.testing.assert_allclose(np.linalg.norm(front, axis=1), 1)


def test_a_run_with_nothing_feasible_ranks_last(tmp_path):
    problem = Simulator(lambda x, out: out.update(G=np.abs(x - 1).sum(axis=1)), n_ieq_constr=1)
    algorithms = {"lost": NSGA2(10), "told": SMPSO(10, sampling=np.ones(6))}
    study = small(algorithms, {"needle": problem}, seeds=4, out=tmp_path)
    assert [run["status"] for run in study.runs] == ["infeasible"] * 4 + ["ok"] * 4
    assert study.verdict.startswith("told has the best mean rank by IGD+ (1.00")
    assert "infeasible" in study.table("hv")
    assert {row["outcome"] for row in read_csv(tmp_path / "tests.csv") if row["algorithm"] == "lost"} == {
        "loss"
    }


def test_a_run_that_raises_is_reported_and_the_others_go_on(tmp_path):
    with pytest.warns(UserWarning, match="2 runs raised"):
        study = small(["moead", "smpso"], "water", out=tmp_path)
    assert [run["status"] for run in study.runs] == ["error", "error", "ok", "ok"]
    assert "does not support any constraints" in study.errors[0]["traceback"]
    assert "does not support any constraints" in (tmp_path / "report.html").read_text()
