"""What is pinned of release 8c07e83, which wrote version 2 files. `record.py` wrote the answers.

Results of that release that were wrong are not pinned: CCA by POI-R, which stopped early; fits
with gaps beside batches or pairs; the quotient of data with zeros; and a page's tuned count.
Saved models are pinned in all these cases, since their arithmetic must not change.
"""

import json
from pathlib import Path

import numpy as np
import pandas as pd
from streamlit.testing.v1 import AppTest

import poi_core
from poi_core import Folds, Preprocessor
from tests.release.cases import ROOT, study

RECORDED = Path(__file__).with_name("recorded")
ADJUSTED, PAIRED = ("covariates",), ("groups",)
REGRESSED = {"method": "POI-R", "n_variables": 5}
SAVE = {"kernel": "SAVE", "n_components": 2, "n_slices": 4}

#: By name: the analysis, its arguments, and what of the design it is given.
FITS = {
    "PCA POI-R count": ("PCA", REGRESSED, ()),
    "PCA POI-R tuned": ("PCA", {"method": "POI-R"}, ()),
    "LDA POI-R count": ("LDA", REGRESSED, ()),
    "LDA POI-R tuned": ("LDA", {"method": "POI-R"}, ()),
    "LDA POI-R relative": ("LDA", {"method": "POI-R", "relative_penalty": 0.6, "relax": True}, ()),
    "LDA POI-R absolute": ("LDA", {"method": "POI-R", "penalty": 0.2, "priors": "equal"}, ()),
    "LDA POI-R holdout": ("LDA", {"method": "POI-R", "cv": Folds(repeats=3, holdout=0.3)}, ()),
    "SIR POI-R count": ("SIR", REGRESSED, ()),
    "SIR POI-R tuned": ("SIR", {"method": "POI-R", "n_components": 1}, ()),
    "SIR POI-R slices": ("SIR", REGRESSED | {"targets": "slices", "n_slices": 4}, ()),
    "SAVE count": ("SIR", SAVE | {"n_variables": 6}, ()),
    "SAVE tuned": ("SIR", SAVE | {"method": "FastPOI-C"}, ()),
    "CCA full": ("CCA", {"covariance": "full", "n_variables": (6, 3)}, ()),
    "PCA adjusted": ("PCA", {"n_variables": 6}, ADJUSTED),
    "LDA adjusted": ("LDA", REGRESSED, ADJUSTED),
    "LDA adjusted tuned": ("LDA", {}, ADJUSTED),
    "SIR adjusted": ("SIR", REGRESSED, ADJUSTED),
    "CCA adjusted": ("CCA", {"relative_penalty": 0.5}, ADJUSTED),
    "ICS adjusted": ("ICS", {"n_variables": 6}, ADJUSTED),
    "LDA grouped tuned": ("LDA", {"method": "POI-R"}, PAIRED),
    "PCA paired": ("PCA", REGRESSED | {"within_groups": True}, PAIRED),
    "LDA paired tuned": ("LDA", {"method": "POI-R", "within_groups": True}, PAIRED),
    "LDA paired adjusted": ("LDA", {"n_variables": 5, "within_groups": True}, PAIRED + ADJUSTED),
}
STEPS = {
    "quotient": {"normalize": "quotient", "transformation": "log"},
    "sum": {"normalize": "sum", "scale": "pareto", "drop_low_variance": 0.2},
    "median": {"normalize": "median", "impute": "half-minimum", "transformation": "log"},
    "clr": {"transformation": "clr", "impute": "median", "max_missing": 0.08},
    "log-cpm": {"transformation": "log-cpm", "impute": "minimum", "min_prevalence": 0.92},
    "snv": {"transformation": "snv", "impute": "knn", "scale": "none"},
}
FITS |= {
    f"LDA {name}": ("LDA", REGRESSED | {"preprocess": Preprocessor(**steps)}, ())
    for name, steps in STEPS.items()
}

#: Saved from Python, and always of data with gaps.
SAVED = {
    name: FITS[name]
    for name in (
        *("PCA POI-R count", "LDA POI-R tuned", "SIR POI-R tuned", "SAVE count", "ICS adjusted"),
        *("LDA adjusted", "LDA paired adjusted", "LDA quotient", "LDA snv", "LDA log-cpm"),
    )
} | {"CCA POI-R": ("CCA", {"method": "POI-R", "n_variables": (5, 3)}, ADJUSTED)}


def _prepare(**settings):
    return json.dumps(settings, separators=(",", ":"))


#: Between them these use every parameter of the analysis pages, and every key of `prepare` that
#: the sample data allow. Each states its penalty.
LINKS = {
    "PCA": {
        **{"data": "wine", "method": "POI-R", "components": "3", "n_variables": "6"},
        **{"relax": "variables", "colour": "alcohol", "folds": "2", "repeats": "2", "seed": "3"},
        **{"adjust": '["cultivar"]', "held_out": "true", "view.tab1": "Outliers"},
        "prepare": _prepare(
            variables="alcohol..hue", drop_variables="ash", drop_samples=["3", "70"], scale="pareto"
        ),
    },
    "LDA": {
        **{"data": "nutrimouse", "response": "diet", "method": "POI-R", "priors": "equal"},
        **{"relative_penalty": "0.6", "group": "genotype", "within": "True", "folds": "2"},
        "prepare": _prepare(drop_classes={"diet": ["sun"]}, drop_low_variance=0.25),
    },
    "LDA by the paper": {
        **{"data": "wine", "method": "FastPOI-L", "grid": "paper", "penalty": "0.2"},
        **{"ridge": "value", "ridge_value": "0.25", "relax": "pattern", "criterion": "score"},
        **{"splits": "random", "random_splits": "2", "holdout": "0.4"},
        "prepare": _prepare(
            **{"normalize": "sum", "transformation": "log", "impute": "median"},
            **{"max_missing": 0.5, "min_prevalence": 0.1, "checked": ["0123456789ab"]},
        ),
    },
    "SIR": {
        **{"data": "wine", "response": "alcohol", "kernel": "SAVE", "slices": "4", "folds": "2"},
        **{"method": "FastPOI-C", "n_variables": "5", "ridge": "paper"},
    },
    "CCA": {
        **{"data": "nutrimouse", "method": "FastPOI-C", "components": "1", "folds": "2"},
        **{"linked": "False", "second_penalty": "0.7", "relative_penalty": "0.8"},
        "prepare": _prepare(second_steps={"scale": "pareto"}),
    },
    "CCA of one table": {
        **{"data": "tecator", "method": "FastPOI-C", "covariance": "full", "grid": "paper"},
        **{
            "linked": "False",
            "second_lambda": "0.01",
            "n_variables": "4",
            "components": "1",
            "folds": "2",
        },
        "prepare": _prepare(second_columns="fat, water", variables="x_001..x_020"),
    },
    "ICS": {
        **{"data": "wine", "method": "FastPOI-C", "n_variables": "4", "folds": "2"},
        # The recorder adds `readings`, which name the file by its digest.
        "prepare": _prepare(label="(IDs)"),
    },
}
#: These leave the selected variables as they are, so the address must go on stating them.
UNSEEN = (
    *("colour", "folds", "repeats", "seed", "criterion", "splits", "random_splits", "holdout"),
    *("held_out", "view.tab1"),
)
#: The teaching pages, by their scripts. Each must keep what it is told.
LESSONS = {
    "6_Tai-Chi": {"n": "200", "p": "10", "seed": "2", "n_variables": "4"},
    "8_Matrices": {
        **{"matrices": "Wine cultivars", "components": "1", "method": "FastPOI-C"},
        **{"grid": "paper", "relax": "variables", "ridge": "value", "ridge_value": "0.1"},
    },
    "9_Simulations": {
        **{"model": "PCA II", "n": "40", "p": "30", "d": "2", "signal": "1.5", "seed": "4"},
        **{"method": "FastPOI-C", "grid": "paper"},
    },
    "9_Simulations of classes": {"model": "LDA II", "class_size": "10", "p": "20"},
    "10_Learn": {"method": "POI-L", "strength": "1.5"},
}
_PAGES = {"PCA": "2_PCA", "LDA": "3_LDA", "SIR": "4_SIR", "CCA": "5_CCA", "ICS": "7_ICS"}


def designed(kind, design, seed=0, n=60, has_gaps=True):
    """The first release's study, shifted by batch, age and subject. A subject has three rows."""
    X, y = study(kind, seed, n)
    random, rows = np.random.RandomState(7), np.arange(n)
    batch, age = rows // 2 % 2, 30.0 + rows * 7 % 23
    shifts = np.zeros(X.shape)
    if "covariates" in design:
        shifts += np.c_[batch, age / 20] @ random.normal(size=(2, X.shape[1]))
    if "groups" in design:
        shifts += random.normal(size=(n, X.shape[1]))[rows // 3]
    if not has_gaps:
        X, y = X.fillna(1.0), y.fillna(1.0) if kind == "CCA" else y
    given = {
        "covariates": pd.DataFrame({"batch": np.array(["p", "q"])[batch], "age": age}),
        "groups": pd.Series([f"s{row // 3}" for row in rows]),
    }
    return X * np.exp(shifts / 8), y, {name: given[name] for name in design}


def fitted(kind, settings, design, has_gaps):
    X, y, given = designed(kind, design, has_gaps=has_gaps)
    return getattr(poi_core, f"Sparse{kind}")(**settings).fit(X, y, **given)


def described(name):
    kind, settings, design = FITS[name]
    has_gaps = not design and name != "LDA quotient"
    model = fitted(kind, settings, design, has_gaps)
    new, _, given = designed(kind, design, 1, 9, has_gaps)
    if not settings.get("within_groups"):
        given.pop("groups", None)
    results = {
        "components": model.components_,
        "eigenvalues": model.eigenvalues_,
        "penalty": model.penalty_,
        "scores": model.transform(new, **given),
    }
    if kind == "CCA":
        results["y_components"] = model.y_components_
    if kind == "LDA":
        results["probabilities"] = model.predict_proba(new, **given)
    if kind == "SIR":
        results["predicted"] = model.predict(new, **given)
    return {name: np.asarray(values).tolist() for name, values in results.items()}


def projected(analysis, samples, **given):
    projection = analysis.project(samples, **given)
    results = {
        name: getattr(projection, name) for name in ("scores", "probabilities", "predictions")
    }
    return {name: it.to_numpy().tolist() for name, it in results.items() if it is not None}


def projected_study(analysis, name):
    kind, _, design = SAVED[name]
    X, Y, given = designed(kind, design, 1, 9)
    results = projected(analysis, X, **given)
    if kind == "CCA":
        results["second block"] = projected(analysis, Y, block="second", **given)["scores"]
    return results


def projected_page(analysis, name):
    """New samples for a file that was saved from a page. pandas reads them, not our reader."""
    samples = pd.read_csv(RECORDED / f"{name}_new.csv", index_col=0)
    covariates = [column for column in ("batch", "age") if column in samples]
    given = {"covariates": samples[covariates]} if covariates else {}
    return projected(analysis, samples.drop(columns=covariates), **given)


def saved_path(name):
    return RECORDED / f"{name.replace(' ', '_')}.json"


def opened(name, link):
    page = name.split()[0]
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=300)
    app.switch_page(f"pages/{_PAGES.get(page, page)}.py").query_params.update(link)
    assert not app.run().exception
    return app


def selected(app):
    return [*next(each.value for each in app.dataframe if "Variable" in each.value)["Variable"]]


def address(app, names):
    stated = {name: it[0] if isinstance(it, list) else it for name, it in app.query_params.items()}
    return {name: stated.get(name) for name in names}
