"""Results and checkpoints that earlier releases pickled open, and go on."""

import gzip
import pickle
from pathlib import Path

import numpy as np
import pytest
from pymoo.optimize import minimize

from pymoo_manyobj import dtlz
from tests.beam import true_yield
from tests.helpers import mutually_non_dominated, needs_numpy_2

pytestmark = needs_numpy_2
every_later_release = pytest.mark.parametrize("release", ["0_2_0", "0_3_0", "0_4_0"])


def opened(name, release="0_1_0"):
    content = Path(__file__).with_name(f"version_{release}").joinpath(name).read_bytes()
    return pickle.loads(gzip.decompress(content) if name.endswith(".gz") else content)


def test_a_result_opens_whole():
    res = opened("result.pkl")
    assert len(res.F) == len(res.pop) == 8
    assert np.allclose(res.F, res.problem.evaluate(res.X))
    assert np.array_equal(res.algorithm.opt.get("X"), res.X)


def test_a_run_makes_the_final_selection_that_it_made_then():
    res = opened("selected.pkl")
    assert np.array_equal(res.algorithm.opt.get("F"), res.F)


def test_a_finished_run_can_be_extended():
    res = opened("result.pkl")
    res.algorithm.termination = ("n_gen", 30)
    longer = minimize(res.problem, res.algorithm)
    assert np.linalg.norm(longer.F, axis=1).mean() < np.linalg.norm(res.F, axis=1).mean()


@pytest.mark.parametrize("name", ["AdaptiveMOEA", "MOPSOGD", "MOEADT", "CEGA"])
def test_a_checkpoint_runs_to_its_end(name):
    algorithm = opened("checkpoints.pkl")[name]
    assert algorithm.evaluator.n_eval == 24
    res = minimize(algorithm.problem, algorithm)
    assert res.algorithm.evaluator.n_eval == 48
    assert mutually_non_dominated(res.F)


@every_later_release
def test_every_result_keeps_its_front_and_its_history(release):
    results = opened("results.pkl.gz", release)
    for res in results.values():
        assert np.array_equal(res.algorithm.opt.get("F"), res.F)
        assert np.array_equal(pickle.loads(pickle.dumps(res.algorithm)).opt.get("F"), res.F)
    assert [len(past.pop) for past in results["history"].history] == [6, 6]


@every_later_release
def test_every_checkpoint_spends_the_rest_of_its_budget(release):
    checkpoints = opened("checkpoints.pkl.gz", release)
    assert len(minimize(dtlz(2), checkpoints.pop("not set up"), ("n_gen", 2)).pop) == 8
    assert [len(checkpoints[name].pending) for name in ("asked", "asked ahead")] == [8, 4]
    for name, algorithm in checkpoints.items():
        res = minimize(None, algorithm)
        assert res.algorithm.evaluator.n_eval == algorithm.termination.n_max_evals, name
        assert np.allclose(res.F, res.problem.evaluate(res.X, return_values_of=["F"])), name


@every_later_release
def test_a_checkpoint_knows_which_discrete_designs_it_has_had(release):
    history = opened("checkpoints.pkl.gz", release)["bits"]._engine.history
    had = np.concatenate([part.X for part in history.everything])
    assert len(had) == 24
    assert history.seen.has(history.keys_of(had)).all()


def test_a_checkpoint_under_scenarios_and_scatter_ends_with_sound_designs():
    for algorithm in opened("conditions.pkl.gz", "0_4_0"):
        res = minimize(None, algorithm)
        assert res.algorithm.evaluator.n_eval <= algorithm.termination.n_max_evals
        assert min(map(true_yield, res.X)) > 0.97
