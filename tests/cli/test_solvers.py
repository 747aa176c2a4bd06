"""A solver that is driven through files: `Command`, and the commands optimize and verify."""

import contextlib
import io
import shutil
import sqlite3
import sys
import time
from pathlib import Path

import pandas
import psutil
import pytest
from pymoo.optimize import minimize

from pymoo_manyobj import AdaptiveMOEA, Choice, Command, DesignProblem, Minimize, Real, to_frame
from pymoo_manyobj.cli.main import main
from tests.helpers import needs

EXAMPLES = Path(__file__).parents[2] / "examples"
SOLVER = """
import sys
width, height, load = map(float, open("beam in.txt").read().split()[:3])
if width > 4:
    sys.exit("the mesh is distorted")
print("mass = 0\\nmass =", width * height)
open("out.lis", "w").write(f"SAG 1\\nSAG {load / width / height**3:.9E}\\n".replace("E", "D"))
open("results.json", "w").write('{"stress": %r}' % (6 * load / width / height**2))
"""
TOML = f"""
[variables]
width = {{type = "real", bounds = [1, 5]}}
height = {{type = "real", bounds = [1, 8]}}
[objectives]
mass = {{goal = "minimize"}}
sag = {{goal = "minimize", log = true}}
[scatter]
load = {{mean = 700, sd = 20}}
[simulator]
command = ['{sys.executable}', "-S", "solver.py"]
templates = ["beam in.txt"]
[simulator.measurements]
sag = {{file = "out.lis", pattern = 'SAG (\\S+)'}}
constraints = ["stress <= 100"]
"""
pytestmark = pytest.mark.filterwarnings("ignore:.*failed")


@pytest.fixture
def toml(tmp_path):
    (folder := tmp_path / "my beam").mkdir()
    (folder / "solver.py").write_text(SOLVER)
    (folder / "beam in.txt").write_bytes(b"{{width}} {{ height }} {{load:.3f}}\r\n{k} $HOME\r\n")
    (folder / "beam.toml").write_text(TOML)
    return folder / "beam.toml"


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


def python(code, tmp_path, **settings):
    return Command([sys.executable, "-S", "-c", code], folder=tmp_path, **settings)


def test_a_run_from_toml_goes_on_from_its_journal_and_is_verified(toml, capsys):
    assert main(["optimize", str(toml), "--evaluations", "20", "--seed", "1"]) == 0
    assert main(["optimize", str(toml), "--evaluations", "30", "--workers", "2"]) == 0
    printed = capsys.readouterr().out
    assert "The best compromise" in printed
    assert "the mesh is distorted" in printed
    assert toml.with_suffix(".html").exists()

    rows = to_frame(toml.with_suffix(".db"))
    assert len(rows) == 30
    good = rows[~rows.failed]
    assert good.sag.tolist() == pytest.approx((good.load / good.width / good.height**3).tolist(), rel=1e-5)
    with contextlib.closing(sqlite3.connect(toml.with_suffix(".db"))) as database:
        failed = [
            str(each) for (each,) in database.execute("SELECT id FROM evaluations WHERE error IS NOT NULL")
        ]
    assert {each.name for each in toml.with_suffix(".runs").iterdir()} == set(failed) != set()
    given = (toml.with_suffix(".runs") / failed[0] / "beam in.txt").read_bytes()
    assert given.startswith(repr(float(rows.width[int(failed[0]) - 1])).encode())
    assert given.endswith(b"\r\n{k} $HOME\r\n")

    assert main(["verify", str(toml), "-n", "10", "--out", str(out := toml.with_name("proof.csv"))]) == 0
    assert pandas.read_csv(out).reliability.tolist() == [1]
    assert len(to_frame(toml.with_suffix(".db"))) == 40


@pytest.mark.parametrize(
    ("file", "name"), [("beam in.txt", "beam in.txt"), ("solver.py", "solver.py"), ("beam.toml", "command")]
)
def test_an_edit_is_refused_by_name_and_its_results_can_be_carried_over(toml, capsys, file, name):
    arguments = ["optimize", str(toml), "--evaluations", "6", "--seed", "1", "--algorithm", "adaptive"]
    edit(toml, "[scatter]\nload = {mean = 700, sd = 20}", "[scenarios]\nusual = {load = 700}")
    assert main(arguments) == 0
    edit(
        toml.with_name(file),
        *{"beam.toml": ("-S", "-E"), "solver.py": ("mesh", "grid")}.get(file, ("k", "m")),
    )
    assert main(arguments) == 2
    assert name in (message := capsys.readouterr().err.splitlines()[-1])
    assert "--earlier" in message
    old = toml.with_suffix(".db").rename(toml.with_suffix(".old.db"))
    assert main([*arguments, "--earlier", str(old)]) == 0
    assert len(to_frame(toml.with_suffix(".db"))) == 12


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("beam in.txt", "{{width}}", "{{widht}}", "Did you mean 'width'"),
        ("beam in.txt", "{{width}}", "2", "nothing uses width"),
        ("beam in.txt", ".3f", "d", "format"),
        ("beam.toml", sys.executable, "no-such-solver", "'no-such-solver' was not found"),
        ("beam.toml", "templates", "template", "Did you mean 'templates'"),
        ("beam.toml", "beam in", "beam out", "no file"),
        ("beam.toml", "SAG (", "SAG ((", "no regular expression"),
    ],
)
def test_a_slip_is_named_before_anything_runs(toml, capsys, file, old, new, cause):
    edit(toml.with_name(file), old, new)
    assert main(["optimize", str(toml)]) == 2
    assert cause in capsys.readouterr().err
    assert not toml.with_suffix(".runs").exists()


def test_a_solver_that_gives_only_other_names_ends_the_run_at_once(toml, capsys):
    toml.with_name("solver.py").write_text("print('weight = 3')")
    assert main(["optimize", str(toml), "--evaluations", "50"]) == 1
    assert "but weight" in capsys.readouterr().err
    assert len(list(toml.with_suffix(".runs").iterdir())) == 1


def test_check_shows_what_was_read(toml, capsys):
    assert main(["optimize", str(toml), "--check"]) == 0
    assert "mass = 13.5" in capsys.readouterr().out
    assert not toml.with_suffix(".db").exists()


def test_a_published_method_runs_on_threads(toml):
    edit(toml, "[scatter]\nload = {mean = 700, sd = 20}", "[scenarios]\nusual = {load = 700}")
    assert main(["optimize", str(toml), "--evaluations", "8", "--algorithm", "smpso", "--workers", "2"]) == 0
    assert len(to_frame(toml.with_suffix(".db"))) == 8


def test_a_cluster_needs_no_shared_disk(toml, monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr("socket.gethostname", lambda: "the machine of the run")  # the workers are elsewhere
    edit(toml, "[simulator]", '[simulator]\nkeep = "all"')
    with LocalCluster(n_workers=1, threads_per_worker=1, dashboard_address=None, host="127.0.0.1") as cluster:
        assert (
            main(["optimize", str(toml), "--evaluations", "4", "--scheduler", cluster.scheduler_address]) == 0
        )
    assert sorted(each.parent.name for each in toml.with_suffix(".runs").glob("*/stdout.txt")) == list("1234")


def test_a_value_stays_text_and_an_idle_variable_gets_one(tmp_path):
    code = "import sys; print('length =', len(sys.argv[1]), '\\nsize =', sys.argv[2])"
    command = Command([sys.executable, "-c", code, "{{word}}", "{{size}}"], folder=tmp_path)
    variables = {
        "word": Choice(options=["a b; $(c)", "d"]),
        "size": Real(bounds=(1, 3), when={"word": ["d"]}),
    }
    problem = DesignProblem(command, variables, {"length": Minimize()})
    out = problem.evaluate({"word": "a b; $(c)"}, return_as_dictionary=True)
    assert (out["length"], out["size"]) == (9, 2)


@pytest.mark.parametrize("line", ["gain = 1,5", "gain = 10k", "gain = 3\\ngain = ******", "max gain = 3"])
def test_what_is_no_plain_number_is_not_read_as_one(tmp_path, line):
    assert python(f"print('{line}')", tmp_path)({}) == {}


def test_a_missing_measurement_keeps_the_others_and_the_folder(tmp_path):
    command = python(
        "print('cost = {{x}}\\nno convergence' if {{x}} < 0.5 else 'cost = 1\\nlife = {{x}}')", tmp_path
    )
    problem = DesignProblem(command, {"x": Real(bounds=(0, 1))}, {"cost": Minimize(), "life": Minimize()})
    minimize(problem, AdaptiveMOEA(6, journal=tmp_path / "run.db"), ("n_gen", 1), seed=1)
    failed = to_frame(tmp_path / "run.db").query("failed")
    assert failed.cost.tolist() == failed.x.tolist() != []
    assert failed.error.str.endswith("no convergence").all()
    assert sorted(int(each.name) - 1 for each in (tmp_path / "runs").iterdir()) == failed.index.tolist()


def test_a_timeout_ends_the_solvers_children(tmp_path):
    child = "subprocess.Popen([sys.executable, '-S', '-c', 'import time; time.sleep(99)'])"
    command = python(
        f"import subprocess, sys, time; print({child}.pid, flush=True); time.sleep(99)", tmp_path, timeout=2
    )
    with pytest.raises(RuntimeError, match="timeout of 2 seconds") as caught:
        command({})
    pid = int(str(caught.value).split()[-1])
    time.sleep(0.2)
    assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


@pytest.mark.parametrize(
    ("program", "example"), [("ngspice", "ngspice/amp.toml"), ("ccx", "calculix/bracket.toml")]
)
def test_the_examples_run_on_real_solvers(program, example, tmp_path, capsys):
    needs(program)
    toml = shutil.copytree((EXAMPLES / example).parent, tmp_path / "example") / Path(example).name
    assert main(["optimize", str(toml), "--evaluations", "60", "--seed", "1"]) == 0
    assert "The best compromise" in capsys.readouterr().out
    assert not to_frame(toml.with_suffix(".db")).failed.any()
    assert main(["verify", str(toml), *(["-n", "10"] if program == "ngspice" else [])]) == 0
    assert pandas.read_csv(io.StringIO(capsys.readouterr().out)).reliability[0] >= 0.9
