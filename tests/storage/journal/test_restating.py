"""The data outlives the question: a new statement, a new simulator, or results from a table."""

import pandas as pd
import pytest
from pymoo.optimize import minimize

from pymoo_manyobj import AdaptiveMOEA, Choice, Maximize, Minimize, Ordinal, Real, to_frame
from tests.designs import CONSTRAINTS, OBJECTIVES, VARIABLES, Bench, amplifier, measure

N_OLD = 60


@pytest.fixture
def journal(tmp_path):
    run(amplifier(Bench()), N_OLD, journal=tmp_path / "old.db")
    return tmp_path / "old.db"


def run(problem, n_eval, **options):
    return minimize(problem, AdaptiveMOEA(pop_size=20, **options), ("n_eval", n_eval), seed=1)


RESTATEMENTS = {
    "a tighter limit": ({"constraints": ["phase_margin >= 68", CONSTRAINTS[1]]}, "phase_margin >= 68"),
    "a limit on a spare measurement": ({"constraints": [*CONSTRAINTS, "mass <= 1"]}, "mass <= 1"),
    "a new known constraint": ({"constraints": [*CONSTRAINTS, "resin >= 2 * filler"]}, "resin >= 2 * filler"),
    "narrower bounds": ({"width": Real(bounds=(1e-5, 1e-4))}, "1e-5 <= width <= 1e-4"),
    "wider bounds": ({"oven": Real(bounds=(20, 300))}, "phase_margin >= 60"),
    "longer steps": ({"oven": Real(bounds=(60, 160), step=20)}, "oven % 20 == 0"),
    "other resistors": ({"resistor": Ordinal(options=[82, 120, 220])}, "resistor in [82, 120, 220]"),
    "other options": ({"cooling": Choice(options=["oil", "water"])}, "cooling != 'air'"),
    "one more objective": ({"objectives": OBJECTIVES | {"mass": Minimize()}}, "phase_margin >= 60"),
    "other goals": ({"objectives": {"power": Maximize(log=True), "gain": Minimize()}}, "phase_margin >= 60"),
}


@pytest.mark.parametrize("change", RESTATEMENTS)
def test_old_rows_are_judged_anew_and_none_is_paid_for_again(change, journal):
    statement, condition = RESTATEMENTS[change]
    before, bench = to_frame(journal), Bench()
    result = to_frame(run(amplifier(bench, **statement), N_OLD + 20, journal=journal))
    after = to_frame(journal)
    assert len(bench.designs) == 20
    assert not after.duplicated(list(VARIABLES)).any()
    kept = before.columns.drop("feasible")
    pd.testing.assert_frame_equal(after[kept][:N_OLD], before[kept], check_dtype=False)
    assert (after["feasible"] == after.eval(f"({condition}) and phase_margin >= 60")).all()
    assert result.eval(condition).all()
    assert set(result["gain"]) & set(before["gain"])


def test_a_row_that_a_statement_has_shut_out_comes_back_with_the_old_one(journal):
    before = to_frame(journal)
    run(amplifier(Bench(), cooling=Choice(options=["water"])), N_OLD, journal=journal)
    run(amplifier(Bench()), N_OLD, journal=journal)
    pd.testing.assert_frame_equal(to_frame(journal), before)


@pytest.mark.parametrize(
    "changed", [lambda: amplifier(lambda x: measure(x)), lambda: amplifier(Bench(), gap=Real(bounds=(0, 1)))]
)
def test_another_simulator_or_variable_is_refused_with_the_way_on(changed, journal):
    with pytest.raises(ValueError, match="sampling="):
        run(changed(), 2 * N_OLD, journal=journal)


@pytest.mark.parametrize("form", ["journal", "frame", "csv", "xlsx"])
def test_earlier_results_are_matched_by_name_and_take_a_new_variables_value(form, journal, tmp_path):
    before = to_frame(journal)
    source = {"journal": journal, "frame": before[before.columns[::-1]]}.get(form, tmp_path / f"old.{form}")
    if form in ("csv", "xlsx"):
        (before.to_csv if form == "csv" else before.to_excel)(source, index=False)
    bench = Bench()
    problem = amplifier(bench, gap=Real(value=0.25, bounds=(0, 1)))
    for _ in range(2):
        run(problem, 20, sampling=source, journal=tmp_path / "new.db")
    after = to_frame(tmp_path / "new.db")
    assert len(bench.designs) == 20
    assert len(after) == N_OLD + 20
    assert (after["gap"][:N_OLD] == 0.25).all()
    pd.testing.assert_frame_equal(after[before.columns][:N_OLD], before, check_dtype=False)


def test_a_new_variable_needs_the_value_that_it_had(journal):
    bench = Bench()
    with pytest.raises(ValueError, match=r"'gap'.*value="):
        run(amplifier(bench, gap=Real(bounds=(0, 1))), 20, sampling=journal)
    assert not bench.designs
