"""What several test modules share."""

import os
import shutil

import numpy as np
import pytest
from hypothesis import strategies as st
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

import pymoo_manyobj
from pymoo_manyobj import dtlz
from pymoo_manyobj.algorithms.surrogate.settings import Settings


def exported(kind):
    found = [getattr(pymoo_manyobj, name) for name in pymoo_manyobj.__all__]
    return [each for each in found if isinstance(each, type) and issubclass(each, kind)]


ALGORITHMS = exported(Algorithm)
needs_numpy_2 = pytest.mark.skipif(
    np.__version__ < "2", reason="NumPy 1 cannot read what NumPy 2 has pickled"
)


class Simulator(Problem):
    """DTLZ2 that records its batches. `alter(x, out)` turns it into something less well behaved."""

    def __init__(self, alter=None, n_obj=3, **options):
        self.inner, self.alter, self.batches = dtlz(2, n_obj, n_distance=4), alter, []
        super().__init__(**{"n_var": self.inner.n_var, "n_obj": n_obj, "xl": 0.0, "xu": 1.0, **options})

    def _evaluate(self, x, out, *args, **kwargs):
        self.batches.append(x.copy())
        out["F"] = self.inner.evaluate((x - self.xl) / np.where(self.xu > self.xl, self.xu - self.xl, 1))
        if self.alter:
            self.alter(x, out)

    @property
    def seen(self):
        return np.vstack(self.batches)


def solve(problem, algorithm, n_gen=8, seed=1, **options):
    return minimize(problem, algorithm, ("n_gen", n_gen), seed=seed, **options)


# SurrogateMOEA takes the same steps with a fraction of the effort, for tests that need many runs.
HURRIED = Settings(
    least_first=20,
    refit_growth=4,
    n_fit_steps=6,
    most_fitted=50,
    n_remembered=60,
    n_samples=4,
    most_rays=128,
    round_size=20,
    n_children=80,
    n_grandchildren=40,
    n_climbs=0,
    n_gradient_steps=0,
)


def affordable(make, seeds):
    """The seeds over which a test averages. One will do for SurrogateMOEA, whose runs cost most."""
    return seeds[:1] if make.func is pymoo_manyobj.SurrogateMOEA else seeds


def dominates(a, b):
    return all(a <= b) and any(a < b)


def mutually_non_dominated(F):
    return not any(dominates(a, b) for a in F for b in F)


def survivors(survival, F, n, seed=0, X=None):
    """Rows of `F` that a pymoo survival keeps."""
    F = np.array(F, dtype=float)
    pop = Population.new(X=np.zeros((len(F), 1)) if X is None else X, F=F)
    rng = np.random.default_rng(seed)
    return survival.do(Problem(n_obj=F.shape[1]), pop, n_survive=n, random_state=rng, return_indices=True)


def on_sphere(n, m, seed=0):
    points = np.abs(np.random.default_rng(seed).normal(size=(n, m)))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


@st.composite
def point_sets(draw, most=14):
    """Small integers, so that ties and duplicates are common and sums are exact."""
    m, top = draw(st.integers(2, 5)), draw(st.sampled_from([2, 8, 64]))
    row = st.lists(st.integers(0, top), min_size=m, max_size=m)
    return np.array(draw(st.lists(row, min_size=1, max_size=most)), dtype=float)


def needs(*names):
    """The first of these programs that is installed. With REQUIRE_PROGRAMS set, no test passes by a skip."""
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        (pytest.fail if os.environ.get("REQUIRE_PROGRAMS") else pytest.skip)(f"{names[0]} is not installed")
    return program
