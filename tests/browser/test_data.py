"""From an awkward file to a result, in Chromium."""

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from tests.browser.harness import settle
from tests.browser.panel import plotted, type_into, wait_for_panel
from tests.browser.steps import downloaded, upload

MARKUP = "![a](https://x.invalid/a.png) <b>b</b> $c$ :red[d] www.x.invalid :smile: -> =1"


def test_a_semicolon_decimal_comma_transposed_file_gives_an_lda_result(page):
    values = np.random.default_rng(0).normal(size=(15, 24))
    values[6, 12:] += 8
    frame = pd.DataFrame(values, [f"Säure {i}" for i in range(15)], [f"P{i}" for i in range(24)])
    header, body = frame.to_csv(sep=";", decimal=",").split("\n", 1)
    groups = ";".join(["Gruppe", *["gesund"] * 12, *["krank"] * 12])

    page.goto("/Data")
    upload(page, "messung.csv", f"{header}\n{groups}\n{body}".encode("utf-8-sig"))
    expect(page.get_by_role("heading", name="24 samples × 15 variables")).to_be_visible()
    page.get_by_text("notes on the reading").click()
    expect(page.get_by_text("The decimal mark is the comma.")).to_be_visible()

    page.get_by_role("link", name="LDA").click()
    expect(page.locator(".poi-readout")).to_contain_text("of 15 ")
    wait_for_panel(page)
    type_into(page, "Number of variables", 1)
    expect(page.get_by_role("switch", name="Transpose")).to_be_checked()
    assert {"gesund", "krank"} <= {trace.get("name") for trace in plotted(page, 0)}
    table = downloaded(page, page.get_by_role("button", name="Download CSV").first)
    assert pd.read_csv(table.path()).iloc[:, 0].tolist() == ["Säure 6"]


def test_names_stay_text_and_a_role_can_be_changed(page):
    page.goto("/Data")
    rows = "".join(
        f"s{i},{MARKUP}{i % 2},{i * i}.5,{MARKUP if i == 2 else i % 5}\n" for i in range(9)
    )
    upload(page, "*study*.csv", f"id,{MARKUP},a,b\n{rows}".encode())
    expect(page.get_by_role("heading", name="*study*.csv: 9 samples × 2 variables")).to_be_visible()
    label = page.get_by_test_id("stWidgetLabel").filter(has_text="Leave out classes")
    expect(label).not_to_contain_text("tumour")
    assert MARKUP in label.inner_text().replace("\u2060", "")
    main = page.get_by_test_id("stMain")
    expect(main.locator('img, .katex, a[href*="invalid"]')).to_have_count(0)

    page.get_by_role("tab", name="Roles").click()
    settle(page)
    editor = page.get_by_role("tabpanel").get_by_test_id("stDataFrame")
    role_of_a = {"x": editor.bounding_box()["width"] - 40, "y": 115}
    option = page.get_by_role("option", name="Annotation")
    # The table is a canvas, which gives no sign of being ready for clicks.
    for _ in range(10):
        if not option.is_visible():
            editor.click(position=role_of_a, delay=100)
            settle(page)
    option.click()
    expect(page.get_by_role("heading", name="9 samples × 1 variable")).to_be_visible()


def test_an_mzmine_table_and_its_metadata_give_an_lda_with_labelled_features(page):
    random = np.random.default_rng(0)
    runs = [f"{group}_{i}.mzML" for group in ("ctl", "drug") for i in range(8)]
    areas = random.lognormal(10, 0.2, (30, 16)).round(1)
    areas[11, 8:] *= 5
    features = {
        "row ID": random.permutation(900)[:30],
        "row m/z": 100.1234 + 10 * np.arange(30),
        "row retention time": 0.25 * np.arange(30),
        "row ion mobility": "",
    }
    table = pd.DataFrame(features).join(pd.DataFrame(areas, columns=runs).add_suffix(" Peak area"))
    metadata = pd.DataFrame({"filename": runs, "ATTRIBUTE_group": [it[:3] for it in runs]})[::-1]

    page.goto("/Data")
    upload(page, "quant.csv", table.to_csv(index=False, lineterminator=",\n").encode())
    expect(page.get_by_role("heading", name="16 samples × 30 variables")).to_be_visible()
    settle(page)
    upload(
        page.get_by_role("tabpanel"), "meta.tsv", metadata.to_csv(sep="\t", index=False).encode()
    )
    expect(page.get_by_text("joined by sample ID")).to_be_attached()

    page.get_by_role("link", name="LDA").click()
    expect(page.locator(".poi-readout")).to_contain_text("of 30 ")
    wait_for_panel(page)
    expect(page.get_by_test_id("stMain")).to_contain_text("210.1234 @ 2.75")
    assert {"ctl", "dru"} <= {trace.get("name") for trace in plotted(page, 0)}
    chosen = downloaded(page, page.get_by_role("button", name="Download CSV").first)
    assert "210.1234 @ 2.75" in pd.read_csv(chosen.path())["label"].tolist()
