import moocore
import numpy as np
import optuna
import pytest
from optuna.testing import pytest_samplers

from pymoo_manyobj import dtlz
from pymoo_manyobj.integration.optuna import Sampler

optuna.logging.set_verbosity(optuna.logging.ERROR)


class TestOptunasOwnCases(
    pytest_samplers.BasicSamplerTestCase, pytest_samplers.MultiObjectiveSamplerTestCase
):
    @pytest.fixture
    def sampler(self):
        return Sampler


def test_it_beats_tpe_with_many_objectives():
    problem = dtlz(2, n_obj=4, n_distance=5)

    def volume(sampler):
        study = optuna.create_study(directions=["minimize"] * 4, sampler=sampler)
        study.optimize(
            lambda t: list(problem.evaluate(np.array([t.suggest_float(f"x{j}", 0, 1) for j in range(8)]))),
            100,
        )
        return moocore.hypervolume([trial.values for trial in study.trials], ref=[1.1] * 4)

    assert volume(Sampler(seed=1)) > 1.2 * volume(optuna.samplers.TPESampler(seed=1))


def mixed(trial):
    rate = trial.suggest_float("rate", 1e-6, 1, log=True)
    layers = trial.suggest_int("layers", 2, 20, step=2)
    kind = trial.suggest_categorical("kind", ["plain", None, "fancy"])
    bonus = 2 - abs(trial.suggest_float("mix", 0, 1, step=0.1) - 0.3) if kind == "fancy" else 0
    if layers > 16:
        raise ArithmeticError("out of memory")
    return bonus - abs(np.log10(rate) + 3) + layers / 10


def test_it_maximises_in_a_conditional_space_under_constraints_after_a_restart(tmp_path):
    storage = f"sqlite:///{tmp_path}/study.db"
    for _ in range(2):
        sampler = Sampler(1, constraints_func=lambda trial: [trial.params["layers"] - 10.5])
        study = optuna.create_study(
            study_name="s", storage=storage, sampler=sampler, direction="maximize", load_if_exists=True
        )
        study.optimize(mixed, 18, catch=ArithmeticError)
    assert study.best_params["layers"] == 10
    assert study.best_value > 2.6
    assert len({repr(trial.params) for trial in study.trials}) == 36


def test_running_trials_are_kept_apart_and_an_enqueued_value_is_held():
    space = {name: optuna.distributions.IntDistribution(0, 3) for name in "ab"}
    study = optuna.create_study(sampler=Sampler(1))
    for _ in range(5):
        trial = study.ask(space)
        study.tell(trial, trial.params["a"] + trial.params["b"])
    study.enqueue_trial({"a": 3})
    running = [study.ask(space) for _ in range(6)]
    assert running[0].params["a"] == 3
    assert len({(trial.params["a"], trial.params["b"]) for trial in study.trials}) == 11
