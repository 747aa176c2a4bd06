import sys
import threading

import moocore
import numpy as np
import pytest
from distributed import Client, LocalCluster
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.core.problem import Problem
from pymoo.indicators.igd import IGD
from pymoo.problems import get_problem

from pymoo_manyobj import MOPSOGD, SMPSO, Water, dtlz, reference_directions
from pymoo_manyobj.cli import main
from pymoo_manyobj.problems.yardstick import known_yardstick, pooled_yardstick
from pymoo_manyobj.study import names
from tests.helpers import ALGORITHMS, Simulator, on_sphere, solve
from tests.study.small import read_csv, scores, small


def test_every_named_algorithm_gets_the_same_budget_and_size():
    study = small(list(names.ALGORITHMS), seeds=1, evaluations=250, pop_size=20)
    assert [run["algorithm"] for run in study.runs] == list(names.ALGORITHMS)
    assert {(run["status"], run["evaluations"]) for run in study.runs} == {("ok", 240)}
    assert max(run["n_points"] for run in study.runs) == 20
    assert set(ALGORITHMS) <= {names.find_algorithm(name)[1] for name in names.ALGORITHMS}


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
    assert known_yardstick(get_problem("zdt1")) is not None
    assert known_yardstick(dtlz(5, 5)) is None


def test_the_pooled_front_is_bounded_and_undominated():
    sets = [on_sphere(900, 3, seed) for seed in range(4)]
    sets += [1.001 * F for F in sets]
    front = pooled_yardstick(lambda: sets).front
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


def test_a_problem_that_cannot_be_pickled_runs_on_one_job():
    problem = Simulator()
    problem.lock = threading.Lock()
    with pytest.raises(TypeError, match="use one job"):
        small(problems=problem, jobs=2)
    assert {run["status"] for run in small(problems=problem).runs} == {"ok"}


@pytest.fixture(scope="module")
def cluster():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options) as cluster:
        yield cluster


def test_scores_do_not_depend_on_where_runs_happen(cluster):
    class FromANotebook(Problem):
        def _evaluate(self, x, out, *args, **kwargs):
            out.update(F=np.c_[x[:, 0], 1 - x[:, 0] + np.random.random(len(x))], G=np.round(x[:, 1]))

    problem = FromANotebook(n_var=2, n_obj=2, n_ieq_constr=1, xl=0, xu=1)
    alone = scores(small(problems=problem))
    assert scores(small(problems=problem, jobs=2)) == alone
    with Client(cluster, set_as_default=False) as client:
        assert scores(small(problems=problem, client=client)) == alone


def test_a_cluster_needs_none_of_the_users_files(cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.path", list(sys.path))
    (tmp_path / "only_here.py").write_text(
        "from pymoo.problems.multi import ZDT1\n"
        "class Mine(ZDT1):\n"
        "    def _evaluate(self, x, out, **kwargs):\n"
        "        super()._evaluate(x, out)\n"
    )
    command = "compare --algorithms smpso --problems only_here:Mine --seeds 2 --evaluations 200 --scheduler"
    assert main([*command.split(), cluster.scheduler_address]) == 0
    assert [row["status"] for row in read_csv(tmp_path / "study/runs.csv")] == ["ok", "ok"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"algorithms": "nsga-iv"}, "unknown algorithm 'nsga-iv'. Did you mean 'nsga"),
        ({"problems": "dltz2"}, "Did you mean 'dtlz2'"),
        ({"algorithms": []}, "algorithms is empty"),
        ({"algorithms": [MOPSOGD(), MOPSOGD(spread=True)]}, "two algorithms are called 'MOPSOGD'"),
        ({"problems": [dtlz(2), dtlz(2, n_distance=3)]}, "two problems"),
        ({"algorithms": {"x": 3}}, "must be a pymoo Algorithm"),
        ({"problems": [Problem(n_var=2, n_obj=2)]}, "no xl"),
        ({"problems": "missing.py:P"}, "no file missing.py"),
        ({"n_obj": 256}, "n_obj must be from 2 to 255"),
        ({"pop_size": 10**6}, "pop_size must be from 2 to 10,000"),
        ({"seeds": 10**9}, "seeds must be from 1 to 100,000"),
        ({"seeds": 60_000}, "limit of 100,000"),
        ({"evaluations": 5}, "less than one population"),
        ({"jobs": 0}, "jobs"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(options, cause, tmp_path):
    with pytest.raises((TypeError, ValueError), match=cause):
        small(**options, out=tmp_path / "study")
    assert not (tmp_path / "study").exists()


def test_names_are_forgiving():
    spellings = ["NSGA-III", "nsga_ii", "MOEA/D", "MOEADT", "AdaptiveMOEA", "NSGA-III EDA", "MOPSOGD"]
    expected = ["nsga3", "nsga2", "moead", "moead-t", "adaptive", "nsga3-eda", "mopso-gd"]
    assert [names.find_algorithm(name)[0] for name in spellings] == expected
    assert names.find_problem("DTLZ3 Shifted")[0] == "shifted-dtlz3"
