"""Invented studies, whose answers by limma `record.py` wrote down."""

import numpy as np
import pandas as pd


def logged(n, classes="ab", missing=0.0, p=150):
    """Variances differ, and fall with the mean. A tenth of the variables differ by class."""
    random = np.random.RandomState(n)  # its stream is frozen across NumPy's versions
    known = pd.DataFrame(
        {"y": np.resize(list(classes), n), "subject": np.arange(n) // len(classes)}
    )
    known = known.assign(batch=np.resize(list("pppqq"), n), age=random.normal(50, 9, n).round(1))
    means = random.uniform(3, 14, p)
    spread = np.sqrt(5 / random.chisquare(5, p)) * (0.2 + 2 / means)
    X = means + spread * random.normal(size=(n, p))
    X[known["y"] == "b", : p // 10] += 1.5
    X[random.rand(n, p) < missing] = np.nan
    return pd.DataFrame(X), known


def counts(n, seed=0, p=6000):
    """Depths differ fourfold, and a few huge genes take a third of one class's reads."""
    random = np.random.RandomState(seed)
    known = pd.DataFrame({"y": np.resize(["a", "b"], n)})
    level = random.lognormal(3, 2.3, p)
    change = np.where(random.rand(p) < 0.2, random.normal(0, 1.2, p), 0)
    level[:3], change[:3] = level.sum() / 100, 4
    mean = level * 2 ** np.outer(known["y"] == "b", change) * 2 ** random.uniform(-1, 1, (n, 1))
    size = random.chisquare(8, p) / 8 / (0.03 + 0.3 / np.sqrt(level + 1))
    return pd.DataFrame(random.negative_binomial(size, size / (size + mean))), known


#: The study, limma's formula, and the coefficients that it is to test.
LOGGED = {
    "two classes": (logged(6), "~ y", ["yb"]),
    "gaps": (logged(8, missing=0.15), "~ y", ["yb"]),
    "pairs": (logged(10, missing=0.05), "~ y + factor(subject)", ["yb"]),
    "covariates": (logged(14, missing=0.05), "~ y + batch + age", ["yb"]),
    "three classes": (logged(9, "abc"), "~ y", ["yb", "yc"]),
    "contrast": (logged(12, "abc", 0.05), "~ y", ["yb"]),
    "slope": (logged(11), "~ age", ["age"]),
}
COUNTS = {"3 v 3": counts(6), "8 v 8": counts(16, seed=1)}
