"""The analysis page without a browser: settings, links, bad input and the context it hands on."""

import json

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from poi_ui import analysis_page as page
from poi_ui.analysis import work
from poi_ui.common.locations import APP_ROOT
from poi_ui.common.shell import page_files
from poi_ui.visit.settings import page_settings


@pytest.fixture
def seen(monkeypatch):
    """The context and the settings of the latest run. The sections below the table are left out."""
    latest = {}

    def keep(context, *_):
        latest.update(context=context, settings=page_settings(context.page))

    monkeypatch.setattr(page, "show_results", keep)
    return latest


def opened(name, frame=None, **link):
    app = AppTest.from_file(str(APP_ROOT / "app.py"), default_timeout=120)
    app.switch_page(page_files()[name])
    app.query_params.update({"data": "wine"} | {key: str(value) for key, value in link.items()})
    app.run()
    if frame is not None:
        app.file_uploader[0].set_value(("own.csv", frame.to_csv(index=False).encode(), "text/csv"))
        app.run()
    assert not app.exception
    return app


def own_table(n=30):
    frame = pd.DataFrame(np.random.default_rng(0).standard_normal((n, 5)), columns=list("abcde"))
    return frame.assign(
        **{"class": np.resize(["x", "y"], n), "subject": np.resize(list("pqrstuvwz"), n)}
    )


def text_of(app):
    elements = [*app.caption, *app.warning, *app.error, *app.markdown, *app.toast]
    return " ".join(element.value for element in elements).replace("\\", "")


def test_a_link_sets_the_estimator_and_the_saved_settings_repeat_it(seen):
    link = {"method": "POI-L", "relax": "pattern", "ridge": "value", "ridge_value": 0.25}
    opened(
        "LDA", **link, criterion="score", splits="random", random_splits=3, seed=4, n_variables=6
    )
    model, settings = seen["context"].model, json.loads(json.dumps(seen["settings"]))
    assert (model.method, model.relax, model.ridge_, model.criterion) == (
        "POI-L",
        "pattern",
        0.25,
        "score",
    )
    assert (model.support_.sum(), model.random_state, seen["context"].curve.n_splits) == (6, 4, 3)
    key = seen.pop("context").fit_key
    opened("LDA", **settings)
    assert seen["context"].fit_key == key


def test_a_damaged_link_falls_back_and_says_so(seen, monkeypatch):
    said = []
    monkeypatch.setattr("streamlit.toast", lambda text, **_: said.append(text))
    opened("PCA", data="nope", components=99, method="none", folds="x", relative_penalty="nan")
    assert len(said) == 5
    assert (seen["context"].model.n_components, seen["context"].model.method) == (2, "POI-R")
    assert seen["context"].stop == seen["context"].curve.best


def test_a_page_opens_sparse_even_if_the_best_fit_is_dense(seen):
    app = opened("PCA", method="POI-C")
    curve = seen["context"].curve
    assert curve.table["n_variables"][curve.best] == 13 > seen["context"].model.support_.sum()
    assert "best fit keeps every variable" in text_of(app)


def test_missing_classes_can_be_uploaded_on_the_page(seen):
    table = own_table().assign(id=[f"s{i}" for i in range(30)])
    app = opened("LDA", table[["id", *"abcde"]])
    labels = table[["id", "class"]][::-1].to_csv(index=False).encode()
    app.file_uploader[1].set_value(("groups.csv", labels, "text/csv")).run()
    assert seen["context"].y.tolist() == table["class"].tolist()


def test_changing_the_colour_refits_nothing(seen, monkeypatch):
    app = opened("PCA")
    monkeypatch.setattr(work, "opening_path", None)
    monkeypatch.setattr(work, "cross_validate", None)
    app.selectbox(key="PCA.colour").select("alcohol").run()
    assert not app.exception
    assert seen["context"].colour.name == "alcohol"


def test_the_second_block_can_be_held_still(seen):
    opened("CCA", data="nutrimouse", method="POI-C", linked=False, second_penalty=0.7, components=1)
    models = seen["context"].path.models
    assert len({model.y_support_.sum() for model in models}) == 1
    assert models[0].x_support_.sum() == 120 > models[-1].x_support_.sum()


def test_auto_names_its_choice(seen):
    app = opened("PCA", method="auto")
    assert f"Cross-validation picked {seen['context'].model.method}," in text_of(app)


@pytest.mark.parametrize(("name", "response"), [("LDA", "class"), ("SIR", "a")])
def test_the_contexts_code_rebuilds_its_inputs_when_responses_are_missing(seen, name, response):
    frame = own_table()
    frame.loc[[3, 8], response] = None
    app = opened(name, frame)
    app.selectbox(key=f"{name}.response").select(response)
    app.selectbox(key=f"{name}.group").select("subject").run()
    app.toggle(key=f"{name}.within").set_value(True).run()
    context = seen["context"]
    names = {"variables": context.dataset.variables, "annotations": context.dataset.annotations}
    exec(context.inputs.code, names)
    assert len(context.X) == 28
    assert response not in context.X
    assert all(names[each].equals(getattr(context, each)) for each in ("X", "y", "groups"))
    assert f"Left out for lack of '{response}': 2 samples" in text_of(app)
    assert dict(app.query_params) == {}


@pytest.mark.parametrize(
    ("name", "frame", "message"),
    [
        ("LDA", own_table()[list("abcde")], "LDA needs a response"),
        ("LDA", own_table().assign(**{"class": ["y"] + ["x"] * 29}), "Only 1 sample in class 'y'"),
        ("PCA", own_table(2)[list("abcde")], "There is no cross-validation curve"),
        ("CCA", own_table(), "second block"),
    ],
)
def test_unusable_data_get_a_message(seen, name, frame, message):
    assert message in text_of(opened(name, frame, data="nutrimouse"))


@pytest.mark.parametrize(
    ("name", "link", "method"),
    [
        ("SIR", {"data": "khan", "n_variables": 5}, "FastPOI-C"),
        ("SIR", {"data": "diabetes", "n_variables": 5}, "POI-C"),
        ("SIR", {"data": "diabetes"}, "POI-R"),
        ("SIR", {"data": "diabetes", "kernel": "SAVE"}, "POI-C"),
        ("ICS", {}, "POI-C"),
    ],
)
def test_a_page_opens_on_the_regression_form_but_an_old_link_keeps_its_method(
    seen, name, link, method
):
    opened(name, **link)
    assert seen["context"].model.method == method
