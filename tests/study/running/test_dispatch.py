"""Problems that crash, hang, or hold what cannot be pickled."""

import os
import subprocess
import sys
import threading
import time
from multiprocessing.pool import ThreadPool
from pathlib import Path

import psutil
import pytest
from pymoo.core.problem import ElementwiseProblem
from pymoo.parallelization.starmap import StarmapParallelization

from tests.helpers import Simulator
from tests.study.small import read_csv, small

ROOT = Path(__file__).parents[3]
BEAM = """
import multiprocessing, os, sys, threading, time
from concurrent.futures import ProcessPoolExecutor
import numpy as np
from pymoo.core.problem import Problem

def solve(row):
    return [row[0], 1 - row[0] + row[1]]

class Beam(Problem):
    def __init__(self):
        super().__init__(n_var=2, n_obj=2, xl=0, xu=1, requires_kwargs=True)

    def _evaluate(self, x, out, *args, algorithm, **kwargs):
        out["F"] = np.array(self.simulate(x, algorithm.seed))

class Pooled(Beam):
    def simulate(self, x, seed):
        method = multiprocessing.get_all_start_methods()[0] if seed == 1 else "spawn"
        with ProcessPoolExecutor(1, multiprocessing.get_context(method)) as pool:
            return list(pool.map(solve, x))
"""
SETTINGS = "seeds=2, evaluations=10, pop_size=10, progress=False"


def python(folder, *words):
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONIOENCODING": "ascii"}
    return subprocess.run(
        [sys.executable, *words], cwd=folder, env=environment, capture_output=True, text=True
    )


def command(folder, source, flags):
    (folder / "beam.py").write_text(BEAM + source, encoding="utf-8")
    words = f"-m pymoo_manyobj compare --algorithms nsga2 --evaluations 10 --pop-size 10 {flags}"
    done = python(folder, *words.split())
    assert (folder / "study/report.html").exists(), done.stderr
    return done, [row["status"] for row in read_csv(folder / "study/runs.csv")]


def test_with_one_job_bad_runs_are_errors_and_the_report_is_written(tmp_path):
    source = """
class Träger(Beam):
    def simulate(self, x, seed):
        print("σ =", seed)
        if seed == 1:
            os.abort()
        if seed == 2:
            os.chdir("..")
            sys.exit(4)
        if seed == 3:
            time.sleep(1000)
        assert os.path.exists("beam.py")
        return [solve(row) for row in x]
"""
    done, statuses = command(tmp_path, source, "--problems beam.py:Träger --seeds 4 --jobs 1 --timeout 5")
    assert (done.returncode, statuses) == (1, ["error", "error", "error", "ok"])
    assert "SystemExit: 4" in done.stderr
    assert "time limit of 5 seconds" in done.stderr
    assert r"\u03c3 = 4" in done.stdout
    assert r"Tr\xe4ger" in done.stdout


def test_a_file_may_open_pools_in_a_run_or_keep_one_for_all(tmp_path):
    source = """
class Keeping(Beam):
    def __init__(self):
        super().__init__()
        self._pool = multiprocessing.Pool(1)

    def simulate(self, x, seed):
        return self._pool.map(solve, x)
"""
    done, statuses = command(tmp_path, source, "--problems beam.py:Pooled beam.py:Keeping --seeds 2 --jobs 2")
    assert (done.returncode, statuses) == (0, ["ok"] * 4), done.stderr


def test_a_script_may_give_its_own_functions_to_a_pool(tmp_path):
    main = f"""
if __name__ == "__main__":
    from pymoo_manyobj import compare
    sys.exit(len(compare("nsga2", Pooled(), jobs=2, {SETTINGS}).errors))
"""
    (tmp_path / "script.py").write_text(BEAM + main)
    done = python(tmp_path, "script.py")
    assert done.returncode == 0, done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="needs a fork")
def test_one_job_sees_the_scripts_settings_and_can_time_out_what_cannot_be_pickled(tmp_path):
    (tmp_path / "loads.py").write_text("FACTOR = 0")
    main = f"""
import loads
from pymoo_manyobj import compare

class Loaded(Beam):
    def simulate(self, x, seed):
        time.sleep(1000 if seed == 2 and self._lock else 0)
        return [[loads.FACTOR, row[0]] for row in x]

loads.FACTOR = 7
free, locked = Loaded(), Loaded()
free._lock, locked._lock = None, threading.Lock()
study = compare("nsga2", dict(free=free, locked=locked), jobs=1, timeout=5, {SETTINGS})
print(study.solutions("free", 2, "nsga2", 1)[1][0, 0], *(run["status"] for run in study.runs))
"""
    (tmp_path / "script.py").write_text(BEAM + main)
    assert python(tmp_path, "script.py").stdout.split() == ["7.0", "ok", "ok", "ok", "error"]


def test_a_problem_that_cannot_be_pickled_runs_in_this_process():
    problem = Simulator()
    problem._lock = threading.Lock()
    with pytest.raises(TypeError, match="use one job"):
        small(problems=problem, jobs=2)
    assert {run["status"] for run in small(problems=problem, jobs=1).runs} == {"ok"}
    assert len(problem.seen) == 400


def test_pymoos_runner_keeps_its_pool():
    class Threaded(ElementwiseProblem):
        def _evaluate(self, x, out, *args, **kwargs):
            out["F"] = x

    with ThreadPool(2) as pool:
        problem = Threaded(
            n_var=2, n_obj=2, xl=0, xu=1, elementwise_runner=StarmapParallelization(pool.starmap)
        )
        assert [run["status"] for run in small("nsga2", problem, jobs=1).runs] == ["ok", "ok"]
        with pytest.raises(TypeError, match="no timeout"):  # a fork would lack the pool's threads
            small("nsga2", problem, timeout=60)


def test_an_error_of_the_caller_ends_the_runs_under_way(tmp_path, monkeypatch):
    def wait_in_second_run(x, out):
        if (tmp_path / "begun").exists():
            time.sleep(1000)
        (tmp_path / "begun").touch()

    def fail(store, record):
        raise OSError("no space")

    monkeypatch.setattr("pymoo_manyobj.study.storage.store.Store.write_run", fail)
    before = psutil.Process().children(recursive=True)
    problem = Simulator(wait_in_second_run)
    with pytest.raises(OSError, match="no space"):
        small("nsga2", problem, evaluations=10, jobs=2)
    assert psutil.Process().children(recursive=True) == before
