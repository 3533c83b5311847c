"""Each analysis page in Chromium: upload, drag, and see all the views follow."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.harness import settle
from tests.browser.panel import (
    count,
    hold_slider_at,
    open_panel,
    pictures,
    plotted,
    type_into,
    wait_for_panel,
)
from tests.browser.steps import downloaded, upload

MARKUP = '<a href="https://example.invalid">x</a> ![a](https://example.invalid/a.png) $x$'


def table(first_name="v0"):
    random = np.random.default_rng(0)
    classes = np.arange(45) % 3
    values = random.standard_normal((45, 12)) + np.outer(classes, np.linspace(2, 0, 12))
    values[:, 3] += 2 * (classes == 1)
    frame = pd.DataFrame(values, columns=[first_name, *(f"v{j}" for j in range(1, 12))])
    frame.insert(0, "class", np.array(["a", "b", "c"])[classes])
    return frame.set_axis([f"s{i}" for i in range(45)]).rename_axis("sample")


def give(page, frame, place=0):
    upload(page, f"table{place}.csv", frame.to_csv().encode(), place)


@pytest.mark.parametrize("name", ["PCA", "LDA", "SIR", "CCA", "Blocks", "ICS"])
def test_every_view_follows_the_held_slider_on_uploaded_data(page, name):
    is_paired = name in ("CCA", "Blocks")
    page.goto(f"/{name}?data={'nutrimouse' if is_paired else 'wine'}")
    expect(page.locator(".poi-cell").first).to_be_visible()
    give(page, table())
    if is_paired:
        expect(page.get_by_text("Add a table", exact=True)).to_be_visible()
        second = table().iloc[::-1, 1:7] + np.random.default_rng(1).standard_normal((45, 6))
        give(page, second.add_prefix("other "), place=1)
    expect(page.locator(".poi-readout")).to_contain_text("of 12 ")
    wait_for_panel(page)
    expect(page.locator(".poi-panel")).to_be_in_viewport(ratio=1)

    hold_slider_at(page, 0)
    before, heading = pictures(page), page.get_by_role("heading", name="Selected variables")
    text = heading.inner_text()
    hold_slider_at(page, 0.7)
    during, kept = pictures(page), count(page)
    assert len(during) == (5 if is_paired else 4)
    assert all(old != new for old, new in zip(before, during, strict=True))
    assert heading.inner_text() == text

    page.mouse.up()
    expect(page.get_by_text(f"With {kept} of 12 ")).to_be_visible()


def test_the_download_matches_the_picture_in_sign_and_order(page):
    open_panel(page, "/LDA?data=khan")
    type_into(page, "Number of variables", 12)
    download = downloaded(page, page.get_by_role("button", name="Download CSV"))
    selected = pd.read_csv(download.path(), index_col=0)
    (cells,) = plotted(page, 2)
    rows = zip(cells["text"], cells["customdata"], strict=True)
    drawn = {text[0].split("<br>")[0]: values for text, values in rows if any(values)}
    assert len(selected) == 12
    assert set(drawn) == set(selected.index)
    for name, values in drawn.items():
        assert values == pytest.approx(list(selected.filter(like="LD ").loc[name]), rel=1e-6)


def test_names_stay_text(page):
    frame = table(MARKUP)
    frame["class"] = frame["class"].replace({"a": "<b>a</b>"})
    page.goto("/LDA?data=wine")
    expect(page.locator(".poi-cell").first).to_be_visible()
    give(page, frame)
    expect(page.locator(".poi-readout")).to_contain_text("of 12 ")
    wait_for_panel(page)
    expect(page.locator(".legendtext", has_text="<b>a</b>")).to_be_visible()
    expect(page.locator(".ytick", has_text="<a href")).to_be_visible()
    expect(page.locator(".poi-panel a")).to_have_count(0)


def test_tai_chi_moves_only_its_third_picture(page):
    open_panel(page, "/Tai-Chi?n=400&p=20")
    hold_slider_at(page, 0)
    before = pictures(page)
    hold_slider_at(page, 0.6)
    changed = [old != new for old, new in zip(before, pictures(page), strict=True)]
    assert changed[:3] == [False, False, True]
    page.mouse.up()
    type_into(page, "Number of variables", 2)
    expect(page.get_by_text("keeps 2 of the 2 signal variables and 0 of the 18")).to_be_visible()
    expect(page.locator(".poi-extra")).to_contain_text("Distance to the truth 0.00")


def test_the_panel_appears_when_its_scripts_arrive_after_the_curve(page):
    held = []
    page.route("**/panel.js", lambda route: held.append(route))
    page.goto("/PCA?data=wine&seed=77&repeats=3")
    expect(page.get_by_text("Take it away")).to_be_visible()
    settle(page)
    held[0].continue_()
    expect(page.get_by_role("button", name="CV choice")).to_be_visible(timeout=15_000)
    wait_for_panel(page)
    expect(page.locator(".poi-cell")).to_have_count(4)
