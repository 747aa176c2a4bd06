"""SurrogateMOEA's figures in docs/surrogate.md. Run with OMP_NUM_THREADS=1: times are CPU seconds.

python dear.py budgets      beside NSGA-III and AdaptiveMOEA with many more evaluations
python dear.py run METHOD   store one peer's runs in --folder; this alone needs only pymoo and the peer
python dear.py peers        the table of the stored runs
python dear.py models       our Gaussian process beside scikit-learn's
python dear.py cost         the time of a run, and of a step after much earlier data

The slow runs are kept in --folder, so that a command can be resumed. Delete the folder to measure afresh.
"""

import argparse
import contextlib
import functools
import time
import warnings
from pathlib import Path

import moocore
import numpy as np
from dear_peers import METHODS
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from tables import print_table

BUDGET = 300
LARGER_BUDGET, LARGEST_BUDGET = 1000, 3000  # these runs of SurrogateMOEA are slow, so they get one seed
NSGA3_BUDGET = 10 * BUDGET
LADDER = (300, 1000, 3000, 10_000)  # the budgets of AdaptiveMOEA
LONG_RUN = 30_000
EARLY = 50  # evaluations that even the slowest peer should reach


class Targets(Problem):
    """Each objective is the squared miss of a target of its own, in a skewed metric: smooth and coupled."""

    def __init__(self, n_obj, n_var=10):
        super().__init__(n_var=n_var, n_obj=n_obj, xl=0.0, xu=1.0)
        rng = np.random.default_rng(7)
        self.targets = rng.uniform(0.1, 0.9, (n_obj, n_var))
        self.skews = np.eye(n_var) + 0.3 * rng.normal(size=(n_obj, n_var, n_var))

    def _evaluate(self, x, out, *args, **kwargs):
        misses = [(x - target) @ skew for target, skew in zip(self.targets, self.skews, strict=True)]
        out["F"] = np.square(misses).sum(axis=2).T


class OffCentre(Problem):
    """A DTLZ problem whose optimum is not the middle of the box."""

    def __init__(self, name, n_obj, n_distance):
        self.inner = get_problem(name, n_var=n_obj - 1 + n_distance, n_obj=n_obj)
        self.offset = np.r_[np.zeros(n_obj - 1), np.linspace(-0.3, 0.25, n_distance)]
        super().__init__(n_var=self.inner.n_var, n_obj=n_obj, xl=0.0, xu=1.0)

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = self.inner.evaluate(x - self.offset)


class OutOfTime(BaseException):
    """No library catches this."""


class Recorded(Problem):
    """Notes each evaluation with the CPU time so far, and ends the run after `seconds`."""

    def __init__(self, inner, seconds):
        sizes = {name: getattr(inner, name) for name in ("n_var", "n_obj", "n_ieq_constr", "xl", "xu")}
        super().__init__(**sizes)
        self.inner, self.seconds, self.rows, self.began = inner, seconds, [], None

    def __deepcopy__(self, memo):
        return self

    def _evaluate(self, x, out, *args, **kwargs):
        self.began = self.began or time.process_time()  # so that imports do not count
        spent = time.process_time() - self.began
        out["F"], out["G"] = self.inner.evaluate(x, return_values_of=["F", "G"])
        self.rows.extend(np.column_stack([np.full(len(x), spent), (out["G"] <= 0).all(axis=1), out["F"]]))
        if spent > self.seconds:
            raise OutOfTime


def water():
    from pymoo_manyobj import Water

    return Water()


PROBLEMS = {
    "car side impact": lambda: get_problem("carside"),
    "storm drainage": water,
    "welded beam": lambda: get_problem("welded_beam"),
    "4 targets": lambda: Targets(4),
    "DTLZ2": lambda: OffCentre("dtlz2", 5, 6),
    "WFG4": lambda: get_problem("wfg4", n_var=12, n_obj=4),
    "DTLZ1": lambda: OffCentre("dtlz1", 3, 5),
}
FOR_PEERS = ("car side impact", "4 targets", "DTLZ2")
FOR_LARGEST_BUDGET = ("WFG4", "DTLZ1")  # the others have nothing left to gain by then


def solve(name, algorithm, budget, seed):
    return minimize(PROBLEMS[name](), algorithm, ("n_eval", budget), seed=seed).F


@functools.cache
def long_run(name):
    from pymoo_manyobj import AdaptiveMOEA

    return solve(name, AdaptiveMOEA(), LONG_RUN, seed=0)


def quality(name, F):
    """Hypervolume as a share of a long run's, whose front sets the scales. The reference point is 1.1."""
    if F is None or len(F) == 0:
        return 0.0
    front = long_run(name)
    ideal, ranges = front.min(axis=0), np.ptp(front, axis=0)
    reached, best = (moocore.hypervolume((each - ideal) / ranges, ref=1.1) for each in (F, front))
    return reached / best


def surrogate_front(folder, name, budget, seed):
    from pymoo_manyobj import SurrogateMOEA

    path = folder / f"front {name} {budget} {seed}.npy"
    if not path.exists():
        np.save(path, solve(name, SurrogateMOEA(), budget, seed))
    return np.load(path)


def budgets(args):
    from pymoo.algorithms.moo.nsga3 import NSGA3

    from pymoo_manyobj import AdaptiveMOEA, reference_directions

    def fronts_by_column(name):
        seeds = range(1, args.seeds + 1)
        directions = reference_directions(PROBLEMS[name]().n_obj, 100)
        yield [surrogate_front(args.folder, name, BUDGET, seed) for seed in seeds]
        yield [surrogate_front(args.folder, name, LARGER_BUDGET, seed=1)]
        yield [surrogate_front(args.folder, name, LARGEST_BUDGET, 1)] if name in FOR_LARGEST_BUDGET else []
        yield [solve(name, NSGA3(directions), NSGA3_BUDGET, seed) for seed in seeds]
        for budget in LADDER:
            yield [solve(name, AdaptiveMOEA(), budget, seed) for seed in seeds]

    def median(name, fronts):
        return f"{np.median([quality(name, F) for F in fronts]):.3f}" if fronts else "–"

    rows = []
    for name, build in PROBLEMS.items():
        problem = build()
        medians = [median(name, fronts) for fronts in fronts_by_column(name)]
        rows.append([name, problem.n_obj, problem.n_var, *medians])
    columns = [f"SurrogateMOEA {budget:,}" for budget in (BUDGET, LARGER_BUDGET, LARGEST_BUDGET)]
    columns += [f"NSGA-III {NSGA3_BUDGET:,}", *[f"AdaptiveMOEA {budget:,}" for budget in LADDER]]
    print_table(["problem", "objectives", "variables", *columns], rows)


def run(args):
    for name in FOR_PEERS:
        for seed in range(1, args.seeds + 1):
            path = args.folder / f"{args.method} {name} {seed}.npy"
            if path.exists():
                continue
            problem = Recorded(PROBLEMS[name](), args.seconds)
            with contextlib.suppress(OutOfTime), warnings.catch_warnings():
                warnings.simplefilter("ignore")
                METHODS[args.method][1](problem, BUDGET, seed)
            np.save(path, problem.rows)


def peers(args):
    def stored(method, name):
        return [np.load(path) for path in sorted(args.folder.glob(f"{method} {name} *.npy"))]

    def after(n, name, runs):
        if min(map(len, runs), default=0) < n:
            return "–"
        scores = [quality(name, log[:n][log[:n, 1] == 1, 2:]) for log in runs]
        return f"{np.median(scores):.2f} in {np.median([log[n - 1, 0] for log in runs]):.1f} s"

    rows = []
    for name in FOR_PEERS:
        for method, (label, _) in METHODS.items():
            if runs := stored(method, name):
                n = min(BUDGET, *map(len, runs))
                ours = "" if method == "surrogate" else after(n, name, stored("surrogate", name))
                rows.append([name, label, after(EARLY, name, runs), n, after(n, name, runs), ours])
    header = ["problem", "method", f"after {EARLY}", "evaluations made", "after those", "SurrogateMOEA then"]
    print_table(header, rows)


def models(args):
    """Both learn each objective from 150 random points, and predict 1,000 others."""
    from sklearn.gaussian_process import GaussianProcessRegressor, kernels

    from pymoo_manyobj.models.learner import Learner

    def ours(U, y, others):
        return Learner().model("y", U, y).predict(others)

    def theirs(U, y, others):
        matern = kernels.Matern(np.ones(U.shape[1]), nu=2.5)
        kernel = kernels.ConstantKernel() * matern + kernels.WhiteKernel(1e-4, (1e-10, 1.0))
        return GaussianProcessRegressor(kernel, normalize_y=True).fit(U, y).predict(others)

    def error_and_time(predict, U, F):
        began = time.process_time()
        predictions = np.column_stack([predict(U[:150], y[:150], U[150:]) for y in F.T])
        errors = np.sqrt(np.mean((predictions - F[150:]) ** 2, axis=0)) / F.std(axis=0)
        return errors.mean(), time.process_time() - began

    warnings.simplefilter("ignore")
    rows = []
    for name, build in PROBLEMS.items():
        problem = build()
        U = np.random.default_rng(0).random((1150, problem.n_var))
        F = problem.evaluate(problem.xl + U * (problem.xu - problem.xl), return_values_of=["F"])
        ours(U[:20], F[:20, 0], U)  # loads the compiled code
        our_error, our_time = error_and_time(ours, U, F)
        their_error, their_time = error_and_time(theirs, U, F)
        rows.append([name, f"{our_error:.2g}", f"{their_error:.2g}", f"{their_time / our_time:.0f}"])
    print_table(["problem", "our error", "scikit-learn's error", "its time ÷ ours"], rows)


def cost(args):
    from pymoo_manyobj import SurrogateMOEA

    def seconds(problem, algorithm, budget):
        began = time.process_time()
        minimize(problem, algorithm, ("n_eval", budget), seed=1)
        return f"{time.process_time() - began:.0f}"

    seconds(Targets(5), SurrogateMOEA(), 40)  # loads the compiled code
    rows = []
    for n_obj, n_var, batch in [(5, 10, 5), (5, 10, 1), (20, 100, 5)]:
        spent = seconds(Targets(n_obj, n_var), SurrogateMOEA(n_offsprings=batch), BUDGET)
        rows.append([n_obj, n_var, batch, 0, BUDGET, spent])
    for n_earlier in (1000, 20_000):
        X = np.random.default_rng(0).random((n_earlier, 10))
        earlier = Evaluator().eval(Targets(5), Population.new(X=X))
        spent = seconds(Targets(5), SurrogateMOEA(sampling=earlier), 100)
        rows.append([5, 10, 5, f"{n_earlier:,}", 100, spent])
    print_table(["objectives", "variables", "at a time", "earlier points", "evaluations", "seconds"], rows)


def main():
    commands = {command.__name__: command for command in (budgets, run, peers, models, cost)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("command", choices=commands)
    parser.add_argument("method", nargs="?", choices=METHODS, default="surrogate")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=180, help="the CPU time that a peer gets")
    parser.add_argument("--folder", type=Path, default=Path("out/dear"))
    args = parser.parse_args()
    args.folder.mkdir(parents=True, exist_ok=True)
    commands[args.command](args)


if __name__ == "__main__":
    main()
