"""Labelled tables, the numbers behind the plots, and new samples."""

import numpy as np
import pandas as pd
import pytest

from poi_core import Analysis, InputError, Preprocessor, SparseLDA, SparsePCA
from poi_core.results.interpretation import (
    biplot_arrows,
    selected_data,
    strongest,
    variable_correlations,
)
from poi_core.results.new_samples import read_new_samples
from tests.results.data import KINDS, fitted, noise
from tests.samples import FOLDER, load


@pytest.mark.parametrize("kind", KINDS)
def test_scores_are_the_selected_data_times_the_loadings(kind):
    model, X, y = fitted(kind)
    analysis = Analysis(model, order=[1, 0], signs=[-1, 1], component_names=["B", "A"])
    data, weights = selected_data(analysis, X, y), analysis.selected()
    if kind == "CCA":
        second = analysis.scores(X, y)["B, second block"].to_numpy()
        assert (data["second"] @ weights.loc["second"])["B"].to_numpy() == pytest.approx(second)
        data, weights = data["first"], weights.loc["first"]
    pd.testing.assert_frame_equal(data @ weights, analysis.scores(X))
    assert analysis.scores(X)["B"].to_numpy() == pytest.approx(-model.transform(X)[:, 1])
    assert analysis.eigenvalues().iloc[0, 0] == model.eigenvalues_[1]
    assert set(weights.index) == set(X.columns[model.support_])
    assert (np.diff(np.linalg.norm(weights, axis=1)) <= 0).all()


def test_a_wrong_order_is_refused():
    with pytest.raises(InputError, match="order must hold 0 to 1"):
        Analysis(fitted("PCA")[0], order=[0, 0])


def test_written_tables_hold_no_formula(tmp_path):
    X = pd.DataFrame(noise(0, 10, 2)[0], columns=["=1+1", "b"])
    Analysis(SparsePCA(1, penalty=0).fit(X)).write_tables(tmp_path, X)
    assert pd.read_csv(tmp_path / "loadings.csv")["variable"].tolist() == ["'=1+1", "b"]


def test_correlations_equal_pandas():
    model, X, _ = fitted("PCA")
    analysis = Analysis(model)
    circle = variable_correlations(analysis, X)
    expected = np.log(X["g0"]).corr(analysis.scores(X)["Component 1"])
    assert circle.loc["g0", "Component 1"] == pytest.approx(expected)
    assert np.linalg.norm(circle, axis=1).max() <= 1


def test_each_cca_block_gets_its_share_of_the_strongest():
    model, X, Y = fitted("CCA", relative_penalty=0.0)
    top = strongest(variable_correlations(Analysis(model), X, Y), 4)
    assert top.groupby("block").size().tolist() == [2, 2]


def test_arrows_keep_their_directions_and_fit_the_cloud():
    arrows = biplot_arrows(pd.DataFrame([[3.0, 4], [0, 1]]), pd.DataFrame([[0.0, 100]]))
    assert arrows.to_numpy() == pytest.approx(np.array([[54, 72], [0, 18]]))


@pytest.mark.parametrize("kind", KINDS)
def test_new_samples_get_the_training_preprocessing_in_any_column_order(kind):
    model, X, y = fitted(kind)
    projection = Analysis(model).project(X.iloc[2:5, ::-1].assign(note="text"))
    assert projection.scores.to_numpy() == pytest.approx(model.transform(X)[2:5])
    assert "Ignored 1 column" in projection.notes[0]
    if kind == "CCA":
        second = Analysis(model).project(y.iloc[:, ::-1], block="second").scores
        assert second.to_numpy() == pytest.approx(model.transform(X, y)[1])


def test_only_the_selected_columns_are_needed():
    model, X, _ = fitted("LDA")
    projection = Analysis(model).project(X.loc[:, model.support_])
    assert projection.classes.tolist() == model.predict(X).tolist()
    assert projection.table["Probability of b"].to_numpy() == pytest.approx(
        model.predict_proba(X)[:, 1]
    )
    assert any("Filled 1 missing cell" in note for note in projection.notes)


def test_normalising_needs_every_column():
    model, X, _ = fitted("LDA", n_variables=4, preprocess=Preprocessor(normalize="sum"))
    with pytest.raises(InputError, match=r"normalises each sample.*'g19'"):
        Analysis(model).project(X.drop(columns="g19"))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda X: X.drop(columns=["g0", "g4"]), "lack 2 columns.*'g0', 'g4'"),
        (lambda X: X.rename(columns={"g19": "g0"}), "'g0' more than once"),
        (lambda X: X.assign(g0="high"), "Column 'g0' holds 'high'"),
        (lambda X: X.assign(g0=-1.0), "variable 'g0' of sample 's0' is negative"),
        (lambda X: X[:0], "some rows"),
    ],
)
def test_unusable_new_samples_are_explained(spoil, message):
    model, X, _ = fitted("PCA")
    with pytest.raises(InputError, match=message):
        Analysis(model).project(spoil(X))


def test_other_units_are_noticed():
    model, X, _ = fitted("PCA")
    assert "Far outside" in Analysis(model).project(X[:2] * 1e6).notes[-1]


@pytest.mark.parametrize("transpose", [False, True])
def test_one_new_sample_is_read_either_way_round(transpose):
    model, X, _ = fitted("LDA")
    content = (X[:1].T if transpose else X[:1]).to_csv().encode()
    table = read_new_samples(content, X.columns)
    assert Analysis(model).project(table.variables).scores.to_numpy() == pytest.approx(
        model.transform(X[:1])
    )


def test_khans_test_file_is_classified():
    analysis = Analysis(SparseLDA(n_variables=100).fit(*load("khan_train")))
    table = read_new_samples((FOLDER / "khan_test.csv").read_bytes(), analysis.variables[0])
    assert (analysis.project(table.variables).classes != table.annotations["tumour"]).sum() <= 1
