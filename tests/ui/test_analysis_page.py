"""The analysis page without a browser: its recipe, links and bad input."""

import numpy as np
import pandas as pd
import pytest

from poi_core.running import fitting
from tests.ui.pages import click, go_to, labelled, move_slider, store_of, text, upload, visit


def opened(name, frame=None, **link):
    app = visit(name, **{"data": "wine"} | link)
    return app if frame is None else upload(app, frame.to_csv(index=False).encode(), "own.csv")


def own_table(n=30, seed=0):
    frame = pd.DataFrame(np.random.default_rng(seed).normal(size=(n, 5)), columns=list("abcde"))
    return frame.assign(
        **{"class": np.resize(["x", "y"], n), "subject": np.resize(list("pqrstuvwz"), n)}
    )


def text_of(app):
    return text(app.caption, app.warning, app.error, app.markdown, app.toast, app.info)


def test_a_link_sets_the_estimator_and_the_address_repeats_it(seen):
    link = {"method": "POI-L", "relax": "pattern", "ridge": "value", "ridge_value": 0.25}
    link |= {"criterion": "score", "splits": "random", "random_splits": 3, "seed": 4}
    app = opened("LDA", **link, n_variables=6)
    model, first = seen[-1].model, seen[-1]
    assert (model.method, model.relax, model.criterion) == ("POI-L", "pattern", "score")
    assert (model.ridge_, model.support_.sum(), model.random_state) == (0.25, 6, 4)
    assert first.curve.n_splits == 3
    opened("LDA", **{name: np.ravel(value)[0] for name, value in app.query_params.items()})
    assert seen[-1] is not first and seen[-1].recipe == first.recipe


def test_a_damaged_link_falls_back_and_says_so(seen):
    app = opened("PCA", data="nope", components=99, method="none", folds="x", relative_penalty=7)
    assert "the method 'none'" in text_of(app)
    assert "below 1, not 7" in app.session_state["memory"]["PCA.position"].problem
    assert (seen[-1].model.n_components, seen[-1].model.method) == (2, "POI-R")
    assert seen[-1].stop == seen[-1].fitting.chosen


def test_what_a_link_cannot_set_is_named(seen, monkeypatch):
    said = []
    monkeypatch.setattr("streamlit.toast", lambda text, **_: said.append(text))
    opened("PCA", data="nope", components=99, folds="x")
    assert [word in " ".join(said) for word in ("nope", "components", "folds")] == [True] * 3


def test_a_page_opens_sparse_even_if_the_best_fit_is_dense(seen):
    app = opened("PCA", method="POI-C", repeats=1)
    assert seen[-1].curve.table["n_variables"][seen[-1].curve.best] == 13 > len(seen[-1].selected)
    assert "best fit keeps every variable" in text_of(app)


def test_missing_classes_can_be_uploaded_on_the_page(seen):
    table = own_table().assign(id=[f"s{i}" for i in range(30)])
    app = opened("LDA", table[["id", *"abcde"]])
    upload(app, table[["id", "class"]][::-1].to_csv(index=False).encode(), label="sample sheet")
    assert seen[-1].y.tolist() == table["class"].tolist()


def test_groups_in_the_sample_names_take_one_click(seen):
    names = [f"day{day}_REP{k}" for day in (14, 2, 8) for k in range(1, 5)]
    app = opened("LDA", own_table(12)[list("abcde")].assign(sample=names))
    click(app, "day2 (4), day8 (4), day14 (4)")
    assert seen[-1].model.shown_classes == ["day2", "day8", "day14"]


def test_a_guess_at_the_classes_is_put_as_a_question(seen):
    frame = own_table().drop(columns=["class", "subject"])
    frame = frame.assign(biome=np.resize(list("pq"), 30), host=np.resize(list("uvw"), 30))
    app = opened("LDA", frame)
    assert "'biome' is a guess" in text_of(app)
    assert "is a guess" not in text_of(click(app, "host")) and seen[-1].y.name == "host"
    app = opened("LDA", frame.assign(ibd_diagnosis=np.repeat(["CD", "UC"], 15)))
    assert "is a guess" not in text_of(app) and seen[-1].y.name == "ibd_diagnosis"


def test_changing_the_colour_refits_nothing(seen, monkeypatch):
    app = opened("PCA")
    monkeypatch.setattr(fitting, "opening_path", None)
    monkeypatch.setattr(fitting, "cross_validate", None)
    assert not app.selectbox(key="PCA.colour").select("alcohol").run().exception
    assert seen[-1].colour.name == "alcohol"


def test_the_second_block_can_be_held_still(seen):
    opened("CCA", data="nutrimouse", method="POI-C", linked=False, second_penalty=0.7, components=1)
    models = seen[-1].fitting.path.models
    assert len({model.y_support_.sum() for model in models}) == 1
    assert models[0].x_support_.sum() == 120 > models[-1].x_support_.sum()


def test_auto_names_its_choice(seen):
    app = opened("PCA", method="auto")
    assert f"Cross-validation picked {seen[-1].model.method}," in text_of(app)


def test_each_upload_has_its_own_recipe(seen):
    app = opened("LDA", own_table().assign(batch=np.repeat(["m", "n"], 15)))
    first = store_of(app).shown
    app.selectbox(key="LDA.group").select("subject").run()
    app.toggle(key="LDA.within").set_value(True).run()
    app.multiselect(key="LDA.adjust").set_value(["batch"]).run()
    assert dict(app.query_params) == {}
    other = own_table(seed=1).assign(batch=np.repeat(["m", "n"], 15))
    upload(app, other.to_csv(index=False).encode(), "next.csv")
    assert (seen[-1].groups, seen[-1].inputs.covariates) == (None, None)
    labelled(app.selectbox, "Data").set_value(first).run()
    assert seen[-1].model.within_groups and list(seen[-1].inputs.covariates) == ["batch"]


def test_a_typed_count_outlasts_leaving_out_a_sample_and_a_bad_one_is_explained(seen):
    app = move_slider(opened("LDA", folds=3), "LDA", ("n_variables", 4))
    store_of(app).ask(lambda data: data.leaving_out(["1"]))
    app.run()
    assert (len(seen[-1].X), len(seen[-1].selected)) == (177, 4)
    move_slider(app, "LDA", ("n_variables", 0.5)).run()
    assert "not 0.5" in app.session_state["memory"]["LDA.position"].problem
    assert len(seen[-1].selected) == 4
    move_slider(app, "LDA", ("relative_penalty", 0.5), "1 SE")
    assert (seen[-1].recipe.penalty, seen[-1].rule) == (None, "1se")


def test_a_column_that_is_gone_lapses_aloud_and_applies_again_when_it_is_back(seen):
    table = own_table().assign(id=[f"s{i}" for i in range(30)])
    sheet = table[["id", "subject"]].to_csv(index=False).encode()
    app = go_to(opened("LDA", table.drop(columns="subject")), "Data")
    go_to(upload(app, sheet, "subjects.csv", "sample sheet"), "LDA")
    app.selectbox(key="LDA.group").select("subject").run()
    go_to(click(go_to(app, "Data"), "Remove this sheet"), "LDA")
    assert "keeping together 'subject'" in text(app.warning) and seen[-1].groups is None
    go_to(upload(go_to(app, "Data"), sheet, "subjects.csv", "sample sheet"), "LDA")
    assert seen[-1].groups.name == "subject" and "do not apply" not in text(app.warning)


def test_leaving_out_a_class_s_last_sample_names_the_cause(seen):
    app = opened("LDA", own_table().drop(columns="subject"))
    store_of(app).ask(lambda data: data.replace(drop_classes={"class": ["y"]}))
    assert "Only the class 'x' is left" in text(app.run().error)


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
    opened(name, **link, repeats=1)
    assert seen[-1].model.method == method
