"""The panel's own behaviour, on the LDA page."""

from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.panel import (
    choose,
    count,
    drag_to,
    hold_slider_at,
    open_panel,
    pictures,
    plotted,
    saved,
    slider,
    stop,
    type_into,
    wait_for_panel,
)


def press(page, name, view=None):
    place = page.locator(".poi-panel" if view is None else f".poi-cell >> nth={view}")
    place.get_by_role("button", name=name, exact=True).click()


def click_plot(page, view, share):
    box = page.locator(".poi-plot").nth(view).locator(".nsewdrag").bounding_box()
    page.mouse.click(box["x"] + share * box["width"], box["y"] + box["height"] / 2)


def scatter_range(page):
    return page.locator(".poi-plot").first.evaluate("node => node.layout.xaxis.range")


def test_keys_buttons_clicks_play_and_typing_move_the_slider(page):
    open_panel(page, "/LDA?data=wine")
    best, stops = stop(page), int(slider(page).get_attribute("max")) + 1
    click_plot(page, 1, 2.5 / stops)
    assert stop(page) == 2
    page.keyboard.press("ArrowRight")
    page.keyboard.press("ArrowRight")
    wait_for_panel(page)
    assert stop(page) == 4
    expect(page.get_by_text(f"With {count(page)} of 13 ")).to_be_visible()
    press(page, "Path")
    wait_for_panel(page)
    click_plot(page, 2, 1 - 3.5 / stops)
    assert stop(page) == stops - 4
    press(page, "Play")
    expect(slider(page)).to_have_value(str(stops - 1))
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    press(page, "1 SE")
    wait_for_panel(page)
    assert "rule=1se" in page.url
    press(page, "CV choice")
    wait_for_panel(page)
    assert stop(page) == best

    type_into(page, "Relative penalty", 0.4321)
    expect(page.get_by_label("Relative penalty", exact=True)).to_have_value("0.4321")
    assert "relative_penalty=0.4321" in page.url
    (curve,) = (trace for trace in plotted(page, 1) if trace.get("hovertemplate"))
    assert len(curve["x"]) == int(slider(page).get_attribute("max")) + 1
    type_into(page, "Relative penalty", 7)
    expect(page.locator(".poi-problem")).to_contain_text("below 1, not 7")
    expect(page.get_by_label("Relative penalty", exact=True)).to_have_value("0.4321")
    type_into(page, "Absolute penalty λ", 1e6)
    assert count(page) == 0
    expect(page.get_by_text("This penalty leaves no direction")).to_be_visible()


def test_zoom_hidden_classes_and_the_held_out_switch_survive_a_drag(page):
    open_panel(page, "/LDA?data=wine")
    training, whole = plotted(page, 0)[1]["x"], scatter_range(page)
    press(page, "Out of fold")
    wait_for_panel(page)
    held_out = plotted(page, 0)[1]["x"]
    assert held_out != training
    assert np.corrcoef(held_out, training)[0, 1] > 0.5
    press(page, "Drag to zoom, not to lasso")
    wait_for_panel(page)
    box = page.locator(".nsewdrag").first.bounding_box()
    page.mouse.move(box["x"] + 60, box["y"] + 40)
    page.mouse.down()
    page.mouse.move(box["x"] + 200, box["y"] + 150, steps=3)
    page.mouse.up()
    wait_for_panel(page)
    zoomed = scatter_range(page)
    assert np.ptp(zoomed) < np.ptp(whole) / 2
    page.locator(".legendtoggle").first.click()
    page.wait_for_function("document.querySelector('.poi-plot').data[1].visible !== true")
    drag_to(page, 0.7)
    assert scatter_range(page) == zoomed
    assert [trace["visible"] for trace in plotted(page, 0)[1::2]] == ["legendonly", True, True]
    expect(page.locator(".poi-note").first).to_contain_text("held out")
    page.mouse.dblclick(box["x"] + 100, box["y"] + 100, delay=30)
    page.wait_for_function(
        f"document.querySelector('.poi-plot').layout.xaxis.range[0] !== {zoomed[0]}"
    )


def test_plotly_draws_what_a_drag_painted_and_follows_the_theme_and_the_width(page):
    def coarse(picture):
        return np.asarray(picture.convert("RGB").reduce(6), dtype=float)

    open_panel(page, "/LDA?data=wine")
    hold_slider_at(page, 0.6)
    painted = pictures(page)
    page.mouse.up()
    wait_for_panel(page)
    for first, second in zip(painted, pictures(page), strict=True):
        assert np.mean(np.abs(coarse(first) - coarse(second)).max(axis=2) > 60) < 0.005

    page.emulate_media(color_scheme="dark")
    page.set_viewport_size({"width": 480, "height": 800})
    page.wait_for_function(
        """() => [...document.querySelectorAll(".poi-plot")].every(({ layout, parentNode }) =>
             layout.paper_bgcolor === "#11161c" && layout.width === parentNode.clientWidth)"""
    )
    assert len({cell.bounding_box()["x"] for cell in page.locator(".poi-cell").all()}) == 1


def test_a_saved_figure_has_the_size_title_palette_and_labels_asked_for(page):
    open_panel(page, "/LDA?data=wine")
    type_into(page, "Number of variables", 5)
    press(page, "Save this figure", view=2)
    svg = saved(page, "SVG")
    assert svg.suggested_filename == "loadings.svg"
    drawing = svg.path().read_text(encoding="utf-8")
    assert "flavanoids" in drawing
    assert drawing.count('class="ytick"') == count(page) == 5

    press(page, "Save this figure", view=0)
    plain = saved(page, "SVG").path().read_text(encoding="utf-8")
    press(page, "Save this figure", view=0)
    page.get_by_label("Title").fill("Wines <b>& more")
    for label, value in {"Width, mm": "89", "Height, mm": "70", "Font, pt": "7"}.items():
        page.get_by_label(label).fill(value)
    page.get_by_label("Palette").select_option("Greys")
    page.get_by_label("95% ellipses").uncheck()
    page.get_by_label("Sample labels").check()
    image = Image.open(saved(page, "PNG, 300 dpi", close=False).path())
    assert image.size == (1051, 827) and round(image.info["dpi"][0]) == 300
    pixels = np.asarray(image.convert("RGB"), dtype=int)
    assert pixels.std() > 5 and np.ptp(pixels, axis=2).max() < 30
    drawing = saved(page, "SVG").path().read_text(encoding="utf-8")
    root = ElementTree.fromstring(drawing)
    assert (root.get("width"), root.get("height")) == ("89mm", "70mm")
    points_a_unit = 89 / 25.4 * 72 / float(root.get("viewBox").split()[2])
    assert "font-size: 12px" in drawing and 12 * points_a_unit == pytest.approx(7)
    assert "Wines <b>& more" in root.itertext()
    names = root.findall(".//{*}g[@class='textpoint']/{*}text")
    assert "textpoint" not in plain and f"{len(names)} of 178 samples have room" in drawing
    x, y = np.array([[float(each.get(it)) for it in "xy"] for each in names]).T
    widths = 4.5 * np.array([len(each.text) for each in names])  # at 9 px, a little too few
    apart = (abs(x - x[:, None]) > (widths + widths[:, None]) / 2) | (abs(y - y[:, None]) > 9)
    assert len(names) > 20 and (~apart).sum() == len(names)
    assert [each.count('class="js-fill"') for each in (plain, drawing)] == [3, 0]


def test_settings_and_stop_survive_a_change_of_page_and_a_reload(page):
    open_panel(page, "/LDA?data=wine")
    choose(page, "Method", "POI-L: single loadings")
    drag_to(page, 0.5)
    place, picture = stop(page), plotted(page, 0)[1]["x"]
    navigation = page.locator(".st-key-navigation")
    navigation.get_by_role("link", name="Data").click()
    expect(page.locator(".poi-panel")).to_have_count(0)
    navigation.get_by_role("link", name="LDA").click()
    wait_for_panel(page)
    assert (stop(page), plotted(page, 0)[1]["x"]) == (place, picture)
    assert page.locator("script[src$='plotly.min.js']").count() == 1
    open_panel(page, page.url)
    assert (stop(page), plotted(page, 0)[1]["x"]) == (place, picture)


def test_axes_and_tabs_travel_in_the_link(page):
    open_panel(page, "/PCA?data=wine&components=3")
    page.get_by_label("Axes").select_option("PC 1 × PC 3")
    for name in ("Out of fold", "Path", "Enlarge this view"):
        press(page, name, view=2 if name == "Path" else 0)
        wait_for_panel(page)
    page.context.clear_cookies()
    stranger = page.context.new_page()
    open_panel(stranger, page.url)
    expect(stranger.get_by_label("Axes")).to_have_value("PC 1 × PC 3")
    press(stranger, "Shrink this view")
    for name in ("Out of fold", "Path"):
        expect(stranger.get_by_role("button", name=name)).to_have_attribute("aria-pressed", "true")
