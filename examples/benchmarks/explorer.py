"""How the explorer's page keeps up with a brush as a front grows.

Needs Playwright, and Chromium on the PATH. The figures are CPU time of the page's thread, without a graphics
card, so they include the painting.
"""

import shutil
import tempfile
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, sync_playwright
from sizes import sized

from pymoo_manyobj import explore

SIZES = sized([(100, 5), (5_000, 20), (50_000, 20)], [(100, 5)])  # designs and objectives
STEPS = 30
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
PAINTED = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(done))))"


def measure(tab: Page) -> tuple[float, float]:
    """Seconds for one step of a drag, and for drawing everything when the brush is let go."""
    session = tab.context.new_cdp_session(tab)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def seconds_once_painted() -> float:
        tab.evaluate(PAINTED)
        metrics = session.send("Performance.getMetrics")["metrics"]
        return next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")

    track = tab.locator(".track").first.bounding_box()
    x, bottom = track["x"] + track["width"] / 2, track["y"] + track["height"] - 1
    tab.mouse.move(x, bottom)
    tab.mouse.down()
    pressed = seconds_once_painted()
    for share in np.linspace(0.1, 0.7, STEPS):
        tab.mouse.move(x, bottom - share * track["height"])
        dragged = seconds_once_painted()
    tab.mouse.up()
    return (dragged - pressed) / STEPS, seconds_once_painted() - dragged


def main() -> None:
    rng = np.random.default_rng(1)
    steps = []
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        tab = browser.new_page(viewport={"width": 1366, "height": 660})
        tab.set_default_timeout(0)
        for n_points, n_obj in SIZES:
            page = explore(rng.dirichlet(np.ones(n_obj), n_points), Path(folder) / "front.html")
            tab.goto(page.path.as_uri())
            tab.wait_for_selector("body[data-ready]")
            step, release = measure(tab)
            steps.append(step)
            print(
                f"{n_points:,} designs, {n_obj} objectives: {len(page.html) / 1e6:.1f} MB, "
                f"a step {step * 1000:.0f} ms ({step / steps[0]:.1f} times the first), "
                f"letting go {release * 1000:.0f} ms"
            )


if __name__ == "__main__":
    main()
