"""SurrogateMOEA's figures in docs/benchmarks.md. Run with OMP_NUM_THREADS=1: times are CPU seconds.

python expensive.py peers                 beside Optuna's samplers, or the --methods that are named
python expensive.py budgets               beside NSGA-III and AdaptiveMOEA with many more evaluations
python expensive.py busy                  how busy it keeps 16 workers whose evaluations take a second
python expensive.py models                our Gaussian process beside scikit-learn's

The slow runs are kept in --folder, so that a command can be resumed. Delete the folder to measure afresh.
"""

import argparse
import functools
import subprocess
import sys
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import moocore
import numpy as np
from expensive_peers import METHODS
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from sizes import sized
from tables import print_table

CHECKPOINTS = sized((30, 60, 150), (11, 12))
BUDGET = sized(300, 12)
LADDER = sized((300, 1000, 3000), (100,))  # the budgets of AdaptiveMOEA. NSGA-III gets the last
LONG_RUN = sized(30_000, 500)
MOST_BYTES = 6 * 2**30  # of address space, for each run beside the peers
N_WORKERS = 16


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
    """A DTLZ problem whose optimum is not the middle of the box. A `stretch` makes it an oblique valley."""

    def __init__(self, name, n_obj, n_distance, stretch=None):
        self.inner = get_problem(name, n_var=n_obj - 1 + n_distance, n_obj=n_obj)
        self.best = 0.5 + np.linspace(-0.3, 0.25, n_distance)
        self.axes = np.eye(n_distance)
        if stretch:
            rotation, _ = np.linalg.qr(np.random.default_rng(7).normal(size=(n_distance, n_distance)))
            self.axes = rotation * np.geomspace(1, stretch, n_distance)
        super().__init__(n_var=self.inner.n_var, n_obj=n_obj, xl=0.0, xu=1.0)

    def _evaluate(self, x, out, *args, **kwargs):
        position, distance = np.hsplit(x, [self.n_obj - 1])
        out["F"] = self.inner.evaluate(np.hstack([position, 0.5 + (distance - self.best) @ self.axes]))


class Recorded(Problem):
    """Writes each evaluation to a file at once, with the CPU time so far, since the run may be killed."""

    def __init__(self, inner, path):
        sizes = {name: getattr(inner, name) for name in ("n_var", "n_obj", "n_ieq_constr", "xl", "xu")}
        super().__init__(**sizes)
        self.inner, self.path, self.began = inner, path, None

    def _evaluate(self, x, out, *args, **kwargs):
        self.began = self.began or time.process_time()  # so that imports do not count
        spent = np.full(len(x), time.process_time() - self.began)
        out["F"], out["G"] = self.inner.evaluate(x, return_values_of=["F", "G"])
        with self.path.open("a") as file:
            np.savetxt(file, np.column_stack([spent, (out["G"] <= 0).all(axis=1), out["F"]]))


class Sleeping(ElementwiseProblem):
    """An evaluation takes a second on average, and no processor."""

    def __init__(self):
        self.inner, self.rng, self.spans = OffCentre("dtlz2", 5, 6), np.random.default_rng(0), []
        super().__init__(n_var=self.inner.n_var, n_obj=self.inner.n_obj, xl=0.0, xu=1.0)

    def _evaluate(self, x, out, *args, **kwargs):
        began, seconds = time.time(), self.rng.uniform(0.5, 1.5)
        time.sleep(seconds)
        self.spans.append((began, began + seconds))
        out["F"] = self.inner.evaluate(x)


def unseen(name, n_obj):
    from unseen import UNSEEN

    return UNSEEN[name](n_obj)


def water():
    from pymoo_manyobj import Water

    return Water()


PROBLEMS = {
    "car side impact": lambda: get_problem("carside"),
    "storm drainage": water,
    "welded beam": lambda: get_problem("welded_beam"),
    "4 targets": lambda: Targets(4),
    "DTLZ2": lambda: OffCentre("dtlz2", 5, 6),
    "rotated DTLZ2": lambda: OffCentre("dtlz2", 4, 7, stretch=10),
    "C3-DTLZ4": lambda: get_problem("c3dtlz4", n_var=7, n_obj=3),
    "WFG4": lambda: get_problem("wfg4", n_var=12, n_obj=4),
    "sizing (unseen)": lambda: unseen("sizing", 4),
    "network (unseen)": lambda: unseen("network", 4),
    "coverage (unseen)": lambda: unseen("coverage", 4),
    "DTLZ1": lambda: OffCentre("dtlz1", 3, 5),
}
FOR_PEERS = ("welded beam", "car side impact")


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


def surrogate_front(folder, name, seed):
    from pymoo_manyobj import SurrogateMOEA

    path = folder / f"front {name} {seed}.npy"
    if not path.exists():
        F = solve(name, SurrogateMOEA(), BUDGET, seed)
        np.save(path, [] if F is None else F)  # None if nothing is feasible
    return np.load(path)


def budgets(args):
    from pymoo.algorithms.moo.nsga3 import NSGA3

    from pymoo_manyobj import AdaptiveMOEA, reference_directions

    def fronts_by_column(name):
        seeds = range(1, args.seeds + 1)
        directions = reference_directions(PROBLEMS[name]().n_obj, 100)
        yield [surrogate_front(args.folder, name, seed) for seed in seeds]
        yield [solve(name, NSGA3(directions), LADDER[-1], seed) for seed in seeds]
        for budget in LADDER:
            yield [solve(name, AdaptiveMOEA(), budget, seed) for seed in seeds]

    rows = []
    for name, build in PROBLEMS.items():
        medians = [np.median([quality(name, F) for F in fronts]) for fronts in fronts_by_column(name)]
        rows.append([name, build().n_obj, build().n_var, *[f"{median:.2f}" for median in medians]])
    columns = [f"SurrogateMOEA {BUDGET}", f"NSGA-III {LADDER[-1]:,}"]
    columns += [f"AdaptiveMOEA {budget:,}" for budget in LADDER]
    print_table(["problem", "objectives", "variables", *columns], rows)


def record(args):
    """One run for `peers`, in a process of its own. The system ends it when its time or memory is spent."""
    import resource

    method, name, seed, path = args.details
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (args.seconds, args.seconds))
    warnings.simplefilter("ignore")
    _, optimise = METHODS[method]
    optimise(Recorded(PROBLEMS[name](), Path(path)), CHECKPOINTS[-1], int(seed))


def peers(args):
    def log_of(method, name, seed):
        path = args.folder / f"{method} {name} {seed}.txt"
        if not path.exists():
            python = sys.executable if method == "surrogate" else args.python
            details = [method, name, str(seed), path]
            subprocess.run([python, __file__, "record", *details, f"--seconds={args.seconds}"], check=False)
        if not path.exists():
            raise SystemExit(f"{method} has evaluated nothing: is it installed for {args.python}?")
        return np.loadtxt(path, ndmin=2)

    def after(n, name, logs):
        n_made = min(map(len, logs))
        if n_made < n:
            return f"stopped at {n_made}"
        scores = [quality(name, log[:n][log[:n, 1] == 1, 2:]) for log in logs]
        return f"{np.median(scores):.2f} in {np.median([log[n - 1, 0] for log in logs]):.0f} s"

    rows = []
    for name in FOR_PEERS:
        for method in args.methods:
            label, _ = METHODS[method]
            logs = [log_of(method, name, seed) for seed in range(1, args.seeds + 1)]
            rows.append([name, label, *[after(n, name, logs) for n in CHECKPOINTS]])
    print_table(["problem", "method", *[f"after {n}" for n in CHECKPOINTS]], rows)


def busy(args):
    from pymoo_manyobj import SurrogateMOEA, minimize_async

    solve("DTLZ2", SurrogateMOEA(), 30, seed=0)  # loads the compiled code
    rows = []
    for n_workers in (4, N_WORKERS):
        with ThreadPoolExecutor(n_workers) as pool:
            res = minimize_async(
                Sleeping(), SurrogateMOEA(), ("n_eval", CHECKPOINTS[-1]), executor=pool, seed=1
            )
        spans = np.array(res.problem.spans)
        first_start, last_start = spans[:, 0].min(), spans[:, 0].max()
        shares = [
            np.diff(np.minimum(spans, end)).sum() / (n_workers * (end - first_start))
            for end in (spans.max(), last_start)
        ]
        rows.append([n_workers, *[f"{share:.0%}" for share in shares]])
    print_table(["workers", "busy", "busy until the last start"], rows)


def models(args):
    """Both learn each objective from 150 random points, and predict 1,000 others."""
    from sklearn.gaussian_process import GaussianProcessRegressor, kernels

    from pymoo_manyobj.models.gaussian_process import GaussianProcess

    def ours(U, y, others):
        return GaussianProcess().fit(U, y).mean(others)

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


def main():
    commands = {command.__name__: command for command in (peers, budgets, busy, models, record)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("command", choices=commands)
    parser.add_argument("details", nargs="*", help=argparse.SUPPRESS)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument(
        "--methods", nargs="+", choices=METHODS, default=["surrogate", "optuna-tpe", "optuna-gp"]
    )
    parser.add_argument("--python", default=sys.executable, help="an interpreter that has Optuna and PyTorch")
    parser.add_argument("--seconds", type=int, default=3600, help="the CPU time of each run beside the peers")
    parser.add_argument("--folder", type=Path, default=Path("out/expensive"))
    args = parser.parse_args()
    args.folder.mkdir(parents=True, exist_ok=True)
    commands[args.command](args)


if __name__ == "__main__":
    main()
