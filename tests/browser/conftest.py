import pytest
from playwright.sync_api import expect

from tests.browser.harness import TIMEOUT, running_browser, running_server, watch

expect.set_options(timeout=TIMEOUT)


@pytest.fixture(scope="session")
def server():
    with running_server() as running:
        yield running.address


@pytest.fixture(scope="session")
def browser():
    with running_browser() as chromium:
        yield chromium


@pytest.fixture
def page(browser, server):
    """A new visitor, so `page.goto("/PCA")` works. Console errors, outside requests and a
    traceback left on the page fail the test."""
    context = browser.new_context(base_url=server, viewport={"width": 1440, "height": 900})
    context.set_default_timeout(TIMEOUT)
    tab = context.new_page()
    problems = watch(tab, server)
    yield tab
    problems += tab.get_by_test_id("stException").all_inner_texts()
    context.close()
    assert problems == []
