"""The figures: those of `plot`, and what the live panel is sent."""

import json
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from scipy.spatial import Delaunay
from sklearn.base import clone

import poi_core as poi
from poi_core.figures.drawing import figure_at
from poi_core.figures.heatmap_views import loadings_heatmap, path_heatmap
from poi_core.figures.plot import figure_makers
from poi_core.figures.scatter_view import classes_of, scatter
from poi_core.figures.text import plain_plotly
from poi_core.figures.view import for_browser
from poi_core.recipe.samples import sample_data
from poi_core.running.aligned import aligned_path
from tests.samples import load

pytestmark = pytest.mark.filterwarnings("ignore::poi_core.FitWarning")
MAIN = ("scores", "loadings", "cross_validation", "eigenvalues")


def samples_of(figure):
    traces = [each for each in figure.data if each.meta == "samples"]
    return pd.concat(pd.DataFrame({"x": it.x, "y": it.y}, it.text) for it in traces)


@pytest.mark.parametrize("kind", ["PCA", "LDA", "SIR", "CCA", "ICS"])
def test_a_saved_analysis_gets_its_page_s_figures(kind):
    data = sample_data("wine").replace(second_columns="8..13")
    result = poi.run(
        poi.Recipe(kind, data, colour="" if kind in ("PCA", "CCA", "ICS") else None).setting(
            n_variables=4, cv=3
        )
    )
    saved = poi.load_analysis(poi.save_analysis(result.analysis))
    for view in MAIN:
        own, again = poi.plot(result, view), poi.plot(saved, view, result.X, result.y)
        assert len(own.data) == len(again.data) and own.layout.meta == again.layout.meta
        for first, second in zip(own.data, again.data, strict=True):
            values = "z" if first.type == "heatmap" else "y" if view != "loadings" else "x"
            np.testing.assert_allclose(first[values], second[values], atol=1e-6)


def test_the_figures_hold_the_analysis_s_own_numbers_in_its_order_and_signs():
    X, y = load("wine")
    model = poi.SparseLDA(cv=3).fit(X.to_numpy(), y.to_numpy())
    analysis = poi.Analysis(model, order=[1, 0], signs=[-1, 1])
    figures = {view: poi.plot(analysis, view, X.to_numpy(), y.to_numpy()) for view in MAIN}
    drawn = samples_of(figures["scores"]).rename(int).sort_index()
    np.testing.assert_allclose(drawn, analysis.scores(X.to_numpy()))
    weights = analysis.loadings().loc[list(figures["loadings"].layout.yaxis.ticktext)]
    np.testing.assert_allclose(figures["loadings"].data[0].customdata, weights)
    np.testing.assert_allclose(
        figures["cross_validation"].data[1].y, model.cv_results_["error_mean"]
    )
    np.testing.assert_allclose(figures["eigenvalues"].data[1].y, model.eigenvalues_[::-1], 1e-6)


def test_every_view_draws_or_says_why_not():
    X, y = load("wine")
    model, drawn = poi.SparseLDA(1, n_variables=3, cv=3).fit(X, y), []
    for view in figure_makers():
        try:
            drawn.append(poi.plot(model, view, X, y).layout.title.text)
        except poi.InputError as error:
            assert "It needs" in str(error)
    assert len(drawn) >= 10
    with pytest.raises(poi.InputError, match="Choose 'scores'"):
        poi.plot(model, "score", X, y)
    with pytest.raises(poi.InputError, match="give X and y"):
        poi.plot(model, "cross_validation", X)


@pytest.mark.parametrize("count", [3, 10, 40])
def test_an_ellipse_holds_95_percent_of_new_samples(count):
    random, held = np.random.default_rng(count), []
    for _ in range(15):
        points, new = np.split(
            random.normal(size=(30 * count + 100, 2)) @ [[1, 2], [0, 1]], [30 * count]
        )
        classes = pd.Series(np.arange(len(points)) % 30)
        view = scatter("", [points], ["a", "b"], ids=classes.index, colour=classes.map(str))
        rings = [each for each in figure_at(view).data if each.meta == "ellipse"]
        held += [np.mean(Delaunay(np.c_[ring.x, ring.y]).find_simplex(new) >= 0) for ring in rings]
    assert np.mean(held) == pytest.approx(0.95, abs=0.02)


@pytest.mark.parametrize(("n", "p", "columns"), [(100_000, 50, 2), (3000, 20_000, 20)])
def test_what_is_sent_is_bounded_and_says_what_is_left_out(n, p, columns):
    random, stops = np.random.default_rng(0), 70
    ids, names = ([f"{i} " + "x" * 200 for i in range(size)] for size in (n, p))
    axes = [f"PC {k}" for k in range(columns)]
    scores = [random.standard_normal((n, columns))] * stops
    loadings = [random.standard_normal((p, 2)) for _ in range(stops)]
    view = scatter("S", scores, axes, ids=ids, colour=pd.Series(ids))
    heatmaps = [
        loadings_heatmap("L", loadings, names, axes[:2]),
        path_heatmap("P", loadings, names),
    ]
    assert len(for_browser([view, *heatmaps, *heatmaps])) < 5_000_000
    drawn = sum(len(trace["text"]) for trace in view.traces)
    assert f"{drawn:,} of {n:,} samples" in view.note.values[0]


def test_the_heatmap_has_each_stops_strongest_rows_under_their_own_names():
    random = np.random.default_rng(1)
    loadings = [
        random.standard_normal((300, 2)) * (random.random((300, 1)) < s) for s in (1, 0.3, 0.02)
    ]
    view = loadings_heatmap("L", loadings, range(300), ["a", "b"])
    for stop, weights in enumerate(loadings):
        figure, kept = figure_at(view, stop), weights.any(axis=1)
        named = [int(name) for name in figure.layout.yaxis.ticktext]
        np.testing.assert_allclose(figure.data[0].customdata, weights[named])
        assert set(np.argsort(-np.abs(weights), axis=0)[:3].flat) <= set(named)
        assert [view.variables.table[row] for row in view.variables.values[stop][:2]] == [
            int(view.axes[1].names.table[row]) for row in view.axes[1].names.values[stop][:2]
        ]
        assert f"{kept.sum()} selected" in figure.layout.meta["note"]
        assert [ink != "0" for ink in view.strips[stop]] == list(kept)


def test_the_strip_shows_a_lone_variable_among_many():
    lone = np.eye(20_000, 1, -19_999)
    view = loadings_heatmap("L", [lone + 1, lone, 0 * lone], range(20_000), ["a"])
    assert view.strips == ["9" * 400, "0" * 399 + "1", "0" * 400]
    assert json.loads(for_browser(view))["total"] == 20_000


def test_a_class_keeps_its_colour_when_another_is_left_out_and_the_missing_are_grey():
    doses = pd.Series(pd.Categorical(["high", "low", None], ["low", "mid", "high"], ordered=True))
    classes = classes_of(doses)
    assert (classes.names, classes.shades) == (["low", "high", "(missing)"], [0, 2, -1])
    assert list(classes.codes) == [1, 0, 2]


def test_names_stay_text():
    name = "<b>$x$ %{y}"
    assert plain_plotly(name) == "&lt;b&gt;&#36;x&#36; &#37;{y}"
    X, y = load("wine")
    ids = [f"{name}{k}" for k in range(len(X))]
    X, y = X.add_prefix(name).set_axis(ids), (name + y.astype(str)).set_axis(ids)
    model = poi.SparseLDA(n_variables=4, cv=3).fit(X, y.rename(name))
    for view in (*MAIN, "confusion", "path", "biplot", "volcano", "clustered_heatmap"):
        figure = poi.plot(model, view, X, y.rename(name)).update_layout(meta=None, overwrite=True)
        assert "<b>" not in str(figure.to_dict()["data"]) + str(figure.layout.to_plotly_json())


@pytest.mark.parametrize(
    "estimator", [poi.SparsePCA(3), poi.SparseLDA(), poi.SparseCCA()], ids=repr
)
def test_drawn_scores_are_a_refits_own_and_never_flip(estimator):
    X, y = load("wine")
    blocks = [X.iloc[:, :7], X.iloc[:, 7:]] if isinstance(estimator, poi.SparseCCA) else [X]
    data = blocks if len(blocks) == 2 else [X, y]
    aligned = aligned_path(poi.penalty_path(estimator, *data))
    fits = [stop.fit for stop in aligned.stops]
    for before, after in pairwise(fits):
        assert (np.einsum("bij,bij->j", before.scores, after.scores) >= 0).all()
    for fit in [*fits[::5], aligned.exact("n_variables", 5).fit]:
        scores = np.array(clone(fit.model).fit(*data).transform(*blocks), ndmin=3)
        np.testing.assert_allclose(fit.scores, fit.alignment.of(scores), atol=1e-7)
