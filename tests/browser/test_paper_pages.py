"""The Simulations, Matrices and Learn pages, used as a teacher would."""

import re

from playwright.sync_api import expect

from tests.browser.harness import settle
from tests.browser.panel import count, drag_to, open_panel, type_into, wait_for_panel
from tests.browser.steps import upload


def distance(page):
    return float(re.search(r"distance ([\d.]+)", page.locator(".poi-extra").inner_text())[1])


def test_from_the_lesson_to_a_simulation_and_on_to_its_analysis(page):
    page.goto("/Learn")
    settle(page)
    expect(page.locator(".katex-display")).to_have_count(5)
    assert page.locator(".katex-error").count() == 0
    page.get_by_role("link", name="The same by SAVE").click()
    wait_for_panel(page)
    assert distance(page) < 0.3
    drag_to(page, 1.0)
    assert distance(page) > 0.5
    type_into(page, "Number of variables", 20)
    assert count(page) == 20
    page.get_by_role("button", name="Closest").click()
    wait_for_panel(page)
    assert distance(page) < 0.3
    page.get_by_role("button", name="Open in the SIR page").click()
    expect(page.get_by_role("heading", name="Sparse SIR")).to_be_visible()
    wait_for_panel(page)
    expect(page.get_by_role("combobox", name="Compare the slices by")).to_have_value(
        re.compile("SAVE")
    )
    expect(page.locator(".poi-readout")).to_contain_text("of 20 variables")


def test_a_number_of_variables_can_be_typed_for_bare_matrices(page):
    open_panel(page, "/Matrices?matrices=Wine+cultivars")
    type_into(page, "Number of variables", 4)
    assert count(page) == 4
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the eigenvectors").click()
    rows = download.value.path().read_text(encoding="utf-8-sig").splitlines()[1:]
    assert sum(float(row.split(",")[1]) != 0 for row in rows) == 4


def test_back_to_the_lesson_finds_the_place_and_a_phone_fits_it(page):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto("/Learn")
    settle(page)
    main, link = page.get_by_test_id("stMain"), page.get_by_role("link", name="Classes, Fast POI")
    assert main.evaluate("node => node.scrollWidth <= node.clientWidth")
    link.click()
    wait_for_panel(page)
    page.go_back()
    expect(link).to_be_in_viewport()


def test_the_home_page_takes_a_table(page):
    page.goto("/")
    settle(page)
    upload(page, "mine.csv", b"id,a,b\ns1,1.5,2\ns2,3,4\ns3,5,1\n")
    expect(page.get_by_role("heading", name="mine.csv: 3 samples × 2 variables")).to_be_visible()
