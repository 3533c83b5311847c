"""A fitted estimator as plain data, and back. The lists of fields here are the saved format."""

from dataclasses import asdict
from numbers import Integral
from typing import Any

import numpy as np

from poi_core.errors import InputError
from poi_core.preparing.preprocess import Preprocessor
from poi_core.preparing.stored import describe_steps, rebuild_steps
from poi_core.selection.folds import Folds
from poi_core.solver.solution import Solution
from poi_core.validation.labels import ESTIMATORS, kind_of

_MATRICES = ("basis_rows", "eigenvector_rows", "loading_rows")
_VECTORS = ("eigenvalues", "regression_eigenvalues")
_SCALARS = {
    "size": int,
    "relative_penalty": float,
    "ridge": float,
    "kkt_residual": float,
    "converged": bool,
    "n_iterations": int,
}
_FITTED = {
    "PCA": ("total_variance",),
    "LDA": ("classes", "priors", "score_means", "score_precision"),
    "SIR": ("categories", "slice_edges"),
    "CCA": ("correlations", "pairing"),
    "ICS": (),
}
_NAMING = (("feature_names_in_", "n_features_in_"), ("y_feature_names_in_", "n_y_features_in_"))


def describe_model(model: Any) -> dict[str, Any]:
    """Still holds NumPy arrays, which the JSON writer turns into lists."""
    kind = kind_of(model)
    return {
        "kind": kind,
        "parameters": _describe_parameters(model.get_params(deep=False)),
        "n_components": model.n_components_,
        "method": model.method_,
        "relax": model.relax_,
        "notes": model._data_notes,
        "fitted": {name: getattr(model, f"{name}_") for name in _FITTED[kind]},
        "blocks": [_describe_block(model, block) for block in range(len(model.solutions_))],
    }


def rebuild_model(state: dict[str, Any]) -> Any:
    kind, blocks = state["kind"], state["blocks"]
    model = ESTIMATORS[kind](**_rebuild_parameters(state["parameters"]))
    model.n_components_ = int(state["n_components"])
    model.method_, model.relax_ = state["method"], state["relax"]
    model._data_notes = tuple(map(str, state["notes"]))
    model.solutions_ = tuple(_rebuild_solution(block["solution"]) for block in blocks)
    model.preprocessors_ = tuple(rebuild_steps(b["preprocessing"], b["variables"]) for b in blocks)
    for steps, (names, count) in zip(
        model.preprocessors_, _NAMING[: 1 + (kind == "CCA")], strict=True
    ):
        setattr(model, count, steps.n_features_in_)
        if hasattr(steps, "feature_names_in_") or names.startswith("y"):
            setattr(model, names, getattr(steps, "feature_names_in_", None))
    for name in _FITTED[kind]:
        setattr(model, f"{name}_", _rebuild_fitted(name, state["fitted"][name]))
    return model


def _describe_parameters(parameters: dict[str, Any]) -> dict[str, Any]:
    cv, seed, steps = (parameters[name] for name in ("cv", "random_state", "preprocess"))
    if not isinstance(cv, Integral | Folds) or not isinstance(seed, Integral | None):
        raise InputError(
            "Only plain settings can be saved. Set cv to a number or a Folds, and random_state "
            "to a number, with set_params: the fit is kept."
        )
    return parameters | {
        "cv": asdict(cv) if isinstance(cv, Folds) else cv,
        "preprocess": steps and steps.get_params(),
    }


def _rebuild_parameters(saved: dict[str, Any]) -> dict[str, Any]:
    cv, steps = saved["cv"], saved["preprocess"]
    return {name: tuple(v) if isinstance(v, list) else v for name, v in saved.items()} | {
        "cv": Folds(**cv) if isinstance(cv, dict) else cv,
        "preprocess": steps and Preprocessor(**steps),
    }


def _describe_block(model: Any, block: int) -> dict[str, Any]:
    steps, solution = model.preprocessors_[block], model.solutions_[block]
    fields = ("rows", "penalty", "notes", *_SCALARS, *_VECTORS, *_MATRICES)
    return {
        "variables": model._names(block),
        "preprocessing": describe_steps(steps),
        "solution": {name: getattr(solution, name) for name in fields},
    }


def _rebuild_solution(saved: dict[str, Any]) -> Solution:
    fields: dict[str, Any] = {name: kind(saved[name]) for name, kind in _SCALARS.items()}
    fields |= {name: np.array(saved[name], dtype=float) for name in _VECTORS}
    fields |= {name: _matrix(saved[name]) for name in _MATRICES}
    return Solution(
        rows=np.array(saved["rows"], dtype=np.intp),
        penalty=np.array(saved["penalty"], dtype=float)[()],
        notes=tuple(map(str, saved["notes"])),
        **fields,
    )


def _rebuild_fitted(name: str, value: Any) -> Any:
    if name in ("classes", "categories"):
        return value and np.array(value, dtype=object if isinstance(value[0], str) else None)
    if name == "pairing":
        return tuple(map(_matrix, value))
    return _matrix(value) if name.startswith("score") else np.array(value, dtype=float)[()]


def _matrix(rows: list[list[float]]) -> Any:
    return np.array(rows, dtype=float).reshape(len(rows), len(rows[0]) if rows else 0)
