"""Speed and memory, as ratios within one run and with quality beside them.

Times are CPU seconds on one thread. `--against` adds the speed of another commit to the part "pymoo".
"""

import argparse
import contextlib
import importlib.util
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
from tables import print_table

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
SWARMS = ["MOPSOGD", "SMPSO", "MOPSOCDR", "MOPSO"]
OURS = [*SWARMS, "MDFA", "MOEADT", "NSGA3EDA", "CEGA", "AdaptiveMOEA"]
PYGMO_RIVALS = {"SMPSO": "pygmo nspso", "MOEADT": "pygmo moead"}
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


@contextlib.contextmanager
def stopwatch(tree=ROOT, **environment):
    """A fresh process on the package in `tree`, as a function that calls those of `stopwatch.py`."""
    environment = os.environ | ONE_THREAD | {"PYTHONPATH": str(tree)} | environment
    command = [sys.executable, HERE / "stopwatch.py"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, env=environment, text=True, **pipes) as process:

        def measure(*request):
            print(json.dumps(request), file=process.stdin, flush=True)
            answer = process.stdout.readline()
            if not answer:
                raise SystemExit(f"the measurement {request} failed")
            return json.loads(answer)

        yield measure


@contextlib.contextmanager
def checkout(commit):
    """A temporary folder with the package as it is in `commit`."""
    archive = subprocess.run(["git", "archive", commit, "pymoo_manyobj"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise SystemExit(f"cannot read the commit {commit!r}: {archive.stderr.decode().strip()}")
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extraction_filter = getattr(tarfile, "data_filter", None)
            files.extractall(folder)
        yield folder


def race(entrants, n_seeds):
    """Each entrant's seconds and IGD+, a row a seed. They take turns, so a busy spell slows all alike."""
    results = {name: [] for name in entrants}
    for seed in range(n_seeds + 1):
        for name, (measure, *request) in entrants.items():
            results[name].append(measure(*request, seed))
    return {name: np.array(rows[1:]) for name, rows in results.items()}  # the first seed warms up


def times_faster(results, name, rival):
    return np.median(results[rival][:, 0] / results[name][:, 0])


def beside_pymoo(options):
    with contextlib.ExitStack() as stack:
        now = stack.enter_context(stopwatch())
        if options.against:
            then = stack.enter_context(stopwatch(stack.enter_context(checkout(options.against))))
        entrants = {"NSGA3": (now, "on_pymoos_dtlz3", "NSGA3")}
        for name in options.algorithms:
            entrants[name] = (now, "on_pymoos_dtlz3", name)
            if options.against:
                entrants[name, "then"] = (then, "on_pymoos_dtlz3", name)
        results = race(entrants, options.seeds)

    header = ["algorithm", "seconds", "IGD+", "times NSGA3's speed"]
    if options.against:
        header.append(f"times the speed of {options.against}")
    rows = []
    for name in ["NSGA3", *options.algorithms]:
        seconds, igd = np.median(results[name], axis=0)
        row = [name, f"{seconds:.2f}", f"{igd:.3g}", f"{times_faster(results, name, 'NSGA3'):.1f}"]
        if options.against:
            row.append("" if name == "NSGA3" else f"{times_faster(results, name, (name, 'then')):.2f}")
        rows.append(row)
    print_table(header, rows)


def beside_pygmo(options):
    if importlib.util.find_spec("pygmo") is None:
        print("Skipped: pygmo is not installed.\n")
        return
    rows = [[name, rival] for name, rival in PYGMO_RIVALS.items()]
    names = [*PYGMO_RIVALS, *PYGMO_RIVALS.values()]
    with stopwatch() as measure:
        for n_obj in (5, 10, 50):
            results = race({name: (measure, "on_own_dtlz3", name, n_obj) for name in names}, options.seeds)
            for row, (name, rival) in zip(rows, PYGMO_RIVALS.items(), strict=True):
                ours, theirs = (np.median(results[each][:, 1]) for each in (name, rival))
                row.append(f"{times_faster(results, name, rival):.1f} ({ours:.3g} against {theirs:.3g})")
    print_table(["times the speed (IGD+)", "of", "5 objectives", "10", "50"], rows)


def start(options):
    rows = []
    for name in options.algorithms:
        with tempfile.TemporaryDirectory() as cache:
            with stopwatch(NUMBA_CACHE_DIR=cache) as measure:
                _, cold = measure("first_run", name)
            with stopwatch(NUMBA_CACHE_DIR=cache) as measure:
                imported, warm = measure("first_run", name)
        rows.append([name, f"{imported:.2f}", f"{cold:.1f}", f"{warm:.2f}"])
    print_table(["seconds", "import, beyond NSGA3's", "first run ever", "first run of a later process"], rows)


def size(options):
    usual = {"pop_size": 100, "n_var": 100, "n_gen": 300}

    def seconds_and_megabytes(name, **changes):
        with stopwatch() as measure:
            return measure("sized_run", name, usual | changes)

    rows = []
    for name in options.algorithms:
        usual_seconds, megabytes = seconds_and_megabytes(name)
        row = [name, f"{usual_seconds:.2f} s, {megabytes:.0f} MB"]
        for key, value in usual.items():
            seconds, megabytes = seconds_and_megabytes(name, **{key: 10 * value})
            row.append(f"{seconds / usual_seconds:.0f} ×, {megabytes:.0f} MB")
        rows.append(row)
    header = ["time, peak memory", "usual", "1,000 individuals", "1,000 variables", "3,000 generations"]
    print_table(header, rows)


PARTS = {"pymoo": beside_pymoo, "pygmo": beside_pygmo, "start": start, "size": size}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)} (default: all)")
    parser.add_argument("--against", metavar="COMMIT", help="a git commit, tag or branch to measure beside")
    parser.add_argument("--algorithms", nargs="+", choices=OURS, default=OURS, metavar="CLASS")
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    parts = options.parts or list(PARTS)
    if not set(parts) <= set(PARTS):
        parser.error(f"the parts are {', '.join(PARTS)}")
    if options.against and "pymoo" not in parts:
        parser.error("--against belongs to the part pymoo")
    if options.seeds < 1:
        parser.error("--seeds must be at least 1")
    for part in parts:
        PARTS[part](options)


if __name__ == "__main__":
    main()
