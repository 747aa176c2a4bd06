"""An external simulator: ask and tell, a process pool, failed evaluations, a checkpoint and a resume.

Stop it at any moment and start it again: it goes on from its checkpoint.
"""

import pickle
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from pymoo_manyobj import AdaptiveMOEA

CHECKPOINT = Path("checkpoint.pickle")
N_VAR = N_OBJ = 4
SECONDS_PER_RUN = 0.01
MESH_LIMIT = 1.6  # the stand-in crashes where the first two variables add up to more


def simulate(x):
    """Stands in for a program that takes its time and sometimes crashes."""
    time.sleep(SECONDS_PER_RUN)
    if x[0] + x[1] > MESH_LIMIT:
        raise RuntimeError("the mesh did not converge")
    targets = np.eye(N_OBJ, N_VAR)  # each objective is the distance to one of these points
    return np.linalg.norm(x - targets, axis=1)


def attempt(x):
    try:
        return simulate(x)
    except RuntimeError:
        return np.full(N_OBJ, np.nan)  # ranks last, and the search goes on


def load_or_start():
    if CHECKPOINT.exists():
        algorithm = pickle.loads(CHECKPOINT.read_bytes())
        print(f"Resuming after {algorithm.evaluator.n_eval} evaluations")
        return algorithm
    # The problem only declares sizes and bounds, since the points are evaluated outside pymoo.
    problem = Problem(n_var=N_VAR, n_obj=N_OBJ, xl=0, xu=1)
    return AdaptiveMOEA(pop_size=40).setup(problem, seed=1)


def save(algorithm):
    """Writes beside the checkpoint first, so that a crash while writing does not cost the old one."""
    partial = CHECKPOINT.with_suffix(".partial")
    partial.write_bytes(pickle.dumps(algorithm))
    partial.replace(CHECKPOINT)


if __name__ == "__main__":
    budget = int(sys.argv[1]) if len(sys.argv) > 1 else 2000
    algorithm = load_or_start()
    algorithm.termination = ("n_eval", budget)  # a larger one extends a finished run

    with ProcessPoolExecutor() as pool:
        while algorithm.evaluator.n_eval < budget:
            X = algorithm.ask().get("X")
            F = np.array(list(pool.map(attempt, X)))
            algorithm.tell(infills=Population.new(X=X, F=F))
            save(algorithm)
    print(f"{len(algorithm.result().F)} designs from {algorithm.evaluator.n_eval} evaluations")
