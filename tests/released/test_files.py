"""The journals and the studies that releases wrote open whole, and go on."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from pymoo.optimize import minimize

from pymoo_manyobj import AdaptiveMOEA, SurrogateMOEA, compare, load_study, to_frame
from tests import beam
from tests.designs import VARIABLES, Bench, amplifier, measure
from tests.study.small import undrawn

FILES = Path(__file__).with_name("version_0_3_0")


def test_the_journal_has_every_design_and_measurement_by_name():
    designs = to_frame(FILES / "journal.db")
    assert len(designs) == 12
    for _, row in designs.iterrows():
        expected = measure(row[list(VARIABLES)].dropna().to_dict())
        assert row[list(expected)].to_dict() == pytest.approx(expected)


def test_a_run_goes_on_from_the_journal(tmp_path):
    journal, bench = shutil.copy(FILES / "journal.db", tmp_path), Bench()
    minimize(amplifier(bench), AdaptiveMOEA(6, journal=journal), ("n_eval", 18), seed=1)
    assert len(bench.designs) == 6
    pd.testing.assert_frame_equal(to_frame(journal)[:12], to_frame(FILES / "journal.db"))


def test_a_journal_under_scenarios_and_scatter_has_every_simulation_and_goes_on(tmp_path):
    journal = shutil.copy(FILES.with_name("version_0_4_0") / "journal.db", tmp_path)
    before = to_frame(journal)
    assert len(before) == 40 and set(before.scenario) == set(beam.SCENARIOS)
    assert before.stress.tolist() == pytest.approx(beam.measured(before)["stress"].tolist())
    problem = beam.beam(scenarios=beam.SCENARIOS, scatter=beam.SCATTER)
    minimize(problem, SurrogateMOEA(journal=journal), ("n_eval", 46), seed=1)
    assert 40 < len(to_frame(journal)) <= 46
    pd.testing.assert_frame_equal(to_frame(journal)[:40], before)


@pytest.mark.parametrize("release", ["version_0_3_0", "version_0_4_0"])
def test_the_study_keeps_its_scores_when_it_is_extended(release, tmp_path):
    folder = shutil.copytree(FILES.with_name(release) / "study", tmp_path / "study")
    written = pd.read_csv(folder / "runs.csv")
    assert load_study(folder).to_frame()["igd_plus"].tolist() == pytest.approx(written["igd_plus"].tolist())
    with undrawn():
        study = compare(
            ["nsga2", "mopso-gd"], "zdt1", seeds=3, evaluations=40, pop_size=10, out=folder, jobs=1
        )
    assert len(study.runs) == 6
    assert set(study.to_frame()["seconds"].round(9)) > set(written["seconds"].round(9))
