"""Using the live panel as a visitor does."""

import io

from PIL import Image
from playwright.sync_api import expect

from tests.browser.harness import settle
from tests.browser.steps import downloaded, pick


def wait_for_panel(page):
    """Until Python has answered, the run is over and Plotly has drawn every view."""
    page.wait_for_selector('.poi-panel[aria-busy="false"], [data-testid="stException"]')
    settle(page)
    assert page.get_by_test_id("stException").all_inner_texts() == []
    expect(page.locator(".poi-figure > canvas:not([hidden])")).to_have_count(0)


def open_panel(page, address):
    page.goto(address)
    wait_for_panel(page)


def slider(page):
    return page.get_by_role("slider", name="Penalty λ")


def stop(page):
    return int(slider(page).input_value())


def count(page):
    return int(page.get_by_label("Number of variables", exact=True).input_value().replace(",", ""))


def hold_slider_at(page, share):
    """Press the mouse on the slider, or move it there if it is already down."""
    box = slider(page).bounding_box()
    page.mouse.move(box["x"] + 8 + share * (box["width"] - 16), box["y"] + box["height"] / 2)
    if not slider(page).evaluate("node => node.matches(':active')"):
        page.mouse.down()


def drag_to(page, share):
    hold_slider_at(page, share)
    page.mouse.up()
    wait_for_panel(page)


def type_into(page, label, value):
    """One of the read-out's fields: "Number of variables", "Relative penalty" and so on."""
    field = page.get_by_label(label, exact=True)
    field.fill(str(value))
    field.press("Enter")
    wait_for_panel(page)


def choose(page, label, option):
    pick(page, label, option)
    wait_for_panel(page)


def pictures(page):
    """What is on the screen in each view."""
    screen = Image.open(io.BytesIO(page.screenshot()))
    boxes = (figure.bounding_box() for figure in page.locator(".poi-figure").all())
    corners = ((it["x"], it["y"], it["x"] + it["width"], it["y"] + it["height"]) for it in boxes)
    return [screen.crop(each) for each in corners]


def plotted(page, view):
    """The traces that Plotly holds for the view at this place."""
    return page.locator(".poi-plot").nth(view).evaluate("node => node.data")


def saved(page, kind, close=True):
    """The download from the open save dialog."""
    dialog = page.get_by_role("dialog", name="Save the figure")
    download = downloaded(page, dialog.get_by_role("button", name=kind, exact=True))
    if close:
        dialog.get_by_role("button", name="Close").click()
    return download


def click_sample(page, name):
    """Where Plotly has drawn it, in the first view."""
    traces = [trace for trace in plotted(page, 0) if trace.get("meta") == "samples"]
    place = [text for trace in traces for text in trace["text"]].index(name)
    box = page.locator(".poi-plot").first.locator(".scatterlayer .point").nth(place).bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=2)
    expect(page.locator(".hovertext")).to_contain_text(name)
    page.mouse.down()
    page.mouse.up()


def drawer(page):
    return page.get_by_role("dialog").first
