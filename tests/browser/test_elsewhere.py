"""The main journey behind nginx, and in Firefox."""

import re
import shutil
import subprocess
from contextlib import contextmanager
from functools import partial

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.firefox import FIREFOX, running_firefox
from tests.browser.harness import ROOT, free_port, running_server, visitor
from tests.browser.panel import count, drag_to, open_panel, saved, wait_for_panel
from tests.browser.steps import eventually, upload

ENTER = "\ue007"
NGINX = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")


def over_a_megabyte():
    values = np.random.default_rng(0).normal(size=(40, 30)) + np.outer(
        np.arange(40) % 2, [3] * 3 + [0] * 27
    )
    frame = pd.DataFrame(values).add_prefix("v").assign(group=["a", "b"] * 20, note="x" * 30_000)
    return frame.to_csv().encode()


def journey(page, address):
    open_panel(page, f"{address}/LDA?data=wine&folds=2")
    upload(page, "mine.csv", over_a_megabyte())
    expect(page.get_by_text("40 samples × 30 variables")).to_be_visible()
    wait_for_panel(page)
    tuned = count(page)
    drag_to(page, 0.1)
    assert (dragged := count(page)) > tuned
    page.get_by_role("button", name="Save this figure").first.press("Enter")
    assert "<svg" in saved(page, "SVG", close=False).path().read_text(encoding="utf-8")
    assert saved(page, "PNG, 300 dpi").path().read_bytes().startswith(b"\x89PNG")
    page.reload()
    wait_for_panel(page)
    assert count(page) == dragged


@contextmanager
def nginx(upstream, folder):
    """With the location from the manual. Its folders for spooling are taken away once it runs."""
    location = re.search(
        r"```nginx\n(.*?)```", (ROOT / "docs/hosting.md").read_text("utf-8"), re.S
    )[1]
    port, kinds = free_port(), ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    spools = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    server = f"listen 127.0.0.1:{port}; {location.replace('http://127.0.0.1:8501', upstream)}"
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}}\n"
        f"http {{ access_log off; {spools} server {{ {server} }} }}"
    )
    with subprocess.Popen([NGINX, "-c", folder / "nginx.conf", "-e", folder / "log"]) as process:
        try:
            eventually((folder / "pid").exists, True, seconds=10)
            for kind in kinds:
                (folder / kind).rmdir()
            yield f"http://127.0.0.1:{port}"
        finally:
            process.terminate()


@pytest.mark.skipif(not NGINX, reason="needs nginx")
def test_behind_nginx_under_a_base_path(browser, tmp_path):
    with (
        running_server({"STREAMLIT_SERVER_BASE_URL_PATH": "poi"}) as server,
        nginx(server.address, tmp_path) as address,
        visitor(browser, address) as page,
    ):
        journey(page, f"{address}/poi")
        page.get_by_role("link", name="POI Explorer").click()
        expect(page).to_have_url(re.compile(r"/poi/?$"))
        wait_for_panel(page)


@pytest.mark.skipif(not FIREFOX, reason="needs Firefox")
def test_in_firefox(server, tmp_path):
    (tmp_path / "mine.csv").write_bytes(over_a_megabyte())
    with running_firefox(tmp_path) as firefox:

        def shown():
            firefox.find('[data-test-script-state="notRunning"]')
            firefox.find('.poi-panel[aria-busy="false"]', "v0")
            field = firefox.find('.poi-panel input[aria-label="Number of variables"]')
            return int(firefox.run("return arguments[0].value", field))

        firefox.send("Navigate", url=f"{server}/LDA?data=wine&folds=2")
        firefox.find('.poi-panel[aria-busy="false"]')
        firefox.type(firefox.find('input[type="file"]'), str(tmp_path / "mine.csv"))
        firefox.find("p", "40 samples × 30 variables")
        tuned = shown()
        firefox.drag(firefox.find('.poi-panel input[type="range"]'), 0.5, 0.1)
        eventually(lambda: shown() > tuned, True)
        dragged = shown()
        firefox.type(firefox.find('button[aria-label^="Save this figure"]'), ENTER)
        for kind, files, mark in ("SVG", "*.svg", b"<svg"), ("PNG, 300 dpi", "*.png", b"\x89PNG"):
            firefox.type(firefox.find("dialog[open] button", kind), ENTER)
            eventually(partial(holds, tmp_path, files, mark), True)
        firefox.send("Refresh")
        assert shown() == dragged


def holds(folder, files, mark):
    return any(mark in file.read_bytes() for file in folder.glob(files))
