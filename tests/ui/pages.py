"""Driving the pages without a browser."""

from streamlit.testing.v1 import AppTest

from poi_ui.common.locations import APP_ROOT
from poi_ui.common.shell import page_files


def visit(page, **query):
    app = AppTest.from_file(str(APP_ROOT / "app.py"), default_timeout=120)
    app.switch_page(page_files()[page])
    app.query_params.update({name: str(value) for name, value in query.items()})
    assert not app.run().exception
    return app


def go_to(app, page):
    app.query_params.clear()
    assert not app.switch_page(page_files()[page]).run().exception
    return app


def labelled(widgets, label):
    return next(widget for widget in widgets if label in widget.label.replace("\\", ""))


def upload(app, content, name="mine.csv", label="Upload your own"):
    labelled(app.file_uploader, label).set_value((name, content, "text/csv")).run()
    assert not app.exception
    return app


def click(app, label):
    assert not labelled(app.button, label).click().run().exception
    return app


def text(*groups):
    return " ".join(each.value for group in groups for each in group).replace("\\", "")


def store_of(app):
    return app.session_state["data_store"]


def move_slider(app, page, setting, mark=None):
    """As the panel reports it."""
    request = {"token": None, "heldOut": False, "setting": setting, "mark": mark}
    app.session_state["memory"][f"{page}.position"].take(request)
    assert not app.run().exception
    return app
