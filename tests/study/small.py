"""A study small enough for tests."""

import contextlib
import csv
import importlib.util
import os
from unittest import mock

from pymoo_manyobj import compare
from pymoo_manyobj.study.report import files
from pymoo_manyobj.study.report.figures import Picture
from pymoo_manyobj.study.running.dispatch import Dispatcher
from pymoo_manyobj.study.running.packing import RunInputs

SETTINGS = {"n_obj": 3, "seeds": 2, "evaluations": 100, "pop_size": 10, "jobs": 1, "progress": False}
HAS_GDE3 = importlib.util.find_spec("pymoo.algorithms.moo.gde3") is not None  # from pymoo 0.6.2


def small(algorithms=("mopso-gd", "nsga3"), problems="dtlz2", *, drawn=False, **options):
    """Runs in this process, which saves starting a worker, unless `options` say where they should."""
    with contextlib.nullcontext() if drawn else undrawn():
        if options.keys() & {"jobs", "client", "timeout"}:
            return compare(algorithms, problems, **SETTINGS | options)
        with mock.patch.object(Dispatcher, "run_inputs", _kept_here):
            return compare(algorithms, problems, **SETTINGS | options)


def undrawn():
    """Reports get no pictures, which take longer than a small study's runs."""
    blank = Picture("ranks", "", b"", b"")
    return mock.patch.multiple(
        files, pictures=lambda *_: [], rank_picture=lambda *_: blank, count_cores=lambda: 1
    )


def held_open(ending):
    """As on Windows, a file that is open in a spreadsheet cannot be replaced."""
    replace = os.replace

    def refusing(source, target):
        if str(target).endswith(ending) and os.path.exists(target):
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    return mock.patch.object(os, "replace", refusing)


def _kept_here(dispatcher, instance, name):
    return RunInputs(instance.problem, instance.algorithms[name])


def scores(study):
    return [{key: value for key, value in run.items() if key != "seconds"} for run in study.runs]


def stamps(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("runs/*.npz")}


def read_csv(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))
