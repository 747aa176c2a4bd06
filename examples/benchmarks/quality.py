"""AdaptiveMOEA's quality beside pymoo's algorithms. Each part is a resumable study and prints its table.

python examples/benchmarks/quality.py scoreboard | others | unseen | maf | extremes | open-ended
"""

import argparse
import warnings
from collections import defaultdict
from pathlib import Path

import moocore
import numpy as np
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.optimize import minimize
from sizes import sized
from suites import OTHERS, QUICK_PEERS, SCOREBOARD, c2_dtlz2, directions, linked
from tables import print_table
from unseen import UNSEEN

from pymoo_manyobj import AdaptiveMOEA, Shifted, compare, dtlz, wfg

N_SEEDS, N_PEER_SEEDS = sized((5, 3), (1, 1))
BUDGET = sized(30_000, 200)
MAF_NUMBERS = range(1, 14)  # MaF14 and MaF15 have hundreds of variables, and need millions of evaluations


def gather(study, metrics=("hv", "igd_plus")):
    """A row of scores for each seed, by instance and algorithm."""
    scores = defaultdict(lambda: defaultdict(list))
    for run in study.runs:
        scores[run["problem"], run["n_obj"]][run["algorithm"]].append([run[metric] for metric in metrics])
    return scores


def ratios(scores, hv, distance):
    """Against the better peer's medians. Where no peer gets inside the box, the nearer set is ahead."""
    peers = np.array([np.median(scores[name], axis=0) for name in QUICK_PEERS])
    best_hv, best_distance = peers[:, 0].max(), peers[:, 1].min()
    return hv / best_hv if best_hv > 0 else best_distance / distance, distance / best_distance


def median_ratios(scores, name):
    return ratios(scores, *np.median(scores[name], axis=0))


def print_totals(scores, names, distance="IGD+"):
    rows = []
    for name in names:
        hv, distances = np.array([median_ratios(each, name) for each in scores.values()]).T
        n_ahead = [f"{count} of {len(hv)}" for count in ((hv >= 1).sum(), (distances <= 1).sum())]
        geometric_mean = np.exp(np.log(distances).mean())
        ratios = ", ".join(f"{each:.2f}" for each in np.quantile(hv, [0, 0.5, 1]))
        rows.append([name, n_ahead[0], ratios, n_ahead[1], f"{geometric_mean:.2f}"])
    header = [
        "",
        "ahead in hypervolume",
        "least, median and greatest ratio",
        f"ahead in {distance}",
        "mean ratio",
    ]
    print_table(header, rows)


def print_instances(scores):
    rows = []
    for (problem, n_obj), each in scores.items():
        volumes, distances = np.transpose(each["AdaptiveMOEA"])
        hv, igd = median_ratios(each, "AdaptiveMOEA")
        worst_hv, worst_igd = ratios(each, volumes.min(), distances.max())
        rows.append([problem, n_obj, f"{hv:.4g}", f"{worst_hv:.4g}", f"{igd:.2f}", f"{worst_igd:.2f}"])
    worst = f"worst of {N_SEEDS}"
    print_table(["problem", "objectives", "hypervolume ratio ↑", worst, "IGD+ ratio ↓", worst], rows)


def beside_peers(problems, n_obj, out, jobs):
    options = {"n_obj": n_obj, "evaluations": BUDGET, "out": out, "jobs": jobs}
    compare(QUICK_PEERS, problems, seeds=N_PEER_SEEDS, **options)
    scores = gather(compare({"AdaptiveMOEA": "adaptive"}, problems, seeds=N_SEEDS, **options))
    print_instances(scores)
    print_totals(scores, ["AdaptiveMOEA"])


def scoreboard(out, jobs):
    beside_peers(SCOREBOARD, sized([5, 10], 5), out / "scoreboard", jobs)


def others(out, jobs):
    beside_peers(OTHERS, 6, out / "others", jobs)


def unseen(out, jobs):
    beside_peers(UNSEEN, [4, 8], out / "unseen", jobs)


def maf(out, jobs):
    """Both final selections, by hypervolume and by plain IGD, which rewards even spacing."""
    ours = {"AdaptiveMOEA": "adaptive", "even": AdaptiveMOEA(final_selection="even")}
    problems = [f"maf{number}" for number in MAF_NUMBERS]
    study = compare(QUICK_PEERS | ours, problems, n_obj=[5, 10], seeds=3, out=out / "maf", jobs=jobs)
    scores = gather(study, ("hv", "igd"))
    print_totals(scores, ours, distance="IGD")
    rows = [
        [*instance, *[f"{ratio:.3f}" for name in ours for ratio in median_ratios(each, name)]]
        for instance, each in scores.items()
    ]
    print_table(["problem", "objectives", "hypervolume ratio", "IGD ratio", "even: hypervolume", "IGD"], rows)


def extremes(out, jobs):
    usual = ["shifted-dtlz1", "shifted-dtlz2", "inverted-dtlz2", "wfg4"]
    wide = {f"dtlz{n}": Shifted(dtlz(n, 5, n_distance=196)) for n in (1, 2)} | {
        "wfg4": wfg(4, 5, n_distance=192)
    }
    cases = {f"{m} objectives": (usual, m, 30_000) for m in (2, 20, 50)}
    cases |= {"3,000 evaluations": (usual, 5, 3000), "200 variables": (wide, 5, 30_000)}
    rows = []
    for i, (case, (problems, m, budget)) in enumerate(cases.items()):
        entrants = {"AdaptiveMOEA": "adaptive"} | QUICK_PEERS
        study = compare(
            entrants, problems, n_obj=m, seeds=3, evaluations=budget, out=out / f"extreme{i}", jobs=jobs
        )
        for (problem, _), scores in gather(study).items():
            rows.append(
                [case, problem, *("{:.3g} / {:.3g}".format(*np.median(scores[n], axis=0)) for n in entrants)]
            )
    print_table(["hypervolume / IGD+", "problem", *entrants], rows)


def open_ended(out, jobs):
    """pymoo's default termination. RVEA refuses to run without a fixed budget."""
    rows = []
    for name, problem in {
        "shifted-dtlz1": Shifted(dtlz(1, 5)),
        "c2-dtlz2": c2_dtlz2(5),
        "linked": linked(5),
    }.items():
        rows.append([name])
        for algorithm in (AdaptiveMOEA(), NSGA3(directions(5))):
            runs = []
            for seed in (1, 2, 3):
                res = minimize(problem, algorithm, seed=seed)
                F = res.F if isinstance(algorithm, AdaptiveMOEA) else res.pop[res.pop.get("feas")].get("F")
                volume = moocore.hypervolume(F / problem.pareto_front().max(axis=0), ref=1.1) / 1.1**5
                runs.append((volume, res.algorithm.evaluator.n_eval))
            rows[-1].append("{:.3f} / {:,.0f}".format(*np.median(runs, axis=0)))
    print_table(["hypervolume / evaluations", "AdaptiveMOEA", "NSGA-III"], rows)


if __name__ == "__main__":
    parts = (scoreboard, others, unseen, maf, extremes, open_ended)
    known = {part.__name__.replace("_", "-"): part for part in parts}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=known)
    parser.add_argument("--out", type=Path, default=Path("out/quality"))
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", RuntimeWarning)
    known[arguments.part](arguments.out, arguments.jobs)
