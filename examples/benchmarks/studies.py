"""How a study scales with cores, and its report with the number of runs.

`--against` adds the part "throughput", which sets the studies of another commit beside today's.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

import numpy as np
from speed import ROOT, checkout
from tables import print_table

# pymoo's algorithm is the same in every commit, so what differs is the study around it.
STOCK_STUDY = "compare --algorithms nsga3 --problems dtlz2 --n-obj 10 --jobs 2"
WORKLOADS = {
    "12 runs of 30,000 evaluations": "--seeds 12",
    "200 runs of 500 evaluations": "--seeds 200 --evaluations 500",
}


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float  # with those of its workers
    megabytes: float


def measure(command, package=ROOT):
    """Run a command with the package in the folder `package`."""
    began = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "pymoo_manyobj", *command.split()],
        env=os.environ | {"PYTHONPATH": str(package)},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: pymoo-manyobj {command}")
    return Cost(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def measure_new_study(command, package=ROOT):
    return measure(f"{command} --out {os.path.basename(tempfile.mkdtemp(dir='.'))}", package)


def start_up(options):
    print(f"--help: {measure('--help').seconds:.2f} s\n")


def cores(options):
    study = "compare --algorithms mopso-gd nsga3 --problems dtlz2 --n-obj 10"
    measure_new_study(f"{study} --seeds 1")  # fills the cache of compiled code
    one = measure_new_study(f"{study} --seeds 50 --jobs 1").seconds
    two = measure_new_study(f"{study} --seeds 50 --jobs 2").seconds
    row = [f"{one:.0f} s", f"{two:.0f} s", f"{one / two:.2f}"]
    print_table(["100 runs on one core", "on two", "ratio"], [row])


def reporting(options):
    """WATER has no known front, which makes the report do most."""
    study = "compare --algorithms mopso-gd smpso mdfa --problems dtlz2 water --evaluations 300"
    runs_per_seed = 6
    rows = []
    for seeds in (50, 500):
        measure(f"{study} --seeds {seeds} --out runs")
        cost = measure("report runs")
        rows.append([runs_per_seed * seeds, f"{cost.seconds:.1f}", f"{cost.megabytes:.0f}"])
    print_table(["runs", "seconds to report", "peak MB"], rows)


def throughput(options):
    """Whole commands on two cores. The two commits take turns, so that a busy machine slows both."""
    rows = []
    with checkout(options.against) as other:
        for package in (other, ROOT):  # fills the cache of compiled code
            measure_new_study(f"{STOCK_STUDY} --seeds 1 --evaluations 500", package)
        for name, flags in WORKLOADS.items():
            ratios = []
            for _ in range(options.repeats):
                then = measure_new_study(f"{STOCK_STUDY} {flags}", other)
                now = measure_new_study(f"{STOCK_STUDY} {flags}")
                ratios.append([then.seconds / now.seconds, then.cpu_seconds / now.cpu_seconds])
            rows.append([name, *(f"{ratio:.2f}" for ratio in np.median(ratios, axis=0))])
    print_table(["study", f"times the throughput of {options.against}", "the same by CPU time"], rows)


PARTS = {"start": start_up, "cores": cores, "report": reporting, "throughput": throughput}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)} (default: all)")
    parser.add_argument("--against", metavar="COMMIT", help="a git commit, tag or branch to measure beside")
    parser.add_argument("--repeats", type=int, default=3, help="of the part throughput")
    options = parser.parse_args()
    parts = options.parts or [part for part in PARTS if part != "throughput" or options.against]
    if not set(parts) <= set(PARTS):
        parser.error(f"the parts are {', '.join(PARTS)}")
    if ("throughput" in parts) != bool(options.against):
        parser.error("--against and the part throughput go together")
    if options.repeats < 1:
        parser.error("--repeats must be at least 1")
    start = os.getcwd()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        try:
            for part in parts:
                PARTS[part](options)
        finally:
            os.chdir(start)


if __name__ == "__main__":
    main()
