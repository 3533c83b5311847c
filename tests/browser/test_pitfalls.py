from pathlib import Path

from playwright.sync_api import expect

from tests.browser.harness import settle
from tests.browser.steps import upload

STUDY = Path(__file__).parents[1] / "pitfalls" / "studies" / "confounded_batch.csv"


def test_a_confounder_is_on_the_first_screen_and_one_click_adjusts_for_it(page):
    page.goto("/LDA?data=wine")
    settle(page)
    upload(page.get_by_test_id("stSidebar"), STUDY.name, STUDY.read_bytes())
    headline = page.locator(".st-key-headline")
    remedy = headline.get_by_role("button", name="A batch: adjust for it")
    expect(headline.get_by_text("the study's design may be the cause")).to_be_in_viewport(ratio=1)
    expect(remedy).to_be_in_viewport(ratio=1)
    remedy.click()
    expect(headline.get_by_text("No better than chance")).to_be_visible()
    expect(headline.get_by_text("Alone, 'batch' predicts the classes with 10%")).to_be_visible()
