"""What we assume of Streamlit and Starlette still holds. Run this before raising their bounds.

test_visits.py covers the rest: Back, the rerun at a reconnection, sessions that end with their
connection, downloads that are let go of, and pages that run for nobody.
"""

import re
import subprocess
import sys
import tomllib
from importlib.metadata import version

import pytest
from packaging.requirements import Requirement
from playwright.sync_api import expect

from tests.browser.harness import FAULTS, ROOT, settle, visitor
from tests.browser.panel import open_panel
from tests.browser.steps import click, downloaded, toggle, upload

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


def test_both_versions_are_bounded_to_what_is_tested():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    wanted = {each.name: each.specifier for each in map(Requirement, project["dependencies"])}
    for name in ("streamlit", "starlette"):
        assert version(name) in wanted[name]
        assert any(bound.operator == "<" for bound in wanted[name])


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


def test_scripts_come_ahead_of_need_and_the_browser_keeps_them(newcomer):
    timings = """() => performance.getEntriesByType("resource").filter(
      ({ name }) => name.endsWith(".js") || /_stcore|painted/.test(name)
    ).map(({ name, startTime, transferSize }) => [name, startTime, transferSize])"""
    page = newcomer
    page.add_init_script("performance.setResourceTimingBufferSize(1000)")
    open_panel(page, "/PCA?data=wine")
    first = page.evaluate(timings)
    connecting = min(start for name, start, _ in first if "_stcore/" in name)
    for part in ("/BidiComponent.", "/Selectbox.", "/panel.js", "/sketch.js"):
        assert [start < connecting for name, start, _ in first if part in name] == [True], part
    (painted,) = (start for name, start, _ in first if "/painted/" in name)
    assert [start > painted for name, start, _ in first if "/DataFrame." in name] == [True]
    assert not any("/PCA/_stcore" in name for name, _, _ in first)
    open_panel(page, "/PCA?data=wine")
    again = {name: size for name, _, size in page.evaluate(timings) if name.endswith(".js")}
    assert any("plotly" in name for name in again)
    assert [name for name, size in again.items() if size] == []


def test_a_busy_server_loses_no_click_and_no_download(page, probe):
    page.add_init_script(_DAM)
    open_panel(page, "/LDA?data=khan")
    address = downloaded(page, page.get_by_role("button", name="Download CSV")).url
    toggle(page, "Take it away")
    click(page, "tab", "New samples")
    settle(page)
    assert page.evaluate("address => fetch(address).then(({ ok }) => ok)", address)

    page.evaluate("dam = []")
    click(page, "button", "Try the 20 held-out tumours")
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
    expect(page.get_by_text("of 20 predictions agree")).to_be_visible()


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
