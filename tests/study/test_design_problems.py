"""Studies of a problem that is stated by names, in real units."""

import math

import moocore
import numpy as np
import pandas
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.crossover.sbx import SBX

from pymoo_manyobj import Choice, DesignProblem, Integer, Maximize, Minimize, Real, load_study
from pymoo_manyobj.cli import main
from tests.study.small import HAS_GDE3, read_csv, scores, small, stamps

SIMULATED = []
GDE3 = pytest.param("gde3", marks=pytest.mark.skipif(not HAS_GDE3, reason="this pymoo has no GDE3"))


def simulate(x):
    SIMULATED.append(x)
    gain = 10 * math.log10(x["width"] * 1e7) + x["resin"] + x.get("flow", 0)
    return {"gain": gain, "power": x["width"] * x["turns"], "margin": 90 - 50 * x["resin"], "note": "ok"}


def amplifier(simulate=simulate, gain=None, most_turns=40):
    variables = {
        "width": Real(bounds=(1e-6, 5e-4), log=True),
        "turns": Integer(bounds=(1, most_turns), log=True),
        "cooling": Choice(options=["air", "water"]),
        "flow": Real(bounds=(1, 9), step=0.5, when={"cooling": ["water"]}),
        "resin": Real(bounds=(0.2, 0.9)),
        "filler": Real(bounds=(0.1, 0.8)),
    }
    objectives = {"gain": gain or Maximize(), "power": Minimize(log=True)}
    return DesignProblem(simulate, variables, objectives, ["margin >= 60", "resin + filler == 1"])


@pytest.fixture(autouse=True)
def _nothing_simulated():
    SIMULATED.clear()


@pytest.mark.parametrize("algorithm", ["adaptive", "nsga3", "c-taea"])
def test_only_legal_designs_are_simulated_and_come_back_in_real_units(algorithm, tmp_path):
    small(algorithm, amplifier, seeds=1, evaluations=50, out=tmp_path)
    assert len(SIMULATED) == 50
    for x in SIMULATED:
        assert x["resin"] + x["filler"] == pytest.approx(1, abs=1e-9)
        assert ("flow" in x) == (x["cooling"] == "water")

    study = load_study(tmp_path)
    X, F = study.solutions("amplifier", 2, algorithm, 1)
    designs = study.designs("amplifier", 2, algorithm, 1)
    measured = pandas.DataFrame(map(simulate, X))
    pandas.testing.assert_frame_equal(designs.drop(columns=list(amplifier().vars), errors="ignore"), measured)
    assert designs["width"].tolist() == [x["width"] for x in X]
    np.testing.assert_allclose(F, np.column_stack([-designs["gain"], np.log10(designs["power"])]))
    assert (designs["margin"] >= 60).all()


def test_it_is_resumed_unless_its_statement_has_changed(tmp_path):
    options = {"evaluations": 30, "out": tmp_path}
    small("nsga2", {"amp": amplifier()}, seeds=1, **options)
    before = stamps(tmp_path)
    resumed = small("nsga2", {"amp": amplifier()}, **options)
    assert stamps(tmp_path).items() > before.items()
    assert scores(resumed) == scores(small("nsga2", {"amp": amplifier()}, evaluations=30))
    for changed, cause in [(amplifier(gain=Minimize()), "gain"), (amplifier(most_turns=50), "turns")]:
        with pytest.raises(ValueError, match=f"other settings.*{cause}"):
            small("nsga2", {"amp": changed}, **options)


@pytest.mark.parametrize("algorithm", [GDE3, "mopso-cd", "moead", NSGA2(10, crossover=SBX(eta=5))])
def test_an_algorithm_that_cannot_run_is_refused_before_any_simulation(algorithm, tmp_path):
    with pytest.raises(ValueError, match="'theirs' cannot run on the DesignProblem 'amplifier'"):
        small({"ours": "adaptive", "theirs": algorithm}, amplifier, out=tmp_path / "study")
    assert (SIMULATED, list(tmp_path.iterdir())) == ([], [])


def test_a_simulator_that_is_absent_or_always_fails_is_named():
    def unlicensed(x):
        raise OSError("no licence")

    with pytest.raises(ValueError, match="has no simulate function"):
        small(problems=amplifier(None))
    with pytest.warns(UserWarning, match="2 runs raised"):
        study = small(["adaptive", "nsga2"], amplifier(unlicensed), seeds=1)
    assert ["no licence" in run["traceback"] for run in study.errors] == [True, True]


def test_references_are_in_real_units_and_by_name(tmp_path):
    folder, front = tmp_path / "study", tmp_path / "front.csv"
    designs = small("nsga2", amplifier, seeds=1, evaluations=30, out=folder).designs(
        "amplifier", 2, "nsga2", 1
    )
    designs[designs.columns[::-1]].to_csv(front, sep=";", decimal=",")
    study = load_study(
        folder, reference_front=front, reference_point={"amplifier": {"power": 0.1, "gain": 5}}
    )
    F = study.solutions("amplifier", 2, "nsga2", 1)[1]
    assert study.runs[0]["igd"] == pytest.approx(0)
    assert study.runs[0]["hv"] == pytest.approx(moocore.hypervolume(F, ref=[-5, -1]))
    assert "gain maximised, the logarithm of power minimised" in study.methods()
    assert "reference point (5, 0.1)" in study.methods()
    with pytest.raises(ValueError, match="must be in real units"):
        load_study(folder, reference_point=[-5, -1])
    with pytest.raises(ValueError, match="has no column 'power'"):
        load_study(folder, reference_front=designs[["gain", "margin"]])


def test_one_run_writes_what_was_measured(tmp_path, capsys):
    command = f"run --problem {__name__}:amplifier --algorithm nsga2 --evaluations 30 --pop-size 10 --out"
    assert main([*command.split(), str(tmp_path)]) == 0
    rows = read_csv(next(tmp_path.glob("*.csv")))
    for row in rows:
        assert float(row["power"]) == pytest.approx(float(row["width"]) * int(row["turns"]))
    assert f" {max(float(row['gain']) for row in rows):.4g} " in capsys.readouterr().out
