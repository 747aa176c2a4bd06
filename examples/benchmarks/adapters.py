"""What `Command` adds to a solver's own time, and our sampler for Optuna beside Optuna's default."""

import subprocess
import tempfile
import time
from pathlib import Path

import moocore
import numpy as np
import optuna
from pymoo.optimize import minimize
from sizes import sized
from tables import print_table

from pymoo_manyobj import AdaptiveMOEA, Command, DesignProblem, Minimize, Real, dtlz
from pymoo_manyobj.integration.optuna import Sampler

REFERENCE = 1.1
BUDGET = sized(100, 12)
SEEDS = sized((1, 2, 3), [1])


def command():
    """The solver is `cat`, which prints the filled template."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "input").write_text("a = {{x}}\nb = {{y}}\n")
        began = time.perf_counter()
        for _ in range(BUDGET):
            subprocess.run(["cat", "input"], cwd=folder, capture_output=True, check=True)
        bare = (time.perf_counter() - began) / BUDGET
        solver = Command(["cat", "input"], templates=["input"], folder=folder)
        variables = {"x": Real(bounds=(0, 1)), "y": Real(bounds=(0, 1))}
        problem = DesignProblem(solver, variables, {"a": Minimize(), "b": Minimize()})
        minimize(problem, AdaptiveMOEA(), ("n_eval", BUDGET), seed=0)  # loads the compiled code
        began = time.perf_counter()
        minimize(problem, AdaptiveMOEA(journal=Path(folder, "run.db")), ("n_eval", BUDGET), seed=1)
        whole = (time.perf_counter() - began) / BUDGET
    print_table(
        ["ms for a simulation", "the solver alone", "added"],
        [["", f"{1000 * bare:.1f}", f"{1000 * (whole - bare):.1f}"]],
    )


def sampler():
    problem = dtlz(2, n_obj=4, n_distance=5)

    def objective(trial):
        return problem.evaluate(np.array([trial.suggest_float(f"x{j}", 0, 1) for j in range(8)])).tolist()

    def volume(sampler):
        study = optuna.create_study(directions=["minimize"] * 4, sampler=sampler)
        study.optimize(objective, BUDGET)
        return moocore.hypervolume([trial.values for trial in study.trials], ref=REFERENCE)

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    ours, tpe = (
        np.median([volume(kind(seed=seed)) for seed in SEEDS])
        for kind in (Sampler, optuna.samplers.TPESampler)
    )
    print_table(["hypervolume", "ours", "TPE"], [["DTLZ2", f"{ours:.3f}", f"{tpe:.3f}"]])


if __name__ == "__main__":
    command()
    sampler()
