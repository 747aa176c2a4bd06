"""How near `explain` comes to known answers, and how long it takes."""

import time

import numpy as np
from pymoo.problems import get_problem
from sizes import sized

from pymoo_manyobj import explain

ISHIGAMI_INDICES = [0.558, 0.442, 0.244]
NOISE_SIZES = [(12, 3), (20, 10), (60, 20), (300, 5)]  # designs and variables
NOISE_OUTPUTS = sized(25, 1)
N_SEEDS = sized(30, 1)
MANY = sized(1000, 110)
FRONTS = [(2, 5), (3, 10), (5, 20), (5, 5), (10, 10), (20, 20)]  # the front's own objectives, and all


def ishigami_error(seed: int) -> float:
    X = np.random.default_rng(seed).uniform(-np.pi, np.pi, (300, 3))
    y = np.sin(X[:, 0]) * (1 + 0.1 * X[:, 2] ** 4) + 7 * np.sin(X[:, 1]) ** 2
    return float(np.abs(explain((X, y[:, None])).importance.to_numpy() - ISHIGAMI_INDICES).max())


def stories_of_noise(n_designs: int, n_var: int) -> int:
    rng = np.random.default_rng(1)
    found = explain((rng.random((n_designs, n_var)), rng.normal(size=(n_designs, NOISE_OUTPUTS))))
    return len(found.importance.dropna())


def finds_dimension(dimension: int, n_obj: int, seed: int) -> bool:
    """DTLZ5(I, M) has the front of DTLZ2, with all but I − 1 angles held at 45°."""
    problem = get_problem("dtlz2", n_var=n_obj, n_obj=n_obj)
    X = np.full((200, n_obj), 0.5)
    X[:, : dimension - 1] = np.random.default_rng(seed).random((200, dimension - 1))
    return len(explain(problem.evaluate(X)).essential) == dimension


def cpu_seconds(n_designs: int) -> float:
    X = np.random.default_rng(1).random((n_designs, 20))
    F = get_problem("dtlz2", n_var=20, n_obj=10).evaluate(X)
    start = time.process_time()
    explain((X, F))
    return time.process_time() - start


def main() -> None:
    errors = [ishigami_error(seed) for seed in range(N_SEEDS)]
    print(f"Ishigami: the error is {np.median(errors):.3f} in the median, and {max(errors):.3f} at worst")
    stories = sum(stories_of_noise(*size) for size in NOISE_SIZES)
    print(f"Noise: {stories} of {NOISE_OUTPUTS * len(NOISE_SIZES)} outputs got importances")
    found = [finds_dimension(*front, seed) for front in FRONTS for seed in range(10)]
    print(f"Essential objectives: the right number on {sum(found)} of {len(found)} fronts")
    small, large = cpu_seconds(100), cpu_seconds(MANY)
    print(f"{MANY:,} designs: {large:.0f} s, {large / small:.1f} times as long as 100")


if __name__ == "__main__":
    main()
