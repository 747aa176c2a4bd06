import shutil
import subprocess
from html.parser import HTMLParser

import pytest

from pymoo_manyobj import SMPSO, dtlz
from tests.study.small import read_csv, small

NAMES = ["<b>x</b>", "a_b & 50%", "=1+1", "../x", r"_$\oops{$ | [α] #~^", "A_B & 50%"]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        if self.tags[-1:] and self.tags[-1][0] not in ("style", "title") and data.strip():
            self.texts.append(data)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    problem = dtlz(2)
    problem.objective_names = NAMES[2:5]
    algorithms = {name: SMPSO(10, inertia=i / 10) for i, name in enumerate(NAMES)}
    return small(algorithms, {"../" + NAMES[0]: problem}, out=tmp_path_factory.mktemp("report") / "study")


def test_the_page_opens_with_the_verdict_and_needs_no_other_file(study):
    page = Page(study.folder / "report.html")
    assert page.texts[0] == study.verdict
    links = [attrs.get("src") or attrs.get("href") for _, attrs in page.tags]
    assert [link[:14] for link in links if link] == ["data:image/png"] * 2


def test_names_stay_text_in_html_csv_and_file_names(study):
    page = Page(study.folder / "report.html")
    assert set(NAMES) <= set(page.texts)
    assert "b" not in dict(page.tags)
    written = [row["algorithm"] for row in read_csv(study.folder / "runs.csv")[::2]]
    assert written == [name.replace("=", "'=") for name in NAMES]
    assert list(study.folder.parent.iterdir()) == [study.folder]
    assert len({path.name.lower() for path in study.folder.glob("runs/*")}) == 2 * len(NAMES)


def test_names_stay_text_in_markdown_and_latex(study):
    markdown, latex = (
        (study.folder / name).read_text(encoding="utf-8") for name in ("tables.md", "tables.tex")
    )
    assert (
        r"| &lt;b&gt;x&lt;/b&gt; | a\_b &amp; 50% | =1+1 | ../x | \_\$\\oops{\$ \| \[α\] \#\~^ |" in markdown
    )
    assert r"{a\_b \& 50\%}" in latex
    assert r"\oops" not in latex


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles(study, tmp_path):
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", study.folder / "tables.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0
