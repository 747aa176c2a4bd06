"""The page as its reader uses it, in Chromium."""

import numpy as np
import pytest
from pymoo.problems import get_problem

from pymoo_manyobj import SMPSO, corners, explain, explore, knee
from tests.helpers import on_sphere, solve
from tests.plots.explorer.pages import shown_F
from tests.plots.explorer.reader import (
    PARALLEL,
    PROGRESS,
    SCATTER,
    brush,
    cells_in,
    column,
    drag,
    drawn,
    focus_of,
    listed_rows,
    place_in,
    rows_within,
    save,
    type_limit,
)

NAMES = ["cost", "life", "wear"]
F = on_sphere(20, 3) * [70_000, 10, 1e-5] - [0, 10, 0]  # as a problem returns it, with the life negated
SHOWN = F * [1, -1, 1]
HEIGHTS = (F - F.min(axis=0)) / np.ptp(F, axis=0)


@pytest.fixture
def page(visit):
    return visit(explore((np.arange(20.0)[:, None] / 3, F), names=NAMES, maximize="life").html)


def test_brushes_select_what_their_focus_allows_in_every_view(page):
    assert focus_of(page) == [None, None, None]
    brush(page, 0, 0.01, 0.7)
    brush(page, 1, 0.75, 0.01)
    focus = focus_of(page)
    assert focus[0] == pytest.approx(np.ptp(F[:, 0]) * 0.72 + F[:, 0].min(), rel=0.03)
    assert focus[1] == -float(page.locator(".limit input").nth(1).input_value()) < 0
    assert focus[2] is None
    rows = rows_within(F, focus)
    assert 0 < len(rows) < len(rows_within(F, [focus[0], None, None])) < len(F)
    assert sorted(listed_rows(page)) == rows
    assert page.text_content("#count") == f"{len(rows)} of 20 designs"
    assert len(drawn(page, PARALLEL, "selected", "colour")) == len(rows)
    assert sorted(drawn(page, SCATTER, "selected", "y")) == pytest.approx(sorted(HEIGHTS[rows, 1]))

    page.click("#copy")
    page.locator(".limit input").nth(2).press("ControlOrMeta+v")
    assert page.locator(".limit input").nth(2).input_value() == page.input_value("#focus")
    page.locator(".limit input").nth(2).fill("")

    page.locator(".track").nth(0).click()
    assert focus_of(page) == focus
    page.locator(".clear").nth(0).click()
    assert focus_of(page) == [None, focus[1], None]
    page.click("#clear")
    assert len(listed_rows(page)) == len(F)
    page.click("#undo")
    page.page.keyboard.press("ControlOrMeta+z")
    assert focus_of(page) == focus
    page.click("#redo")
    assert focus_of(page) == [None, focus[1], None]


def test_a_brush_moves_and_stretches_and_a_limit_can_be_typed(page):
    brush(page, 2, 0.3, 0.5)
    first = focus_of(page)[2]
    assert 0 < len(listed_rows(page)) < len(rows_within(F, focus_of(page)))
    assert "only the worse end" in page.text_content("#remarks")
    brush(page, 2, 0.4, 0.6)
    moved = focus_of(page)[2]
    brush(page, 2, 0.7, 0.9)
    assert focus_of(page)[2] - moved == pytest.approx(moved - first, rel=0.1)
    assert F[listed_rows(page), 2].min() > 0.95 * first

    brush(page, 0, 0.5, 0.01)
    limit = focus_of(page)[0]
    brush(page, 0, 0.2, 0.4)  # a brush with an open end keeps it
    assert limit < float(page.locator(".limit input").first.input_value()) == focus_of(page)[0]
    type_limit(page, 0, "")

    type_limit(page, 2, "5e-6")
    type_limit(page, 1, "1,5,")  # no number, so nothing changes
    assert focus_of(page) == [None, None, 5e-6]
    assert sorted(listed_rows(page)) == rows_within(F, focus_of(page))
    type_limit(page, 1, "99")
    assert listed_rows(page) == [] and page.is_disabled("#save")


def test_the_table_sorts_and_the_selection_is_saved_in_its_order(page):
    marks = dict(zip(listed_rows(page), column(page, "mark"), strict=True))
    assert listed_rows(page)[0] == knee(F)
    assert {row for row, mark in marks.items() if "corner" in mark} == set(corners(F))
    assert drawn(page, SCATTER, "knee", "x") == pytest.approx([HEIGHTS[knee(F), 0]])
    assert page.locator(".direction").all_text_contents()[:2] == ["lower is better", "higher is better"]

    best_first = np.argsort(F[:, 1]).tolist()
    page.click("th:has-text('life')")
    assert listed_rows(page) == best_first
    page.click("th:has-text('life')")
    assert listed_rows(page) == best_first[::-1]

    type_limit(page, 0, "40000")
    rows = listed_rows(page)
    path = save(page)
    header, *lines = cells_in(path)
    assert header == ["row", "mark", *NAMES, "x1"]
    assert [[float(cell) for cell in line[2:]] for line in lines] == [[*SHOWN[row], row / 3] for row in rows]
    np.testing.assert_array_equal(shown_F(explore(path).html), SHOWN[rows])


def test_the_scatter_plot_shows_any_pair_picks_and_brushes(visit):
    page = visit(explore([[0, 5, 1], [5, 0, 0], [10, 10, 0.5], [9, 9, 0.9]]).html)
    page.select_option("#scatter-x", "f3")
    page.select_option("#scatter-y", "f1")
    assert sorted(drawn(page, SCATTER, "selected", "x")) == [0, 0.5, 0.9, 1]
    plot = page.locator("#scatter-plot")
    offset = page.evaluate("""async () => {
        const view = Bokeh.index.get_one(Bokeh.documents[1].roots()[0]);
        for (let frame = 0; frame < 10; frame++) {  // Bokeh lays the new axes out over its next frames
            await view.ready;
            await new Promise(requestAnimationFrame);
        }
        const { x_scale, y_scale } = view.frame;
        return { x: x_scale.compute(0.5), y: y_scale.compute(1) };
    }""")
    plot.click(position=offset)
    assert page.locator("tr.picked td").first.text_content() == "2"
    assert len(drawn(page, PARALLEL, "picked", "ys")) == 1
    # Half way from the second axis to the third, the second design is alone at the bottom.
    page.page.mouse.click(*place_in(page.locator("#parallel-plot"), 2 / 3, 0.055))
    page.wait_for_selector("tr.picked td:first-child:text-is('1')")

    drag(page, place_in(plot, 0.75, 0.85), place_in(plot, 0.01, 0.01))
    page.wait_for_selector("#count:has-text('1 of 4')")
    assert listed_rows(page) == rows_within([[0, 5, 1], [5, 0, 0], [10, 10, 0.5]], focus_of(page)) == [1]

    page.page.mouse.move(*place_in(plot, 0.5, 0.6))
    page.page.mouse.wheel(0, -300)
    page.wait_for_function("Bokeh.documents[1].roots()[0].x_range.end < 0.9")
    ticks = page.evaluate("[...Bokeh.documents[1].roots()[0].below[0].major_label_overrides.values()]")
    assert len(ticks) > 1 and all(0 < float(tick) < 1 for tick in ticks)


def test_a_limit_is_read_as_the_page_or_a_spreadsheet_writes_it(visit, tmp_path):
    (tmp_path / "pumps.csv").write_text(
        "name;price;life;noise;efficiency;yield;leak\n-;EUR;h;dB;-;%;l/h\n"
        "A;66.480;12.000;80,5;0,91;91;0,0001\nB;72.000;18.000;86,5;0,95;95;0,02\nC;80.000;30.000;75;0,97;97;3\n"
    )
    page = visit(explore(tmp_path / "pumps.csv", objectives="2-5", maximize=["life", "efficiency"]).html)
    assert page.locator(".name").all_text_contents()[:2] == ["price [EUR]", "life [h]"]
    assert "66,480" in column(page, "price [EUR]")
    for axis, text, reading, rows in [
        (0, "66,480", "at most 66480", [0]),
        (0, "70K", "at most 70000", [0]),
        (0, "70 000 € to 90.000", "from 70000 to 90000", [1, 2]),
        (1, "15.000", "at least 15000", [1, 2]),
        (2, "85,5 dB", "at most 85.5", [0, 2]),
        (3, "92 %", "at least 0.92", [1, 2]),
        (4, ">= 96%", "at least 96", [2]),  # this one and the next are no objectives
        (5, "1,500", "at most 1.5", [0, 1]),
    ]:
        type_limit(page, axis, text)
        assert f"Read “{text}” as {reading}," in page.text_content("#remarks")
        assert sorted(listed_rows(page)) == rows
        type_limit(page, axis, "")

    assert page.locator(".log[aria-pressed=true]").count() == 1
    assert {"0.001", "0.1"} <= set(drawn(page, PARALLEL, "ticks", "text"))
    page.click(".log[aria-pressed=true]")
    assert "0.001" not in drawn(page, PARALLEL, "ticks", "text")


def test_the_keyboard_sets_a_view_that_outlasts_a_reload_and_can_be_sent(page, visit):
    def view(page):
        picked = page.locator("tr.picked td:first-child").all_text_contents()
        return focus_of(page), listed_rows(page), picked, page.locator(".name").all_text_contents()

    keyboard = page.page.keyboard
    page.locator(".limit input").first.focus()
    for _ in range(5):
        keyboard.press("ArrowDown")
    page.select_option("#add-axis", "x1")
    type_limit(page, 3, "≥ 1")
    page.locator("th:has-text('wear') button").press("Enter")
    page.focus("#table")
    for key in ("Home", "ArrowDown", "Enter", "ArrowDown", "Space", "ArrowDown"):
        keyboard.press(key)
    focus, rows, picked, names = chosen = view(page)
    assert rows == [row for row in np.argsort(F[:, 2]) if row in rows_within(F, focus) and row >= 3]
    assert focus[0] < F[:, 0].max() and picked == [str(row) for row in rows[1:3]] and names[3] == "x1"

    copy = save(page, "#save-page").read_text(encoding="utf-8")
    page.page.reload()
    page.wait_for_selector("body[data-ready]")
    assert view(page) == chosen
    page.evaluate("location.hash = location.hash.slice(0, 40)")
    page.wait_for_selector("#remarks:has-text('cut short')")
    assert view(visit(copy)) == chosen


def test_long_names_are_whole_and_a_pick_far_down_keeps_the_order(visit):
    names = [f"peak_von_Mises_stress at the root of blade number {k} (MPa)" for k in range(12)]
    large = on_sphere(400, 12)
    page = visit(explore(large, names=names).html)
    is_cut = "(box) => box.scrollHeight > box.clientHeight + 1 || box.scrollWidth > box.clientWidth + 1"
    assert not page.evaluate(f"[...document.querySelectorAll('.name, th, .scroller')].some({is_cut})")

    page.locator("th button").nth(2).click()
    order = np.argsort(large[:, 0]).tolist()
    page.page.mouse.click(*place_in(page.locator(".track").first, 0.5, 1.06 / 1.12))
    picked = page.locator("tr.picked")
    assert picked.locator("td").first.text_content() == str(order[-1])
    assert listed_rows(page) == order[-len(listed_rows(page)) :]
    for _ in range(2):
        row, table = picked.bounding_box(), page.locator("#table").bounding_box()
        headings = page.locator("th").first.bounding_box()
        assert (
            headings["y"] + headings["height"] - 1 <= row["y"] <= table["y"] + table["height"] - row["height"]
        )
        page.locator("th button").nth(3).click()

    colour = picked.evaluate("(row) => getComputedStyle(row).background")
    picked.hover()
    assert picked.evaluate("(row) => getComputedStyle(row).background") == colour
    page.locator("tbody tr:not(.picked)").first.hover()
    assert drawn(page, SCATTER, "picked", "x") == [1] != drawn(page, SCATTER, "hovered", "x")


def test_names_and_values_stay_text(visit):
    markup = ['</script><img src="x" onerror="alert(1)">', "<!--<script>", "$$x^2$$ $title &amp;"]
    formulas = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1+1", 'a;=1+1;"b"', "a\n=1+1"]
    notes = markup + formulas
    table = {markup[0]: -np.arange(10.0), markup[1]: np.arange(10.0), "=A1": notes}
    page = visit(explore({markup[2]: table, "=B1": table}, title=markup[0]).html)
    assert page.locator("img").count() == 0
    assert page.title() == page.text_content("h1") == markup[0]
    assert page.locator(".name").all_text_contents() == markup[:2]
    assert markup[2] in page.text_content("#legend")
    assert set(column(page, "=A1")) == set(notes)

    type_limit(page, 0, "0")
    assert visit(save(page, "#save-page").read_text(encoding="utf-8")).locator("img").count() == 0
    path = save(page)
    header, *lines = cells_in(path)
    assert header[-1] == "'=A1"
    assert {line[-1].replace("'", "") for line in lines} == set(notes)
    assert min(float(line[3]) for line in lines) == -9  # a negative number stays a number
    texts = [line[0] for line in lines] + [line[-1] for line in lines]
    texts += [cell for line in cells_in(path, ";") for cell in line]
    assert not [text for text in texts if text.lstrip().startswith(("=", "+", "-", "@"))]


def test_sets_can_be_hidden(visit):
    with pytest.warns(UserWarning, match="nothing feasible"):
        page = visit(explore({"ours": F[:12], "none": (None, F[:0]), "theirs": F[12:]}).html)
    assert len(set(drawn(page, PARALLEL, "selected", "colour"))) == 2
    assert len(set(drawn(page, SCATTER, "selected", "marker"))) == 2
    page.uncheck("label:has-text('ours') input")
    assert column(page, "set") == ["theirs"] * 8
    assert page.locator(".set .hint").all_text_contents() == ["0 of 12", "0 of 0", "8 of 8"]


def test_a_journal_in_a_notebook(visit, tmp_path):
    solve(get_problem("zdt1", n_var=2), SMPSO(20, journal=tmp_path / "run.db"), 3)
    explored, explained = explore(tmp_path / "run.db"), explain(tmp_path / "run.db")
    front = shown_F(explored.html)
    page = visit(explored._repr_html_())
    brush(page, 0, 0.01, 0.5)
    assert len(cells_in(save(page))) - 1 == len(rows_within(front, focus_of(page))) < len(front)
    assert page.locator("#sentences li").all_text_contents() == explained.sentences
    assert page.locator("#importance td").all_text_contents()[:3] == ["1.00", "100 %", "0 %"]
    assert drawn(page, PROGRESS, "progress", "y") == explained.progress.hypervolume.tolist()


def test_one_design_with_one_objective(visit):
    page = visit(explore([[2.5]]).html)
    assert column(page, "f1") == ["2.500"]
    assert drawn(page, PARALLEL, "ticks", "text") == ["2.5"]


def test_a_large_front_is_thinned_only_while_dragging_and_fits_the_screen(visit):
    large = on_sphere(5000, 20)
    page = visit(explore(large).html)
    assert page.evaluate("document.documentElement.scrollHeight <= innerHeight")
    assert page.evaluate("document.getElementById('axes').scrollWidth <= innerWidth")

    brush(page, 19, 0.01, 0.2, release=False)
    rows = rows_within(large, focus_of(page))
    assert page.text_content("#count") == f"{len(rows):,} of 5,000 designs"
    assert len(drawn(page, PARALLEL, "selected", "colour")) <= 200 < len(rows)
    page.page.mouse.up()
    assert len(drawn(page, PARALLEL, "selected", "colour")) == len(rows)

    assert len(listed_rows(page)) < 100
    last = max(set(rows) - {knee(large), *corners(large)})
    page.evaluate("document.getElementById('table').scrollTop = 1e6")
    page.wait_for_selector(f"tr:last-child td:first-child:text-is('{last}')")
    assert sorted(int(line[0]) for line in cells_in(save(page))[1:]) == rows
