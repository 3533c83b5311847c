"""How long a visitor's work lasts, and that nothing of it outlasts the visit."""

import re
import time
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from tests.browser.harness import TIMEOUT, free_port, settle, visitor
from tests.browser.panel import count, drag_to, open_panel, type_into, wait_for_panel
from tests.browser.probe import probed_server
from tests.browser.steps import click, downloaded, eventually, pick, section, toggle, upload

WORD, NUMBER = "zq7marker", 7.654321987
_CUTTER = """{
  const sockets = [];
  window.WebSocket = class extends WebSocket {
    constructor(...given) { super(...given); sockets.push(this); }
  };
  window.cut = () => sockets.forEach((socket) => socket.close());
}"""


def study(word=WORD, number=NUMBER):
    """The marker is in a cell and in every name: of the file, samples, variables and classes."""
    values, classes = np.random.default_rng(0).normal(size=(24, 8)), np.arange(24) % 2
    values[:, :3] += 2 * classes[:, None]
    values[5, 5] = number
    frame = pd.DataFrame(values, [f"{word}_s{i}" for i in range(24)]).add_prefix(f"{word}_v")
    frame[f"{word}_group"] = [f"{word}_{'ab'[each]}" for each in classes]
    return f"{word}.csv", frame.rename_axis("sample").to_csv().encode()


def marker_in(probe):
    return lambda: probe.holders(WORD[::-1], NUMBER / 2)


def goes(question):
    """While the probe searches it holds every object, so the server needs time between searches."""
    time.sleep(4)
    eventually(question, [], seconds=120, pause=7)


def shows(page, text):
    expect(page.get_by_text(text).first).to_be_visible()


def go(page, title):
    page.locator(".st-key-navigation").get_by_role("link", name=title, exact=True).click()


def begin(page):
    """Upload, leave out a sample, and stop the slider at three variables."""
    page.goto("/Data?data=wine")
    upload(page, *study())
    shows(page, "24 samples × 8 variables")
    click(page, "tab", "Sample sheet")
    pick(page, "Leave out samples", f"{WORD}_s0")
    shows(page, "23 samples × 8 variables")
    page.keyboard.press("Escape")
    go(page, "LDA")
    wait_for_panel(page)
    type_into(page, "Number of variables", 3)


def is_as_begun(page):
    shows(page, "23 samples × 8 variables")
    wait_for_panel(page)
    return count(page) == 3


def run_permutations(page, shuffles):
    toggle(page, "Is it real?")
    click(page, "tab", "Permutation test")
    pick(page, "Shuffles", shuffles)
    click(page, "button", "Run the test")


def test_work_survives_a_reload_and_a_lost_connection_and_then_is_forgotten(browser, server, probe):
    with visitor(browser, server) as page, visitor(browser, server) as stranger:
        page.context.add_init_script(_CUTTER)
        begin(page)
        run_permutations(page, "19")
        finished = section(page, "Is it real?").get_by_text(re.compile(r"of (the )?19 ")).first
        verdict = finished.inner_text()

        page.reload()
        expect(finished).to_have_text(verdict)
        assert is_as_begun(page)

        eventually(probe.sessions, 1)
        with page.expect_websocket():  # Streamlit ends the session, as after its own timeout
            page.evaluate("cut()")
        page.wait_for_timeout(500)
        assert is_as_begun(page)
        with page.expect_websocket():
            field = page.get_by_label("Number of variables", exact=True)
            field.fill("4")
            field.evaluate("node => (cut(), node.blur())")
        wait_for_panel(page)
        shows(page, "With 4 of 8 variables")
        type_into(page, "Number of variables", 3)
        table = downloaded(page, page.get_by_role("button", name="Download CSV").first)
        assert table.path().read_text().count(f"{WORD}_v") == 3

        second = page.context.new_page()
        second.goto("/LDA")
        assert is_as_begun(second)
        type_into(second, "Number of variables", 5)
        page.reload()
        assert is_as_begun(page)

        (key,) = (each for each in page.context.cookies() if each["name"].startswith("poi_visit"))
        assert key["httpOnly"] and len(key["value"]) >= 43
        assert re.fullmatch(r"step=\w{10}", urlsplit(page.url).query)
        stranger.goto(page.url)
        shows(stranger, "The data behind this address are not here")
        settle(stranger)
        assert WORD not in stranger.content() and "Khan" not in stranger.inner_text("body")

        assert {"str", "bytes", "ndarray"} <= set(marker_in(probe)())
        click(page, "button", "Forget my data")
        for tab in (page, second):
            shows(tab, "Your data are forgotten")
        goes(marker_in(probe))
        assert WORD not in page.evaluate("JSON.stringify([localStorage, sessionStorage])")


def test_its_button_or_closing_the_tab_stops_a_test_that_a_reload_did_not(page, probe):
    open_panel(page, "/LDA?data=wine&method=FastPOI-C")
    run_permutations(page, "999")
    click(page, "button", "Stop the test")
    expect(page.get_by_text("Shuffling…")).to_have_count(0)
    settle(page)
    expect(page.get_by_text("p =")).to_have_count(0)
    click(page, "button", "Run the test")
    expect(page.get_by_text(re.compile(r"Shuffling… [1-9]"))).to_be_visible()
    page.reload()
    assert not page.get_by_text("Shuffling…").inner_text().endswith(" 0%")
    assert probe.working() > 0
    page.close()
    eventually(probe.working, 0, seconds=15)


def test_after_a_restart_and_after_expiry_the_page_asks_for_the_file(browser):
    port = free_port()
    context = browser.new_context(base_url=f"http://127.0.0.1:{port}")
    context.set_default_timeout(TIMEOUT)
    page = context.new_page()

    def takes_the_file_again(news):
        shows(page, news)
        shows(page, f"You were working on: {WORD}.csv")
        settle(page)
        assert page.locator(".poi-panel").count() == 0

    with probed_server(port=port):
        begin(page)
    with probed_server({"POI_EXPLORER_IDLE_MINUTES": "0.15"}, port=port) as (_, probe):
        takes_the_file_again("The server was restarted")
        other = context.new_page()
        other.goto("/Data")
        shows(other, "The server was restarted")
        page.bring_to_front()
        click(page, "button", "Use other data")
        expect(page.get_by_role("button", name="Use other data")).to_have_count(0)
        settle(page)
        expect(page.get_by_role("button", name="Forget my data")).to_be_visible()
        upload(page, *study())
        shows(other, "24 samples × 8 variables")
        expect(other.get_by_text("The server was restarted")).to_have_count(0)
        other.close()
        click(page, "button", "Restore my settings")
        assert is_as_begun(page)

        takes_the_file_again("Your visit has expired")
        upload(page, *study())
        shows(page, "Restore my settings")
        wait_for_panel(page)
        page.close()  # and nobody else comes, for whom Streamlit might tidy up
        page = context.new_page()
        time.sleep(9)
        goes(marker_in(probe))
        page.goto("/PCA")
        takes_the_file_again("deleted after 9 seconds without use")
    context.close()


def test_back_undoes_each_step_and_then_leaves_the_page(page):
    page.goto("/Learn")
    settle(page)
    page.goto("/LDA?data=wine")
    wait_for_panel(page)
    counts = [count(page)]
    drag_to(page, 0.9)
    counts.append(count(page))
    upload(page, *study("mine", 0))
    shows(page, "24 samples × 8 variables")
    wait_for_panel(page)
    counts.append(count(page))
    type_into(page, "Number of variables", 6)
    for earlier in reversed(counts):
        page.go_back()
        expect(page.get_by_label("Number of variables", exact=True)).to_have_value(str(earlier))
        wait_for_panel(page)
    page.go_back()
    expect(page).to_have_url(re.compile("/Learn"))


def test_removing_a_file_frees_it_and_other_tabs_say_so(page, probe):
    page.goto("/Data?data=wine")
    settle(page)
    upload(page, *study())
    shows(page, "24 samples × 8 variables")
    settle(page)
    second = page.context.new_page()
    second.goto(page.url)
    shows(second, "24 samples × 8 variables")
    settle(second)
    page.bring_to_front()
    page.get_by_role("button", name="Remove", exact=True).press("Enter")
    shows(page, "The file was removed")
    shows(second, "The file that this page showed has been removed")
    # The pages' last messages may still quote a name.
    goes(lambda: list(set(marker_in(probe)()) & {"ndarray", "ChunkedArray"}))
