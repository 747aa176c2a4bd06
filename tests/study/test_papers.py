from dataclasses import replace

import pytest

from pymoo_manyobj.cli import main
from pymoo_manyobj.study.papers.claims import Claim
from pymoo_manyobj.study.papers.reproduction import PAPERS
from tests.study.small import undrawn


@pytest.fixture(autouse=True)
def without_pictures():
    with undrawn():
        yield


def n_runs(plan):
    return len(plan.seeds) * sum(len(instance.algorithms) for instance in plan.instances)


def test_the_plans_are_the_papers():
    dissertation, _ = PAPERS["mopso-gd"].plans(False, None)
    [moead] = PAPERS["tchebycheff"].plans(False, None)
    assert (n_runs(dissertation), n_runs(moead)) == (5 * 4 * 6 * 31, 3 * 4 * 5 * 30)
    last = moead.instances[-1]
    assert (last.key, last.pop_size, last.evaluations) == (("dtlz4", 15), 255, 255 * 3000)
    assert len(last.reference_front.front) == 255


def test_a_claim_holds_only_on_every_instance():
    cases = [{}, {"a": True}, {"a": True, "b": False}, {"a": False}]
    assert [Claim("", each).status for each in cases] == ["not run", "holds", "holds in part", "fails"]


@pytest.mark.parametrize(
    ("name", "claim", "status", "published"),
    [
        pytest.param(
            "mopso-gd", "SMPSO and MOPSO-CDR stay far", "holds", "/ 202.2", marks=pytest.mark.release
        ),
        ("tchebycheff", "Transformed has a lower mean IGD", "holds", "0.0008013, 0.00124, 0.002813"),
        ("eda", "The published mean IGD of NSGA-III EDA", "fails", "0.0264, 0.0277, 0.0294"),
    ],
)
def test_the_first_instance_of_each_paper(name, claim, status, published, tmp_path, monkeypatch, capsys):
    plans = [replace(plan, instances=plan.instances[:1]) for plan in PAPERS[name].plans(True, 1)]
    monkeypatch.setattr(PAPERS[name], "plans", lambda quick, seeds: plans)
    assert main(["reproduce", name, "--quick", "--jobs", "1", "--out", str(tmp_path)]) == 0
    printed, page = capsys.readouterr().out, (tmp_path / "report.html").read_bytes()
    assert f"  {status}  " in next(line for line in printed.splitlines() if line.startswith(claim))
    assert published in page.decode()
    assert main(["report", str(tmp_path)]) == 0
    assert (tmp_path / "report.html").read_bytes() == page
    assert main(["compare", "--out", str(tmp_path)]) == 2
