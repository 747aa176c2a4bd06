"""What a reader does on the page, and sees there."""

import ast
import csv

import numpy as np

PARALLEL, SCATTER, PROGRESS = 0, 1, 2


def place_in(locator, across, up):
    box = locator.bounding_box()
    return box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"]


def drag(page, start, end, release=True):
    mouse = page.page.mouse
    mouse.move(*start)
    mouse.down()
    mouse.move(*end, steps=3)
    if release:
        mouse.up()


def brush(page, axis, start, end, **options):
    """From one share of the axis's height to another."""
    track = page.locator(".track").nth(axis)
    drag(page, place_in(track, 0.5, start), place_in(track, 0.5, end), **options)


def type_limit(page, axis, text):
    box = page.locator(".limit input").nth(axis)
    box.fill(text)
    box.press("Enter")


def focus_of(page):
    return ast.literal_eval(page.input_value("#focus").removeprefix("focus="))


def rows_within(F, focus):
    limits = [np.inf if limit is None else limit for limit in focus]
    return np.flatnonzero(np.all(np.less_equal(F, limits), axis=1)).tolist()


def column(page, name):
    headings = page.locator("#table th").all_text_contents()
    return page.locator(f"#table td:nth-child({headings.index(name) + 1})").all_text_contents()


def listed_rows(page):
    return [int(text) for text in column(page, "row")]


def drawn(page, plot, source, field):
    """What Bokeh has been given to draw."""
    script = "([plot, source, field]) => Bokeh.documents[plot].get_model_by_name(source).data[field]"
    return page.evaluate(script, [plot, source, field])


def save(page, button="#save"):
    with page.page.expect_download() as download:
        page.click(button)
    return download.value.path()


def cells_in(path, delimiter=","):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file, delimiter=delimiter))
