"""Small seeded tables, with and without something to find."""

import numpy as np
import pandas as pd

from poi_core import Preprocessor, SparseCCA, SparseICS, SparseLDA, SparsePCA, SparseSIR

KINDS = ("PCA", "LDA", "SIR", "CCA", "ICS")


def noise(seed, n=40, p=500):
    random = np.random.default_rng(seed)
    return random.normal(size=(n, p)), random.permutation(np.arange(n) % 2)


def near_copies(seed, subjects=20, copies=2):
    """Noise with random labels, where each subject was measured more than once."""
    X, y = noise(seed, subjects)
    groups = np.repeat(np.arange(subjects), copies)
    jitter = np.random.default_rng([seed, 1]).normal(scale=0.1, size=(len(groups), X.shape[1]))
    return X[groups] + jitter, y[groups], groups


def study(kind, seed=0, n=60):
    """Positive amounts with gaps and a constant column. g0 to g2 and g3 to g5 carry two factors."""
    random = np.random.default_rng(seed)
    classes = np.arange(n) % 3
    factors = random.normal(size=(n, 2)) + np.array([[0, 0], [5, 0], [2.5, 4]])[classes]
    values = random.normal(size=(n, 20))
    values[:, :6] += np.repeat(factors, 3, axis=1)
    index = pd.Index([f"s{i}" for i in range(n)], name="id")
    X = pd.DataFrame(np.exp(values / 4), index, [f"g{i}" for i in range(20)]).assign(flat=1.0)
    X.iloc[3, 1] = X.iloc[7, 9] = np.nan
    second = np.exp((random.normal(size=(n, 6)) + np.pad(factors, ((0, 0), (0, 4)))) / 4)
    responses = {
        "LDA": pd.Series(np.array(["a", "b", "c"])[classes], index, name="class"),
        "SIR": pd.Series(factors[:, 0], index, name="dose"),
        "CCA": pd.DataFrame(second, index, ["g0", "m1", "m2", "m3", "m4", "m5"]),
    }
    return X, responses.get(kind)


def estimator(kind, **settings):
    classes = dict(zip(KINDS, (SparsePCA, SparseLDA, SparseSIR, SparseCCA, SparseICS), strict=True))
    steps = Preprocessor(impute="median", transformation="log")
    return classes[kind](**{"n_components": 2, "preprocess": steps, **settings})


def fitted(kind, **settings):
    X, y = study(kind)
    return estimator(kind, **(settings or {"relative_penalty": 0.5})).fit(X, y), X, y
