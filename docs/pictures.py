"""Remakes the manual's pictures by taking its walk in Chromium: `make pictures`."""

from pathlib import Path
from typing import Any

from tests.browser.harness import running_browser, running_server, settle, visitor
from tests.browser.panel import click_sample, drawer, open_panel, plotted, type_into, wait_for_panel
from tests.browser.steps import upload

_IMAGES = Path(__file__).with_name("images")
_MICE = Path(__file__).parents[1] / "sample_data" / "nutrimouse_genes.csv"


def main() -> None:
    with running_server() as server, running_browser() as browser:
        with visitor(browser, server.address) as page:
            open_panel(page, "/LDA")
            page.get_by_text("Better than chance").wait_for()
            _take(page, page, "dashboard")
        with visitor(browser, server.address) as page:
            _walk(page)


def _walk(page: Any) -> None:
    open_panel(page, "/PCA?view.tab1=Outliers")
    upload(page, _MICE.name, _MICE.read_bytes())
    page.get_by_text("40 samples × 120 variables").wait_for()
    wait_for_panel(page)
    mice = [each for each in plotted(page, 0) if each.get("meta") == "samples"]
    click_sample(
        page, max(pair for it in mice for pair in zip(it["y"], it["text"], strict=True))[1]
    )
    page.get_by_text("What sets it apart").wait_for()
    _take(page, page, "walk-outlier")

    page.keyboard.press("Escape")
    page.get_by_role("link", name="LDA", exact=True).click()
    page.get_by_role("heading", name="Sparse LDA").wait_for()
    wait_for_panel(page)
    page.get_by_role("button", name="genotype", exact=True).click()
    page.get_by_text("is a guess").wait_for(state="hidden")
    wait_for_panel(page)
    type_into(page, "Number of variables", 10)
    page.get_by_text("Better than chance").wait_for()
    _take(page, page, "walk-fit")

    search = page.get_by_placeholder("Find any variable")
    search.fill("PMDCI")
    search.press("Enter")
    page.get_by_text("Closest correlates").wait_for()
    page.get_by_role("heading", name="Sparse LDA").scroll_into_view_if_needed()
    _take(page, page, "walk-variable")

    drawer(page).get_by_role("button", name="Save this figure").first.click()
    _take(page, page.get_by_role("dialog", name="Save the figure"), "walk-save")


def _take(page: Any, part: Any, name: str) -> None:
    settle(page)
    page.mouse.move(0, 0)
    page.wait_for_timeout(1500)  # for Plotly's last drawing
    part.screenshot(path=_IMAGES / f"{name}.png")


if __name__ == "__main__":
    main()
