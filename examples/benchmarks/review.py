"""The answers of a design review: how often intervals hold, what `Plateau` saves, and how time grows."""

import argparse
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import pandas
from expensive import PROBLEMS, quality
from pymoo.optimize import minimize
from signoff import weld, welded_beam
from sizes import sized
from tables import print_table

from pymoo_manyobj import AdaptiveMOEA, Plateau, SurrogateMOEA, predict, suggest

LONG_RUNS = {SurrogateMOEA: sized(300, 12), AdaptiveMOEA: sized(30_000, 200)}
FOR_PLATEAU = sized(
    ("car side impact", "storm drainage", "welded beam", "4 targets", "DTLZ2", "WFG4"), ["WFG4"]
)
N_TAUGHT, N_HELD_OUT = sized((100, 200), (30, 20))
NOISE = 0.1  # relative


def random_welds(n, noise=0.0):
    rng = np.random.default_rng(n)
    table = pandas.DataFrame(rng.uniform([0.125, 0.5, 2, 1], [1, 10, 10, 2], (n, 4)))
    table.columns = ["weld", "length", "height", "width"]
    measured = pandas.DataFrame(weld(table.assign(load=6000)))
    return table.join(measured * np.exp(noise * rng.standard_normal(measured.shape)))


def coverage():
    sys.path.append(str(Path(__file__).parents[1]))
    from amplifier import ROOM, amplifier, simulate

    circuit, n_rows = amplifier(scenarios={"room": ROOM}), N_TAUGHT + N_HELD_OUT
    designs = suggest(circuit, None, n=n_rows, seed=1)
    simulated = pandas.DataFrame(
        [simulate(design.dropna().to_dict() | ROOM) for _, design in designs.iterrows()]
    )
    names = ["gain", "bandwidth", "power", "headroom", "low_cutoff"]
    cases = {
        "the amplifier": (circuit, designs.join(simulated), names),
        "a welded beam with 10 % of noise": (
            welded_beam(True),
            random_welds(n_rows, NOISE),
            ["cost", "sag", "shear", "stress"],
        ),
    }
    rows = []
    for case, (problem, table, names) in cases.items():
        table = table.sample(frac=1, random_state=1).dropna(subset=names).reset_index(drop=True)
        held_out = table[N_TAUGHT:].reset_index(drop=True)
        found = predict(table[:N_TAUGHT], held_out, problem)
        shares = [
            held_out[name].astype(float).between(found[f"{name}_low"], found[f"{name}_high"]).mean()
            for name in names
        ]
        rows.append([case, *(f"{share:.0%}" for share in (np.mean(shares), min(shares), max(shares)))])
    print_table(["90 % intervals that hold", "of all measurements", "least", "most"], rows)


def plateau():
    rows = []
    for kind, budget in LONG_RUNS.items():
        spent, kept = [], []
        for name in FOR_PLATEAU:
            whole, stopped = (
                minimize(PROBLEMS[name](), kind(), termination, seed=1)
                for termination in (("n_eval", budget), Plateau(n_max_evals=budget))
            )
            spent.append(stopped.algorithm.evaluator.n_eval / budget)
            kept.append(quality(name, stopped.F) / quality(name, whole.F))
        ranges = [f"{min(shares):.1%} to {max(shares):.1%}" for shares in (spent, kept)]
        rows.append([f"`{kind.__name__}`", f"{budget:,}", *ranges])
    print_table(["`Plateau`", "budget", "share spent", "hypervolume kept"], rows)


def growth():
    def seconds(function, *arguments, **keywords):
        began = time.process_time()
        function(*arguments, **keywords)
        return time.process_time() - began

    problem, few, many = welded_beam(True), *sized((1000, 10_000), (20, 40))
    suggest(problem, random_welds(20), n=1)  # loads the compiled code
    rows = []
    for name, function in {
        "predict": lambda past: predict(past, past[:5], problem),
        "suggest": lambda past: suggest(problem, past, seed=1),
    }.items():
        short, long = (seconds(function, random_welds(n)) for n in (few, many))
        rows.append(
            [f"`{name}` on {many:,} rows", f"{long:.1f}", f"{long / short:.1f} times that of {few:,}"]
        )
    catalogue = random_welds(10 * many).iloc[:, :4]
    picking = seconds(suggest, problem, random_welds(60), seed=1, candidates=catalogue)
    print_table(
        ["case", "seconds", "which is"], [*rows, [f"{len(catalogue):,} candidates", f"{picking:.1f}", ""]]
    )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (coverage, plateau, growth)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    parts[options.part]()
