import subprocess
import sys

import numpy as np
import pytest

from pymoo_manyobj import Water, knee
from pymoo_manyobj.cli import main
from tests.study.small import held_open, read_csv, stamps, undrawn

SMALL = ["--evaluations", "200", "--pop-size", "20"]
MINE = """
from dataclasses import dataclass
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem

@dataclass
class Units:
    size: float = 2.0

class Beam(Problem):
    def __init__(self, n_obj):
        super().__init__(n_var=n_obj, n_obj=n_obj, xl=0, xu=1)
    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = x * Units().size

class Broken(Beam):
    def _evaluate(self, x, out, *args, **kwargs):
        raise ZeroDivisionError("no mesh")

def mine(pop_size):
    return NSGA2(pop_size)

def budget(problem):
    return 40 * problem.n_obj

def least(F):
    return F.min()
"""


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "mine.py").write_text(MINE)


def test_help_loads_no_numpy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "pymoo_manyobj", "--help"], capture_output=True
    )
    assert b"reproduce" in done.stdout
    assert b"numpy" not in done.stderr


def test_list(capsys):
    assert main(["list"]) == 0
    assert {"adaptive", "age-moea", "wfg8", "water", "carside:", "sms-emoa", "mw7", "r2"} <= set(
        capsys.readouterr().out.split()
    )


def test_run_prints_the_knee_and_writes_solutions_and_a_plot(tmp_path, capsys):
    assert main(["run", "--problem", "WATER", *SMALL]) == 0
    rows = read_csv(next(tmp_path.glob("out/*.csv")))
    table = np.array([list(row.values()) for row in rows], dtype=float)
    assert list(rows[0]) == ["x1", "x2", "x3", *Water.objective_names]
    np.testing.assert_allclose(table[:, 3:], Water().evaluate(table[:, :3])[0])
    printed = [line.split()[:2] for line in capsys.readouterr().out.splitlines()]
    assert ["knee", str(knee(table[:, 3:]))] in printed
    assert next(tmp_path.glob("out/*.png")).read_bytes().startswith(b"\x89PNG")


def test_a_users_file_on_two_processes_and_the_report_again(tmp_path, capsys):
    command = "compare --algorithms mine.py:mine MOEA/D --problems mine.py:Beam --n-obj 2 --seeds 2 --jobs 2"
    assert main([*command.split(), *SMALL]) == 0
    assert "IGD+: median" in capsys.readouterr().out
    paths = [*tmp_path.glob("study/*.*"), *tmp_path.glob("study/figures/*")]
    written = {path: path.read_bytes() for path in paths if path.suffix not in ("", ".json")}
    for path in [*written, tmp_path / "mine.py"]:
        path.unlink()
    assert main(["report", "study"]) == 0
    assert {path.name for path in written} > {
        "runs.csv",
        "tests.csv",
        "tables.md",
        "tables.tex",
        "report.html",
    }
    assert {path: path.read_bytes() for path in written} == written


def test_a_stored_study_is_rescored_from_the_command_line(tmp_path, capsys):
    (tmp_path / "front.csv").write_text("f1;f2\n0;1,5\n1,5;0\n")
    command = "compare --algorithms mine.py:mine smpso --problems zdt1 --evaluations mine.py:budget"
    choices = "--indicators mine.py:least hv --reference-front zdt1=front.csv --reference-point zdt1=9,9"
    with undrawn():
        assert main([*command.split(), "--pop-size", "8", "--seeds", "1", "--jobs", "1"]) == 0
        before = stamps(tmp_path / "study")
        assert main(["report", "study", "--baseline", "mine.py:mine", *choices.split()]) == 0
        assert "better than mine" in capsys.readouterr().out
        assert main(["report", "study", "--at", "40"]) == 0
    assert stamps(tmp_path / "study") == before
    assert "zdt1     2           40 " in capsys.readouterr().out
    assert (tmp_path / "study/tables/hv-at-40.tex").exists()
    assert "after 40 evaluations" in (tmp_path / "study/report.html").read_text(encoding="utf-8")
    assert not (tmp_path / "study/tables/igd.tex").exists()
    assert all(float(row["hv"]) > 10 and row["least"] for row in read_csv(tmp_path / "study/runs.csv"))
    assert "has 2 points, which were given" in (tmp_path / "study/methods.txt").read_text()


def test_run_replaces_no_solutions_that_the_user_has_added_to(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("pymoo_manyobj.study.single._plot", lambda *_: b"")
    command = ["run", "--algorithm", "smpso", "--problem", "zdt1", *SMALL]
    assert main(command) == main(command) == 0
    [solutions] = tmp_path.glob("out/*.csv")
    solutions.write_text("my notes")
    with held_open(".csv"):
        assert main(command) == 0
    assert len(list(tmp_path.glob("out/*.csv"))) == 2
    assert "-2.csv" in capsys.readouterr().out and solutions.read_text() == "my notes"


@pytest.mark.parametrize(
    "command",
    ["run --problem mine.py:Broken", "compare --algorithms smpso --problems mine.py:Broken --jobs 1"],
)
def test_a_run_that_raises_sets_the_exit_status(command, capsys):
    assert main([*command.split(), *SMALL]) == 1
    assert "ZeroDivisionError: no mesh" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("run --problem mine.py:Bean", "Did you mean 'Beam'"),
        ("run --problem dtlz2 --algorithm smspo", "Did you mean 'smpso'"),
        ("compare --problems no_such_module:P", "No module named"),
        ("compare --baseline nsga", "Did you mean 'nsga3'"),
        ("compare --indicators hv idg", "Did you mean 'igd'"),
        ("compare --reference-point dtlz2=1;1", "numbers between commas"),
        ("compare --reference-front dtlz2=mine.py", "mine.py"),
        ("report nowhere", "holds no study"),
        ("reproduce eda --seeds 0", "seeds must be"),
    ],
)
def test_bad_input_gets_one_line(command, cause, tmp_path, capsys):
    assert main(command.split()) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert cause in line
    assert {path.name for path in tmp_path.iterdir()} <= {"mine.py", "__pycache__"}


def test_run_writes_mixed_variables_by_name_and_as_text(tmp_path):
    assert main(["run", "--problem", "tests.study.running.test_stock_operators:Frame", *SMALL]) == 0
    rows = read_csv(next(tmp_path.glob("out/*.csv")))
    assert list(rows[0]) == ["depth", "ribs", "painted", "section", "finish", "alloy", "f1", "f2", "f3"]
    assert "'=raw" in {row["finish"] for row in rows}
    assert {row["alloy"] for row in rows} == {"(density=2.7)", "(density=7.8)"}
