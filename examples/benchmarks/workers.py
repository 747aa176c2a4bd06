"""How busy 16 workers are, and how far they get in the same time, with and without generations.

python examples/benchmarks/workers.py             AdaptiveMOEA, about 3 minutes
python examples/benchmarks/workers.py surrogate   SurrogateMOEA, about 6 minutes

A simulation is a sleep, and one in ten takes 15 times as long. So the workers are threads, and the figures
do not depend on the number of cores.
"""

import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from pymoo.core.problem import ElementwiseProblem
from pymoo.optimize import minimize
from sizes import sized
from tables import print_table

import pymoo_manyobj
from pymoo_manyobj import dtlz, minimize_async
from pymoo_manyobj.problems.reference_front import known_reference_front

N_WORKERS = 16
SLOW_SHARE, SLOW_FACTOR = 0.1, 15
INNER = dtlz(2, n_obj=5)


class Sleeping(ElementwiseProblem):
    def __init__(self, seconds, seed, **options):
        super().__init__(n_var=INNER.n_var, n_obj=INNER.n_obj, xl=INNER.xl, xu=INNER.xu, **options)
        self.seconds = seconds
        self.rng = np.random.default_rng(seed)
        self.spans = []  # when each simulation began and ended

    def _evaluate(self, x, out, *args, **kwargs):
        seconds = self.seconds * (SLOW_FACTOR if self.rng.random() < SLOW_SHARE else 1)
        began = time.time()
        time.sleep(seconds)
        self.spans.append((began, began + seconds))
        out["F"] = INNER.evaluate(x)


def busy_share(res, until):
    spans = np.minimum(res.problem.spans, until)
    return np.diff(spans).sum() / (N_WORKERS * (until - res.start_time))


def figures(res):
    last_start = max(began for began, _ in res.problem.spans)
    scores = known_reference_front(INNER).scores(res.F, pop_size=100)
    busy = busy_share(res, res.end_time), busy_share(res, last_start)
    return *busy, len(res.problem.spans), res.exec_time, scores["hv"], scores["igd_plus"]


def compare(name, batch, seconds, budget, seeds):
    """The run with generations gets the time that the other took, and may finish its last generation."""
    kind = getattr(pymoo_manyobj, name)
    minimize(INNER, kind(), ("n_gen", 3))  # so that no run waits for the compiler
    ahead, whole = [], []
    for seed in seeds:
        with ThreadPoolExecutor(N_WORKERS) as pool:
            res = minimize_async(
                Sleeping(seconds, seed), kind(), ("n_eval", budget), executor=pool, seed=seed
            )
            ahead.append(figures(res))
            problem = Sleeping(seconds, seed, elementwise_runner=lambda f, X: list(pool.map(f, X)))
            res = minimize(problem, kind(n_offsprings=batch), ("time", res.exec_time), seed=seed)
            whole.append(figures(res))
    formats = "{:.0%}", "{:.0%}", "{:,.0f}", "{:.0f}", "{:.3f}", "{:.3f}"
    rows = [
        [way, *map(str.format, formats, np.median(runs, axis=0))]
        for way, runs in (("`minimize_async`", ahead), (f"`minimize`, generations of {batch}", whole))
    ]
    header = [name, "busy", "busy until the last start", "evaluations", "seconds", "hypervolume", "IGD+"]
    print_table(header, rows)


if __name__ == "__main__":
    if sys.argv[1:] == ["surrogate"]:
        compare("SurrogateMOEA", batch=N_WORKERS, seconds=3.0, budget=300, seeds=[1])
    else:
        compare(
            "AdaptiveMOEA", batch=100, seconds=0.05, budget=sized(2000, 120), seeds=sized(range(1, 6), [1])
        )
