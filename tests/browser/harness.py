"""A real server and a real Chromium, for the browser tests and the browser benchmark."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[2]
TIMEOUT = 60_000
FAULTS = '[data-testid="stException"], .st-key-fault'
_NAMES = ("chromium", "chromium-browser", "google-chrome")
_CHROMIUM = next(filter(None, map(shutil.which, _NAMES)), None)
_WINDOW = {"width": 1440, "height": 900}
_WHILE_CUT_OFF = ("when disconnected from server", "already in CLOSING or CLOSED state")


class Server(NamedTuple):
    address: str
    pid: int


def streamlit_run(script):
    return [sys.executable, "-m", "streamlit", "run", script, "--server.port"]


@contextmanager
def running_server(environment=None, command=None, folder=ROOT, port=None, log=None):
    """The command is given the port, or a free one, as its last argument. `log` is a path."""
    port = port or free_port()
    command = [*(command or streamlit_run("app.py")), str(port)]
    quiet = {"STREAMLIT_SERVER_HEADLESS": "true"}
    with log.open("a+") if log else tempfile.TemporaryFile("w+") as log:
        environment = os.environ | quiet | (environment or {})
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
        try:
            address = f"http://127.0.0.1:{port}"
            base = environment.get("STREAMLIT_SERVER_BASE_URL_PATH")
            _wait_until_healthy(f"{address}/{base}" if base else address, process, log)
            yield Server(address, process.pid)
        finally:
            process.kill()
            process.wait()


@contextmanager
def running_browser():
    """The Chromium on PATH or, failing that, Playwright's own."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=_CHROMIUM)
        yield browser
        browser.close()


def profile(browser, address, folder):
    """A browser with a cache on disk, which compiles the scripts once for many tests."""
    return browser.browser_type.launch_persistent_context(
        folder, executable_path=_CHROMIUM, base_url=address, viewport=_WINDOW
    )


def watch(page, address):
    """A list that fills with the page's console errors and its requests to other hosts."""
    problems = []

    def on_console(message):
        if message.type == "error" and not any(words in message.text for words in _WHILE_CUT_OFF):
            problems.append(f"console: {message.text} ({message.location['url']})")

    def on_request(request):
        if not request.url.startswith((address, "data:", "blob:")):
            problems.append(f"outside request: {request.url}")

    page.on("console", on_console)
    page.on("pageerror", lambda error: problems.append(f"script: {error}"))
    page.on("request", on_request)
    return problems


@contextmanager
def visitor(browser, address):
    """A new browser's first tab."""
    context = browser.new_context(base_url=address, viewport=_WINDOW)
    with context, new_visit(context, address) as page:
        yield page


@contextmanager
def new_visit(context, address):
    """A tab that the server takes for a stranger's. Console errors, outside requests and a fault
    left on any page of the visit fail the test."""
    context.set_default_timeout(TIMEOUT)
    earlier, watched = context.pages, []

    def opened(page):
        watched.append(watch(page, address))

    context.on("page", opened)
    try:
        page = context.new_page()
        kept = {"origin": address, "storageTypes": "cookies,local_storage"}
        context.new_cdp_session(page).send("Storage.clearDataForOrigin", kept)
        yield page
        watched += [page.locator(FAULTS).all_inner_texts() for page in context.pages]
    finally:
        context.remove_listener("page", opened)
        for page in set(context.pages) - set(earlier):
            page.close()
    problems = [problem for each in watched for problem in each]
    assert not problems, problems


def settle(page):
    """Wait until Streamlit has finished its run and has stayed idle for a moment."""
    page.wait_for_function(
        """() => {
          const app = document.querySelector('[data-testid="stApp"]');
          const idle = app?.dataset.testScriptState === "notRunning"
            && document.querySelector('.st-key-navigation')
            && !document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]');
          window.idleSince = idle ? window.idleSince ?? performance.now() : undefined;
          if (!idle || performance.now() - window.idleSince < 350) return false;
          window.idleSince = undefined;
          return true;
        }""",
        polling=50,
    )


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def _wait_until_healthy(address, process, log):
    deadline = time.monotonic() + TIMEOUT / 1000
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    while process.poll() is None and time.monotonic() < deadline:
        try:
            opener.open(f"{address}/_stcore/health", timeout=2).close()
        except OSError:
            time.sleep(0.1)
        else:
            return
    log.seek(0)
    raise RuntimeError(f"The server did not start:\n{log.read()}")
