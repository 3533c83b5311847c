"""Sparse tables give the results of dense ones, without being made dense."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from sklearn.base import clone

import poi_core
from poi_core import InputError, Preprocessor, SparseLDA, assess, variable_evidence
from poi_core.results.levels import levels_of
from poi_core.results.neighbours import closest_correlates, set_apart
from poi_core.running.findings import remedied
from poi_core.solver.centred import Centred

pytestmark = pytest.mark.filterwarnings("ignore::poi_core.FitWarning")
CELLS = Preprocessor(normalize="sum", transformation="log1p")
SHAPES = {"wide": (60, 150), "tall": (150, 30)}


def cells(n, p, seed=0):
    """Counts, of which the first six mark three classes. The last variable is never seen."""
    random, y = np.random.default_rng(seed), np.arange(n) % 3
    means = np.outer(random.uniform(0.7, 1.5, n), random.uniform(0.1, 0.6, p))
    means[:, :6] += 3 * np.tile(np.eye(3)[y], 2) * random.uniform(0.5, 1.5, 6)
    means[:, -1], means[:, -2] = 0, 9
    return random.poisson(means).astype(float), y


@pytest.fixture
def never_dense(monkeypatch):
    """Small tables then take the route of large ones."""
    monkeypatch.setattr("poi_core.selection.blocks.CELLS_AT_ONCE", 0)
    monkeypatch.setattr("poi_core.solver.large_operators.FEW_VARIABLES", 10)


def test_the_products_are_those_of_the_array():
    random = np.random.default_rng(0)
    values = sparse.csr_array(sparse.random(9, 7, 0.4, dtype=np.float32, random_state=0))
    X = Centred(values, random.random(7), random.normal(size=(9, 2)), random.normal(size=(2, 7)))
    A, W, extra = np.asarray(X), random.normal(size=(7, 3)), random.normal(size=(2, 7))
    pairs = [(X @ W, A @ W), (A.T @ X, A.T @ A), (X.gram(), A.T @ A), (X.row_gram(), A @ A.T)]
    pairs += [(X.column_squares(), (A**2).sum(axis=0)), (X.above(extra), np.vstack([A, extra]))]
    for ours, expected in pairs:
        assert_allclose(np.asarray(ours), expected, atol=1e-12)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("kind", "settings"),
    [
        *((kind, {"method": "POI-R", "n_variables": 8}) for kind in ("PCA", "LDA", "SIR", "CCA")),
        *((kind, {"relative_penalty": 0.6}) for kind in ("PCA", "LDA", "SIR", "CCA", "ICS")),
        (
            "LDA",
            {"method": "FastPOI-L", "n_variables": 5, "standardize": False, "preprocess": None},
        ),
        ("LDA", {"method": "POI-R", "grid": (0, 0.1, 0.4), "cv": 3}),
        ("PCA", {"method": "POI-R", "grid": (0, 0.1, 0.4), "cv": 3}),
        ("SIR", {"kernel": "SAVE", "method": "FastPOI-C", "n_variables": 5}),
    ],
)
def test_a_fit_equals_the_dense_one(never_dense, kind, settings, shape):
    (X, y), second = cells(*SHAPES[shape]), cells(SHAPES[shape][0], 12, seed=1)[0]
    found = []
    for form in (np.asarray, sparse.csc_matrix):
        model = getattr(poi_core, f"Sparse{kind}")(2, **{"preprocess": CELLS} | settings)
        target = form(second) if kind == "CCA" else y
        scores = model.fit(form(X), target).transform(form(X[:9]))
        found.append([model.components_, model.eigenvalues_, model.ridge_, scores])
    for dense, ours in zip(*found, strict=True):
        assert_allclose(ours, dense, atol=1e-5)


@pytest.mark.parametrize("kind", ["PCA", "LDA"])
def test_assessment_with_batches_and_pairs_equals_the_dense_one(never_dense, kind):
    X, y = cells(60, 80)
    design = {"groups": np.arange(60) // 6, "covariates": pd.DataFrame({"age": np.sin(range(60))})}
    steps = Preprocessor(min_prevalence=0.15, min_count=1, normalize="sum", drop_low_variance=0.1)
    model = getattr(poi_core, f"Sparse{kind}")(n_variables=5, within_groups=True, preprocess=steps)
    dense, ours = (assess(model, each, y, **design).table for each in (X, sparse.coo_array(X)))
    assert_allclose(ours, dense, atol=1e-6)


def test_sparse_blocks_may_lack_samples(never_dense):
    (X, y), Y = cells(60, 80), cells(60, 20, seed=1)[0]
    dense = {"a": pd.DataFrame(X), "b": pd.DataFrame(Y)[15:]}
    thin = {name: each.astype(pd.SparseDtype(float, 0)) for name, each in dense.items()}
    model = poi_core.SparseBlocks(n_variables=4)
    assert_allclose(*(model.fit(each, y).predict_proba(each) for each in (dense, thin)), atol=1e-6)


@pytest.mark.parametrize("kind", ["PCA", "LDA", "SIR"])
@pytest.mark.parametrize("method", ["POI-R", "FastPOI-C"])
def test_beyond_exact_spectra_the_fit_is_the_same_at_the_same_ridge(
    never_dense, monkeypatch, kind, method
):
    monkeypatch.setattr("poi_core.solver.large_operators.LARGEST_GRAM", 50)
    X, y = cells(200, 120)
    model = getattr(poi_core, f"Sparse{kind}")(2, method=method, n_variables=5, ridge=0.2)
    expected = model.fit(X, y).components_
    assert_allclose(model.fit(sparse.csr_array(X), y).components_, expected, atol=1e-3)


def test_labels_come_from_sparse_columns_and_from_anndata():
    X, y = cells(60, 40)
    frame = pd.DataFrame(X, [f"c{i}" for i in range(60)]).add_prefix("g")
    tables, y = [frame.astype(pd.SparseDtype("float32", 0))], pd.Series(y, frame.index)[::-1]
    expected = SparseLDA(n_variables=6, preprocess=CELLS).fit(frame, y)
    anndata = pytest.importorskip("anndata")
    for values in (X, sparse.csr_matrix(X)):
        tables.append(anndata.AnnData(values, frame[[]], frame.T[[]]))
    for table in tables:
        model = SparseLDA(n_variables=6, preprocess=CELLS).fit(table, y)
        assert model.feature_names_in_[model.support_].tolist() == [f"g{i}" for i in range(6)]
        assert_allclose(model.predict_proba(table), expected.predict_proba(frame), atol=1e-5)
        assert variable_evidence(table, y)["p"].idxmin() in frame.columns[:6]


def test_log1p_brings_samples_to_the_median_total():
    X, _ = cells(20, 15)
    totals = X.sum(axis=1, keepdims=True)
    logs = np.log1p(X / totals * np.median(totals))
    steps = Preprocessor(normalize="sum", transformation="log1p", scale="none")
    for table in (X, sparse.csr_array(X)):
        assert_allclose(steps.fit_transform(table), logs - logs.mean(axis=0), atol=1e-12)
    assert poi_core.suggest_preprocessing(sparse.csr_array(X)).preprocess.transformation == "log1p"


def test_a_step_that_would_fill_the_table_names_one_that_does_not():
    X, y = cells(20, 15)
    with pytest.raises(InputError, match=r"'clr' would fill.*log1p"):
        SparseLDA(preprocess=Preprocessor(transformation="clr")).fit(sparse.csr_array(X), y)


@pytest.mark.parametrize("test", ["ordinary", "moderated"])
@pytest.mark.parametrize("steps", [None, CELLS])
def test_evidence_equals_the_dense_one(monkeypatch, test, steps):
    monkeypatch.setattr("poi_core.sparse.CELLS_AT_ONCE", 1000)
    X, y = cells(45, 70)
    options = {"preprocess": steps, "test": test, "groups": np.arange(45) % 15, "scale": "counts"}
    dense, ours = (variable_evidence(each, y, **options) for each in (X, sparse.csr_array(X)))
    pd.testing.assert_frame_equal(ours, dense, check_dtype=False)
    assert ours.attrs == dense.attrs


def test_a_large_table_is_not_made_dense():
    random, n, p = np.random.default_rng(0), 5000, 20_000
    y, rows = np.arange(n) % 4, np.repeat(np.arange(n), 60)
    columns = np.column_stack([y, random.integers(4, p, (n, 59))]).ravel()
    X = sparse.csr_array((random.random(len(rows), np.float32), (rows, columns)), (n, p))
    SparseLDA(method="POI-R", n_variables=4).fit(X[:300], y[:300])  # compile
    tracemalloc.start()
    model = SparseLDA(method="POI-R", n_variables=4, preprocess=CELLS).fit(X, y)
    peak, _ = tracemalloc.get_traced_memory()[1], tracemalloc.stop()
    assert model.support_[:4].all() and peak < n * p * 4 / 8


def test_a_saved_analysis_projects_sparse_samples_by_name(never_dense, monkeypatch):
    monkeypatch.setattr("poi_core.results.new_samples.CELLS_AT_ONCE", 0)
    X, y = cells(60, 40)
    frame = pd.DataFrame(X).add_prefix("g")
    thin = frame.astype(pd.SparseDtype(float, 0))
    analysis = poi_core.Analysis(SparseLDA(n_variables=6, preprocess=CELLS).fit(thin, y))
    analysis = poi_core.load_analysis(poi_core.save_analysis(analysis))
    assert_allclose(analysis.project(thin.iloc[:, ::-1]).scores, analysis.scores(frame))
    chosen = ["g39", "g3"]
    assert_allclose(analysis.prepared(thin, variables=chosen), analysis.prepared(frame)[chosen])


@pytest.mark.parametrize("grid", ["relative", (0, 0.3, 0.6)])
def test_a_huge_table_is_tuned_over_short_lists_and_says_so(never_dense, monkeypatch, grid):
    monkeypatch.setattr("poi_core.solver.large_operators.LARGEST_GRAM", 200)
    monkeypatch.setattr("poi_core.solver.large_operators.MOST_DENSE_CELLS", 0)
    monkeypatch.setattr("poi_core.selection.stops._HUGE_TABLES_LIST", 12)
    X, y = cells(240, 400)
    model = SparseLDA(method="POI-R", grid=grid, cv=2).fit(sparse.csr_array(X), y)
    assert model.support_[:6].sum() > 3 and model.cv_results_["n_variables"].max() < 100
    assert any("no list of over" in note for note in model.notes_)


def test_what_a_page_says_of_the_variables_equals_the_dense(monkeypatch):
    monkeypatch.setattr("poi_core.sparse.CELLS_AT_ONCE", 1000)
    X, y = cells(60, 40)
    steps = clone(CELLS).fit(X)
    dense, ours = (levels_of(each, steps).values for each in (X, sparse.csr_array(X)))
    assert isinstance(ours.dtypes.iloc[0], pd.SparseDtype)
    for ask in (lambda it: set_apart(it, y == 0), lambda it: closest_correlates(it, it[0], 5)):
        pd.testing.assert_series_equal(ask(ours), ask(dense), check_index_type=False)


def test_a_recipe_runs_on_a_sparse_file_and_offers_the_steps_that_keep_zeros(tmp_path):
    anndata, (X, y) = pytest.importorskip("anndata"), cells(90, 300)
    types = pd.DataFrame({"cell_type": pd.Categorical(y).rename_categories(list("abc"))})
    with anndata.settings.override(allow_write_nullable_strings=True):
        data = anndata.AnnData(sparse.csr_matrix(X), types.add_prefix("c", axis=0))
        data.var_names = [f"g{j}" for j in range(300)]
        data.write_h5ad(tmp_path / "cells.h5ad")
    result = poi_core.run(poi_core.Recipe.of("LDA", tmp_path / "cells.h5ad", n_variables=6))
    (finding,) = (each for each in result.findings if each.kind == "raw counts")
    assert finding.remedy == {"preprocess": {"normalize": "sum", "transformation": "log1p"}}
    assert poi_core.run(remedied(result.recipe, finding.remedy)).model.support_[:6].sum() > 3
