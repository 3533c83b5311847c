"""From an upload to a figure, by clicking."""

import zipfile

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from tests.browser.harness import settle
from tests.browser.panel import click_sample, drawer, open_panel, plotted, saved, wait_for_panel
from tests.browser.steps import click, downloaded, toggle, upload


def urine():
    """Citrate is four times as high in the treated, and one sample is wild."""
    random = np.random.default_rng(0)
    logs = random.normal(5, 0.3, (30, 12)) + random.normal(0, 0.3, (30, 1))
    logs[15:, 4] += np.log(4)
    logs[7, 6:] += 3
    names = [f"m{j}" for j in range(12)]
    frame = pd.DataFrame(np.exp(logs).round(1), [f"s{i}" for i in range(30)], names)
    frame.insert(0, "group", ["control"] * 15 + ["treated"] * 15)
    return frame.rename(columns={"m4": "Citrate"}).rename_axis("sample")


def drawn_samples(page):
    return [name for trace in plotted(page, 0) for name in trace.get("text") or []]


def test_from_an_upload_past_an_outlier_to_a_saved_box_plot(page):
    open_panel(page, "/PCA?data=wine&view.tab1=Outliers")
    upload(page.get_by_test_id("stSidebar"), "urine.csv", urine().to_csv().encode())
    expect(page.locator(".poi-readout")).to_contain_text("of 12 ")
    wait_for_panel(page)
    expect(page.locator(".poi-plot").first.locator(".annotation", has_text="s7")).to_be_visible()
    for again in (True, False):
        click_sample(page, "s7")
        expect(drawer(page)).to_contain_text("from the other 29 samples: 6 higher, 0 lower")
        drawer(page).get_by_role("button", name="Leave out this sample").click()
        expect(page.get_by_text("29 samples ×")).to_be_visible()
        wait_for_panel(page)
        assert "s7" not in drawn_samples(page)
        if again:
            page.get_by_role("button", name="Undo").click()
            expect(page.get_by_text("30 samples ×")).to_be_visible()
            wait_for_panel(page)

    page.locator(".st-key-navigation").get_by_role("link", name="LDA").click()
    expect(page.get_by_role("heading", name="Sparse LDA")).to_be_visible()
    wait_for_panel(page)
    page.get_by_label("Find a variable").fill("citr")
    page.keyboard.press("Enter")
    means = urine().drop("s7").groupby("group")["Citrate"].mean()
    fold = means["treated"] / means["control"]
    expect(drawer(page)).to_contain_text(f"for treated against control, fold change {fold:.3g} (")
    expect(drawer(page).locator(".boxlayer .box")).to_have_count(2)
    expect(drawer(page)).to_contain_text("Selected at this λ")
    drawer(page).get_by_role("button", name="Save this figure").first.click()
    drawing = saved(page, "SVG").path().read_text(encoding="utf-8")
    assert "Citrate" in drawing and "n = 14" in drawing and drawing.count('class="point"') == 29

    page.keyboard.press("Escape")
    expect(page.get_by_role("dialog")).to_have_count(0)
    toggle(page, "Take it away")
    download = downloaded(page, page.get_by_role("button", name="Download everything"))
    files = zipfile.ZipFile(download.path())
    assert "left out 1 sample: &#x27;s7&#x27;" in files.read("report.html").decode()
    assert "'s7'" in files.read("script/reproduce.py").decode()


def test_a_row_opens_its_variable_and_a_lasso_its_samples(page):
    open_panel(page, "/LDA?data=wine&folds=3")
    row = page.locator(".poi-plot").nth(2).locator(".ytick").nth(2)
    name, box = row.text_content(), row.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(drawer(page).get_by_role("heading")).to_contain_text(name.rstrip("…"))
    click(page, "button", "Colour the samples by it")
    expect(page.locator(".poi-plot").first.locator(".cbtitle")).to_contain_text(name.rstrip("…"))
    wait_for_panel(page)

    low, high = page.locator(".poi-plot").first.evaluate("node => node.layout.xaxis.range")
    box = page.locator(".nsewdrag").first.bounding_box()
    middle = box["x"] - box["width"] * low / (high - low)
    left, top, bottom = box["x"] + 1, box["y"] + 1, box["y"] + box["height"] - 1
    scores = np.concatenate([trace["x"] for trace in plotted(page, 0)])
    page.mouse.move(middle, top)
    page.mouse.down()
    for corner in ((left, top), (left, bottom), (middle, bottom)):
        page.mouse.move(*corner, steps=3)
    page.mouse.up()
    expect(drawer(page)).to_contain_text("What sets them apart")
    settle(page)
    caught = int(drawer(page).get_by_role("heading").inner_text().split()[0])
    assert (scores < -0.05).sum() <= caught <= (scores < 0.05).sum()
    assert len(plotted(page, 0)[-1]["x"]) == caught
