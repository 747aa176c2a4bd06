"""From a front to a shortlist that can be saved and printed, in Chromium."""

import re

import numpy as np
import pandas
import pytest
from pymoo.optimize import minimize

from pymoo_manyobj import (
    AdaptiveMOEA,
    Choice,
    DesignProblem,
    Minimize,
    Real,
    explore,
    knee,
    select_by_hypervolume,
    to_frame,
    verify,
)
from tests.beam import SCATTER as TOLERANCES
from tests.beam import SCENARIOS, beam, measured
from tests.helpers import on_sphere
from tests.plots.explorer.reader import (
    PARALLEL,
    SCATTER,
    brush,
    cells_in,
    drawn,
    focus_of,
    listed_rows,
    place_in,
    save,
    type_limit,
)

F = on_sphere(20, 3)


def letters(page):
    return page.locator("#finalists .badge").all_text_contents()


def row_of(page, number):
    return page.locator(f"#table tbody tr:has(td:first-child:text-is('{number}'))")


def n_printed_pages(page):
    return len(re.findall(rb"/Type /Page\b", page.page.pdf(prefer_css_page_size=True)))


def test_picks_get_letters_and_colours_and_outlast_stray_input(visit):
    page = visit(explore(F).html)
    first, second, third = listed_rows(page)[:3]
    row_of(page, first).click()
    row_of(page, second).tap()
    page.locator(".limit input").first.fill("5")  # without Enter
    row_of(page, third).click()
    assert focus_of(page)[0] == 5

    page.page.mouse.click(*place_in(page.locator("#scatter-plot"), 0.99, 0.99))
    page.locator("#table").press("ArrowDown")
    assert letters(page) == ["A", "B", "C"]
    assert row_of(page, second).locator("td").first.get_attribute("data-letter") == "B"
    colours = drawn(page, PARALLEL, "picked", "colour")
    assert len(set(colours)) == 3 and drawn(page, SCATTER, "picked", "colour") == colours

    type_limit(page, 1, str(F[second, 1] - 1e-6))
    assert "B is outside the limit of f2" in page.text_content("#remarks")
    page.click("[aria-label='Take A off the shortlist']")
    assert letters(page) == ["B", "C"]


def test_a_page_starts_with_the_picks_that_it_is_given(visit):
    picks = select_by_hypervolume(F, 3)
    page = visit(explore(F, picks=picks).html)
    _, *lines = cells_in(save(page, "#save-shortlist"))
    assert [(line[0], int(line[1])) for line in lines] == list(zip("ABC", picks, strict=True))
    assert letters(visit(explore(F, picks=knee(F)).html)) == ["A"]
    with pytest.raises(ValueError, match="20"):
        explore(F, picks=[20])


def test_the_shortlist_of_a_stated_problem_is_saved_and_printed_whole(visit):
    problem = beam(scenarios=SCENARIOS, scatter=TOLERANCES, baseline={"width": 3.0, "height": 5.0})
    res = minimize(problem, AdaptiveMOEA(20), ("n_eval", 3000), seed=1)
    frame = to_frame(res)
    page = visit(explore(res, picks=[0, 1]).html)
    shown = page.text_content("#finalists")
    assert all(word in shown for word in ("Baseline", "Margin", "stress <= allowed", "reliability", "hot"))

    file = save(page, "#save-shortlist")
    saved = pandas.read_csv(file)
    assert saved["mass"].tolist() == pytest.approx([*frame.mass[:2], 15])
    assert saved["change in mass"][:2].tolist() == pytest.approx(frame.mass[:2] - 15)
    assert verify(problem, file, n=10, seed=1).width.tolist() == pytest.approx(saved.width)

    assert n_printed_pages(page) <= 2
    assert page.locator("#printout h2").all_text_contents() == [
        "What was asked",
        "The finalists",
        "Where they lie among the other designs",
        "Findings",
    ]
    assert page.locator("#printout svg circle").count() == 2


def test_the_largest_shortlist_prints_on_two_pages(visit):
    rng = np.random.default_rng(0)
    page = visit(explore((rng.random((200, 60)), on_sphere(200, 20)), picks=range(12)).html)
    assert n_printed_pages(page) <= 2
    assert "The CSV file has 38 more" in page.text_content("#printout")


def test_a_journal_with_nothing_feasible_shows_what_must_give_and_what_failed(visit, tmp_path):
    def simulate(x):
        if x["width"] > 4:
            raise RuntimeError("the mesh is too coarse")
        return measured(x)

    problem = beam(simulate, constraints=["mass <= 4", "stress <= 100"])
    with pytest.warns(UserWarning):
        minimize(problem, AdaptiveMOEA(20, journal=tmp_path / "run.db"), ("n_eval", 300), seed=1)
        page = visit(explore(tmp_path / "run.db").html)
    notes = page.text_content("#notes")
    assert listed_rows(page) and "nearest" in notes
    assert re.search("[Rr]elax .*mass", notes)
    assert re.search(r"\d+ failed.*mesh is too coarse", notes)


def test_a_field_shows_whole_numbers_and_a_scrolled_row_keeps_its_number(visit):
    page = visit(explore(60_000 + 10_000 * on_sphere(50, 24)).html)
    brush(page, 3, 0.1, 0.6)
    field = page.locator(".limit input").nth(3)
    assert " to " in field.input_value()
    assert field.evaluate("(input) => input.scrollWidth <= input.clientWidth")

    cell = page.locator("#table td").first
    before = cell.bounding_box()["x"]
    assert page.locator("#table").evaluate("(box) => { box.scrollLeft = 1e4; return box.scrollLeft; }") > 100
    assert cell.bounding_box()["x"] == before


def test_a_zero_keeps_the_log_scale(visit):
    leak = np.array([0, *np.logspace(-4, 1, 19)])
    page = visit(explore(np.column_stack([leak, -np.arange(20)])).html)
    assert page.locator(".log[aria-pressed=true]").count() == 1
    brush(page, 0, 0.3, 0.01)
    assert 1e-4 < focus_of(page)[0] < 1e-2


def test_any_options_can_be_kept_and_many_limits_leave_room_for_the_variables(visit):
    metals = ["steel", "aluminium", "titanium"]
    variables = {"metal": Choice(options=metals), "size": Real(bounds=(0, 1))}
    limits = [f"cost <= {limit}" for limit in range(2, 9)]
    problem = DesignProblem(None, variables, {"cost": Minimize(), "sag": Minimize()}, limits)
    size = np.linspace(0, 1, 6)
    table = pandas.DataFrame({"metal": metals * 2, "size": size, "cost": size, "sag": 1 - size})
    page = visit(explore(table, problem=problem).html)
    assert not any("<=" in name for name in page.locator(".name").all_text_contents())
    headings = page.locator("#table th").all_text_contents()
    assert headings.index("size") < min(place for place, text in enumerate(headings) if "<=" in text)

    if "metal" not in page.locator(".name").all_text_contents():
        page.select_option("#add-axis", "metal")
    type_limit(page, page.locator(".name").all_text_contents().index("metal"), "steel, titanium")
    assert sorted(listed_rows(page)) == [0, 2, 3, 5]

    page.page.set_viewport_size({"width": 375, "height": 700})
    assert page.locator("#importance td").first.bounding_box()["x"] < 300
