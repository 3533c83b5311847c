"""A page's settings, in links and behind buttons."""

import json

from streamlit.testing.v1 import AppTest

NAMES = ["a,b", 'say "x"', "[1]", "é &=?"]


def page():
    import streamlit as st

    from poi_ui.common.shell import open_page
    from poi_ui.visit.position import position_of
    from poi_ui.visit.settings import Form, change_settings, page_settings

    with open_page("LDA"):
        form = Form("LDA")
        default = "old" if form.has_penalty_without_method else "new"
        form.choice("method", "Method", ["new", "old"], "", default)
        form.several("adjust", "Adjust", ["a,b", 'say "x"', "[1]", "é &=?"], "")
        position = position_of("LDA")
        position.shown = position.setting
        form.publish()
        st.button("Remedy", on_click=lambda: change_settings("LDA", adjust=["[1]"]))
        st.session_state["settings"] = page_settings("LDA")


def opened(monkeypatch, **link):
    monkeypatch.setattr("streamlit.page_link", lambda *_, **__: None)
    app = AppTest.from_function(page, default_timeout=30)
    app.query_params.update(link)
    assert not app.run().exception
    return app


def test_several_names_travel_in_a_link_whatever_they_hold(monkeypatch):
    app = opened(monkeypatch)
    link = app.multiselect[0].set_value(NAMES).run().query_params
    assert opened(monkeypatch, **link).session_state["settings"]["adjust"] == NAMES


def test_names_that_the_data_lack_are_left_out_aloud(monkeypatch):
    app = opened(monkeypatch, adjust=json.dumps(["gone", "[1]"]))
    assert app.multiselect[0].value == ["[1]"]
    assert "gone" in app.toast[0].value
    assert opened(monkeypatch, adjust="[[1]").multiselect[0].value == []


def test_a_penalty_without_a_method_keeps_the_old_one_also_after_a_remedy(monkeypatch):
    app = opened(monkeypatch, n_variables="5")
    assert app.query_params["method"] in ("old", ["old"])
    app.button[0].click().run()
    assert app.session_state["settings"] == {"method": "old", "adjust": ["[1]"]}
