"""Checking a result and taking it away, in Chromium."""

import re
import zipfile

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from tests.browser.harness import settle, watch
from tests.browser.panel import count, open_panel, saved, type_into, wait_for_panel
from tests.browser.steps import click, downloaded, pick, section, toggle, upload

MARKUP = '</script><img src="https://example.invalid/a.png"> ![a](https://example.invalid/b.png)'


def random_labels():
    values = np.random.default_rng(0).standard_normal((40, 60))
    frame = pd.DataFrame(values, [f"s{i}" for i in range(40)], [f"{MARKUP}{j}" for j in range(60)])
    return frame.assign(group=[MARKUP, "b"] * 20).rename_axis("sample")


def test_noise_is_called_chance_and_can_be_taken_away(page, browser, tmp_path):
    open_panel(page, "/LDA?data=wine&folds=3")
    upload(page.get_by_test_id("stSidebar"), "noise.csv", random_labels().to_csv().encode())
    expect(page.locator(".st-key-headline")).to_contain_text(re.compile("No better than|be luck"))
    wait_for_panel(page)
    type_into(page, "Number of variables", 9)

    toggle(page, "Is it real?")
    click(page, "tab", "Permutation test")
    pick(page, "Shuffles", "999")
    click(page, "button", "Run the test")
    expect(page.get_by_text("The test ended early")).to_be_visible()
    expect(section(page, "Is it real?").get_by_text("permutation test: p =")).to_be_visible()
    settle(page)
    section(page, "Is it real?").get_by_role("button", name="Save this figure").click()
    image = saved(page, "PNG, 300 dpi")
    assert image.path().read_bytes().startswith(b"\x89PNG")
    toggle(page, "Is it real?")

    toggle(page, "Take it away")
    everything = downloaded(page, page.get_by_role("button", name="Download everything"))
    zipfile.ZipFile(everything.path()).extractall(tmp_path)
    assert len(pd.read_csv(tmp_path / "selected_variables.csv")) == 9

    type_into(page, "Number of variables", 30)
    click(page, "tab", "Save and load")
    settle(page)
    upload(section(page, "Take it away"), "a.json", (tmp_path / "analysis.json").read_bytes())
    click(page, "button", "Apply the saved settings")
    expect(page.get_by_text("The page shows the same fit")).to_be_visible()
    wait_for_panel(page)
    assert count(page) == 9

    click(page, "tab", "New samples")
    expect(page.get_by_text("A table of new samples")).to_be_visible()
    settle(page)
    upload(
        section(page, "Take it away"), "new.csv", random_labels().iloc[:5, ::-1].to_csv().encode()
    )
    expect(page.get_by_text("On 5 new samples")).to_be_visible()

    report = browser.new_page(offline=True)
    problems = watch(report, "file:")
    report.goto((tmp_path / "report.html").as_uri())
    expect(report.locator("figure .js-plotly-plot")).to_have_count(10)
    expect(report.get_by_role("row").filter(has_text=MARKUP)).to_have_count(
        9 + 2
    )  # a heading, a class
    expect(report.get_by_text("Jung, S., Ahn, J. and Jeon, Y.")).to_be_visible()
    for name, start in (("SVG", b"<svg"), ("PNG, 300 dpi", b"\x89PNG")):
        report.get_by_role("button", name="Save this figure").first.click()
        assert saved(report, name).path().read_bytes().startswith(start)
    expect(report.locator("img")).to_have_count(0)
    assert problems == []
    report.close()
