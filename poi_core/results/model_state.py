"""A fitted estimator as plain data, and back. These fields are the saved format."""

from numbers import Integral
from typing import Any

import numpy as np

from poi_core.errors import InputError
from poi_core.estimators.base import ESTIMATORS, SparseEstimator
from poi_core.estimators.blocks import BlockSteps
from poi_core.estimators.stored import matrix, optional
from poi_core.preparing.adjustment import Adjustment
from poi_core.preparing.preprocess import Preprocessor
from poi_core.preparing.stored import describe_steps, rebuild_steps
from poi_core.selection.folds import Folds
from poi_core.solver.solution import Solution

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


def describe_model(model: SparseEstimator) -> dict[str, Any]:
    """Still holds arrays and dataclasses, which the JSON writer turns into lists and objects."""
    return {
        "kind": model.kind,
        "parameters": _describe_parameters(model.get_params(deep=False)),
        "n_components": model.n_components_,
        "method": model.method_,
        "relax": model.relax_,
        "notes": model.data_notes_,
        "fitted": {name: getattr(model, f"{name}_") for name in model.saved_fields},
        "blocks": [_describe_block(model, block) for block in range(len(model.solutions_))],
    }


def rebuild_model(state: dict[str, Any]) -> SparseEstimator:
    blocks = state["blocks"]
    model = ESTIMATORS[state["kind"]](**_rebuild_parameters(state["parameters"]))
    if len(blocks) != 1 + (model.needs == "second block"):
        raise ValueError("the blocks do not match the analysis")
    model.n_components_ = int(state["n_components"])
    model.method_, model.relax_ = state["method"], state["relax"]
    model.data_notes_ = tuple(map(str, state["notes"]))
    model.solutions_ = tuple(_rebuild_solution(block["solution"]) for block in blocks)
    model.steps_ = tuple(map(_rebuild_block_steps, blocks))
    model.block_sizes_ = tuple(steps.n_features_in_ for steps in model.preprocessors_)
    for block, steps in enumerate(model.preprocessors_):
        model.adopt_names(block, getattr(steps, "feature_names_in_", None), steps.n_features_in_)
    for name, read in model.saved_fields.items():
        setattr(model, f"{name}_", read(state["fitted"].get(name)))
    return model


def _describe_parameters(parameters: dict[str, Any]) -> dict[str, Any]:
    cv, seed, steps = (parameters[name] for name in ("cv", "random_state", "preprocess"))
    if not isinstance(cv, Integral | Folds) or not isinstance(seed, Integral | None):
        raise InputError(
            "Only plain settings can be saved. Set cv to a number or a Folds, and random_state "
            "to a number, with set_params: the fit is kept."
        )
    recipes = [
        s and s.get_params() for s in (steps if isinstance(steps, tuple | list) else [steps])
    ]
    return parameters | {"preprocess": recipes if len(recipes) > 1 else recipes[0]}


def _rebuild_parameters(saved: dict[str, Any]) -> dict[str, Any]:
    cv, steps = saved["cv"], saved["preprocess"]
    recipes = tuple(
        s and Preprocessor(**s) for s in (steps if isinstance(steps, list) else [steps])
    )
    return {name: tuple(v) if isinstance(v, list) else v for name, v in saved.items()} | {
        "cv": Folds(**cv) if isinstance(cv, dict) else cv,
        "preprocess": recipes if len(recipes) > 1 else recipes[0],
    }


def _describe_block(model: SparseEstimator, block: int) -> dict[str, Any]:
    steps, solution = model.steps_[block], model.solutions_[block]
    fields = ("rows", "penalty", "notes", *_SCALARS, *_VECTORS, *_MATRICES)
    return {
        "variables": model.names(block),
        "preprocessing": describe_steps(steps.preprocessor),
        "adjustment": steps.adjustment,
        "solution": {name: getattr(solution, name) for name in fields},
    }


def _rebuild_block_steps(block: dict[str, Any]) -> BlockSteps:
    preprocessor = rebuild_steps(block["preprocessing"], block["variables"])
    adjustment = optional(Adjustment.from_saved)(block.get("adjustment"))
    return BlockSteps(preprocessor.set_output(transform="default"), adjustment)


def _rebuild_solution(saved: dict[str, Any]) -> Solution:
    fields: dict[str, Any] = {name: kind(saved[name]) for name, kind in _SCALARS.items()}
    fields |= {name: np.array(saved[name], dtype=float) for name in _VECTORS}
    fields |= {name: matrix(saved[name]) for name in _MATRICES}
    return Solution(
        rows=np.array(saved["rows"], dtype=np.intp),
        penalty=np.array(saved["penalty"], dtype=float)[()],
        notes=tuple(map(str, saved["notes"])),
        **fields,
    )
