from pathlib import Path

import numpy as np
import pytest

from pymoo_manyobj import Water, compare
from pymoo_manyobj.cli import main
from tests.helpers import Simulator
from tests.plots.explorer.pages import data_in, objectives_in, others_in, shown_F


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("front.csv").write_text("name;width;cost;life\nA;2;1.200;5\nB;3;1.900;9\n")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    return compare(
        ["smpso", "nsga2"], ["dtlz2"], n_obj=[2, 3], seeds=2, evaluations=40, pop_size=10, jobs=1, out=folder
    )


def page(name):
    return Path(name).read_text(encoding="utf-8")


def test_an_ambiguous_file_is_settled_by_the_flag_that_is_named(capsys):
    assert main(["explore", "front.csv"]) == 2
    assert "--decimal ','" in capsys.readouterr().err
    assert not Path("front.html").exists()
    assert main(["explore", "front.csv", "--decimal", ",", "--objectives", "3-4", "--maximise", "4"]) == 0
    assert objectives_in(page("front.html")) == {"cost": [1200, 1900], "life": [5, 9]}
    assert capsys.readouterr().out.splitlines() == [
        "Designs: 2",
        "Minimised: cost",
        "Maximised: life",
        "Other columns: name, width",
        "Page: front.html",
    ]


def test_what_run_saves_is_read_with_its_variables_and_laid_over_another():
    for seed in "12":
        main(["run", "--problem", "water", "--evaluations", "100", "--pop-size", "20", "--seed", seed])
    files = [str(path) for path in Path("out").glob("*.csv")]
    assert main(["explore", *files, "--out", "both.html"]) == 0
    assert len(data_in(page("both.html"))["sets"]) == 2
    assert len(objectives_in(page("both.html"))) == 5
    assert list(others_in(page("both.html"))) == ["x1", "x2", "x3"]


def test_the_runs_of_a_study(study):
    assert main(["explore", str(study.folder), "--n-obj", "3", "--seed", "2", "--out", "runs.html"]) == 0
    assert [each["label"] for each in data_in(page("runs.html"))["sets"]] == ["smpso", "nsga2"]
    fronts = [study.solutions("dtlz2", 3, name, 2)[1] for name in ("smpso", "nsga2")]
    np.testing.assert_array_equal(shown_F(page("runs.html")), np.vstack(fronts))


def test_a_study_names_the_objectives_and_may_have_found_nothing(capsys):
    def violate(x, out):
        out["G"] = 1 + x[:, :1]

    problems = {"water": Water(), "hopeless": Simulator(violate, n_ieq_constr=1)}
    compare(["smpso"], problems, seeds=1, evaluations=40, pop_size=10, jobs=1, out="study")
    assert main(["explore", "study", "--problem", "hopeless"]) == 2
    assert "found nothing feasible" in capsys.readouterr().err
    assert main(["explore", "study", "--problem", "water"]) == 0
    assert list(objectives_in(page("study.html"))) == list(Water.objective_names)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("STUDY", "give --n-obj one of 2, 3: the study has several"),
        ("STUDY --n-obj 2 --algorithms rvea", "give --algorithms one of smpso, nsga2"),
        ("STUDY front.csv", "the only source"),
        ("front.csv --seed 1", "--seed picks runs of a study"),
        ("missing.csv", "there is no file missing.csv"),
        (".", "holds no study"),
    ],
)
def test_bad_input(study, capsys, words, message):
    words = [str(study.folder) if word == "STUDY" else word for word in words.split()]
    assert main(["explore", *words]) == 2
    assert message in capsys.readouterr().err
