import numpy as np
import pandas
import pytest
from pymoo.optimize import minimize
from scipy import stats

from pymoo_manyobj import SurrogateMOEA, to_frame, verify

from ..beam import SCATTER, SCENARIOS, Counting, beam, measured, true_yield

ON_THE_LIMIT, SAFE = {"width": 42 / 36, "height": 6.0}, {"width": 3.0, "height": 7.0}


def test_half_of_the_parts_on_a_limit_fail():
    problem = beam(Counting(), scenarios=SCENARIOS, scatter=SCATTER)
    frame = verify(problem, [ON_THE_LIMIT, SAFE], n=400, seed=1)
    assert len(Counting.calls) == 2 * 400 * 3
    passed = [measured(x)["stress"] <= x["allowed"] for x in Counting.calls[:1200]]
    assert frame.reliability[0] == np.reshape(passed, (400, 3)).all(axis=1).mean()
    assert frame.reliability[0] == pytest.approx(true_yield(ON_THE_LIMIT), abs=3 * 0.5 / 400**0.5)
    assert frame.limited_by[0] == "stress <= allowed"
    assert pandas.isna(frame.limited_by[1])
    assert frame.reliability_low[1] == pytest.approx(0.025 ** (1 / 400))


def test_a_journal_makes_a_second_call_free_and_judges_it_by_todays_limits(tmp_path):
    simulate, journal = Counting(), tmp_path / "beam.db"
    first = verify(beam(simulate, scatter=SCATTER), ON_THE_LIMIT, n=50, journal=journal)
    assert first.equals(
        verify(beam(simulate, scatter=SCATTER), first[["width", "height"]], n=50, journal=journal)
    )
    looser = verify(beam(simulate, ["stress <= 150"], scatter=SCATTER), ON_THE_LIMIT, n=80, journal=journal)
    assert len(Counting.calls) == len(to_frame(journal)) == 80
    assert first.reliability[0] < looser.reliability[0] == 1


def test_workers_give_the_same_frame_for_a_result_in_its_own_journal(tmp_path):
    problem, journal = beam(scatter=SCATTER), tmp_path / "beam.db"
    res = minimize(problem, SurrogateMOEA(journal=journal), ("n_eval", 20), seed=1)
    rows = to_frame(res).iloc[-2:]
    frame = verify(problem, rows, n=30, journal=journal, n_workers=2)
    assert frame.equals(verify(problem, res, n=30).iloc[-2:])
    assert len(to_frame(journal)) == 80


def test_a_failed_simulation_is_a_failing_part():
    def simulate(x):
        if x["height"] > 7:
            raise RuntimeError("the mesh has failed")
        return measured(x)

    with pytest.warns(RuntimeWarning, match="the mesh has failed"):
        [row] = verify(beam(simulate, scatter=SCATTER), SAFE, n=200).itertuples()
    assert row.reliability_low < 0.5 < row.reliability_high
    assert row.limited_by == "a failed simulation"


def test_constraints_with_shares_of_their_own_are_counted_apart():
    scatter = {"load": stats.norm(700, 70)}
    constraints = ["0 <= stress <= 100", "mass <= 50", "width <= height"]
    problem = beam(constraints=constraints, scatter=scatter, reliability={"mass <= 50": 0.9})
    frame = verify(problem, [ON_THE_LIMIT, {"width": 5, "height": 4}], n=100)
    assert frame["reliability of mass <= 50"][0] == 1
    assert frame.limited_by.tolist() == ["0 <= stress <= 100", "width <= height"]
    assert frame.reliability[1] == 0


def test_without_scatter_a_design_passes_or_fails():
    frame = verify(beam(scenarios=SCENARIOS), [SAFE, {"width": 1, "height": 6}])
    assert np.array_equal(frame.reliability_low, [1, 0])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"designs": [SAFE, {"width": 2}]}, "row 1 .* no 'height'"),
        ({"n": 0}, "n must"),
        ({"n_workers": 0}, "n_workers"),
    ],
)
def test_bad_input_costs_no_simulation(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        verify(beam(Counting(), scatter=SCATTER), **{"designs": SAFE} | arguments)
    assert not Counting.calls
