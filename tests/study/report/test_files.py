import re
import subprocess
from html.parser import HTMLParser
from unittest import mock

import numpy as np
import pytest
from pymoo.problems import get_problem

from pymoo_manyobj import SMPSO, Water, dtlz
from pymoo_manyobj.plots.labels import PALETTE, colour
from pymoo_manyobj.study.report import figures
from pymoo_manyobj.study.report.figures import _parallel
from pymoo_manyobj.study.report.latex import latex_fragment
from pymoo_manyobj.study.report.text import Table
from tests.helpers import needs
from tests.study.small import held_open, read_csv, small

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
    choices = {"baseline": NAMES[4], "indicators": {NAMES[4]: len, "hv": "hv"}}
    out = tmp_path_factory.mktemp("report") / "study"
    return small(algorithms, {"../" + NAMES[0]: problem}, **choices, out=out, drawn=True)


def test_the_page_opens_with_the_verdict_and_holds_its_pictures(study):
    page = Page(study.folder / "report.html")
    assert page.texts[0] == study.verdict
    assert [attrs["src"][:14] for _, attrs in page.tags if "src" in attrs] == ["data:image/png"] * 3
    links = [attrs["href"] for _, attrs in page.tags if attrs.get("href", "").endswith(".pdf")]
    assert [(study.folder / link).read_bytes()[:4] for link in links] == [b"%PDF"] * 3


def test_each_instance_links_to_an_explorer_page_of_the_median_runs(tmp_path):
    study = small(["smpso", "nsga2"], ["dtlz2", "water"], seeds=3, out=tmp_path)
    links = [attrs["href"] for tag, attrs in Page(tmp_path / "report.html").tags if tag == "a"]
    assert links.count(links[0]) > 2  # its name is a link in each table
    for link, problem in zip(dict.fromkeys(links), ["dtlz2", "water"], strict=True):
        page = Page(tmp_path / link)
        assert not [attrs for _, attrs in page.tags if "src" in attrs]  # it can be mailed alone
        text = (tmp_path / link).read_text(encoding="utf-8")
        for algorithm in ("smpso", "nsga2"):
            runs = [run for run in study.runs if (run["problem"], run["algorithm"]) == (problem, algorithm)]
            _, median, _ = sorted(runs, key=lambda run: run["igd_plus"])
            assert f"seed {median['seed']} of {algorithm}" in text
            _, F = study.solutions(problem, median["n_obj"], algorithm, median["seed"])
            assert repr(float(F[0, 0])) in text
    assert study.objective_names("water", 5) == list(Water.objective_names)
    assert Water.objective_names[0] in text


def test_the_parallel_plots_of_an_instance_share_one_scale(study):
    [outcome] = study._outcomes
    figure = _parallel(outcome, outcome.finished())
    assert len(figure.axes) == len(NAMES) and len({ax.get_ylim() for ax in figure.axes}) == 1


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
    assert r"| &lt;b&gt;x&lt;/b&gt; | a\_b &amp; 50% | =1+1 | ../x |" in markdown
    assert r"| \_\$\\oops{\$ \| \[α\] \#\~^ |" in markdown
    assert r"{a\_b \& 50\%}" in latex
    assert r"\oops" not in latex


def test_an_algorithm_keeps_its_colour_where_another_has_no_runs(tmp_path):
    with pytest.warns(UserWarning, match="runs raised"):  # MOEA/D refuses constraints
        study = small(["moead", "smpso"], {"p": get_problem("srn")}, out=tmp_path)
    [outcome] = study._outcomes
    with mock.patch.object(figures, "rendered", lambda figure, kind: figure):
        drawn = figures.pictures(outcome, ["hv"], ["moead", "smpso"])
    assert [picture.kind for picture in drawn] == ["boxes", "convergence", "attainment"]
    for picture in drawn:
        lines = [line for line in picture.png.axes[0].lines if np.isfinite(line.get_ydata()).any()]
        assert {line.get_color() for line in lines} & set(PALETTE[:2]) == {colour(1)}
    page = next(tmp_path.glob("explore/*.html")).read_text(encoding="utf-8")
    assert re.search(f'"label":"smpso","size":\\d+,"series":1,"colour":"{colour(1)}"', page)


def test_a_run_with_nothing_feasible_attains_nothing():
    sets = [np.array([[1.0, 1.0]]), np.array([[2.0, 2.0]]), np.empty((0, 2))]
    surfaces = [figures.attainment_surface(sets, share).tolist() for share in (0, 0.5, 1)]
    assert surfaces == [[[1, 1]], [[2, 2]], []]


def test_a_file_that_a_spreadsheet_holds_is_named_and_the_others_are_written(tmp_path):
    small(seeds=1, out=tmp_path)
    with held_open("runs.csv"), pytest.warns(UserWarning, match=r"could not refresh .*runs\.csv"):
        study = small(seeds=2, out=tmp_path)
    assert (len(study.runs), len(read_csv(tmp_path / "runs.csv"))) == (4, 2)
    assert "the seeds 1 to 2" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert not list(tmp_path.glob("*.partial"))


def large_table(n_algorithms):
    names = [f"MOEA/D-WWW{number}" for number in range(n_algorithms)]
    row = ["shifted-inverted-dtlz1", "15 (estimate)", *["1.2345e-05 (1.2e-06) [10/11] ≈"] * n_algorithms]
    return Table("Title", ["problem", "objectives", *names], [row] * 30, "A note. " * 60, n_keys=2)


def test_a_fragment_holds_six_algorithms_side_by_side_and_splits_more():
    for n_algorithms in (6, 12):
        table = large_table(n_algorithms)
        table.header[2:] = [f"sms-emoa{letter}" for letter in "abcdefghijkl"[:n_algorithms]]
        fragment = latex_fragment(table, "hv")
        assert r"\begin{tabular}{" + "l" * (2 + 6) + "}" in fragment
        assert fragment.count("1.2345e") == 30 * n_algorithms


@pytest.mark.release
def test_the_latex_compiles_and_the_fragments_fit_two_columns(study, tmp_path):
    needs("pdflatex")
    fragments = [path.read_text(encoding="utf-8") for path in study.folder.glob("tables/*.tex")]
    fragments.append(latex_fragment(large_table(10), "large"))
    head = r"\documentclass[twocolumn]{article}\usepackage{booktabs}\begin{document}Text."
    (tmp_path / "paper.tex").write_text("\n".join([head, *fragments, r"\end{document}"]), encoding="utf-8")
    for path in (study.folder / "tables.tex", "paper.tex"):
        command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", path]
        assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0
    assert not re.search("Overfull|too large", (tmp_path / "paper.log").read_text(errors="replace"))
