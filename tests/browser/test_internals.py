"""What we assume of Streamlit and Starlette still holds. Run this before raising their bounds.

test_visits.py covers the rest: Back, the rerun at a reconnection, sessions that end with their
connection, and downloads that are let go of.
"""

import re
import subprocess
import sys

import pytest
from playwright.sync_api import expect
from websockets.sync.client import connect

from tests.browser.harness import FAULTS, ROOT, settle, visitor
from tests.browser.panel import open_panel
from tests.browser.steps import click, downloaded, eventually, toggle, upload

SOURCES = [ROOT / "app.py", *ROOT.glob("pages/*.py"), *ROOT.glob("poi_ui/**/*.py")]
# While `dam` is a list, the page's messages gather in it, as they would at a busy server.
_DAM = """{
  window.dam = null;
  const { send } = WebSocket.prototype;
  WebSocket.prototype.send = function (message) {
    const go = () => send.call(this, message);
    if (dam) dam.push(go);
    else go();
  };
}"""


@pytest.fixture
def newcomer(browser, server):
    """A tab with nothing in its cache."""
    with visitor(browser, server) as page:
        yield page


def test_the_server_can_answer_before_the_library_is_imported():
    code = "import sys, poi_ui.server.application; sys.exit('poi_core' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


def test_one_module_alone_reaches_inside():
    inside = re.compile(
        r"streamlit\.(runtime|proto|elements)|from streamlit import|starlette\.formparsers"
    )
    users = [file.name for file in SOURCES if inside.search(file.read_text("utf-8"))]
    assert users == ["internals.py"]


def test_every_test_id_in_the_style_sheets_is_on_a_page(page):
    styles = "".join(file.read_text("utf-8") for file in ROOT.glob("poi_ui/**/*.css"))
    open_panel(page, "/LDA?data=wine&seed=wrong")  # for a toast
    upload(page, "empty.csv", b"")  # for an alert
    for name in set(re.findall(r'data-testid="(\w+)"', styles)):
        expect(page.get_by_test_id(name).first, name).to_be_attached()
    expect(page.locator(".st-key-unseen_visit")).to_be_hidden()
    expect(page.locator(":has(> .st-key-unseen_visit)")).to_have_css("display", "none")


def test_an_upload_touches_no_disk_and_streamlit_keeps_no_copy(page, probe):
    rows = [f"s{i},{i}.125,{i % 97}.5,{'x' * 300}{i % 2}" for i in range(4000)]
    page.goto("/Data?data=wine")
    settle(page)
    written = probe.files_written()
    upload(page, "large.csv", "\n".join(["id,a,b,kind", *rows]).encode())
    expect(page.get_by_text("4,000 samples × 2 variables").first).to_be_visible()
    assert [name for name in probe.files_written()[len(written) :] if ".pyc" not in name] == []
    assert probe.uploads_in_streamlit() == 0


def test_the_browser_keeps_the_scripts(newcomer):
    sizes = """() => performance.getEntriesByType("resource").filter(
      ({ name }) => name.endsWith(".js") || name.includes("_stcore")
    ).map(({ name, transferSize }) => [name, transferSize])"""
    newcomer.add_init_script("performance.setResourceTimingBufferSize(1000)")
    open_panel(newcomer, "/PCA?data=wine")
    assert not any("/PCA/_stcore" in name for name, _ in newcomer.evaluate(sizes))
    open_panel(newcomer, "/PCA?data=wine")
    again = {name: size for name, size in newcomer.evaluate(sizes) if name.endswith(".js")}
    assert any("plotly" in name for name in again)
    assert [name for name, size in again.items() if size] == []


def test_a_session_that_never_ran_ends_with_its_connection(server, probe):
    eventually(probe.resumable_sessions, 0)
    with connect(f"ws{server.removeprefix('http')}/_stcore/stream", proxy=None):
        eventually(probe.connected_sessions, 1)
    eventually(probe.connected_sessions, 0)
    assert probe.resumable_sessions() == 0


def test_a_busy_server_loses_no_click_and_no_download(page, probe):
    page.add_init_script(_DAM)
    open_panel(page, "/LDA?data=khan")
    address = downloaded(page, page.get_by_role("button", name="Download CSV")).url
    toggle(page, "Take it away")
    click(page, "tab", "New samples")
    settle(page)
    assert page.evaluate("address => fetch(address).then(({ ok }) => ok)", address)

    page.evaluate("dam = []")
    click(page, "button", "Try the study's test samples")
    page.wait_for_function("dam.length === 1")
    page.get_by_label("Number of variables", exact=True).fill("30")
    page.keyboard.press("Enter")
    page.wait_for_function("dam.length === 2")
    probe.slow_clicks(True)
    try:
        page.evaluate("dam[0](), setTimeout(dam[1], 200), (dam = null)")
        expect(page.get_by_text("With 30 of 2,308 variables")).to_be_visible()
    finally:
        probe.slow_clicks(False)
    expect(page.get_by_text("On 20 new samples")).to_be_visible()


def test_a_fault_shows_no_traceback_and_the_log_has_it(page, probe, log):
    probe.sabotage(True)
    try:
        page.goto("/Data?data=wine")
        expect(page.locator(FAULTS)).to_contain_text("Something went wrong")
    finally:
        probe.sabotage(False)
    assert not re.search(r"secret|KeyError|Traceback|\.py\b", page.inner_text("body"))
    assert "/secret" in log.read_text() and "sidebar.py" in log.read_text()
    page.reload()
    expect(page.get_by_text("178 samples × 13 variables").first).to_be_visible()
