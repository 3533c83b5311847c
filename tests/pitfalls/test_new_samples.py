import numpy as np
import pandas as pd
import pytest

from poi_core import Analysis, Preprocessor, SparseLDA, load_analysis, save_analysis
from tests.samples import load

CHANGES = {
    "smaller units": lambda X: X / 1000,
    "a tenth": lambda X: X / 10,
    "larger units": lambda X: X * 100,
    "logged": lambda X: np.log(X.abs() + 1e-3),
    "standardised": lambda X: (X - X.mean()) / X.std(),
    "shifted down": lambda X: X - 3 * X.std(),
}


def fitted(name, **steps):
    """An analysis, and samples that it has not seen."""
    X, y = load(name)
    held = np.arange(len(X)) % 4 == 1
    model = SparseLDA(n_variables=8, preprocess=Preprocessor(**steps))
    return Analysis(model.fit(X[~held], y[~held])), X[held]


@pytest.mark.parametrize("scale", ["unit", "none"])
@pytest.mark.parametrize("name", ["wine", "khan_train", "tissue"])
def test_a_shift_in_either_direction_is_flagged_and_like_samples_are_not(name, scale):
    analysis, new = fitted(name, scale=scale)
    assert analysis.project(new).doubts == []
    for change, apply in CHANGES.items():
        projection = load_analysis(save_analysis(analysis)).project(apply(new))
        assert projection.unusual.all() and "units" in projection.notes[0], change


@pytest.mark.parametrize("change", ["smaller units", "larger units", "logged"])
def test_one_odd_sample_among_sound_ones_is_named(change):
    analysis, new = fitted("wine")
    new = pd.concat([new[:9], CHANGES[change](new[9:10]).set_axis(["odd"])])
    projection = analysis.project(new)
    assert projection.table["Unlike the training data"].tolist() == [False] * 9 + [True]
    assert "'odd'" in projection.doubts[0]


def test_one_wild_cell_in_a_selected_variable_is_flagged():
    analysis, new = fitted("khan_train")
    new.loc[new.index[2], analysis.selected().index[0]] = 500
    assert np.flatnonzero(analysis.project(new).unusual).tolist() == [2]


def test_units_do_not_matter_to_a_model_that_normalises():
    analysis, new = fitted("wine", normalize="quotient", transformation="log")
    assert analysis.project(new / 1000).doubts == []


def test_khan_s_own_test_set_passes():
    analysis = Analysis(SparseLDA(n_variables=30).fit(*load("khan_train")))
    assert not analysis.project(load("khan_test")[0]).unusual.any()
