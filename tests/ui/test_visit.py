"""A visit's uploads, limits and endings, as far as they need no browser."""

import gc
import time

import pytest
from streamlit.testing.v1 import AppTest

from poi_ui.data import store as data_store
from poi_ui.lifetime import internals, limits, registry
from poi_ui.lifetime.budget import memory_in_use
from poi_ui.lifetime.owner import Ending
from poi_ui.lifetime.registry import Greeting, Registry


def table(seed, rows=6):
    lines = [f"s{i},{'xy'[i % 2]},{i + seed}.5,{i * i % 7}.25,{i % 3}.125" for i in range(rows)]
    return "\n".join([f"id,group,a{seed},b{seed},c{seed}", *lines]).encode()


def page():
    import streamlit as st

    from poi_core.recipe.setup import set_up
    from poi_ui.analysis.controls import RecipeForm
    from poi_ui.common.cache import cached
    from poi_ui.common.shell import open_page
    from poi_ui.data.sidebar import choose_dataset
    from poi_ui.data.store import visitor_store

    with open_page("LDA"):
        st.session_state["dataset"] = None
        form = RecipeForm("LDA")
        dataset = st.session_state["dataset"] = choose_dataset("LDA", default_sample="wine")
        form.show(set_up(visitor_store().recipe("LDA"), dataset))
        form.choice("colour", "Column", dataset.variables.columns, "")
        cached(dataset.digest, dataset.variables.copy)


@pytest.fixture
def visit(monkeypatch):
    monkeypatch.setattr("streamlit.page_link", lambda *_, **__: None)
    return lambda: AppTest.from_function(page, default_timeout=60).run()


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


def upload(app, content, name="mine.csv"):
    labelled(app.file_uploader, "Upload your own").set_value((name, content, "text/csv")).run()
    assert not app.exception
    return app


def shown(app):
    return app.session_state["dataset"]


def test_uploads_stay_listed_with_their_own_choices_until_removed(visit):
    app = upload(visit(), table(1))
    store = app.session_state["data_store"]
    first = store.shown
    store.ask(lambda data: data.replace(drop_samples=["s0"]))
    labelled(app.run().selectbox, "Column").set_value("c1").run()
    results, key = store.visit.results, shown(app).digest

    upload(app, table(2))
    labelled(app.selectbox, "Column").set_value("b2").run()
    assert labelled(app.selectbox, "Data").options[:2] == ["mine.csv", "mine.csv (2)"]
    assert len(shown(app).variables) == 6

    labelled(app.selectbox, "Data").set_value(first).run()
    assert (len(shown(app).variables), labelled(app.selectbox, "Column").value) == (5, "c1")
    assert len(shown(upload(app, table(1))).variables) == 5
    assert results.get(key) is not None

    labelled(app.button, "Remove").click().run()
    assert labelled(app.selectbox, "Data").options[:2] == ["mine.csv", "Childhood tumours (Khan)"]
    assert labelled(app.selectbox, "Column").value == "b2"
    assert results.get(key) is None


def test_a_choice_and_a_click_that_arrive_together_remove_the_chosen_file(visit):
    app = upload(visit(), table(1), "first.csv")
    first = app.session_state["data_store"].shown
    upload(app, table(2), "second.csv")
    labelled(app.selectbox, "Data").set_value(first)
    labelled(app.button, "Remove").click().run()
    assert "first.csv" not in labelled(app.selectbox, "Data").options
    assert shown(app).name == "second.csv"


def test_forgetting_leaves_no_sample_in_the_data_s_place(visit):
    app = upload(visit(), table(1))
    labelled(app.button, "Forget my data").click().run()
    assert "forgotten" in app.success[0].value and shown(app) is None
    assert "mine.csv" not in labelled(app.selectbox, "Data").options
    assert shown(labelled(app.button, "Continue").click().run()).sample == "wine"


def test_past_the_budget_an_upload_is_refused_and_nobody_loses_anything(visit, monkeypatch):
    large = table(1, rows=20_000)
    first, second = upload(visit(), large), upload(visit(), table(2))
    gc.collect()
    used = memory_in_use()
    # Room for neither the file nor its table; then for the file, but not for its table too.
    for room in (len(large) // 2, len(large) * 3 // 2):
        monkeypatch.setenv(limits.MEMORY_VARIABLE, str((used + room) / 1e6))
        upload(second, table(3, rows=20_000), "large.csv")
        assert "has no room" in second.error[0].value
        assert (shown(second).name, len(shown(first.run()).variables)) == ("mine.csv", 20_000)
    labelled(first.button, "Remove").click().run()
    assert shown(upload(second, table(3, rows=20_000), "large.csv")).name == "large.csv"


@pytest.mark.parametrize("error", [MemoryError(), KeyError("/secret/place")])
def test_any_failure_of_an_upload_is_a_message_and_the_page_goes_on(visit, monkeypatch, error):
    def fail(*_):
        raise error

    app = upload(visit(), table(1))
    with monkeypatch.context() as patch:
        patch.setattr(data_store, "opened", fail)
        upload(app, table(2), "other.csv")
    assert "was not loaded" in app.error[0].value and "secret" not in app.error[0].value
    assert shown(app).name == "mine.csv"
    assert shown(upload(app, table(2), "other.csv")).name == "other.csv"


def test_a_link_carries_a_sample_s_roles_too(visit):
    app = visit()
    store = app.session_state["data_store"]
    store.ask(lambda data: data.reading(roles={"ash": "annotation"}))
    other = AppTest.from_function(page, default_timeout=60)
    other.query_params.update(app.run().query_params)
    assert "ash" in shown(other.run()).annotations


class Browser:
    def __init__(self, visits, key="key"):
        self.visits, self.key, self.endings = visits, key, []

    def open(self, tab, **greeting):
        self.visits.connect(tab, self.key, Greeting(tab, **greeting), self.endings.append)
        return self.visits.tab_of(tab)


def test_a_reload_follows_its_own_tab_and_a_new_tab_the_latest():
    browser = Browser(Registry())
    browser.open("a").memory["choices"] = {"stop": 1}
    browser.open("b").memory["choices"]["stop"] = 2
    assert browser.open("c").memory["choices"] == {"stop": 2}
    browser.visits.disconnect("a")
    assert browser.open("a2", previous="a").memory["choices"] == {"stop": 1}
    assert Browser(browser.visits, "another key").open("x", previous="b").memory == {}


def test_only_an_idle_visit_expires_and_its_browser_is_told(monkeypatch):
    monkeypatch.setenv(limits.IDLE_VARIABLE, "1")
    visits = Registry()
    idle, busy, looking = (Browser(visits, key) for key in "abc")
    for tab in (idle.open("a"), busy.open("b")):
        tab.visit.is_private = True
    looking.open("c")
    later = time.time() + 61
    monkeypatch.setattr(registry.time, "time", lambda: later)
    visits.touch("b")
    visits.end_idle_visits()
    assert (idle.endings, busy.endings, looking.endings) == ([Ending.EXPIRED], [], [])
    assert idle.open("a2", had_files=True).missing is Ending.EXPIRED
    assert Browser(Registry()).open("a3", had_files=True).missing is Ending.RESTARTED


@pytest.mark.parametrize(
    ("minutes", "words"), [("", "3 days"), ("60", "1 hour"), ("90", "90 minutes")]
)
def test_the_lifetime_is_stated_in_words(monkeypatch, minutes, words):
    monkeypatch.setenv(limits.IDLE_VARIABLE, minutes)
    monkeypatch.setattr("streamlit.get_option", lambda _: "127.0.0.1")
    assert limits.idle_time() == words


def test_a_changed_streamlit_costs_a_line_in_the_log_and_no_page(visit, monkeypatch, caplog):
    monkeypatch.setattr(internals, "get_script_run_ctx", lambda **_: object())
    monkeypatch.delattr("starlette.formparsers.MultiPartParser.spool_max_size")
    internals._warn.cache_clear()
    assert shown(upload(visit(), table(1))).name == "mine.csv"
    losses = [each.getMessage() for each in caplog.records if each.name == internals.__name__]
    assert len(losses) == 3 and any("Back does not undo" in loss for loss in losses)
