"""A laboratory's rounds, through `suggest` and its command."""

import io
from pathlib import Path

import pandas as pd
import pytest

from pymoo_manyobj import Choice, DesignProblem, Integer, Minimize, suggest
from pymoo_manyobj.cli import main
from pymoo_manyobj.problem.statement import read_problem
from tests.designs import VARIABLES, all_differ, amplifier, is_legal, measure

PROBLEM = """
constraints = ["resin + filler == 1", "strength >= 10"]
[variables.resin]
type = "real"
bounds = [0.2, 0.9]
[variables.filler]
type = "real"
bounds = [0.1, 0.8]
[variables.catalyst]
type = "choice"
options = ["tin", "=zinc", "none"]
[variables.minutes]
type = "integer"
bounds = [1, 400]
log = true
when = { catalyst = ["tin"] }
[objectives.strength]
goal = "maximize"
[objectives.cost]
goal = "minimize"
log = true
"""
RESULTS = """resin,filler,catalyst,minutes,strength,cost
0.25,0.75,tin,20,12.5,1.5
0.5,0.5,none,,20.5,2.25
0.75,0.25,tin,300,31.5,8.5
0.6,0.4,none,,failed,
0.4,0.6,tin,5,,
0.85,0.15,none,,28.5,
"""


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("problem.toml").write_text(PROBLEM)
    Path("results.csv").write_text(RESULTS)


def command(*words):
    return main(["suggest", "problem.toml", *words, "-n", "3", "--seed", "1"])


def designs_in(frame):
    return [{name: x for name, x in row.items() if x == x} for row in frame.to_dict("records")]


def test_rounds_give_legal_designs_that_are_new_and_better():
    table = None
    for _ in range(3):
        designs = suggest(amplifier(None), table, n=8, seed=1)
        assert list(designs) == list(VARIABLES)
        table = pd.concat([table, pd.DataFrame([x | measure(x) for x in designs_in(designs)])])
    tried = designs_in(table[list(VARIABLES)])
    assert len(tried) == 24 and all_differ(tried) and all(map(is_legal, tried))
    assert (table["phase_margin"][16:] >= 60).all()


def test_designs_under_way_and_failures_are_not_suggested_again():
    problem = DesignProblem(None, {"n": Integer(bounds=(1, 6))}, {"f": Minimize(), "g": Minimize()})
    past = pd.DataFrame({"n": [1, 2, 3, 4], "f": [1.0, None, "failed", 2.0], "g": [2.0, None, None, 1.0]})
    with pytest.warns(UserWarning, match="only 2 designs are left"):
        assert sorted(suggest(problem, past, n=4, seed=1)["n"]) == [5, 6]


def test_a_table_of_designs_that_are_all_under_way_gives_others():
    first = suggest(amplifier(None), None, seed=1)
    assert all_differ(designs_in(pd.concat([first, suggest(amplifier(None), first, seed=1)])))


def test_the_command_writes_what_the_function_gives_and_leaves_the_results():
    assert command("results.csv", "--out", "next.csv") == 0
    written = pd.read_csv("next.csv", encoding="utf-8-sig")
    expected = suggest(read_problem("problem.toml"), "results.csv", n=3, seed=1)
    pd.testing.assert_frame_equal(written[["resin", "filler"]], expected[["resin", "filler"]])
    assert Path("results.csv").read_text() == RESULTS


@pytest.mark.parametrize(
    "saved",
    [
        RESULTS.replace(",", ";").replace(".", ","),
        "Coating trials, spring\n\n" + RESULTS,
        RESULTS.replace("cost\n", "cost\n-,-,,min,MPa,EUR/kg\n"),
        RESULTS.upper().replace("\n", "\r\n"),
    ],
    ids=["semicolons", "title", "units", "capitals"],
)
def test_a_spreadsheets_habits_change_nothing(saved, capsys):
    assert command("results.csv") == 0
    clean = capsys.readouterr().out
    Path("saved.csv").write_text(saved, encoding="utf-8-sig", newline="")
    assert command("saved.csv") == 0
    assert capsys.readouterr().out == clean


def test_text_stays_text_and_is_read_back(capsys):
    assert main(["suggest", "problem.toml", "-n", "9", "--seed", "1", "--out", "next.csv"]) == 0
    cells = pd.read_csv("next.csv", dtype=str)["catalyst"]
    assert cells.str.endswith("=zinc").any() and not cells.str.startswith("=").any()
    capsys.readouterr()
    assert command("next.csv") == 0
    shown = capsys.readouterr()
    assert len(pd.read_csv(io.StringIO(shown.out))) == 3 and shown.err == "9 rows: 0 used, 9 under way\n"


@pytest.mark.parametrize("out", ["results.csv", "./results.csv", "problem.toml", "copy.csv"])
def test_no_file_of_the_users_is_replaced(out, capsys):
    Path("copy.csv").write_text(RESULTS)
    before = Path(out).read_bytes()
    assert command("results.csv", "--out", out) == 2
    assert "another file" in capsys.readouterr().err
    assert Path(out).read_bytes() == before


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("results.csv", "20.5", "20.5 or so", "strength"),
        ("results.csv", "strength", "strenght", "Did you mean 'strenght'"),
        ("results.csv", "0.5,0.5", ",0.5", "has no value"),
        ("problem.toml", "log = true\nwhen", "logg = true\nwhen", "Did you mean 'log'"),
        ("problem.toml", '"integer"', '"interger"', "Did you mean 'integer'"),
        ("problem.toml", "== 1", "== 2", "no design"),
        ("problem.toml", "[0.2, 0.9]", "[0.2, 0.9", "cannot read problem.toml"),
    ],
)
def test_a_slip_is_named(file, old, new, cause, capsys):
    Path(file).write_text(Path(file).read_text().replace(old, new))
    assert command("results.csv") == 2
    assert cause in capsys.readouterr().err


def test_an_option_may_look_like_a_gap_or_a_number():
    options = ["none", "NA", "12", "failed"]
    problem = DesignProblem(None, {"kind": Choice(options=options)}, {"f": Minimize(), "g": Minimize()})
    Path("past.csv").write_text("kind,f,g\nnone,1,3\n12,2,2\nfailed,3,1\n")
    assert list(suggest(problem, "past.csv", n=1)["kind"]) == ["NA"]
