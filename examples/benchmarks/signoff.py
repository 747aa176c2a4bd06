"""Whether the designs that a search returns survive being built, and what it costs to find them.

Every returned design is checked by `verify`. The beam is Rao's welded beam, and the shaft has a resonance.
"""

import time

import numpy as np
from pymoo.optimize import minimize
from sizes import sized
from tables import print_table

from pymoo_manyobj import (
    AdaptiveMOEA,
    DesignProblem,
    Maximize,
    Minimize,
    Normal,
    Real,
    SurrogateMOEA,
    Uniform,
    verify,
)

N_PARTS = sized(2000, 10)
SEEDS = sized((1, 2, 3), [1])
RELIABILITY = 0.99
BUDGETS = {SurrogateMOEA: sized(150, 20), AdaptiveMOEA: sized(10_000, 300)}


def weld(x):
    weld, length, height, width, load = (x[name] for name in ("weld", "length", "height", "width", "load"))
    radius = np.hypot(length, weld + height) / 2
    polar = np.sqrt(2) * weld * length * (length**2 / 12 + (weld + height) ** 2 / 4)
    direct, twisting = load / (np.sqrt(2) * weld * length), load * (14 + length / 2) * radius / polar
    return {
        "cost": 1.10471 * weld**2 * length + 0.04811 * height * width * (14 + length),
        "sag": 3.66e-4 * load / (height**3 * width),
        "shear": np.sqrt(direct**2 + twisting**2 + direct * twisting * length / radius),
        "stress": 84 * load / (height**2 * width),
    }


def shaft(x):
    stiffness, mass = x["diameter"] ** 4 / x["span"] ** 3, x["diameter"] ** 2 * x["span"] + 4 * x["damper"]
    ratio = x["speed"] / np.sqrt(stiffness / mass)
    swing = ratio**2 / np.hypot(1 - ratio**2, x["damper"] * ratio)
    return {"mass": mass, "stiffness": stiffness, "swing": swing}


def welded_beam(is_nominal):
    bounds = {"weld": (0.125, 2), "length": (0.5, 10), "height": (2, 10), "width": (0.125, 2)}
    scatter = {"weld": Normal(sd=0.02), "width": Normal(sd=0.01), "load": Normal(mean=6000, sd=500)}
    return DesignProblem(
        lambda x: weld({"load": 6000} | x),
        {name: Real(bounds=pair) for name, pair in bounds.items()},
        {"cost": Minimize(), "sag": Minimize(log=True)},
        ["shear <= 13600", "stress <= 30000", "weld <= width"],
        scatter=None if is_nominal else scatter,
    )


def resonant_shaft(is_nominal):
    bounds = {"diameter": (0.5, 2), "span": (0.8, 2), "damper": (0.05, 0.5)}
    return DesignProblem(
        shaft,
        {name: Real(bounds=pair) for name, pair in bounds.items()},
        {"mass": Minimize(), "stiffness": Maximize(log=True), "span": Maximize()},
        ["swing <= 2"],
        scenarios={"slow": {"speed": 0.3}, "fast": {"speed": 0.6}},
        scatter=None if is_nominal else {"diameter": Uniform(half_width=0.04, relative=True)},
    )


def outcome(build, kind, is_nominal, seed):
    """The number of designs, the share of them that `verify` finds sound, and the seconds."""
    began = time.process_time()
    res = minimize(build(is_nominal), kind(), ("n_eval", BUDGETS[kind]), seed=seed)
    seconds = time.process_time() - began
    if res.X is None:
        return 0, np.nan, seconds
    proof = verify(build(is_nominal=False), res, n=N_PARTS, seed=seed)
    return len(proof), np.mean(proof.reliability_high >= RELIABILITY), seconds


def main():
    rows = []
    for name, build in {"welded beam": welded_beam, "resonant shaft": resonant_shaft}.items():
        for kind in BUDGETS:
            nominal, scattered = (
                np.mean([outcome(build, kind, is_nominal, seed) for seed in SEEDS], axis=0)
                for is_nominal in (True, False)
            )
            sound = [f"{share:.0%} of {n:.0f}" for n, share, _ in (nominal, scattered)]
            rows.append([name, f"`{kind.__name__}`", *sound, f"{scattered[2] / nominal[2]:.1f}"])
    print_table(
        ["problem", "algorithm", "sound, scatter ignored", "sound, scatter stated", "times as long"], rows
    )


if __name__ == "__main__":
    main()
