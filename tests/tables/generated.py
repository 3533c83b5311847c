"""Invented studies in many layouts, clean or with one fault, and how the reader fares on them.

`python -m benchmarks.reading_trial` runs many more than the tests do.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from poi_core import InputError, read_table

FAULTS = (
    *("total of samples", "mean of samples", "reference sample", "count as a sample", "limits"),
    *("total of variables", "ID as a variable", "flag", "empty sample", "second table"),
)
OUTCOMES = ("right", "right, with a doubt", "wrong, with a doubt", "refused", "silently wrong")
_CLINICAL = ("glucose", "insulin", "sodium", "ferritin", "albumin", "urea", "pulse", "platelets")


def _word(random, length):
    return "".join(random.choice(list("abcdeghiklmnoprstu"), length))


def _values(random, kind, n, p):
    means = random.lognormal(5, 2, p)
    match kind:
        case "counts":
            return random.poisson(means * random.lognormal(0, 0.5, (n, p))).astype(float)
        case "taxa":
            return random.negative_binomial(0.3, 0.3 / (0.3 + means / 20), (n, p)).astype(float)
        case "intensities":
            return (1e3 * means * random.lognormal(0, 0.5, (n, p))).round(1)
        case "logs":
            return (np.log2(means + 1) + random.normal(0, 0.5, (n, p))).round(3)
        case "scores":
            return random.normal(size=(n, p)).round(3)
        case "clinical":
            return (means * random.lognormal(0, 0.2, (n, p))).round(2)
        case "answers":
            return random.integers(1, 6, (n, p)).astype(float)
    bands = np.exp(-((np.linspace(0, 3, p) - np.arange(4)[:, None]) ** 2) * 3)
    return (random.random((n, 4)) @ bands + random.random((n, 1))).round(4)


def _variable_names(random, kind, p):
    styles = {
        "spectra": ["{band}", "x_{i:03}"],
        "answers": ["Q{i}", "item_{i}"],
        "clinical": ["{word}"],
        "taxa": ["OTU_{i}", "{Word} {word}"],
        "intensities": ["{word}ine", "M{band}T{i}", "P{code}", "{WORD}{digit}"],
    }.get(kind, ["ENSG000{code}", "{WORD}{digit}", "gene{i}", "{code}_at", "v{i}"])
    style, codes = random.choice(styles), random.choice(89_999, p, replace=False) + 10_000
    names = []
    for i in range(p):
        word = _CLINICAL[i] if kind == "clinical" and i < 2 else _word(random, 6)
        parts = {"i": i + 1, "band": 400 + 2 * i, "code": codes[i], "digit": i % 9 + 1}
        names.append(style.format(word=word, Word=word.title(), WORD=word[:5].upper(), **parts))
    return names


def _sample_names(random, n):
    styles = ["S{i}", "sample_{i}", "{group}_{i}", "GSM90{i:03}", "{code}-{i}", "{tag}{i}", "{own}"]
    style, tag = random.choice(styles), _word(random, 2).upper()
    groups = [["ctrl", "treated"], ["WT", "KO"], ["liver", "lung"]][random.integers(3)]
    return [
        style.format(i=i + 1, group=groups[i % 2], code=tag, tag=tag, own=_word(random, 6).title())
        for i in range(n)
    ]


@dataclass
class Case:
    content: bytes
    truth: pd.DataFrame
    about: str


def generated(seed, fault=None):
    random = np.random.default_rng(seed)
    omics = ["counts", "taxa", "intensities", "logs"]
    kind = random.choice([*omics, *omics, "scores", "clinical", "answers", "spectra"])
    n, p = random.integers(6, 40), random.integers(30, 250)
    if kind in ("clinical", "answers"):
        n, p = random.integers(20, 120), random.integers(5, 20)
    truth = pd.DataFrame(
        _values(random, kind, n, p), _sample_names(random, n), _variable_names(random, kind, p)
    )
    if kind in ("intensities", "clinical") and random.random() < 0.5:
        truth = truth.mask(random.random((n, p)) < 0.05)
    in_columns = random.random() < (0.65 if kind in omics else 0.1)
    frame = _with_fault(random, truth, fault).astype(object)
    if random.random() < (0.3 if in_columns else 0.7):
        name = random.choice(["group", "Class", "condition", "arm", "diagnosis"])
        frame.insert(0, name, pd.Series(np.resize(["case", "healthy", "case"], n), truth.index))
    corners = ["sample", "SampleID", "id", "name", ""]
    if in_columns:
        frame = _with_descriptions(random, frame.T, frame.columns.isin(truth.columns))
        corners = ["feature", "Gene ID", "compound", "id", "name", ""]
    text = frame.to_csv(sep=random.choice([",", "\t", ";"]), index_label=random.choice(corners))
    text = random.choice(["", "", "", "Results of the study\n\n", "# exported today\n"]) + text
    if fault == "second table":
        text += "\n" + text
    return Case(text.encode(), truth, f"{seed} {kind} {'columns' if in_columns else 'rows'}")


def _with_descriptions(random, frame, is_variable):
    p = len(frame)
    columns = {
        "symbol": [_word(random, 4).upper() for _ in range(p)],
        "length": random.integers(300, 9000, p),
        "m/z": random.uniform(80, 900, p).round(4),
        "family": random.choice(["first", "second", "third"], p),
        "score": random.uniform(0, 300, p).round(1),
        "comment": [""] * p,
    }
    for name in random.choice(list(columns), random.choice([0, 0, 1, 3]), replace=False):
        place = random.choice([0, frame.shape[1]], p=[0.8, 0.2])
        frame.insert(place, name, pd.Series(columns[name], frame.index, object).where(is_variable))
    return frame


def _with_fault(random, truth, fault):
    """A line that is not a measurement, at either end, under a name that may say nothing."""
    n, p = truth.shape
    unnamed = random.choice(["all", "extra", "X"])
    samples = {
        "total of samples": (["Total", "sum", unnamed], truth.sum()),
        "mean of samples": (["Mean", "average value", unnamed], truth.mean().round(3)),
        "reference sample": (["Reference", "ref channel"], truth.median()),
        "count as a sample": (["n detected", "hits", unnamed], random.integers(1, n + 1, p)),
        "limits": (["LOD", "LLOQ (uM)", "detection limit"], truth.min() / 3),
        "empty sample": ([f"{truth.index[0]}999"], np.full(p, np.nan)),
    }
    variables = {
        "total of variables": (["Total", "library", unnamed], truth.sum(axis=1)),
        "ID as a variable": (["tube", "MRN", unnamed], 7_100_000 + random.permutation(9 * n)[:n]),
        "flag": (["QC flag", "outlier", "passed"], random.permutation(np.arange(n) % 3 == 0) * 1),
    }
    if fault not in samples | variables:
        return truth
    names, line = (samples | variables)[fault]
    frame = truth.T.copy() if fault in samples else truth.copy()
    frame.insert(random.choice([0, frame.shape[1]]), random.choice(names), line)
    return frame.T if fault in samples else frame


def outcome(case):
    try:
        table = read_table(case.content)
    except InputError:
        return "refused"
    found, truth = table.variables, case.truth
    if found.shape == truth.shape and np.allclose(found, truth, equal_nan=True):
        return "right, with a doubt" if table.doubts else "right"
    return "wrong, with a doubt" if table.doubts else "silently wrong"
