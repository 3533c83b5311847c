"""What is pinned of release 5a8b3d0. `record.py` wrote the answers."""

from pathlib import Path

import numpy as np
import pandas as pd
from streamlit.testing.v1 import AppTest

import poi_core

ROOT = Path(__file__).parents[2]
RECORDED = Path(__file__).with_name("recorded")
KINDS = ("PCA", "LDA", "SIR", "CCA", "ICS")
FITS = {
    "relative": {"relative_penalty": 0.5},
    "count": {"n_variables": 5, "method": "POI-C", "relax": True},
    "lasso": {"penalty": 0.05, "method": "POI-L"},
    "fast lasso": {"relative_penalty": 0.4, "method": "FastPOI-L", "standardize": False},
    "tuned": {},
}
LINKS = {
    "LDA": {"data": "khan", "n_variables": "20"},
    "PCA": {"data": "wine", "relative_penalty": "0.6", "components": "3"},
    "SIR": {"data": "wine", "response": "alcohol", "penalty": "0.05", "slices": "6"},
    "CCA": {"data": "nutrimouse", "method": "FastPOI-C", "relative_penalty": "0.7"},
    "ICS": {"data": "wine", "n_variables": "5", "prepare": '{"transformation":"log"}'},
}
SCRIPT_LINK = {
    "data": "wine",
    "n_variables": "6",
    "prepare": '{"normalize":"quotient","transformation":"log","drop_variables":"ash"}',
}
_PAGES = {"PCA": 2, "LDA": 3, "SIR": 4, "CCA": 5, "ICS": 7}


def study(kind, seed=0, n=60):
    """Positive amounts with gaps. The first six variables carry two factors."""
    random = np.random.RandomState(seed)  # its stream is frozen across NumPy's versions
    classes = np.arange(n) % 3
    factors = random.normal(size=(n, 2)) + np.array([[0, 0], [3, 0], [1.5, 2.5]])[classes]
    values = random.normal(size=(n, 16))
    values[:, :6] += np.repeat(factors, 3, axis=1)
    second = random.normal(size=(n, 7)) + np.pad(factors, ((0, 0), (0, 5)))
    X, Y = (
        pd.DataFrame(np.exp(each / 4)).add_prefix(prefix).mask(random.rand(*each.shape) < 0.05)
        for each, prefix in ((values, "g"), (second, "m"))
    )
    labels = pd.Series(np.array(["a", "b", "c"])[classes])
    return X, {"LDA": labels, "SIR": pd.Series(factors[:, 0]), "CCA": Y}.get(kind)


def fitted(kind, **settings):
    return getattr(poi_core, f"Sparse{kind}")(**settings).fit(*study(kind))


def described(model, kind):
    new = study(kind, seed=1, n=9)[0]
    results = {
        "components": model.components_,
        "eigenvalues": model.eigenvalues_,
        "penalty": model.penalty_,
        "scores": model.transform(new),
    }
    if kind == "CCA":
        results["y_components"] = model.y_components_
    if kind == "LDA":
        results["predicted"] = np.searchsorted(model.classes_, model.predict(new))
    return {name: np.asarray(values).tolist() for name, values in results.items()}


def projected(analysis, kind):
    X, Y = study(kind, seed=1, n=9)
    projection = analysis.project(X)
    results = {"scores": projection.scores}
    if kind == "LDA":
        results["probabilities"] = projection.probabilities
    if kind == "CCA":
        results["second block"] = analysis.project(Y, block="second").scores
    return {name: table.to_numpy().tolist() for name, table in results.items()}


def opened(kind, link):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=300)
    app.switch_page(f"pages/{_PAGES[kind]}_{kind}.py").query_params.update(link)
    assert not app.run().exception
    return app


def shown(app, kind):
    """The method, and the selected variables in their order."""
    table = next(each.value for each in app.dataframe if "Variable" in each.value)
    return {"method": app.selectbox(key=f"{kind}.method").value, "variables": [*table["Variable"]]}
