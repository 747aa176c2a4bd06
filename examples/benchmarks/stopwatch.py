"""The measurements of `speed.py`, which runs this file in processes of their own.

Each line of input names a function and its arguments, and gets a line with the answer, both as JSON.
Only names that every release has are used, so that any commit can be measured.
"""

import functools
import importlib
import json
import sys
import time
from pathlib import Path

import moocore
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions
from sizes import sized

POP_SIZE, N_GEN = 100, sized(300, 2)


def ours(name):
    """A public name of the package. It is imported no earlier, since `first_run` times that."""
    return getattr(importlib.import_module("pymoo_manyobj"), name)


def timed(function, *arguments, **keywords):
    began = time.process_time()
    result = function(*arguments, **keywords)
    return time.process_time() - began, result


@functools.cache
def dtlz3_front(n_obj):
    return ours("dtlz")(3, n_obj).pareto_front()[:1000]


@functools.cache
def stock_nsga3():
    return NSGA3(get_reference_directions("energy", 10, POP_SIZE, seed=1))


def seconds_and_igd(problem, algorithm, seed):
    seconds, res = timed(minimize, problem, algorithm, ("n_eval", POP_SIZE * N_GEN), seed=seed)
    return seconds, moocore.igd_plus(res.F, ref=dtlz3_front(problem.n_obj))


def on_pymoos_dtlz3(name, seed):
    algorithm = stock_nsga3() if name == "NSGA3" else ours(name)()
    return seconds_and_igd(get_problem("dtlz3", n_var=19, n_obj=10), algorithm, seed)


def on_own_dtlz3(name, n_obj, seed):
    """pygmo's algorithms run on its DTLZ3, and ours on ours."""
    if name.startswith("pygmo "):
        seconds, F = timed(run_pygmo, name.removeprefix("pygmo "), n_obj, seed)
        return seconds, moocore.igd_plus(F, ref=dtlz3_front(n_obj))
    return seconds_and_igd(ours("dtlz")(3, n_obj), ours(name)(), seed)


def run_pygmo(name, n_obj, seed):
    import pygmo

    problem = pygmo.dtlz(prob_id=3, dim=n_obj + 9, fdim=n_obj)
    options = {"weight_generation": "random"} if name == "moead" else {}  # its grid has no size of 100
    algorithm = pygmo.algorithm(getattr(pygmo, name)(gen=N_GEN - 1, seed=seed, **options))
    return algorithm.evolve(pygmo.population(problem, POP_SIZE, seed=seed)).get_f()


def first_run(name):
    """The seconds of the import, and of a run that is just long enough to use every kernel."""
    import_seconds, (dtlz, algorithm) = timed(lambda: (ours("dtlz"), ours(name)))
    run_seconds, _ = timed(minimize, dtlz(2, 10), algorithm(), ("n_gen", 5), seed=1)
    return import_seconds, run_seconds


def sized_run(name, size):
    """Seconds and peak megabytes on DTLZ3 with 50 objectives."""
    first_run(name)
    problem = ours("dtlz")(3, 50, n_distance=size["n_var"] - 49)
    algorithm = ours(name)(pop_size=size["pop_size"])
    seconds, _ = timed(minimize, problem, algorithm, ("n_gen", size["n_gen"]), seed=1)
    # Linux only. getrusage would report the parent's peak where that is higher.
    peak_kilobytes = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
    return seconds, int(peak_kilobytes) / 1024


if __name__ == "__main__":
    for line in sys.stdin:
        function, *arguments = json.loads(line)
        print(json.dumps(globals()[function](*arguments)), flush=True)
