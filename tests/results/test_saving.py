import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.base import clone
from sklearn.model_selection import KFold

from poi_core import Analysis, Folds, InputError, SparseLDA, load_analysis, save_analysis
from poi_core.results.saving import _checksum
from tests.results.data import KINDS, fitted, noise, study

VERSION_1 = Path(__file__).with_name("analysis_version_1.json")
CASES = [
    *((kind, {"relative_penalty": 0.5}) for kind in KINDS),
    *((kind, {"penalty": 1e9}) for kind in KINDS),
    *((kind, {"method": "POI-R", "grid": (0.2, 0.5)}) for kind in KINDS[:4]),
    ("PCA", {"method": "POI-L", "penalty": [0.1, 0.2], "relax": "pattern"}),
    ("LDA", {"method": "auto", "grid": (0.3, 0.6), "cv": Folds(3, 2)}),
    ("CCA", {"n_variables": (6, 3), "covariance": "full"}),
]


@pytest.mark.parametrize(("kind", "options"), CASES)
def test_a_loaded_model_has_every_fitted_attribute_and_refits_alike(kind, options):
    model, X, y = fitted(kind, **options)
    saved = Analysis(model, order=[1, 0], signs=[1, -1], settings={"note": "λ </script>"})
    loaded = load_analysis(save_analysis(saved))
    parts = {"solutions_", "preprocessors_", "preprocessor_", "steps_", "link_", "cv_results_"}
    parts |= {"blocks_", "response_"}
    for name in {name for name in dir(model) if name.endswith("_") and name[0] != "_"} - parts:
        np.testing.assert_equal(getattr(loaded.model, name), getattr(model, name), name)
    for name, table in saved.tables(X, y).items():
        pd.testing.assert_frame_equal(loaded.tables(X, y)[name], table, check_exact=True)
    assert loaded.settings == saved.settings
    assert clone(loaded.model).fit(X, y).transform(X) == pytest.approx(model.transform(X))


@pytest.mark.parametrize("labels", [[0, 1], [False, True], ["1", "NA"], [0.0, 2.0]])
def test_classes_keep_their_type_and_columns_may_lack_names(labels, tmp_path):
    X, codes = noise(0, p=10)
    model = SparseLDA(n_variables=3).fit(X, np.array(labels)[codes])
    save_analysis(Analysis(model), tmp_path / "a.json")
    predicted = load_analysis(tmp_path / "a.json").model.predict(X).tolist()
    assert repr(predicted) == repr(model.predict(X).tolist())


def test_a_version_1_file_still_classifies():
    analysis, (X, y) = load_analysis(VERSION_1), study("LDA")
    block = json.loads(VERSION_1.read_text())["model"]["blocks"][0]
    steps, solution = block["preprocessing"], block["solution"]
    prepared = (np.log(X[:3].to_numpy()) - steps["mean"]) / steps["scale"]
    by_hand = prepared[:, steps["usable"]][:, solution["rows"]] @ solution["eigenvector_rows"]
    projection = analysis.project(X)
    assert projection.scores[:3].to_numpy() == pytest.approx(by_hand)
    assert (projection.classes == y).mean() > 0.9


def edited(**changes):
    return json.dumps(json.loads(VERSION_1.read_text()) | changes).encode()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not a saved analysis"),
        (b"\x80\x04\x95pickle", "not a saved analysis"),
        (b"[" * 100_000, "not a saved analysis"),
        (b'{"format": "other"}', "not a saved analysis"),
        (VERSION_1.read_bytes()[:500], "cut short"),
        (edited(version=4), "version 4, from a newer"),
        (edited(version="1"), "no valid version"),
        (edited(model=None), "changed since it was saved"),
        (VERSION_1.read_bytes().replace(b'"g1"', b'"h1"'), "changed since it was saved"),
    ],
    ids=range(9),
)
def test_a_wrong_damaged_or_newer_file_is_explained(content, message):
    with pytest.raises(InputError, match=message):
        load_analysis(content)


def places(value, path=()):
    items = value.items() if isinstance(value, dict) else enumerate(value[:1])
    for key, inner in items:
        yield (*path, key)
        if isinstance(inner, dict | list):
            yield from places(inner, (*path, key))


CONTENT = {
    name: json.loads(VERSION_1.read_text())[name] for name in ("settings", "components", "model")
}


@settings(derandomize=True, max_examples=200, deadline=None)
@given(
    st.sampled_from(list(places(CONTENT))), st.sampled_from([None, "x", -1, 1e308, [], {}, [[1]]])
)
def test_a_faulty_file_with_a_right_checksum_is_refused_or_usable(place, value):
    content = inner = json.loads(json.dumps(CONTENT))
    for key in place[:-1]:
        inner = inner[key]
    inner[place[-1]] = value
    try:
        analysis = load_analysis(edited(**content, checksum=_checksum(content)))
    except InputError as error:
        assert "damaged" in str(error)
    else:
        assert analysis.selected().shape[1] == 2


def test_a_splitter_cannot_be_saved():
    with pytest.raises(InputError, match="Set cv to a number"):
        save_analysis(Analysis(fitted("PCA", n_variables=5, cv=KFold())[0]))
