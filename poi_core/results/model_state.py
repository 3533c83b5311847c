"""A fitted estimator as plain data, and back. These fields are the saved format."""

from collections.abc import Callable, Mapping
from numbers import Integral
from typing import Any

import numpy as np

from poi_core.errors import InputError
from poi_core.estimators.base import ESTIMATORS, SparseEstimator
from poi_core.estimators.stored import indices, labels, matrix, optional
from poi_core.preparing.adjustment import Adjustment
from poi_core.preparing.preprocess import Preprocessor
from poi_core.preparing.stored import describe_steps, rebuild_steps
from poi_core.response import Response
from poi_core.selection.blocks import Block, BlockSteps
from poi_core.selection.folds import Folds
from poi_core.selection.sample import BLOCKS
from poi_core.solver.solution import Solution

_RESPONSE: dict[str, Any] = {"classes": labels, "order": indices, "name": str}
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
    response = model.response_
    return {
        "kind": model.kind,
        "parameters": _describe_parameters(model.get_params(deep=False)),
        "n_components": model.n_components_,
        "method": model.method_,
        "relax": model.relax_,
        "notes": model.data_notes_,
        "fitted": {name: getattr(model, f"{name}_") for name in model.saved_fields},
        "blocks": list(map(_describe_block, model.blocks_)),
        "response": None if response is None else {key: vars(response)[key] for key in _RESPONSE},
        "groups": model.groups_name_,
    }


def rebuild_model(state: dict[str, Any]) -> SparseEstimator:
    blocks = state["blocks"]
    model = ESTIMATORS[state["kind"]](**_rebuild_parameters(state["parameters"]))
    if model.needs != "blocks" and len(blocks) != 1 + (model.needs == "second block"):
        raise ValueError("the blocks do not match the analysis")
    model.n_components_ = int(state["n_components"])
    model.method_, model.relax_ = state["method"], state["relax"]
    model.data_notes_ = tuple(map(str, state["notes"]))
    model.blocks_ = tuple(_rebuild_block(state, index) for index in range(len(blocks)))
    model.response_ = _rebuild_response(state) if model.predicts or state.get("response") else None
    model.groups_name_ = optional(str)(state.get("groups"))
    model.n_features_in_ = model.blocks_[0].size
    if model.blocks_[0].variables is not None:
        model.feature_names_in_ = model.blocks_[0].variables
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
    return parameters | {"preprocess": _for_each(steps, Preprocessor.get_params)}


def _rebuild_parameters(saved: dict[str, Any]) -> dict[str, Any]:
    cv, steps = saved["cv"], saved["preprocess"]
    is_one = isinstance(steps, dict) and not all(isinstance(s, dict | None) for s in steps.values())
    return {name: tuple(v) if isinstance(v, list) else v for name, v in saved.items()} | {
        "cv": Folds(**cv) if isinstance(cv, dict) else cv,
        "preprocess": Preprocessor(**steps)
        if is_one
        else _for_each(steps, lambda s: Preprocessor(**s)),
    }


def _for_each(steps: Any, convert: Callable[[Any], Any]) -> Any:
    """Of one preprocessor, or of those for several blocks, in order or by name."""
    if isinstance(steps, Mapping):
        return {name: each and convert(each) for name, each in steps.items()}
    if isinstance(steps, tuple | list):
        return tuple(each and convert(each) for each in steps)
    return steps and convert(steps)


def _describe_block(block: Block) -> dict[str, Any]:
    fields = ("rows", "penalty", "notes", *_SCALARS, *_VECTORS, *_MATRICES)
    return {
        "name": block.name,
        "variables": block.variables,
        "preprocessing": describe_steps(block.steps.preprocessor),
        "adjustment": block.steps.adjustment,
        "solution": {name: getattr(block.solution, name) for name in fields},
        "turn": block.turn,
    }


def _rebuild_block(state: dict[str, Any], index: int) -> Block:
    saved, fitted = state["blocks"][index], state["fitted"]
    if "name" not in saved:  # before version 3, PCA and CCA each kept the turn among their own
        turn = fitted["pairing"][index] if "pairing" in fitted else fitted.get("turn")
        saved = saved | {"name": BLOCKS[index], "turn": turn}
    preprocessor = rebuild_steps(saved["preprocessing"], saved["variables"])
    adjustment = optional(Adjustment.from_saved)(saved.get("adjustment"))
    return Block(
        str(saved["name"]),
        BlockSteps(preprocessor.set_output(transform="default"), adjustment),
        _rebuild_solution(saved["solution"]),
        int(state["n_components"]),
        optional(matrix)(saved["turn"]),
    )


def _rebuild_response(state: dict[str, Any]) -> Response:
    fitted = state["fitted"]  # where the classes were before version 3
    saved = state.get("response") or {
        "classes": fitted.get("classes") or fitted.get("categories"),
        "order": fitted.get("class_order"),
    }
    fields = {key: optional(read)(saved.get(key)) for key, read in _RESPONSE.items()}
    return Response(np.empty(0), **fields)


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
