"""How often the 95% interval holds what the model, fitted to all the samples, gives on new ones."""

import numpy as np
from sklearn.base import clone

from benchmarks.page import table
from poi_core import SparseCCA, SparseLDA, SparsePCA, SparseSIR, assess
from poi_core.selection.blocks import prepare

DRAWS, NEW, VARIABLES = 100, 4_000, 50
FAST = {"method": "POI-R", "grid": (0.05, 0.2, 0.5)}


def classes(shift, share=0.5):
    def draw(random, n):
        X, y = random.normal(size=(n, VARIABLES)), np.arange(n) < share * n
        X[y, :5] += shift
        return X, y

    return draw


def factor(strength, second=0):
    """With a second block of that many variables, or else the factor and noise as a response."""

    def draw(random, n):
        hidden, (X, Y) = random.normal(size=(n, 1)), random.normal(size=(2, n, VARIABLES))
        X[:, :5] += strength * hidden
        Y[:, :5] += strength * hidden
        return X, Y[:, :second] if second else Y[:, 0]

    return draw


CASES = {
    "LDA, no effect": (SparseLDA(**FAST), classes(0), 40),
    "LDA, weak effect": (SparseLDA(**FAST), classes(0.7), 40),
    "LDA, clear effect": (SparseLDA(**FAST), classes(1), 82),
    "LDA, almost no error": (SparseLDA(**FAST), classes(2), 40),
    "LDA, one class in ten": (SparseLDA(priors="equal", **FAST), classes(0.8, 0.1), 150),
    "SIR": (SparseSIR(1, **FAST), factor(1.5), 100),
    "CCA": (SparseCCA(1, **FAST), factor(1, second=20), 80),
    "PCA": (SparsePCA(1, **FAST), factor(1.5), 60),
}


def covers(estimator, draw, n, seed):
    """Whether the headline's interval holds the truth; the truth; and its width."""
    random = np.random.default_rng(seed)
    X, y = draw(random, n)
    row = assess(estimator, X, y).table.iloc[0]
    model = clone(estimator).fit(X, y)
    new = prepare(model.steps_, model.check_data(*draw(random, NEW), reset=False))
    truth = model.performance([model.predictions(new, np.arange(NEW))])[0].value
    return row["lower"] <= truth <= row["upper"], truth, row["upper"] - row["lower"]


def coverage(draws=DRAWS):
    rows = []
    for name, case in CASES.items():
        share, truth, width = np.mean([covers(*case, seed) for seed in range(draws)], axis=0)
        rows.append([name, str(case[2]), f"{truth:.2f}", f"{width:.2f}", f"{share:.1%}"])
    return table(["Study", "Samples", "Headline on new samples", "Width", "Covered"], rows)
