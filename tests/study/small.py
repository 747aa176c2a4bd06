"""A study small enough for tests."""

import csv
from unittest import mock

from pymoo_manyobj import compare
from pymoo_manyobj.study.running.dispatch import Dispatcher
from pymoo_manyobj.study.running.packing import Originals

SETTINGS = {"n_obj": 3, "seeds": 2, "evaluations": 100, "pop_size": 10, "jobs": 1, "progress": False}


def small(algorithms=("mopso-gd", "nsga3"), problems="dtlz2", **options):
    """Runs in this process, which saves starting a worker, unless `options` say where they should."""
    if options.keys() & {"jobs", "client", "timeout"}:
        return compare(algorithms, problems, **SETTINGS | options)
    with mock.patch.object(Dispatcher, "parcel", _kept_here):
        return compare(algorithms, problems, **SETTINGS | options)


def _kept_here(dispatcher, instance, name):
    return Originals(instance.problem, instance.algorithms[name])


def scores(study):
    return [{key: value for key, value in run.items() if key != "seconds"} for run in study.runs]


def stamps(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("runs/*.npz")}


def read_csv(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))
