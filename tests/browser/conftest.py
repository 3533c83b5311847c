import pytest
from playwright.sync_api import expect

from tests.browser.harness import TIMEOUT, new_visit, profile, running_browser
from tests.browser.probe import probed_server

expect.set_options(timeout=TIMEOUT)


@pytest.fixture(scope="session")
def log(tmp_path_factory):
    return tmp_path_factory.mktemp("server") / "log.txt"


@pytest.fixture(scope="session")
def probed(log):
    with probed_server(log=log) as running:
        yield running


@pytest.fixture(scope="session")
def server(probed):
    return probed[0]


@pytest.fixture(scope="session")
def probe(probed):
    """Asks the server's process the questions in probe.py."""
    return probed[1]


@pytest.fixture(scope="session")
def browser():
    with running_browser() as chromium:
        yield chromium


@pytest.fixture(scope="session")
def context(browser, server, tmp_path_factory):
    with profile(browser, server, tmp_path_factory.mktemp("profile")) as kept:
        yield kept


@pytest.fixture
def page(context, server, log):
    """A new visitor, so `page.goto("/PCA")` works. A failure shows what the server logged."""
    start = len(log.read_text())
    with new_visit(context, server) as tab:
        yield tab
        print(log.read_text()[start:])
