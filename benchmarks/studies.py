"""Invented studies whose truth is known: nine that mislead, and sound ones of the same kinds.

Each takes a random generator and a size, and gives the variables, the classes and the annotations.
"""

import numpy as np
import pandas as pd


def study(values, y=None, **annotations):
    ids = pd.Index([f"s{row}" for row in range(len(values))])
    X = pd.DataFrame(values, ids, dtype=float).add_prefix("v")
    return X, None if y is None else pd.Series(y, ids, name="arm"), pd.DataFrame(annotations, ids)


def halves(n):
    return np.where(np.arange(n) < n // 2, "case", "control")


def effect(random, n, p, size=1.5, count=5):
    values = random.normal(size=(n, p))
    values[: n // 2, :count] += size
    return values


def confounded_batch(random, n=40, p=60):
    first = np.arange(n) < n // 2
    first[: n // 20], first[n - n // 20 :] = False, True
    values = random.normal(size=(n, p))
    values[first, : p // 4] += 2
    return study(values, halves(n), plate=np.where(first, "A", "B"))


def repeated_subjects(random, n=30, p=60):
    animal = np.arange(n) // 3
    values = random.normal(size=(n, p))[animal] + 0.1 * random.normal(size=(n, p))
    return study(values, np.where(animal % 2, "a", "b"), animal=[f"m{each}" for each in animal])


def paired(random, n=40, p=100):
    donor = np.arange(n) % (n // 2)
    values = 3 * random.normal(size=(n, p))[donor] + 0.5 * effect(random, n, p, 3)
    return study(values, halves(n), donor=[f"d{each}" for each in donor])


def library_size(random, n=24, p=100):
    return study(random.poisson(np.outer(4 ** random.random(n), random.lognormal(5.5, 0.8, p))))


def unequal_depth(random, n=40, p=150):
    depths = np.where(halves(n) == "case", 2_000, 8_000) * random.uniform(0.7, 1.3, n)
    shares = random.lognormal(0, 2, p) * random.gamma(5, size=(n, p))
    return study(random.poisson(shares * (depths / shares.sum(axis=1))[:, None]), halves(n))


def diluted_with_gaps(random, n=40, p=100):
    logs = random.normal(7, 1, p) + random.normal(0, 0.6, (n, 1)) + 0.3 * effect(random, n, p, 2)
    return study(np.where(random.random((n, p)) < 0.1, np.nan, np.exp(logs)), halves(n))


def absent_in_one_class(random, n=40, p=100):
    values = random.lognormal(8, 0.3, (n, p))
    values[n // 2 :, :3] = np.nan
    return study(values, halves(n))


def rare_class(random, n=200, p=20):
    values, rare = random.normal(size=(n, p)), np.arange(n) < n // 10
    values[rare, :4] += 0.7
    return study(values, np.where(rare, "rare", "common"))


def one_outlier(random, n=40, p=40):
    values = random.normal(size=(n, p))
    values[:, :10] += 2 * random.normal(size=(n, 1))
    values[0] = 20 * random.normal(size=p)
    return study(values)


MISLEADING = (
    confounded_batch,
    repeated_subjects,
    paired,
    library_size,
    unequal_depth,
    diluted_with_gaps,
    absent_in_one_class,
    rare_class,
    one_outlier,
)


def _described(random, values):
    """With an age and a sex that do move the data, and a column that restates the classes."""
    n = len(values)
    age, is_male = random.integers(20, 80, n), random.random(n) < 0.5
    values[:, -3:] += (age[:, None] - 50) / 20
    values[:, -6:-3] += 2 * is_male[:, None]
    return {"age": age, "sex": np.where(is_male, "M", "F"), "code": halves(n) == "case"}


def noise(random, n=40, p=100):
    return study(random.normal(size=(n, p)), halves(n))


def real_effect(random, n=40, p=100):
    values = effect(random, n, p)
    annotations = _described(random, values)
    return study(values, halves(n), **annotations)


def balanced_batches(random, n=40, p=100):
    batch = np.arange(n) % 4
    values = effect(random, n, p) + random.normal(size=(4, p))[batch]
    return study(values, halves(n), batch=batch + 1)


def correlated_heavy_tails(random, n=40, p=100):
    values = random.standard_t(4, (n, p)) + random.normal(size=(n, 3)) @ random.normal(size=(3, p))
    return study(values + effect(random, n, p), halves(n))


def even_counts(random, n=40, p=100):
    means = np.exp(random.normal(3, 1.5, p) + 0.4 * effect(random, n, p, 2))
    return study(random.poisson(means * random.uniform(0.9, 1.1, (n, 1))), halves(n))


def intensities_with_gaps(random, n=40, p=100):
    values = np.exp(random.normal(7, 1, p) + 0.6 * effect(random, n, p))
    return study(np.where(random.random((n, p)) < 0.1, np.nan, values), halves(n))


def one_factor(random, n=40, p=100):
    values = random.normal(10, 1, (n, p))
    values[:, : p // 4] += 2 * random.normal(size=(n, 1))
    return study(values)


SOUND = (
    noise,
    real_effect,
    balanced_batches,
    correlated_heavy_tails,
    even_counts,
    intensities_with_gaps,
    one_factor,
)
