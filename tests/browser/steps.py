"""Small things that a visitor does on any page."""

import time

from playwright.sync_api import Page
from playwright.sync_api import TimeoutError as TimedOut

from tests.browser.harness import settle


def upload(area, name, content, place=0):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    if isinstance(area, Page) and "/Data" in area.url:  # whose other uploaders may be drawn first
        area = area.get_by_test_id("stSidebar")
    area.locator('input[type="file"]').nth(place).set_input_files(file)


def section(page, title):
    return page.get_by_test_id("stExpander").filter(has_text=title)


def toggle(page, title):
    section(page, title).locator("summary").click()
    settle(page)


def click(page, role, name):
    page.get_by_role(role, name=name, exact=True).click()


def pick(page, label, option):
    """A select box closes if the page scrolls or moves under it, so it may need opening again."""
    for tries_left in range(4, -1, -1):
        settle(page)
        page.get_by_role("combobox", name=label).click()
        try:
            return page.get_by_role("option", name=option).first.click(timeout=3000)
        except TimedOut:
            if not tries_left:
                raise
            page.keyboard.press("Escape")


def downloaded(page, button):
    """By the keyboard, since a click is lost if an opening section moves the button under it."""
    with page.expect_download() as download:
        button.press("Enter")
    return download.value


def eventually(question, answer, seconds=60, pause=0.3):
    deadline = time.monotonic() + seconds
    while (found := question()) != answer and time.monotonic() < deadline:
        time.sleep(pause)
    assert found == answer, found
