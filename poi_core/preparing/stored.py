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
_LATER = ("depth", "deviation", "reach")
"""Version 1 lacks these, and the donors."""


def describe_steps(steps: Preprocessor) -> dict[str, Any]:
    learnt = {name: getattr(steps, f"{name}_") for name in (*_FIELDS, *_LATER, "fills_first")}
    donors = np.ma.masked_invalid(steps.donors_).tolist()  # JSON has null, but no NaN.
    return {"parameters": steps.get_params(), "notes": steps.notes_, "donors": donors} | learnt


def rebuild_steps(saved: dict[str, Any], variables: Sequence[str] | None) -> Preprocessor:
    steps = Preprocessor(**saved["parameters"])
    steps.check_choices()
    for name, dtype in _FIELDS.items():
        setattr(steps, f"{name}_", np.array(saved[name], dtype=dtype))
    for name in (*_LATER, "donors"):
        setattr(steps, f"{name}_", np.array(saved.get(name, []), dtype=float))
    if not len(steps.deviation_) and steps.scale != "none":
        steps.deviation_ = steps.scale_ ** (2 if steps.scale == "pareto" else 1)
    # Version 1 filled the raw cells before any other step, and its `fill` is on that scale.
    steps.fills_first_ = bool(saved.get("fills_first", True))
    steps.notes_, steps.n_features_in_ = list(map(str, saved["notes"])), len(steps.usable_)
    if variables is not None:
        steps.feature_names_in_ = np.array(list(map(str, variables)), dtype=object)
    return steps
