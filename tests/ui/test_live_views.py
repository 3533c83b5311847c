import base64
import json
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from poi_ui.analysis.aligned import aligned_path
from poi_ui.live.views import colouring_of
from sklearn.base import clone

from poi_core import SparseCCA, SparseLDA, SparsePCA
from poi_core.selection.path import penalty_path
from poi_ui import live
from tests.samples import load


def unpacked(packed):
    return np.frombuffer(base64.b64decode(packed["float32"]), "<f4").reshape(packed["shape"])


@pytest.mark.parametrize(("n", "p", "columns"), [(100_000, 50, 2), (3000, 20_000, 20)])
def test_what_is_sent_is_bounded_and_says_what_is_left_out(n, p, columns):
    random, stops = np.random.default_rng(0), 70
    ids, names = ([f"{i} " + "x" * 200 for i in range(size)] for size in (n, p))
    axes = [f"PC {k}" for k in range(columns)]
    scores = [random.standard_normal((n, columns))] * stops
    loadings = [random.standard_normal((p, 2)) for _ in range(stops)]
    scatter = live.scatter("S", scores, axes, ids=ids, colour=pd.Series(ids))
    heatmaps = [
        live.loadings_heatmap("L", loadings, names, axes[:2]),
        live.path_heatmap("P", loadings, names),
    ]
    assert len(json.dumps([scatter, *heatmaps, *heatmaps])) < 5_000_000
    assert f"{len(scatter['ids']):,} of {n:,} samples" in scatter["omitted"]
    assert heatmaps[0]["total"] == heatmaps[1]["total"] == p


def test_the_heatmap_has_each_stops_strongest_rows_under_their_own_names():
    random = np.random.default_rng(1)
    loadings = [
        random.standard_normal((300, 2)) * (random.random((300, 1)) < s) for s in (1, 0.3, 0.02)
    ]
    view = live.loadings_heatmap("L", loadings, range(300), ["a", "b"])
    for stop, (values, rows) in enumerate(zip(unpacked(view["values"]), view["rows"], strict=True)):
        named = [int(view["names"][row]) for row in rows]
        sizes = np.linalg.norm(loadings[stop], axis=1)
        np.testing.assert_allclose(values, loadings[stop][named], rtol=1e-6)
        assert set(np.argsort(-np.abs(loadings[stop]), axis=0)[:3].flat) <= set(named[:6])
        assert [view["keys"][row] for row in rows] == named
        assert view["counts"][stop] == np.count_nonzero(sizes)
        assert [ink != "0" for ink in view["strips"][stop]] == list(sizes > 0)


def test_the_strip_shows_a_lone_variable_among_many():
    lone = np.eye(20_000, 1, -19_999)
    view = live.loadings_heatmap("L", [lone + 1, lone, 0 * lone], range(20_000), ["a"])
    assert view["strips"] == ["9" * 400, "0" * 399 + "1", "0" * 400]


def test_a_class_keeps_its_colour_when_another_is_left_out():
    doses = pd.Series(pd.Categorical(["high", "low", "mid"], ["low", "mid", "high"], ordered=True))
    assert colouring_of(doses)["classes"] == ["low", "mid", "high"]
    fewer = colouring_of(doses[:2])
    assert (fewer["classes"], fewer["codes"], fewer["shades"]) == (["low", "high"], [1, 0], [0, 2])


def test_missing_colours_get_a_class_of_their_own():
    colour = pd.Series(["b", None, "a", "b"], name="kind")
    sent = live.scatter("S", [np.zeros((4, 1))], ["x"], ids=range(4), colour=colour)["colour"]
    assert [sent["classes"][code] for code in sent["codes"]] == ["b", "(missing)", "a", "b"]


@pytest.mark.filterwarnings("ignore::poi_core.FitWarning")
@pytest.mark.parametrize("estimator", [SparsePCA(3), SparseLDA(), SparseCCA()], ids=repr)
def test_drawn_scores_are_a_refits_own_and_never_flip(estimator):
    X, y = load("wine")
    blocks = [X.iloc[:, :7], X.iloc[:, 7:]] if isinstance(estimator, SparseCCA) else [X]
    data = blocks if len(blocks) == 2 else [X, y]
    aligned = aligned_path(penalty_path(estimator, *data))
    fits = [stop.fit for stop in aligned.stops]
    for before, after in pairwise(fits):
        assert (np.einsum("bij,bij->j", before.scores, after.scores) >= 0).all()
    for fit in [*fits[::5], aligned.exact("n_variables", 5).fit]:
        scores = np.array(clone(fit.model).fit(*data).transform(*blocks), ndmin=3)
        np.testing.assert_allclose(fit.scores, fit.alignment.of(scores), atol=1e-7)
