"""The manual: its code runs at a small size, its links hold, and its reference is complete."""

import inspect
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from pymoo.core.algorithm import Algorithm

import pymoo_manyobj
from pymoo_manyobj import Study, rankings
from pymoo_manyobj.algorithms.base import ArrayAlgorithm
from pymoo_manyobj.algorithms.options import Options
from pymoo_manyobj.cli.main import _parser, main
from tests.helpers import needs
from tests.study.small import undrawn

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
REFERENCE = "\n".join(page.read_text(encoding="utf-8") for page in ROOT.glob("docs/reference/*.md"))
STUDY_METHODS = [name for name in vars(Study) if not name.startswith("_")]
PUBLIC = {
    **{name: getattr(pymoo_manyobj, name) for name in pymoo_manyobj.__all__ if name != "rankings"},
    **{f"rankings.{name}": getattr(rankings, name) for name in rankings.__all__},
    **{f"Study.{name}": getattr(Study, name) for name in STUDY_METHODS},
    "ArrayAlgorithm.ask": ArrayAlgorithm.ask,
}
ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT)}
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    return [(line, shlex.split(line.split("&&")[-1], comments=True)) for line in lines]


def long_commands():
    pattern = r"(?:^|`)((?:python examples/benchmarks/|pymoo-manyobj reproduce )[^`\n]*)"
    return sorted({line for page in PAGES for line in re.findall(pattern, page.read_text("utf-8"), re.M)})


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def described(thing):
    """The names in a docstring that stand on a line of their own, with a description indented below."""
    lines = re.findall(r"^([\w*][\w*, ]*)(?: : .*)?\n    \S", inspect.getdoc(thing), re.M)
    return {name.strip("* ") for line in lines for name in line.split(",")}


def python(folder, *arguments):
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=ENVIRONMENT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_python_blocks_run_as_one_script(page, tmp_path):
    (tmp_path / "page.py").write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    python(tmp_path, "page.py")


@every_page
def test_commands_run(page, tmp_path, monkeypatch):
    """Set-up commands are run by .ci/run, and benchmarks and reproductions by the next test."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    small = {
        "compare": "--seeds 1 --evaluations 200 --jobs 1",
        "run": "--evaluations 200",
        "optimize": "--evaluations 12 --workers 1",
    }
    for line, words in commands(page):
        if words[0].endswith("pymoo-manyobj"):
            words = words[1:] + small.get(words[1], "").split()
            if words[0] == "optimize":
                needs("ngspice" if "ngspice" in line else "ccx")
            assert _parser().parse_args(words)
            with undrawn():
                assert words[0] == "reproduce" or main(words) == 0
        elif words[0] == "python":
            assert (ROOT / words[1]).is_file()
        else:
            assert words[0].endswith(("pytest", ".ci/run", ".ci/release", "mkdocs")) or "pip install" in line


@pytest.mark.release
@pytest.mark.parametrize("line", long_commands())
def test_benchmarks_and_reproductions_run_at_a_tiny_size(line, tmp_path, monkeypatch):
    monkeypatch.setitem(ENVIRONMENT, "TINY", "1")
    program, *words = shlex.split(line)
    if program == "python":
        assert python(tmp_path, ROOT / words[0], *words[1:]).strip()
    else:
        assert "claims hold" in python(tmp_path, "-m", "pymoo_manyobj", *words, "--quick", "--seeds", "1")


@every_page
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https://)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_reference_has_every_public_name():
    entries = re.findall(r"^::: pymoo_manyobj\.(\S+)", REFERENCE, re.M)
    assert sorted(entries) == sorted(
        [*pymoo_manyobj.__all__, "algorithms.base.ArrayAlgorithm", "integration.optuna.Sampler"]
    )
    assert f"members: [{', '.join(STUDY_METHODS)}]" in REFERENCE


@pytest.mark.parametrize("name", PUBLIC)
def test_every_parameter_is_described(name):
    assert PUBLIC[name].__doc__
    assert set(inspect.signature(PUBLIC[name]).parameters) - {"self"} <= described(PUBLIC[name])


def test_every_shared_keyword_is_described():
    ours = set(Options.__annotations__) - set(inspect.signature(Algorithm).parameters)
    assert described(ArrayAlgorithm) == {"pop_size", *ours}


@pytest.mark.parametrize(
    ("name", "expected"),
    [("water", "expected flood damage"), ("digits", "held-out rows"), ("stock_algorithms", "MOEAD with")],
)
def test_examples(name, expected, tmp_path):
    assert expected in python(tmp_path, ROOT / f"examples/{name}.py", "300")


def test_the_simulator_example_resumes(tmp_path):
    script = ROOT / "examples/slow_simulator.py"
    assert "from 80 evaluations" in python(tmp_path, script, "80")
    assert re.match(r"Resuming after 80 .* from 120 evaluations", python(tmp_path, script, "120"), re.S)


def test_benchmarks_import():
    folder = ROOT / "examples/benchmarks"
    names = [script.stem for script in folder.glob("*.py")]
    python(folder, "-B", "-c", f"import {', '.join(names)}")


@pytest.mark.release
def test_the_amplifier_keeps_its_simulations_and_ends_sound(tmp_path):
    needs("ngspice")
    printed = python(tmp_path, ROOT / "examples/amplifier.py")
    assert int(re.search(r"amplifier.db has (\d+) simulations", printed)[1]) <= 240
    assert float(re.search(r"^sound +(\S+)", printed, re.M)[1]) >= 0.97


def test_the_laboratory_gets_legal_mixtures(tmp_path):
    python(tmp_path, ROOT / "examples/laboratory.py")
    loaves = pd.read_csv(tmp_path / "bread.csv")
    assert loaves[["wheat", "rye", "spelt", "oat"]].sum(axis=1).tolist() == pytest.approx([100] * 24)
