import numpy as np
import pytest

from pymoo_manyobj.decision.polish.budget import Budget
from pymoo_manyobj.decision.polish.noise import measure_noise
from pymoo_manyobj.decision.polish.oracle import Oracle, RowFunction
from pymoo_manyobj.problem.specification import variables_of
from tests.helpers import Simulator

POINT = np.array([0.3, 0.6, 0.8, 0.1, 1.0, 0.0])


def noise_of(convert):
    problem = Simulator(lambda x, out: out.update(F=convert(out["F"])))
    oracle = Oracle(problem, variables_of(problem), Budget(None, n_rows=1, may_grow=False), cache=None)
    values = oracle.values(POINT[None])[0]
    return measure_noise(RowFunction(oracle, POINT, values), POINT, values), oracle.n_eval - 1


def test_exact_outputs_are_recognised_at_little_cost():
    noise, cost = noise_of(lambda F: F)
    assert not noise.matters.any()
    assert cost == 9


@pytest.mark.parametrize("digits", [3, 6, 9])
def test_rounding_is_measured(digits):
    noise, _ = noise_of(lambda F: F.round(digits))
    uniform_error = 10.0**-digits / np.sqrt(12)
    assert (np.abs(np.log10(noise.level / uniform_error)) < 0.7).all()
    assert noise.matters.all()
    assert not noise.is_random


def test_each_output_has_its_own_random_noise():
    rng, levels = np.random.default_rng(0), np.array([1e-8, 1e-5, 1e-2])
    noise, _ = noise_of(lambda F: F + levels * rng.normal(size=F.shape))
    assert (np.abs(np.log10(noise.level / levels)) < 0.7).all()
    assert noise.is_random
