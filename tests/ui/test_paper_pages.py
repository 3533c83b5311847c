"""The Matrices, Simulations and Learn pages and the noise study, without a browser."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from poi_core import read_table
from poi_core.simulations.designs import MODELS, Design
from poi_ui.common.locations import APP_ROOT
from poi_ui.common.shell import page_files
from poi_ui.teaching.learn.lesson import TOPICS
from poi_ui.teaching.matrices.controls import OWN
from poi_ui.teaching.matrices.examples import EXAMPLES
from poi_ui.teaching.simulations.data import archive

SYMMETRIC = ",a,b,c\na,2,1,0\nb,1,2,0\nc,0,0,1\n"


def visit(page, **link):
    app = AppTest.from_file(str(APP_ROOT / "app.py"), default_timeout=120)
    app.query_params.update(link)
    return checked(app.switch_page(page_files()[page]).run())


def checked(app):
    assert not app.exception
    return app


def press(app, label):
    return checked(next(each for each in app.button if each.label == label).click().run())


def words(elements):
    return " ".join(each.value for each in elements).replace("\\", "").replace("\u2060", "")


def with_files(files, **link):
    app = visit("Matrices", matrices=OWN, **link)
    for title, text in files.items():
        uploader = next(each for each in app.file_uploader if each.label == title)
        checked(uploader.set_value(("matrix.csv", text.encode(), "text/csv")).run())
    return app


def test_an_uploaded_pair_gives_its_eigenvector_and_outlives_a_change_of_page():
    shuffled_b = ",c,a,b\nc,1,0,0\na,0,2,0\nb,0,0,2\n"
    app = with_files({"A": SYMMETRIC, "B": shuffled_b}, components="1")
    for page in ("Learn", "Matrices"):
        app.query_params.clear()  # as the menu does
        app.switch_page(page_files()[page]).run()
    vectors = checked(app).dataframe[0].value
    assert vectors.index.tolist() == ["a", "b"]
    np.testing.assert_allclose(vectors, 0.5)
    assert "B: its variables were put in the order of A" in words(app.info)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"A": "1,2\n3,1\n"}, "A is not symmetric: row 1, column 2 holds 2"),
        ({"A": SYMMETRIC, "B": "1,2,0\n2,1,0\n0,0,1\n"}, "B is not positive semidefinite"),
        ({"A": SYMMETRIC, "Tuning A": "1,.5\n.5,1\n"}, "A is 3 × 3 but Tuning A is 2 × 2"),
        ({"A": SYMMETRIC, "B": SYMMETRIC, "Tuning A": SYMMETRIC}, "needs Tuning B"),
        ({"A": SYMMETRIC, "Tuning B": SYMMETRIC}, "Tuning B needs B"),
    ],
)
def test_bad_matrices_get_a_message_and_can_be_removed(files, message):
    app = with_files(files)
    assert message in words(app.error)
    assert not checked(app.button(f"matrices.remove.{list(files)[-1]}").click().run()).error


def test_an_indefinite_a_is_solved_and_said_to_be_so():
    app = with_files({"A": "1,2,0\n2,1,0\n0,0,.5\n"}, components="1")
    assert "eigenvalues run from -1 to 3" in words(app.info)
    assert len(app.dataframe[0].value) == 2


@pytest.mark.parametrize("model", MODELS)
def test_every_model_is_shown_beside_its_truth(model):
    app = visit("Simulations", model=model, p="25", n="60")
    true = Design(model, {"p": 25}).simulate(0).support.sum()
    assert not app.error
    assert f"where {true} matter" in words(app.markdown)


def test_a_distance_that_a_lost_direction_flatters_is_said_to_be_so():
    app = visit("Simulations", model="Tai-Chi", n="20", p="20", method="POI-C", seed="9")
    assert "1 variable," in words(app.markdown)
    assert "lost a direction" in words(app.markdown)


def test_a_draw_in_which_nothing_finds_the_truth_says_so():
    app = visit("Simulations", model="Two indices", n="20", p="200")
    assert "No penalty finds the truth here" in words(app.markdown)


def test_plain_sir_is_called_overfitted_only_when_it_is():
    assert "that is overfitting" in words(visit("Tai-Chi", n="200", p="100").markdown)
    assert "that is overfitting" not in words(visit("Tai-Chi", n="400", p="5").markdown)


@pytest.mark.parametrize("example", EXAMPLES)
def test_the_example_matrices_open_with_variables_removed(example):
    assert 0 < len(visit("Matrices", matrices=example).dataframe[0].value) < 13


def test_repetitions_stand_beside_the_papers_figures():
    app = visit("Simulations")
    next(each for each in app.number_input if each.label == "Repetitions").set_value(2)
    table = press(app, "Run").dataframe[0].value
    assert table.loc[["POI-C", "Zou et al."], "Paper's distance"].tolist() == ["0.162", "0.201"]
    distances = table["Distance"].str.split().str[0].astype(float)
    assert distances["POI-C"] < 0.25 < 0.4 < distances["Dense"]
    assert distances["POI-R"] < distances["Dense"]


@pytest.mark.parametrize("model", ["PCA II", "LDA I", "Two indices", "CCA"])
def test_a_downloaded_draw_reads_back(model):
    simulation = Design(model, {"n": 20, "p": 24}).simulate(0)
    files = zipfile.ZipFile(io.BytesIO(archive(simulation)))
    for name, sample in (("training", simulation.training), ("tuning", simulation.tuning)):
        variables = read_table(files.read(f"{name}.csv")).variables
        np.testing.assert_allclose(variables.filter(regex=r"^x\d"), sample.X)
    truth = pd.read_csv(files.open("truth.csv"), index_col=0)
    np.testing.assert_allclose(truth, np.vstack(simulation.truths))
    assert ("training_second_block.csv" in files.namelist()) == (model == "CCA")


def study_page():
    from types import SimpleNamespace

    from poi_ui.data.sidebar import choose_dataset
    from poi_ui.teaching.noise_study import show_study

    dataset = choose_dataset("Data", default_sample="tissue")
    model = SimpleNamespace(preprocessor_=dataset.preprocess)
    show_study(SimpleNamespace(dataset=dataset, X=dataset.variables, groups=None, model=model))


def test_the_noise_study_waits_to_be_asked_and_says_what_stands_in():
    app = checked(AppTest.from_function(study_page, default_timeout=120).run())
    assert "the tissue sample stands in" in words(app.caption)
    assert not app.get("bidi_component")
    app.main.number_input[1].set_value(4)
    app.main.selectbox[0].set_value(0.5)
    assert "and 0 of the 500 noise variables" in words(press(app, "Run the study").markdown)
    assert len(app.get("bidi_component")) == 3


def test_the_lesson_steps_forwards_and_back():
    app = visit("Learn")
    assert len(app.header) == len(TOPICS)
    assert "Shrinking by λ = 2" in words(press(press(app, "Next stage"), "Next stage").markdown)
    assert "Multiplying by the covariance" in words(press(app, "Back").markdown)
    assert "It has settled" in words(press(app, "To the end").markdown)
    app.slider("Learn.strength").set_value(10.0).run()
    assert "The start" in words(app.markdown)


def test_the_lessons_links_name_pages_and_models_that_exist():
    links = [link for topic in TOPICS for link in topic.links]
    assert all(topic.links for topic in TOPICS)
    assert {link.page for link in links} <= set(page_files())
    assert {link.settings["model"] for link in links if link.page == "Simulations"} <= set(MODELS)


def test_whatever_shapes_the_matrices_result_is_named():
    app = with_files({"A": SYMMETRIC, "B": SYMMETRIC}, relax="variables")
    assert "B is 'matrix.csv'; the fit is relaxed" in words(app.caption)
    assert "matrices.remove.B" not in [it.key for box in app.expander for it in box.button]
    assert "B is the identity" in words(with_files({"A": SYMMETRIC}).caption)


def test_finished_draws_outlast_a_change_of_page_and_a_larger_count():
    app = press(visit("Simulations", p="25", repetitions="2"), "Run")
    table = app.dataframe[0].value
    for page in ("Learn", "Simulations"):
        app.query_params.clear()
        app.switch_page(page_files()[page]).run()
    assert app.dataframe[0].value.equals(table)
    app.number_input(key="Simulations.repetitions").set_value(3).run()
    assert app.dataframe[0].value.equals(table) and "2 of the 3 draws" in words(app.info)


def test_another_model_starts_at_its_own_sizes():
    app = visit("Simulations", p="25")
    app.selectbox(key="Simulations.model").select("PCA II").run()
    assert app.number_input(key="Simulations.p").value == Design("PCA II").model.defaults["p"]
