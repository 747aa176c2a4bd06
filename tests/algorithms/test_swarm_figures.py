"""The swarms against the figures of their papers and of other implementations."""

import moocore
import numpy as np
import pytest
from pymoo.indicators.igd import IGD
from pymoo.problems import get_problem

from pymoo_manyobj import MOPSO, MOPSOCDR, MOPSOGD, SMPSO, FrontDistance, Shifted, dtlz
from tests.helpers import solve


def median(problem, algorithm, n_gen, score):
    return np.median([score(solve(problem, algorithm, n_gen, seed).F) for seed in range(1, 6)])


@pytest.mark.parametrize(("number", "n_obj"), [(3, 10), (3, 50), (4, 20), (6, 15)])
def test_mopso_gd_reaches_the_front(number, n_obj):
    problem = dtlz(number, n_obj)
    assert median(problem, MOPSOGD(), 300, FrontDistance(problem)) < 1e-3


def test_mopso_gd_depends_on_a_centred_optimum():
    problem = Shifted(dtlz(3, 10))
    assert FrontDistance(problem)(solve(problem, MOPSOGD(), 300).F) > 10


def test_spread_keeps_the_front():
    def share(F):
        return moocore.hypervolume(F, ref=1.1) / 1.1**5

    assert median(dtlz(2, 5), MOPSOGD(spread=True), 300, share) > 0.72
    assert share(solve(dtlz(2, 5), MOPSOGD(), 300).F) < 0.2


@pytest.mark.parametrize(
    ("kind", "name", "bound"),
    [(SMPSO, "zdt1", 0.0051), (SMPSO, "zdt4", 0.0051), (MOPSOCDR, "zdt1", 0.006), (MOPSO, "zdt1", 0.006)],
)
def test_two_objectives(kind, name, bound):
    problem = get_problem(name)
    assert median(problem, kind(), 250, IGD(problem.pareto_front(1000))) < bound
