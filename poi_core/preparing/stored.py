"""A fitted `Preprocessor` as plain data, and back. The fields here are part of the saved format."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from poi_core.preparing.preprocess import Preprocessor

_FIELDS = {
    "measured": bool,
    "usable": bool,
    "floor": float,
    "fill": float,
    "reference": float,
    "mean": float,
    "scale": float,
}


def describe_steps(steps: Preprocessor) -> dict[str, Any]:
    learnt = {name: getattr(steps, f"{name}_") for name in _FIELDS}
    return {"parameters": steps.get_params(), "notes": steps.notes_} | learnt


def rebuild_steps(saved: dict[str, Any], variables: Sequence[str] | None) -> Preprocessor:
    steps = Preprocessor(**saved["parameters"])
    steps.check_choices()
    for name, dtype in _FIELDS.items():
        setattr(steps, f"{name}_", np.array(saved[name], dtype=dtype))
    steps.notes_, steps.n_features_in_ = list(map(str, saved["notes"])), len(steps.usable_)
    if variables is not None:
        steps.feature_names_in_ = np.array(list(map(str, variables)), dtype=object)
    return steps
