"""Results and checkpoints that release 0.1.0 pickled open, and go on."""

import json
import pickle
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest
from pymoo.optimize import minimize

from tests.helpers import mutually_non_dominated

FOLDER = Path(__file__).with_name("version_0_1_0")
WRITTEN_WITH = json.loads((FOLDER / "written_with.json").read_text())


def opened(name):
    """A pickle holds NumPy's and pymoo's objects too, and their layout is not ours to promise."""
    try:
        return pickle.loads((FOLDER / name).read_bytes())
    except Exception as error:
        others = {library: used for library, used in WRITTEN_WITH.items() if version(library) != used}
        if others and "pymoo_manyobj" not in str(error):
            pytest.skip(f"this pickle needs the libraries that wrote it: {others}")
        raise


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
