"""Every example and every code block of the manual runs, at a small size."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from pymoo_manyobj.cli.main import _parser, main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT)}
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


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
    """Set-up commands are run by .ci/run, reproductions by test_papers, and benchmarks take too long."""
    monkeypatch.chdir(tmp_path)
    for line in "".join(blocks(page, "sh")).replace("\\\n", "").splitlines():
        words = shlex.split(line.split("&&")[-1], comments=True)
        if words[0].endswith("pymoo-manyobj"):
            words = [word.replace("examples/", f"{ROOT}/examples/") for word in words[1:]]
            small = {"compare": "--seeds 1 --evaluations 200 --jobs 1", "run": "--evaluations 200"}
            words += small.get(words[0], "").split()
            assert _parser().parse_args(words)
            assert words[0] == "reproduce" or main(words) == 0
        elif words[0] == "python":
            assert (ROOT / words[1]).is_file()
        else:
            assert words[0].endswith(("pytest", ".ci/run"))


@every_page
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target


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


@pytest.mark.parametrize("name", ["limits", "quality", "speed", "studies"])
def test_benchmarks_import(name):
    python(ROOT / "examples/benchmarks", "-B", "-c", f"import {name}")
