"""Preparation that must not blur or invent an effect."""

import json
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from poi_core import (
    Analysis,
    InputError,
    Preprocessor,
    SparseLDA,
    assess,
    filter_by_qc,
    read_table,
    suggest_preprocessing,
    variable_evidence,
)
from poi_core.preparing.adjustment import Adjustment
from poi_core.preparing.kinds import scale_of

rng = np.random.default_rng
pytestmark = pytest.mark.filterwarnings("ignore::poi_core.FitWarning")


def sparse_counts(seed=0, n=12, p=3000):
    random = rng(seed)
    silent = random.random(p) < 0.7
    mean = np.where(silent, random.lognormal(-1.5, 1.5, p), random.lognormal(5.5, 1.7, p))
    return random.negative_binomial(6, 6 / (6 + mean), (n, p)).astype(float)


@pytest.mark.parametrize("seed", range(3))
def test_what_the_values_are(seed):
    random, counts = rng(seed), sparse_counts(seed)
    per_million = counts / counts.sum(axis=1, keepdims=True) * 1e6
    areas = random.lognormal(18, 2, 400) * random.lognormal(0, 0.3, (10, 400))
    baseline = random.lognormal(8, 1, 300) * random.lognormal(0, 0.5, (40, 300))
    baseline[3, 4] = -12
    shared = np.where(random.random(3000) < 0.5, random.uniform(0.9, 1, counts.shape), 1)
    cases = [
        (counts, "counts"),
        (counts * shared, "counts"),
        (per_million, "shares"),
        (np.log2(per_million + 1), "log2"),
        (np.log1p(counts), "ln"),
        (np.log10(counts + 1).round(4), "log10"),
        (np.log2(per_million * random.lognormal(0, 1, 3000) + 1), "logged"),
        (areas.round() * (random.random(areas.shape) < 0.35), "intensities"),
        (
            random.lognormal(2, 1, 60) * random.lognormal(0, 0.6, (30, 60)) // 0.1 / 10,
            "intensities",
        ),
        (baseline, "intensities"),
        (random.binomial(2, 0.4, (50, 200)) * 1.0, "other"),
    ]
    assert [scale_of(X).name for X, _ in cases] == [name for _, name in cases]
    for X, _ in cases:
        assert np.isfinite(suggest_preprocessing(X).preprocess.fit_transform(X)).all()


def test_the_format_is_evidence_and_the_user_has_the_last_word():
    deep = rng(0).poisson(5000, (8, 100)) * 1.0
    assert scale_of(deep).name == "intensities"
    assert scale_of(deep, usual="counts").name == "counts"
    assert scale_of(np.log2(deep * 1.37), usual="counts").name == "logged"
    assert scale_of(np.log2(deep * 1.37), usual="log2").name == "log2"
    assert scale_of(deep, "shares", usual="counts").name == "shares"
    assert suggest_preprocessing(deep, scale="counts").preprocess.transformation == "log-cpm"
    with pytest.raises(InputError, match="scale must be one of"):
        suggest_preprocessing(deep, scale="reads")


def test_counts_are_offered_a_filter_and_a_depth_that_huge_genes_cannot_skew():
    counts, treated = sparse_counts(n=6), np.arange(6) >= 3
    counts[treated, :5] = counts.sum(axis=1).mean() / 4
    steps = suggest_preprocessing(counts).preprocess.set_params(scale="none")
    assert (steps.min_count, steps.normalize) == (10, "tmm")

    def shift(steps):
        logs = steps.fit_transform(counts)[:, steps.usable_]
        return np.median(logs[treated].mean(axis=0) - logs[~treated].mean(axis=0))

    assert abs(shift(steps)) < 0.05
    depths = counts.sum(axis=1, keepdims=True)
    assert (steps.usable_ == ((counts / depths * np.median(depths) >= 10).sum(axis=0) >= 3)).all()
    assert shift(steps.set_params(normalize="none")) < -1


@pytest.mark.parametrize("undetected", [0, np.nan])
def test_dilution_beside_a_limit_of_detection_is_no_effect(undetected):
    random, y = rng(0), np.repeat(["a", "b"], 20)
    X = np.exp(random.normal(14, 2, 600) + random.normal(0, 0.4, (40, 600)))
    X[y == "b"] /= 3
    X[np.quantile(X, 0.35) > X] = undetected
    evidence = variable_evidence(X, y, preprocess=suggest_preprocessing(X).preprocess)
    assert (evidence["fdr"][(X > 0).all(axis=0)] < 0.05).sum() == 0


@pytest.mark.parametrize("paired", [False, True])
def test_an_adjustment_is_least_squares_on_the_measured_cells(paired):
    random = rng(1)
    known = pd.DataFrame({"batch": random.choice(list("pqr"), 36), "age": random.normal(size=36)})
    groups = np.arange(36) // 3 if paired else np.zeros(36, dtype=int)
    X = np.where(random.random((36, 9)) < 0.2, np.nan, random.normal(size=(36, 9)))
    model = SparseLDA(n_variables=2, within_groups=paired)
    design = {"covariates": known, "groups": groups if paired else None}
    prepared = Analysis(model.fit(X, np.arange(36) % 2, **design), **design).prepared(X).to_numpy()
    columns = np.column_stack([pd.get_dummies(known, dtype=float), np.eye(12)[groups]])
    for values, found in zip(X.T, prepared.T, strict=True):
        seen, left = ~np.isnan(values), np.zeros(36)
        fit = np.linalg.lstsq(columns[seen], values[seen], rcond=None)[0]
        left[seen] = values[seen] - columns[seen] @ fit
        assert_allclose(found, left / left.std(ddof=1), atol=1e-7)


@pytest.mark.parametrize("impute", ["mean", "knn"])
@pytest.mark.parametrize("paired", [False, True])
def test_with_gaps_the_error_does_not_grow_with_the_shifts(paired, impute):
    y, units = np.tile(["a", "b"], 20), np.arange(40) // (2 if paired else 10)
    design = {"groups": units} if paired else {"covariates": pd.Series(units)}
    random, steps = rng(0), Preprocessor(impute=impute)
    X = random.normal(size=(40, 150)) + 2 * np.outer(y == "a", np.arange(150) < 5)
    X[random.random(X.shape) < 0.15] = np.nan
    shifts = 5 * random.normal(size=(20, 150))[units]
    model = SparseLDA(method="POI-R", n_variables=8, within_groups=paired, preprocess=steps)
    plain, shifted = (assess(model, each, y, **design) for each in (X, X + shifts))
    assert_allclose(shifted.table, plain.table)
    assert shifted.measures[0].value < shifted.measures[0].chance / 2


def test_an_adjustment_saved_earlier_still_adjusts_the_filled_cells():
    known, block = pd.DataFrame({"run": pd.Categorical(list("aabb"))}), rng(0).normal(size=(4, 3))
    learnt, gaps = Adjustment.learn(block, None, None, known, Preprocessor())[0], block > 0.5
    saved = json.loads(json.dumps(asdict(learnt), default=np.ndarray.tolist))
    earlier = {
        name: saved[name] for name in ("within_groups", "levels", "centre", "effects", "gain")
    }
    whole = learnt.apply(block, None, None, known)
    assert_allclose(Adjustment.from_saved(earlier).apply(block, gaps, None, known), whole)
    assert_allclose(Adjustment.from_saved(saved).apply(block, gaps, None, known), whole * ~gaps)


def test_the_unit_of_a_date_does_not_matter():
    y, days = np.arange(40) % 2, pd.DataFrame({"day": pd.date_range("2024-01-01", periods=40)})
    X = rng(0).normal(size=(40, 20)) + 4 * np.outer(y, np.arange(20) < 1)
    model = SparseLDA(n_variables=3).fit(X, y, covariates=days.astype("datetime64[us]"))
    scores = [model.transform(X, covariates=days.astype(f"datetime64[{u}]")) for u in ("us", "ns")]
    assert_allclose(*scores)


def test_a_variable_must_be_measured_in_enough_qc_samples_and_they_can_stay():
    rows = ["id,type,steady,seldom", "a,case,1,2", "b,case,90,2"]
    rows += [f"q{k},QC,{100 + k},{50 if k < 2 else ''}" for k in range(12)]
    table = read_table("\n".join(rows).encode())
    assert filter_by_qc(table, "type", "QC").variables.shape == (2, 1)
    assert filter_by_qc(table, "type", "QC", keep_qc=True).variables.shape == (14, 1)
