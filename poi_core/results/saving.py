"""An analysis as versioned JSON. Loading one runs nothing that the file contains."""

import hashlib
import json
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from poi_core.errors import InputError
from poi_core.results.analysis import Analysis
from poi_core.results.model_state import describe_model, rebuild_model
from poi_core.validation.labels import BLOCKS

FORMAT, VERSION = "poi-explorer-analysis", 1

_REMEDY = "Use another copy, or save the analysis again."
_FAULTS = (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError)


def save_analysis(analysis: Analysis, path: str | PathLike[str] | None = None) -> bytes:
    """The settings and the fitted model, but no samples, as JSON. Also written to `path`."""
    content = {
        "settings": analysis.settings,
        "components": {
            "names": analysis.component_names,
            "order": analysis.order,
            "signs": analysis.signs,
        },
        "model": describe_model(analysis.model),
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
    """Read what `save_analysis` wrote, from its bytes or a path."""
    document = _parse(source if isinstance(source, bytes) else Path(source).read_bytes())
    content = {name: document.get(name) for name in ("settings", "components", "model")}
    try:
        analysis = _rebuild(content) if document.get("checksum") == _checksum(content) else None
    except _FAULTS as error:
        raise InputError(f"This file is damaged: its model is incomplete. {_REMEDY}") from error
    if analysis is None:
        raise InputError(f"This file is damaged: it has changed since it was saved. {_REMEDY}")
    return analysis


def _parse(saved: bytes) -> dict[str, Any]:
    try:
        document = json.loads(saved)
    except (ValueError, RecursionError) as error:
        if FORMAT.encode() in saved[:200]:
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
    )
    _try_out(analysis)
    return analysis


def _try_out(analysis: Analysis) -> None:
    """Parts that do not fit together must fail now, not when the model is used."""
    analysis.selected(), analysis.eigenvalues()
    for block, names in zip(BLOCKS, analysis.variables, strict=False):
        sample = pd.DataFrame(np.ones((1, len(names))), columns=names)
        with np.errstate(all="ignore"):
            scores = analysis.project(sample, block=block).scores
        if not np.isfinite(scores).all(axis=None):
            raise ValueError("the model gives no finite scores")


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise TypeError(f"it holds a {type(value).__name__}")


def _checksum(content: dict[str, Any]) -> str:
    """Of the values alone, so that indenting the file, or writing 1.0 as 1, does no harm."""
    values = json.loads(json.dumps(content), parse_int=float)
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()
