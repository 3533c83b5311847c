"""The bundled data sets as (X, y), read without the project's own reader."""

from functools import cache
from pathlib import Path

import pandas as pd
from sklearn import datasets

FOLDER = Path(__file__).parents[1] / "sample_data"


def _read(name, **options):
    return pd.read_csv(FOLDER / f"{name}.csv", **{"index_col": 0, **options})


@cache
def load(name):
    if name in ("digits", "diabetes"):
        return getattr(datasets, f"load_{name}")(return_X_y=True, as_frame=True)
    if name == "nutrimouse":
        return _read("nutrimouse_genes").iloc[:, 2:], _read("nutrimouse_lipids")
    table = _read(name, index_col=None) if name == "wine" else _read(name)
    return table.iloc[:, 3 if name == "tecator" else 1 :], table.iloc[:, 0]
