"""Three whole tasks, done as a new user would do them."""

import io
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from tests.browser.harness import settle
from tests.browser.panel import count, drag_to, open_panel, saved, stop, type_into, wait_for_panel
from tests.browser.steps import click, downloaded, section, toggle, upload
from tests.samples import load


def test_a_biologist_gets_twenty_genes_a_verdict_and_a_figure(page):
    random = np.random.default_rng(0)
    samples, groups = [f"Mouse {i}" for i in range(30)], np.repeat(["control", "treated"], 15)
    genes = pd.DataFrame(random.normal(8, 1, (300, 30)), [f"Gene{j}" for j in range(300)], samples)
    genes.iloc[:20, 15:] += 2.5
    workbook = io.BytesIO()
    with pd.ExcelWriter(workbook) as sheets:
        genes.rename_axis("Gene").to_excel(sheets, sheet_name="Expression")
        labels = pd.DataFrame({"Sample": samples, "Group": groups}).sample(frac=1, random_state=0)
        labels.to_excel(sheets, sheet_name="Groups", index=False)

    open_panel(page, "/")
    page.locator(".st-key-card_LDA").click()
    expect(page.get_by_role("heading", name="Sparse LDA")).to_be_visible()
    upload(page, "study.xlsx", workbook.getvalue())
    expect(page.get_by_text("30 samples × 300 variables")).to_be_visible()
    wait_for_panel(page)
    type_into(page, "Number of variables", 20)
    table = downloaded(page, page.get_by_role("button", name="Download CSV"))
    selected = pd.read_csv(table.path(), index_col=0).index
    assert len(selected) == 20
    assert selected.isin(genes.index[:20]).sum() >= 17

    toggle(page, "Is it real?")
    expect(section(page, "Is it real?").get_by_text("Better than chance:")).to_be_visible()
    page.locator(".poi-cell").first.get_by_role("button", name="Save this figure").click()
    figure = saved(page, "SVG")
    assert all(word in figure.path().read_text() for word in ("<svg", "control", "treated"))


def test_a_teacher_shows_tai_chi_on_a_projector_and_shares_the_link(page):
    page.set_viewport_size({"width": 1280, "height": 720})
    open_panel(page, "/")
    page.get_by_role("link", name="A picture hidden in noise").click()
    expect(page.get_by_role("heading", name="Tai-Chi")).to_be_visible()
    wait_for_panel(page)
    expect(page.locator(".poi-panel")).to_be_in_viewport(ratio=1)
    drag_to(page, 0)
    assert count(page) == 500

    page.get_by_role("button", name="CV best").click()
    wait_for_panel(page)
    curve = page.locator(".poi-cell", has_text="Cross-validation").locator(".poi-plot")
    traces = curve.evaluate("node => node.data")
    scores = next(trace["y"] for trace in traces if trace.get("hovertemplate"))
    assert scores[stop(page)] == max(scores)
    toggle(page, "How does cross-validation pick λ?")
    expect(page.get_by_text("the score peaks in between")).to_be_visible()

    type_into(page, "Number of variables", 7)
    link, page_text = page.url, page.locator(".poi-extra").inner_text()
    page.context.clear_cookies()  # now it is a student's browser
    open_panel(page, link)
    assert (count(page), page.locator(".poi-extra").inner_text()) == (7, page_text)


def test_an_analyst_pairs_two_tables_saves_reloads_and_reruns(page, tmp_path):
    genes, lipids = load("nutrimouse")

    def open_both():
        page.goto("/CCA")
        expect(page.locator(".poi-cell").first).to_be_visible()
        upload(page, "genes.csv", genes.iloc[:, :30].to_csv().encode())
        expect(page.get_by_text("Add a table", exact=True)).to_be_visible()
        settle(page)
        upload(page, "lipids.csv", lipids.sample(frac=1, random_state=0).to_csv().encode(), place=1)
        expect(page.get_by_text("40 samples × 30 and 21 variables")).to_be_visible()
        wait_for_panel(page)
        toggle(page, "Take it away")

    open_both()
    type_into(page, "Number of variables", 8)
    everything = downloaded(page, page.get_by_role("button", name="Download everything"))
    zipfile.ZipFile(everything.path()).extractall(tmp_path)

    page.get_by_role("button", name="Forget my data").click()
    click(page, "button", "Continue")
    open_both()
    assert count(page) != 8
    click(page, "tab", "Save and load")
    settle(page)
    upload(section(page, "Take it away"), "saved.json", (tmp_path / "analysis.json").read_bytes())
    click(page, "button", "Apply the saved settings")
    expect(page.get_by_text("The page shows the same fit")).to_be_visible()
    wait_for_panel(page)
    assert count(page) == 8

    subprocess.run([sys.executable, "reproduce.py"], cwd=tmp_path / "script", check=True)
    shown, rerun = (
        pd.read_csv(folder / "scores.csv", index_col=0)
        for folder in (tmp_path, tmp_path / "script" / "reproduced")
    )
    pd.testing.assert_frame_equal(shown, rerun, atol=1e-6)
    assert shown.corr(numeric_only=True).iloc[0, 1] > 0.7  # rows paired by position would not be
