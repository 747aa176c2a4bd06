"""Runs are only ever added to runs of the same problem and algorithm."""

import functools
import os
import pickle
import shutil
import threading
from pathlib import Path

import pandas
import pytest

from pymoo_manyobj import MOPSOGD, dtlz, load_study
from pymoo_manyobj.cli import main
from pymoo_manyobj.study.plan import make_plan
from pymoo_manyobj.study.storage.manifest import extend
from pymoo_manyobj.study.storage.record import Record, RunKey
from pymoo_manyobj.study.storage.store import Store
from tests.helpers import Simulator, needs_numpy_2
from tests.study.small import read_csv, scores, small, stamps, undrawn

VERSION_1 = Path(__file__).parents[1] / "version_1"


def test_more_seeds_algorithms_and_problems_extend_a_study(tmp_path):
    small("mopso-gd", "water", seeds=1, out=tmp_path)
    before = stamps(tmp_path)
    extended = small(problems=["water", "dtlz2"], out=tmp_path)
    assert stamps(tmp_path).items() > before.items()
    assert scores(extended) == scores(small(problems=["water", "dtlz2"])) == scores(load_study(tmp_path))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"evaluations": 200}, "evaluations was 100 and is now 200"),
        ({"pop_size": 20, "problems": "dtlz1"}, "pop_size was 10 and is now 20"),
        ({"algorithms": {"a": MOPSOGD(10, inertia=0.2)}}, "algorithm 'a': inertia was 0.1 and is now 0.2"),
        ({"problems": {"p": dtlz(3)}}, "problem 'p': its class was DTLZ2 and is now DTLZ3"),
    ],
)
def test_conflicting_settings_are_refused(change, cause, tmp_path):
    options = {"algorithms": {"a": MOPSOGD(10)}, "problems": {"p": dtlz(2)}, "out": tmp_path}
    small(**options)
    manifest = (tmp_path / "manifest.json").read_text()
    with pytest.raises(ValueError, match=cause):
        small(**options | change)
    assert (tmp_path / "manifest.json").read_text() == manifest


def holding(**data):
    problem = Simulator()
    vars(problem).update(data)
    return problem


@pytest.mark.parametrize(
    "data",
    [
        lambda n: {"tariffs": pandas.DataFrame({"night": [0.1, n]})},
        lambda n: {"valves": {"a", str(n)}},
        lambda n: {"model": functools.partial(round, ndigits=n)},
        lambda n: {"cases": {f"case {i}": 0 for i in range(n)}},
        lambda n: {"seed": n},
    ],
)
def test_changed_data_is_refused_and_the_same_data_resumes(data, tmp_path):
    def plan(n):
        return make_plan("nsga2", holding(**data(n)), 3, 1, 10, 10)

    store = Store(tmp_path)
    extend(store, plan(1))
    store.write_run(Record(RunKey("Simulator", 3, "nsga2", 1), evaluations=[10]))
    extend(store, plan(1))
    with pytest.raises(ValueError, match=f"'Simulator': {next(iter(data(1)))} was"):
        extend(store, plan(2))


def test_what_cannot_be_read_is_said_once(tmp_path):
    problems = {name: holding(licence=threading.Lock()) for name in "ab"}
    with pytest.warns(UserWarning, match="licence of 'a', licence of 'b'") as caught:
        small(problems=problems, evaluations=10)
    assert [warning.filename for warning in caught] == [small.__code__.co_filename]


def test_a_version_1_study_opens_and_extends(tmp_path):
    """Never rewrite that folder: it stands for what users have stored."""
    folder = shutil.copytree(VERSION_1, tmp_path / "study")
    stored, study = read_csv(folder / "runs.csv"), load_study(folder)
    assert len(study.runs) == len(stored) == 8
    for run, row in zip(study.runs, stored, strict=True):
        assert (run["problem"], run["algorithm"], run["status"]) == (
            row["problem"],
            row["algorithm"],
            row["status"],
        )
        if row["status"] == "ok":
            assert [run[k] for k in ("igd_plus", "hv")] == pytest.approx(
                [float(row[k]) for k in ("igd_plus", "hv")]
            )
    assert study.solutions("water", 5, "mopso-gd", 1)[0].shape[1] == 3
    before = stamps(folder)
    with pytest.warns(UserWarning, match="2 runs raised"):  # the stored ones: MOEA/D refuses constraints
        assert len(small("mopso-gd", ["zdt1", "water"], seeds=3, out=folder).runs) == 10
    assert stamps(folder).items() > before.items()
    assert "mopso-gd come from different releases of pymoo_manyobj (4 from the first" in str(
        load_study(folder)
    )
    assert "moead come from" not in str(load_study(folder))
    with pytest.warns(UserWarning, match="2 runs raised"):
        assert len(small("mopso-gd", "zdt1", seeds=4, out=folder).runs) == 11


def test_a_version_1_study_still_refuses_other_settings(tmp_path):
    folder = shutil.copytree(VERSION_1, tmp_path / "study")
    with pytest.raises(ValueError, match=r"inertia was 0\.1 and is now 0\.2"):
        small({"mopso-gd": MOPSOGD(10, inertia=0.2)}, "zdt1", out=folder)


@pytest.mark.parametrize("version", [1, 2])
def test_an_earlier_format_gets_the_new_tables_as_far_as_its_data_allows(version, tmp_path):
    folder = shutil.copytree(VERSION_1.with_name(f"version_{version}"), tmp_path / "study")
    stored, before = read_csv(folder / "runs.csv"), stamps(folder)
    with undrawn():
        assert main(["report", str(folder), "--baseline", "mopso-gd", "--indicators", "hv", "epsilon"]) == 0
    study = load_study(folder)
    frame = study.to_frame().dropna()
    assert frame["hv"].tolist() == pytest.approx([float(row["hv"]) for row in stored if row["hv"]])
    assert "better than mopso-gd" in (folder / "tables/epsilon.tex").read_text().replace("{}", "")
    assert set(study.to_frame(at=0.5)["problem"]) == {"water"}  # only there were earlier points kept
    assert "4 runs have no hypervolume curve" in str(study)
    assert "mopso-gd (MOPSOGD, pop_size=10" in study.methods()
    assert stamps(folder) == before


def test_extending_a_version_2_study_makes_it_version_3(tmp_path):
    folder = shutil.copytree(VERSION_1.with_name("version_2"), tmp_path / "study")
    before = stamps(folder)
    study = small("nsga2", "zdt1", seeds=3, out=folder)
    assert len(stamps(folder).items() - before.items()) == 1
    assert Store(folder).read_manifest()["format_version"] == 3
    assert study.to_frame(at=50).query("problem == 'zdt1'")["seed"].tolist() == [3]


@pytest.mark.skipif(os.name != "posix", reason="the pickles hold a PosixPath")
@needs_numpy_2
@pytest.mark.parametrize("version", [1, 2])
def test_a_study_that_an_earlier_release_pickled_opens_whole(version, monkeypatch):
    monkeypatch.chdir(VERSION_1.parent)
    study, fresh = pickle.loads(Path(f"version_{version}.pkl").read_bytes()), load_study(f"version_{version}")
    assert (study.table("hv"), study.table("gd")) == (fresh.table("hv"), fresh.table("gd"))
    assert study.verdict in str(study)
    assert study.methods() == fresh.methods()
    pandas.testing.assert_frame_equal(study.to_frame(), fresh.to_frame())
    assert study.solutions("zdt1", 2, "mopso-gd", 1)[1].shape[1] == 2
