"""A cantilever whose yield can be worked out, under load cases and scatter."""

import numpy as np

from pymoo_manyobj import DesignProblem, Minimize, Normal, Real

VARIABLES = {"width": Real(bounds=(1, 5)), "height": Real(bounds=(1, 8))}
SLIM = {"mass": Minimize(), "height": Minimize()}  # the whole front lies on the limit
OBJECTIVES = {"mass": Minimize(), "sag": Minimize(log=True)}
SCENARIOS = {
    "idle": {"load": 200, "allowed": 200},
    "heavy": {"load": 1000, "allowed": 200},
    "hot": {"load": 700, "allowed": 100},
}
SCATTER = {"height": Normal(sd=0.15), "width": Normal(sd=0.01)}


def measured(x):
    width, height, load = x["width"], x["height"], x.get("load", 700)
    return {
        "mass": width * height,
        "sag": load / (width * height**3),
        "stress": 6 * load / (width * height**2),
    }


class Counting:
    calls = ()  # of the class, so that a journal does not take it for a setting

    def __init__(self):
        Counting.calls = []

    def __call__(self, x):
        Counting.calls.append(x)
        return measured(x)


def beam(simulate=measured, constraints=None, objectives=OBJECTIVES, **conditions):
    limit = "stress <= allowed" if "scenarios" in conditions else "stress <= 100"
    return DesignProblem(simulate, VARIABLES, objectives, constraints or [limit], **conditions)


def true_yield(design):
    """Under `SCATTER`, in the scenario "hot", which governs."""
    scores = np.random.default_rng(0).standard_normal((2, 50_000))
    made = {"height": design["height"] + 0.15 * scores[0], "width": design["width"] + 0.01 * scores[1]}
    return np.mean(measured(made)["stress"] <= 100)
