"""A headless Chromium, found on the PATH."""

import pytest
from playwright.sync_api import sync_playwright

from tests.helpers import needs

NAMES = ("chromium", "chromium-browser", "google-chrome")
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="package")
def browser():
    program = needs(*NAMES)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a page from a file on a laptop's screen. An error, a dialog or a request fails the test."""
    context = browser.new_context(viewport={"width": 1366, "height": 660}, offline=True, has_touch=True)
    context.set_default_timeout(90_000)
    tab = context.new_page()
    faults = []
    tab.on("pageerror", lambda error: faults.append(error.stack))
    tab.on("console", lambda message: message.type == "error" and faults.append(message.text))
    tab.on(
        "request",
        lambda request: request.url.startswith(("file:", "blob:", "data:")) or faults.append(request.url),
    )
    tab.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))

    def visit(html):
        """Returns the frame that holds the explorer."""
        path = tmp_path / "page.html"
        path.write_bytes(html.encode())
        tab.goto("about:blank")
        tab.goto(path.as_uri())
        frame = tab.frames[-1]
        frame.wait_for_selector("body[data-ready]")
        return frame

    yield visit
    context.close()
    assert faults == []
