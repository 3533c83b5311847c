"""In Chromium: a drag step against a server rerun, and how soon each page shows something."""

import json
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from playwright.sync_api import Browser, Page

from benchmarks.timing import Row, row
from tests.browser.harness import running_browser, running_server, settle, streamlit_run
from tests.browser.panel import drag_to, hold_slider_at, open_panel, slider

PAGES = ("PCA", "LDA", "SIR", "CCA", "Tai-Chi", "ICS")
PICTURE_SECONDS, CURVE_SECONDS = 2, 5
HEAD_START_SECONDS, TIMES_A_BARE_PAGE = 5, 2
_RERUN_STOPS, _ROUNDS = 12, 3
_PICTURE, _LINE = ".poi-figure > canvas[width]", '[data-testid="stText"]'

# A message posted from an animation frame is delivered once that frame has been painted.
_CLOCKS = """
const afterPaint = (then) => {
  const channel = new MessageChannel();
  channel.port1.onmessage = () => then(performance.now());
  channel.port2.postMessage(0);
};
window.paintedWhen = (condition) => new Promise((resolve) => {
  const check = () => (condition() ? afterPaint(resolve) : requestAnimationFrame(check));
  requestAnimationFrame(check);
});
window.sees = (selector) => () => document.querySelector(selector);
window.opening = () => Promise.all(
  [".poi-figure > canvas[width]", ".poi-marks button"].map((each) => paintedWhen(sees(each))),
);
"""
_TIME_DRAG = """() => {
  window.steps = [];
  let moved;
  addEventListener("pointermove", (event) => (moved = event.timeStamp), true);
  addEventListener("input", () => {
    const start = moved;
    paintedWhen(() => true).then((end) => steps.push(end - start));
  }, true);
}"""
_TIME_RERUN = """(step) => {
  const charts = () => [...document.querySelectorAll(".js-plotly-plot")];
  const isDrawn = () => charts().filter((chart) => chart.layout?.meta === step).length === 4;
  window.step = new Promise((resolve) => addEventListener("click", ({ timeStamp }) => {
    paintedWhen(isDrawn).then((end) => resolve(end - timeStamp));
  }, { capture: true, once: true }));
}"""
_FIGURES = """() => [...document.querySelectorAll(".poi-plot")].map(({ data, layout }) => (
  JSON.parse(JSON.stringify({ data, layout }))
))"""


def run() -> list[Row]:
    with running_browser() as browser:
        openings = [opening(browser, name) for name in PAGES]
        return [drag_step(browser), *openings, visitors(browser)]


def drag_step(browser: Browser) -> Row:
    with running_server() as (address, _), _tab(browser) as page:
        open_panel(page, f"{address}/LDA?data=khan")
        figures = []
        for share in np.linspace(0.05, 0.95, _RERUN_STOPS):
            drag_to(page, share)
            figures.append(page.evaluate(_FIGURES))
        live = _drag_times(page)
    rerun = float(np.median(_rerun_times(browser, figures)))
    median, slow = np.percentile(live, [50, 95])
    return row(
        "A drag step on Khan's LDA page, input to paint",
        "at most a sixth of a server rerun",
        f"{median:.0f} ms (95th percentile {slow:.0f}) against {rerun:.0f} ms: "
        f"1/{rerun / median:.0f}",
        bool(6 * median <= rerun),
    )


def opening(browser: Browser, name: str) -> Row:
    """Always a new server and a new visitor, so that neither a fit nor a script is cached."""
    with tempfile.TemporaryDirectory() as folder:
        uncompiled, direct, from_home = (
            _open(browser, name, folder, via_home) for via_home in (False, False, True)
        )
    times = {"from the home page": from_home, "by direct link to a new server": direct}
    times["the same without numba's cache"] = uncompiled
    return row(
        f"Opening {name}: first picture and finished CV curve",
        f"{PICTURE_SECONDS} s and {CURVE_SECONDS} s from the home page",
        "; ".join(f"{first:.1f} s and {last:.1f} s {how}" for how, (first, last) in times.items()),
        from_home[0] <= PICTURE_SECONDS and from_home[1] <= CURVE_SECONDS,
    )


def visitors(browser: Browser) -> Row:
    """Against the least that any Streamlit page can take. Each visitor is a new browser."""
    rounds = []
    with tempfile.TemporaryDirectory() as folder:
        line = Path(folder, "line.py")  # away from the pages
        line.write_text("import streamlit as st\nst.text('A line')\n")
        for _ in range(_ROUNDS):
            with (
                running_server() as (address, _),
                running_server(command=streamlit_run(str(line))) as (plain, _),
            ):
                time.sleep(HEAD_START_SECONDS)
                first, later = (
                    _waits(browser, f"{address}/LDA"),
                    _waits(browser, f"{address}/LDA", 2),
                )
                rounds.append([*first, *later, *_waits(browser, plain, shown=_LINE)])
    first_wait, later_wait, reload, least = np.median(rounds, axis=0)
    return row(
        "First picture of LDA for a later visitor",
        f"at most {TIMES_A_BARE_PAGE}× a Streamlit page of one line",
        f"{later_wait / least:.1f}× ({later_wait:.1f} s against {least:.1f} s); {reload:.1f} s on "
        f"a reload, and {first_wait:.1f} s for the first visitor",
        bool(later_wait <= TIMES_A_BARE_PAGE * least),
    )


def _waits(browser: Browser, address: str, loads: int = 1, shown: str = _PICTURE) -> list[float]:
    seconds = []
    with _tab(browser) as page:
        for _ in range(loads):
            page.goto(address, wait_until="commit")
            seconds.append(page.evaluate("what => paintedWhen(sees(what))", shown) / 1000)
            if shown == _PICTURE:
                settle(page)
    return seconds


def _tab(browser: Browser) -> Page:
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.set_default_timeout(120_000)
    page.add_init_script(_CLOCKS)
    return page


def _drag_times(page: Page) -> list[float]:
    last = int(slider(page).get_attribute("max"))
    hold_slider_at(page, 0)
    page.evaluate(_TIME_DRAG)
    for stop in [*range(1, last + 1), *range(last - 1, -1, -1)]:
        hold_slider_at(page, stop / last)
        page.wait_for_timeout(40)
    return page.evaluate("steps")


def _rerun_times(browser: Browser, figures: list[Any]) -> list[float]:
    """The panel's own Plotly figures, built beforehand and drawn by a fragment's rerun."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "figures.json")
        file.write_text(json.dumps(figures), encoding="utf-8")
        peer = streamlit_run("benchmarks/browser_peer.py")
        with (
            running_server({"POI_FIGURES": str(file)}, peer) as (address, _),
            _tab(browser) as page,
        ):
            page.goto(address)
            page.locator(".js-plotly-plot").nth(3).wait_for()
            times = []
            for step in range(1, 2 * len(figures)):
                page.wait_for_timeout(400)
                page.evaluate(_TIME_RERUN, step)
                page.get_by_role("button", name="Next").click()
                times.append(page.evaluate("step"))
    return times


def _open(browser: Browser, name: str, numba_cache: str, via_home: bool) -> list[float]:
    with running_server({"NUMBA_CACHE_DIR": numba_cache}) as (address, _), _tab(browser) as page:
        start = 0.0
        if via_home:
            open_panel(page, address)
            page.evaluate("document.querySelector('.poi-panel').remove()")
            link = page.locator(".st-key-navigation").get_by_role("link", name=name, exact=True)
            start = link.evaluate("node => (node.click(), performance.now())")
        else:
            page.goto(f"{address}/{name}", wait_until="commit")
        ends = page.evaluate("opening()")
        settle(page)
    return [(end - start) / 1000 for end in ends]
