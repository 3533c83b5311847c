"""An analysis as versioned JSON. Loading one runs nothing that the file contains."""

import hashlib
import json
from dataclasses import fields, is_dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from poi_core.errors import InputError
from poi_core.estimators.base import SparseEstimator
from poi_core.estimators.names import variable_index
from poi_core.estimators.stored import optional
from poi_core.recipe.plain import from_plain, to_plain
from poi_core.recipe.recipe import Recipe
from poi_core.recipe.released import recipe_of_settings
from poi_core.results.analysis import Analysis
from poi_core.results.model_state import describe_model, rebuild_model

FORMAT, VERSION = "poi-explorer-analysis", 3

_KEYS = {"settings": 1, "components": 1, "model": 1, "labels": 2, "recipe": 3}
"""Those that the checksum covers, and the version that first had each."""
_REMEDY = "Use another copy, or save the analysis again."
_FAULTS = (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError)


def save_analysis(analysis: Analysis, path: str | PathLike[str] | None = None) -> bytes:
    """The settings and the fitted model, but no samples, as JSON.

    Parameters
    ----------
    analysis : Analysis
    path : str or path, optional
        Where to write the file too.

    Returns
    -------
    bytes

    Examples
    --------
    >>> from poi_core import Analysis, SparsePCA, read_table, save_analysis
    >>> model = SparsePCA(n_variables=6).fit(read_table("sample_data/wine.csv").variables)
    >>> save_analysis(Analysis(model))[:33]
    b'{"format":"poi-explorer-analysis"'
    """
    labels = analysis.labels
    content = {
        "settings": analysis.settings,
        "components": {
            "names": analysis.component_names,
            "order": analysis.order,
            "signs": analysis.signs,
        },
        "model": describe_model(analysis.model),
        "labels": None if labels is None else labels.tolist(),
        "recipe": to_plain(analysis.recipe),
    }
    try:
        plain = json.loads(json.dumps(content, default=_plain, allow_nan=False))
    except (TypeError, ValueError) as error:
        raise InputError(
            f"This analysis cannot be saved: {error}. Use only text and finite numbers in its "
            "settings and classes."
        ) from error
    document = {"format": FORMAT, "version": VERSION, "checksum": _checksum(plain), **plain}
    saved = json.dumps(document, separators=(",", ":")).encode()
    if path is not None:
        Path(path).write_bytes(saved)
    return saved


def load_analysis(source: bytes | str | PathLike[str]) -> Analysis:
    """Read what `save_analysis` wrote, in this release or an earlier one.

    Parameters
    ----------
    source : bytes, str or path

    Returns
    -------
    Analysis

    Examples
    --------
    >>> from poi_core import Analysis, SparsePCA, load_analysis, read_table, save_analysis
    >>> wine = read_table("sample_data/wine.csv").variables
    >>> saved = save_analysis(Analysis(SparsePCA(n_variables=6).fit(wine)))
    >>> load_analysis(saved).project(wine.head(3)).scores.shape
    (3, 2)
    """
    document = _parse(source if isinstance(source, bytes) else Path(source).read_bytes())
    names = [name for name, since in _KEYS.items() if since <= document["version"]]
    content = {name: document.get(name) for name in names}
    try:
        analysis = _rebuild(content) if document.get("checksum") == _checksum(content) else None
    except _FAULTS as error:
        raise InputError(f"This file is damaged: its model is incomplete. {_REMEDY}") from error
    if analysis is None:
        raise InputError(f"This file is damaged: it has changed since it was saved. {_REMEDY}")
    return analysis


def is_saved_analysis(content: bytes) -> bool:
    """Whether it begins like one, though it may be damaged."""
    return content.lstrip()[:1] == b"{" and FORMAT.encode() in content[:200]


def _parse(saved: bytes) -> dict[str, Any]:
    try:
        document = json.loads(saved)
    except (ValueError, RecursionError) as error:
        if is_saved_analysis(saved):
            raise InputError(f"This file is damaged, perhaps cut short. {_REMEDY}") from error
        document = None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(
            "This is not a saved analysis. Choose a .json file that POI Explorer wrote, such as "
            "analysis.json in its download."
        )
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise InputError(f"This file is damaged: it has no valid version. {_REMEDY}")
    if version > VERSION:
        raise InputError(
            f"This file has format version {version}, from a newer POI Explorer; this one reads up "
            f"to version {VERSION}. Update POI Explorer to open it."
        )
    return document


def _rebuild(content: dict[str, Any]) -> Analysis:
    model, shown = rebuild_model(content["model"]), content["components"]
    if model.n_components_ != len(shown["order"]):
        raise ValueError("the components do not match the model")
    analysis = Analysis(
        model,
        order=shown["order"],
        signs=shown["signs"],
        component_names=list(map(str, shown["names"])),
        settings=content["settings"],
        labels=optional(lambda saved: _block_labels(model, saved))(content.get("labels")),
        recipe=_recipe(model.kind, content),
    )
    _try_out(analysis)
    return analysis


def _recipe(kind: str, content: dict[str, Any]) -> Recipe | None:
    if content.get("recipe") is None:
        return recipe_of_settings(kind, content["settings"] or {})
    return from_plain(Recipe, content["recipe"])


def _block_labels(model: SparseEstimator, saved: list[str]) -> Any:
    labels = pd.Series(list(map(str, saved)), variable_index(model))
    if labels.index.nlevels == 1:
        return labels
    each = {block.name: labels[block.name] for block in model.blocks_}
    return each if model.needs == "blocks" else tuple(each.values())


def _try_out(analysis: Analysis) -> None:
    """Parts that do not fit together must fail now, not when the model is used."""
    analysis.selected(), analysis.eigenvalues()
    for each, names in zip(analysis.model.blocks_, analysis.variables, strict=True):
        block, steps = each.name, each.steps
        sample = pd.DataFrame([np.arange(1.0, len(names) + 1)], columns=names)
        covariates = pd.DataFrame(0, [0], list(steps.adjustment.levels if steps.adjustment else ()))
        with np.errstate(all="ignore"):
            scores = analysis.project(sample, block=block, groups=[0], covariates=covariates).scores
        if not np.isfinite(scores).all(axis=None):
            raise ValueError("the model gives no finite scores")


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, pd.Series):
        return value.rename(str).to_dict()
    if is_dataclass(value) and type(value).__module__.startswith("poi_core."):
        return {each.name: getattr(value, each.name) for each in fields(value)}
    raise TypeError(f"it holds a {type(value).__name__}")


def _checksum(content: dict[str, Any]) -> str:
    """Of the values alone, so that indenting the file, or writing 1.0 as 1, does no harm."""
    values = json.loads(json.dumps(content), parse_int=float)
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()
