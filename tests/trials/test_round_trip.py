"""Whatever we write, we read back the same: from a journal, a frame, a CSV file and a workbook."""

import tempfile
from pathlib import Path

import numpy as np
import pandas
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.optimize import minimize

from pymoo_manyobj import AdaptiveMOEA, Choice, DesignProblem, Integer, Minimize, Real, to_frame

OPTIONS = [None, True, False, "007", "7.50", "steel", "NA", "failed", "a, b", "Größe", 2.5, 12]
N_DESIGNS = 8


@pytest.mark.filterwarnings("ignore")
@settings(max_examples=25)
@given(
    options=st.lists(st.sampled_from(OPTIONS), min_size=2, max_size=4, unique_by=repr),
    scale=st.floats(1e-12, 1e6),
    serial=st.integers(0, 2**63 - 1),
    gap=st.sampled_from([np.nan, None, pandas.NA, np.ma.masked]),
)
def test_values_come_back(options, scale, serial, gap):
    given_values = []

    def simulate(x):
        given_values.append(x)
        cost = gap if len(given_values) == 2 else scale * x["size"]
        return {"cost": cost, "life": -x["size"], "serial": serial, "batch": "007"}

    variables = {
        "size": Real(bounds=(1, 2)),
        "count": Integer(bounds=(0, 10**15)),
        "kind": Choice(options=options),
    }
    problem = DesignProblem(simulate, variables, {"cost": Minimize(), "life": Minimize()})
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        minimize(problem, AdaptiveMOEA(N_DESIGNS, journal=folder / "run.db"), ("n_gen", 1), seed=1)
        frame = to_frame(folder / "run.db", problem)
        assert set(frame.serial) == {serial} and set(frame.batch) == {"007"}
        frame.to_csv(folder / "rows.csv", index=False)
        frame.to_excel(folder / "rows.xlsx", index=False)
        for source in (
            folder / "run.db",
            frame,
            frame.set_index("size"),
            folder / "rows.csv",
            folder / "rows.xlsx",
        ):
            again = to_frame(source, problem)
            assert again.status.tolist() == ["used", "failed", *["used"] * (N_DESIGNS - 2)]
            assert list(map(repr, again.kind.tolist())) == list(map(repr, frame.kind.tolist()))
            assert again["count"].tolist() == [x["count"] for x in given_values]
            assert again["size"].tolist() == pytest.approx([x["size"] for x in given_values], rel=1e-15)
            assert again.cost.tolist() == pytest.approx(frame.cost.tolist(), rel=1e-15, abs=0, nan_ok=True)
