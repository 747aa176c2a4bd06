"""Problems for the tests of journals and workers. Their calls go to a file, which any process can write."""

import os
import time
from pathlib import Path

import numpy as np
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Binary, Choice, Integer, Real


class Crash(Exception):
    pass


class Logged(ElementwiseProblem):
    """`mishap(x)` comes before each result. It raises `Crash` once `log` has `crash_after` lines."""

    def __init__(self, log, mishap=None, crash_after=None, weight=1.0, **options):
        super().__init__(**{"n_var": 3, "n_obj": 2, "n_ieq_constr": 1, "xl": 0, "xu": 1, **options})
        self._log, self._mishap, self._crash_after = log, mishap, crash_after
        self.weight = weight

    def _evaluate(self, x, out, *args, **kwargs):
        if self._crash_after is not None and len(calls(self._log)) >= self._crash_after:
            raise Crash
        if self._mishap:
            self._mishap(x)
        self._outputs(x, out)
        with open(self._log, "a") as log:
            print(x if isinstance(x, dict) else x.tolist(), file=log)

    def _outputs(self, x, out):
        x = x.astype(float)
        out["F"] = [x[0], 1 - x[0] + self.weight * x[1:].sum()]
        out["G"] = [0.1 - x[0]]
        out["mass"] = x.sum()


class Mixed(Logged):
    def __init__(self, log, **options):
        declared = {
            "size": Real(bounds=(0, 1)),
            "count": Integer(bounds=(0, 9)),
            "painted": Binary(),
            "finish": Choice(options=[abs, "matt", (1, 2)]),
        }
        super().__init__(log, vars=declared, n_var=-1, xl=None, xu=None, **options)

    def _outputs(self, x, out):
        super()._outputs(np.array([x["size"], x["count"], x["painted"], x["finish"] == "matt"]), out)


def calls(log):
    return Path(log).read_text().splitlines() if os.path.exists(log) else []


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)
